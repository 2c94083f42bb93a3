package planner_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
	"github.com/replan/replan/state"
)

// publishRaw stores a message that the client would refuse to send.
func publishRaw(t *testing.T, rig *testkit.Rig, subject, body string) uint64 {
	t.Helper()
	ack, err := testkit.JetStream(t, rig.Conn).Publish(testkit.Context(t), subject, []byte(body))
	testkit.Check(t, err)
	return ack.Sequence
}

func covering(t *testing.T, client *events.Client, sequence uint64) events.Plan {
	t.Helper()
	return testkit.Await(t, client, func(p events.Plan) bool { return p.Sequence >= sequence })
}

func TestARevisionIsItsRoutesAndThenItsPlan(t *testing.T) {
	t.Parallel()
	testkit.EachRedis(t, func(t *testing.T, url string) {
		rig, town := testkit.NewRig(t, url), testkit.Town(1)
		testkit.Apply(t, rig.Client, town.Opening(10)...)
		for i := range 15 {
			testkit.Apply(t, rig.Client, events.Event{Data: town.Order()})
			testkit.Apply(t, rig.Client, events.Event{Data: events.OrderCancelled{ID: testkit.OrderID(i)}})
		}
		rig.Agreed()
		testkit.Audit(t, rig.Conn, testkit.Fleet)

		var routes []events.Route
		for _, msg := range testkit.Stored(t, rig.Conn, wire.PlanStream) {
			if msg.Subject != "replan.plans.test" {
				route := testkit.Decode[events.Route](t, msg.Data)
				if want := fmt.Sprintf("replan.routes.test.%d.%s", route.Period, route.Vehicle); msg.Subject != want || route.Fleet != "test" {
					t.Errorf("%s came on %s", msg.Data, msg.Subject)
				}
				routes = append(routes, route)
				continue
			}
			plan := testkit.Decode[events.Plan](t, msg.Data)
			if !slices.EqualFunc(routes, plan.Changed, func(r events.Route, ref events.RouteRef) bool {
				return r.RouteRef == ref && r.Revision == plan.Revision
			}) || strings.Contains(string(msg.Data), "null") || plan.Routes != nil {
				t.Errorf("%s follows %s", msg.Data, testkit.Outline(routes...))
			}
			routes = nil
		}
	})
}

func TestAnyVehicleIDIsOneTokenAndOneField(t *testing.T) {
	t.Parallel()
	testkit.EachRedis(t, func(t *testing.T, url string) {
		const id, subject = "van 1.*:>é%", "replan.routes.test.0.van%201%2E%2A%3A%3E%C3%A9%25"
		rig := testkit.NewRig(t, url)
		testkit.Apply(t, rig.Client, append(testkit.Plane(id), testkit.Order("a", 10, 20))...)
		stored := testkit.Stored(t, rig.Conn, wire.PlanStream, subject)
		hash := rig.Redis.HGetAll(t.Context(), "replan:{test}:plan").Val()
		if len(stored) != 1 || len(hash) != 2 || hash["route:0:"+id] != string(stored[0].Data) {
			t.Errorf("the stream has %d routes, and Redis %q", len(stored), hash)
		}
		if got := testkit.Outline(rig.Agreed().Routes...); got != "0/"+id+": +a -a end" {
			t.Errorf("got %s", got)
		}
	})
}

func TestARouteThatLosesItsWorkIsPublishedOnceWithNoStops(t *testing.T) {
	t.Parallel()
	testkit.EachRedis(t, func(t *testing.T, url string) {
		rig := testkit.NewRig(t, url)
		testkit.Apply(t, rig.Client, append(testkit.Plane("van"), testkit.Order("a", 10, 20))...)
		testkit.Apply(t, rig.Client, events.Event{Data: events.OrderCancelled{ID: "a"}})
		testkit.Apply(t, rig.Client, events.Event{Time: testkit.Dawn.Add(time.Hour), Data: events.ClockAdvanced{}})
		if got := testkit.Outline(testkit.Audit(t, rig.Conn, testkit.Fleet).Routes...); got != "0/van: +a -a end; 0/van:" {
			t.Errorf("published %s", got)
		}
		if fields := rig.Redis.HKeys(t.Context(), "replan:{test}:plan").Val(); !slices.Equal(fields, []string{"plan"}) {
			t.Errorf("Redis has %q", fields)
		}
	})
}

