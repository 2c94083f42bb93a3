package planner_test

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
	"github.com/replan/replan/planner"
)

func counts(t *testing.T, rig *testkit.Rig, stream string) (subjects map[string]uint64, total uint64) {
	t.Helper()
	subjects, err := wire.Counts(testkit.Context(t), testkit.JetStream(t, rig.Conn), stream, ">")
	testkit.Check(t, err)
	for _, n := range subjects {
		total += n
	}
	return subjects, total
}

// snapshot sends enough events for one, and waits for it.
func snapshot(t *testing.T, rig *testkit.Rig) {
	t.Helper()
	var batch []events.Event
	for range planner.SnapshotEvery {
		batch = append(batch, events.Event{Data: events.ClockAdvanced{}})
	}
	before := testkit.Apply(t, rig.Client, batch[0]).Sequence
	testkit.Apply(t, rig.Client, batch...)
	stream := testkit.CreateStreams(t, rig.Conn).Snapshots
	testkit.Eventually(t, func() error {
		s, err := wire.LoadSnapshot(t.Context(), stream, testkit.Fleet)
		if s.Mark().Event < before {
			return errors.Join(errors.New("there is no new snapshot"), err)
		}
		return nil
	})
}

func TestHistoryIsPurgedAndNothingIsLost(t *testing.T) {
	t.Parallel()
	rig, w := testkit.NewRig(t, testkit.Miniredis(t)), &witness{}
	rig.Stop()
	stop := rig.StartPlanner(w.attend, func(c *planner.Config) { c.Retention = time.Millisecond })
	matrix := []byte(`{"durations":[[0,10,20],[10,0,15],[20,15,0]]}`)
	testkit.Check(t, wire.PutMatrix(testkit.Context(t), testkit.JetStream(t, rig.Conn), "town", matrix))
	order := func(id, skill string) events.Event {
		return events.Event{ID: id, Data: events.OrderPlaced{ID: id, Skills: []string{skill}, Pickup: &events.Visit{Location: events.Index(1)}}}
	}
	vehicle := func(id string) events.Event {
		return events.Event{Data: events.VehicleAdded{ID: id, Start: events.Index(0), Skills: []string{id}}}
	}
	testkit.Apply(t, rig.Client, events.Event{Time: testkit.Dawn, Data: events.FleetConfigured{
		Clock: events.EventClock, Travel: events.Travel{Kind: events.MatrixTravel, Name: "town"}, Periods: events.Periods{Start: testkit.Dawn, Length: new(3600.0)},
	}}, vehicle("idle"), vehicle("busy"), order("first", "idle"))
	const periods = 10
	for period := range periods {
		testkit.Apply(t, rig.Client, events.Event{Time: testkit.Dawn.Add(time.Duration(period+1) * time.Hour), Data: events.ClockAdvanced{}})
	}
	for i := range 100 {
		id := testkit.OrderID(i)
		testkit.Apply(t, rig.Client, order(id, "busy"))
		_, err := rig.Client.Apply(testkit.Context(t), events.Event{Data: events.OrderCancelled{ID: id}}, events.Event{Data: events.OrderCancelled{ID: "none"}})
		testkit.Check(t, err)
	}
	snapshot(t, rig)
	snapshot(t, rig)
	before := rig.Agreed()
	testkit.Eventually(t, func() error {
		_, stored := counts(t, rig, wire.EventStream)
		subjects, published := counts(t, rig, wire.PlanStream)
		if _, parts := counts(t, rig, wire.SnapshotStream); stored > 3*planner.SnapshotEvery || published > 2*planner.SnapshotEvery || len(subjects) != 3 || parts != 2 {
			return fmt.Errorf("%d events, %d messages of snapshots and %v are left", stored, parts, subjects)
		}
		return nil
	})
	if got := testkit.JSON(t, rig.Agreed()); got != testkit.JSON(t, before) || len(before.Routes) != 1 {
		t.Errorf("the plan was %s, and is %s", testkit.JSON(t, before), got)
	}

	stop()
	testkit.Check(t, rig.Redis.FlushAll(t.Context()).Err())
	rig.StartPlanner(w.attend)
	repeat := order("second", "busy")
	repeat.ID = "first"
	testkit.Apply(t, rig.Client, repeat)
	if after := rig.Agreed(); testkit.JSON(t, after.Routes) != testkit.JSON(t, before.Routes) || w.logged() != "" {
		t.Errorf("%s came back as %s, with the log %s", testkit.JSON(t, before), testkit.JSON(t, after), w.logged())
	}
	if !wire.Trimmed(testkit.CreateStreams(t, rig.Conn).Events.CachedInfo()) {
		t.Error("a release without snapshots would fold what is left")
	}
}

func TestHistoryStaysForTheRetention(t *testing.T) {
	t.Parallel()
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	testkit.Apply(t, rig.Client, testkit.Plane("van")...)
	next, stop := iter.Pull2(rig.Client.Watch(testkit.Context(t)))
	defer stop()
	revision, err, _ := next()
	for range 3 {
		snapshot(t, rig)
	}
	plans := testkit.Audit(t, rig.Conn, testkit.Fleet).Plans
	last := plans[len(plans)-1]
	for err == nil && revision.Plan.Revision < last.Revision {
		revision, err, _ = next()
	}
	if _, stored := counts(t, rig, wire.EventStream); stored != last.Sequence || uint64(len(plans)) != last.Revision || err != nil {
		t.Errorf("%d events and %d plans are left as of %+v: %v", stored, len(plans), last, err)
	}
}

