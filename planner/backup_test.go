package planner_test

import (
	"encoding/json"
	"errors"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
	"github.com/replan/replan/planner"
)

// backUpAndRestore does to a stream what the NATS command line's backup and restore do.
func backUpAndRestore(t *testing.T, nc *nats.Conn, stream string) {
	t.Helper()
	ask := func(subject string, body []byte) []byte {
		reply, err := nc.RequestWithContext(testkit.Context(t), subject, body)
		testkit.Check(t, err)
		return reply.Data
	}
	inbox, err := nc.SubscribeSync(nc.NewInbox())
	testkit.Check(t, err)
	manifest := testkit.Decode[struct {
		Config json.RawMessage `json:"config"`
		State  json.RawMessage `json:"state"`
	}](t, ask("$JS.API.STREAM.SNAPSHOT."+stream, []byte(`{"no_consumers":true,"deliver_subject":"`+inbox.Subject+`"}`)))
	var chunks [][]byte
	for len(chunks) == 0 || len(chunks[len(chunks)-1]) > 0 {
		msg, err := inbox.NextMsgWithContext(testkit.Context(t))
		testkit.Check(t, err)
		if chunks = append(chunks, msg.Data); msg.Reply != "" {
			testkit.Check(t, msg.Respond(nil))
		}
	}
	testkit.Check(t, testkit.JetStream(t, nc).DeleteStream(testkit.Context(t), stream))
	restore := testkit.Decode[struct {
		Subject string `json:"deliver_subject"`
	}](t, ask("$JS.API.STREAM.RESTORE."+stream, []byte(testkit.JSON(t, manifest))))
	for _, chunk := range chunks {
		ask(restore.Subject, chunk)
	}
}

// trimmedRig has a fleet with order a, whose first events are in its snapshot alone.
func trimmedRig(t *testing.T) (rig *testkit.Rig, w *witness, stop func()) {
	rig, w = testkit.NewRig(t, testkit.Miniredis(t)), &witness{}
	rig.Stop()
	stop = rig.StartPlanner(w.attend, func(c *planner.Config) { c.Retention = time.Millisecond })
	placed := testkit.Apply(t, rig.Client, append(testkit.Plane("van"), testkit.Order("a", 1, 2))...).Sequence
	snapshot(t, rig)
	snapshot(t, rig)
	testkit.Eventually(t, func() error {
		if testkit.CreateStreams(t, rig.Conn).Events.CachedInfo().State.FirstSeq <= placed {
			return errors.New("the events are not purged")
		}
		return nil
	})
	return rig, w, stop
}

func checkRestart(t *testing.T, rig *testkit.Rig) {
	t.Helper()
	testkit.Check(t, rig.Redis.FlushAll(t.Context()).Err())
	rig.StartPlanner()
	testkit.Apply(t, rig.Client, testkit.Order("b", 3, 4))
	if plan := rig.Agreed(); len(plan.Routes) != 1 || len(testkit.Orders(plan)) != 2 {
		t.Errorf("the plan is %s", testkit.JSON(t, plan))
	}
}

func TestATrimmedFleetComesBackFromABackup(t *testing.T) {
	t.Parallel()
	rig, _, stop := trimmedRig(t)
	stop()
	for _, stream := range []string{wire.EventStream, wire.PlanStream, wire.SnapshotStream} {
		backUpAndRestore(t, rig.Conn, stream)
	}
	checkRestart(t, rig)
}

func TestAnOwnerTakesALostSnapshotAgain(t *testing.T) {
	t.Parallel()
	rig, w, stop := trimmedRig(t)
	testkit.Check(t, testkit.JetStream(t, rig.Conn).DeleteStream(testkit.Context(t), wire.SnapshotStream))
	w.awaitLog(t, "snapshot is gone")
	testkit.Eventually(t, func() error {
		if _, parts := counts(t, rig, wire.SnapshotStream); parts < 2 {
			return errors.New("there is no snapshot")
		}
		return nil
	})
	stop()
	checkRestart(t, rig)
}

func TestARecentRejectionDoesNotKeepPurgedPlansFromBeingPublished(t *testing.T) {
	t.Parallel()
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	testkit.Apply(t, rig.Client, append(testkit.Plane("van"), testkit.Order("a", 1, 2))...)
	_, err := rig.Client.Apply(testkit.Context(t), events.Event{Data: events.OrderCancelled{ID: "none"}})
	testkit.Check(t, err)
	rig.Stop()
	testkit.Check(t, testkit.CreateStreams(t, rig.Conn).Plans.Purge(testkit.Context(t)))
	checkRestart(t, rig)
}