func TestABadMessageChangesNothingAndHoldsNothingUp(t *testing.T) {
	t.Parallel()
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	testkit.Apply(t, rig.Client, append(testkit.Plane("van"), testkit.Order("a", 10, 20))...)
	before := rig.Agreed()
	const later = `"time":"2027-03-01T12:00:00Z",`
	var want []events.Rejection
	for _, c := range []struct {
		body, id string
		code     events.Code
		field    string
	}{
		{"", "", events.Malformed, ""},
		{"\xff\x00", "", events.Malformed, ""},
		{strings.Repeat("[", 100_000), "", events.TooLarge, ""},
		{`{"id":"e1",` + later + `"type":"order.eaten","data":{}}`, "e1", events.UnknownType, "type"},
		{`{"id":2,` + later + `"type":"order.cancelled","data":{"id":"a","why":1}}`, "2", events.Invalid, "data.why"},
		{`{` + later + `"type":"order.cancelled","data":{"id":"b"}}`, "", events.NotFound, "data.id"},
		{`{` + later + `"type":"order.placed","data":{"id":"a","pickup":{"location":{"x":1,"y":1}}}}`, "", events.Duplicate, "data.id"},
		{`{` + later + `"type":"order.placed","data":{"id":"b","pickup":{"location":{"lat":1,"lon":1}}}}`, "", events.Invalid, "data.pickup.location"},
	} {
		sequence := publishRaw(t, rig, "replan.events.test", c.body)
		want = append(want, events.Rejection{Fleet: "test", Sequence: sequence, ID: c.id, Code: c.code, Field: c.field})
		after := covering(t, rig.Client, sequence)
		if testkit.JSON(t, after.Routes) != testkit.JSON(t, before.Routes) || !after.Time.Equal(before.Time) || len(after.Changed) > 0 {
			t.Errorf("after %.80q the plan is %s", c.body, testkit.JSON(t, after))
		}
	}
	got := testkit.Audit(t, rig.Conn, testkit.Fleet).Rejections
	for i := range got {
		if got[i].Message == "" {
			t.Errorf("%+v has no message", got[i])
		}
		got[i].Message = ""
	}
	if !slices.Equal(got, want) {
		t.Errorf("rejected\n%+v, want\n%+v", got, want)
	}

	testkit.Check(t, rig.Conn.Publish("replan.events.test", []byte("{")))
	testkit.Apply(t, rig.Client, testkit.Order("b", 30, 40))
	if got := testkit.Orders(rig.Agreed()); !maps.Equal(got, map[string]int{"a": 1, "b": 1}) {
		t.Errorf("behind a bad message the plan has %v", got)
	}
}

func TestARepeatIsCoveredAndChangesNothing(t *testing.T) {
	t.Parallel()
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	first, sameID := testkit.Order("a", 10, 20), testkit.Order("b", 30, 40)
	first.ID, sameID.ID = "e-1", "e-1"
	last := testkit.Apply(t, rig.Client, append(testkit.Plane("van"), first)...)
	for _, repeat := range []events.Event{first, sameID, testkit.Order("a", 10, 20)} {
		plan := testkit.Apply(t, rig.Client, repeat)
		if plan.Sequence != last.Sequence+1 || plan.Revision <= last.Revision || len(plan.Changed)+len(plan.Changes) > 0 {
			t.Errorf("%+v follows %+v", plan, last)
		}
		last = plan
	}
}

func TestFleetsAreIndependent(t *testing.T) {
	t.Parallel()
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	testkit.Apply(t, rig.Client, append(testkit.Plane("van"), testkit.Order("a", 10, 20))...)
	// No fleet has these ids. Two match every fleet, and one only just fits a subject.
	for _, id := range []string{"*", ">", "no%good", strings.Repeat("x", 4070)} {
		testkit.Check(t, rig.Conn.Publish("replan.events."+id, []byte(`{"type":"order.cancelled","data":{"id":"a"}}`)))
	}
	other := testkit.Client(t, rig.Conn, "other")
	testkit.Apply(t, other, append(testkit.Plane("van"), testkit.Order("a", 1, 2))...)
	rig.Stop()
	rig.StartPlanner()

	for client, distance := range map[*events.Client]float64{rig.Client: 40, other: 4} {
		if plan := testkit.Await(t, client, recovered); plan.Cost.Distance != distance {
			t.Errorf("fleet %s drives %g, not %g", plan.Fleet, plan.Cost.Distance, distance)
		}
	}
	if got := testkit.Audit(t, rig.Conn, "no%good").Rejections; len(got) != 1 || got[0].Field != "fleet" {
		t.Errorf("an event without a fleet got %+v", got)
	}
	for _, msg := range testkit.Stored(t, rig.Conn, wire.PlanStream) {
		if strings.ContainsAny(msg.Subject, "*>x") {
			t.Errorf("something was published on %s", msg.Subject)
		}
	}
}

func TestListsAreCutToFitAMessageAndWholeInRedis(t *testing.T) {
	t.Parallel()
	const payload, served, refused = 4096, 30, 100
	rig := testkit.NewRig(t, testkit.Miniredis(t), func(o *server.Options) { o.MaxPayload = payload })
	batch := append(testkit.Plane("van"), events.Event{Data: events.VehicleUpdated{ID: "van", Capacity: events.Set(events.Load{1})}})
	for i := range served {
		batch = append(batch, testkit.Order(testkit.OrderID(i), float64(2*i), float64(2*i+1)))
	}
	for i := range refused {
		batch = append(batch, events.Event{Data: events.OrderPlaced{
			ID: testkit.OrderID(served + i), Load: events.Load{2}, Pickup: &events.Visit{Location: events.XY(1, 1)},
		}})
	}
	testkit.Apply(t, rig.Client, batch...)
	compare := func() {
		t.Helper()
		cut, err := rig.Client.Plan(testkit.Context(t))
		testkit.Check(t, err)
		whole, err := state.Plan(t.Context(), rig.Redis, testkit.Fleet)
		testkit.Check(t, err)
		testkit.CheckOrders(t, whole, served+refused)
		if whole.Truncated || whole.Routes[0].Truncated || !cut.Truncated || !cut.Routes[0].Truncated || len(cut.Unassigned) == 0 {
			t.Fatalf("the stream has %s, and Redis %s", testkit.JSON(t, cut), testkit.JSON(t, whole))
		}
		if next := testkit.Outline(cut.Routes...); len(cut.Routes[0].Stops) == 0 || !strings.HasPrefix(testkit.Outline(whole.Routes...), next) {
			t.Errorf("%s is not how the route begins", next)
		}
	}
	compare()

	// The cut messages are all that a planner has to go on from.
	rig.Stop()
	testkit.Check(t, rig.Redis.FlushAll(t.Context()).Err())
	rig.StartPlanner()
	compare()
}