func TestEventsRemovedByOthersAreReported(t *testing.T) {
	t.Parallel()
	purge := func(t *testing.T, stream jetstream.Stream, before uint64) {
		testkit.Check(t, stream.Purge(testkit.Context(t), jetstream.WithPurgeSequence(before)))
	}
	for name, c := range map[string]struct {
		// snapshot comes between the orders a and b, which are followed by c once no planner runs.
		snapshot bool
		damage   func(t *testing.T, stream jetstream.Stream, b uint64)
		log      string
		left     string
	}{
		"the start": {false, func(t *testing.T, s jetstream.Stream, _ uint64) { purge(t, s, 4) }, "goes on without them\" fleet=test events=3", "bc"},
		"one in the middle": {false, func(t *testing.T, s jetstream.Stream, b uint64) {
			testkit.Check(t, s.DeleteMsg(testkit.Context(t), b-1))
		}, "events=1", "bc"},
		"past a snapshot":      {true, func(t *testing.T, s jetstream.Stream, b uint64) { purge(t, s, b+1) }, "goes on without them", "ac"},
		"one that was unread":  {true, func(t *testing.T, s jetstream.Stream, b uint64) { purge(t, s, b+2) }, "later ones may be lost", "a"},
		"only before snapshot": {true, func(t *testing.T, s jetstream.Stream, _ uint64) { purge(t, s, 3) }, "not by replan", "abc"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rig, w := testkit.NewRig(t, testkit.Miniredis(t)), &witness{}
			order := func(id string) events.Event { // it suits the default settings too
				return events.Event{Data: events.OrderPlaced{ID: id, Pickup: &events.Visit{Location: events.LatLon(1, 1)}}}
			}
			testkit.Apply(t, rig.Client, events.Event{Data: events.ClockAdvanced{}}, events.Event{Data: events.ClockAdvanced{}}, order("a"))
			if c.snapshot {
				snapshot(t, rig)
			}
			b := testkit.Apply(t, rig.Client, order("b")).Sequence
			rig.Stop()
			_, err := rig.Client.Send(testkit.Context(t), order("c"))
			testkit.Check(t, err)
			c.damage(t, testkit.CreateStreams(t, rig.Conn).Events, b)
			rig.StartPlanner(w.attend)
			w.awaitLog(t, c.log)
			testkit.Apply(t, rig.Client, order("d"))
			want := map[string]int{}
			for id := range strings.SplitSeq(c.left+"d", "") {
				want[id] = 1
			}
			if got := testkit.Orders(rig.Agreed()); !maps.Equal(got, want) {
				t.Errorf("the plan has %v, want %v", got, want)
			}
			testkit.Audit(t, rig.Conn, testkit.Fleet)
		})
	}
}

func TestAnOwnerSavesWhatIsTrimmedUnderIt(t *testing.T) {
	t.Parallel()
	rig, w := testkit.NewRig(t, testkit.Miniredis(t)), &witness{}
	rig.Stop()
	stop := rig.StartPlanner(w.attend)
	testkit.Apply(t, rig.Client, append(testkit.Plane("van"), testkit.Order("a", 1, 2))...)
	streams := testkit.CreateStreams(t, rig.Conn)
	testkit.Check(t, streams.Events.Purge(testkit.Context(t)))
	w.awaitLog(t, "the fleet's events were trimmed")
	testkit.Eventually(t, func() error {
		if _, parts := counts(t, rig, wire.SnapshotStream); parts < 2 {
			return errors.New("there is no snapshot")
		}
		return nil
	})
	testkit.Check(t, streams.Plans.Purge(testkit.Context(t)))
	w.awaitLog(t, "has lost current routes")
	rig.Agreed()
	stop()
	rig.StartPlanner()
	if got := testkit.Outline(rig.Agreed().Routes...); got != "0/van: +a -a end" {
		t.Errorf("the plan is %s", got)
	}
}

func TestARecreatedStreamIsReportedAndItsSnapshotsAreIgnored(t *testing.T) {
	t.Parallel()
	rig, w := testkit.NewRig(t, testkit.Miniredis(t)), &witness{}
	testkit.Apply(t, rig.Client, append(testkit.Plane("van"), testkit.Order("a", 1, 2))...)
	snapshot(t, rig)
	rig.Stop()
	testkit.Check(t, testkit.JetStream(t, rig.Conn).DeleteStream(testkit.Context(t), wire.EventStream))
	rig.StartPlanner(w.attend)
	if w.awaitLog(t, "made from an earlier REPLAN_EVENTS"); len(rig.Agreed().Routes) != 1 {
		t.Error("the current route has gone")
	}
	_, err := rig.Client.Send(testkit.Context(t), append(testkit.Plane("bike"), testkit.Order("b", 1, 2))...)
	testkit.Check(t, err)
	testkit.Await(t, rig.Client, func(p events.Plan) bool { return testkit.Outline(p.Routes...) == "0/bike: +b -b end" })
}
