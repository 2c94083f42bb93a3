package wire_test

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
)

func revision(vehicles ...string) (messages []*nats.Msg) {
	for _, vehicle := range vehicles {
		messages = append(messages, nats.NewMsg(wire.Route("f", 0, vehicle)))
	}
	return append(messages, nats.NewMsg(wire.Plans("f")))
}

func takeOver(t *testing.T, nc *nats.Conn, streams wire.Streams) *wire.Publisher {
	t.Helper()
	p := wire.NewPublisher(testkit.JetStream(t, nc), streams.Plans, "f")
	for _, err := range p.Current(testkit.Context(t)) {
		testkit.Check(t, err)
	}
	return p
}

func TestAStalledOwnerStoresNothingAfterItsSuccessor(t *testing.T) {
	nc, ctx := testkit.Connect(t, testkit.StartNATS(t).URL), testkit.Context(t)
	streams := testkit.CreateStreams(t, nc)
	stalled := takeOver(t, nc, streams)
	testkit.Check(t, stalled.Publish(ctx, revision("a")))
	testkit.Check(t, takeOver(t, nc, streams).Publish(ctx, revision()))
	err := stalled.Publish(ctx, append([]*nats.Msg{nats.NewMsg(wire.Rejections("f"))}, revision("a", "new")...))
	if stored := testkit.Stored(t, nc, wire.PlanStream); err == nil || len(stored) != 3 {
		t.Errorf("the stream has %d messages: %v", len(stored), err)
	}
}

func TestASuccessorNoticesARouteThatCameAfterItLooked(t *testing.T) {
	for _, vehicles := range [][]string{nil, {"a"}} {
		nc, ctx := testkit.Connect(t, testkit.StartNATS(t).URL), testkit.Context(t)
		successor := takeOver(t, nc, testkit.CreateStreams(t, nc))
		_, err := wire.Append(ctx, nc, revision("late")[:1])
		testkit.Check(t, err)
		if successor.Publish(ctx, revision(vehicles...)) == nil {
			t.Errorf("a revision of %v went through", vehicles)
		}
	}
}

func TestARevisionMayBeLargerThanABatch(t *testing.T) {
	nc, ctx := testkit.Connect(t, testkit.StartNATS(t).URL), testkit.Context(t)
	vehicles := make([]string, 2000)
	for i := range vehicles {
		vehicles[i] = fmt.Sprint(i)
	}
	p := takeOver(t, nc, testkit.CreateStreams(t, nc))
	testkit.Check(t, p.Publish(ctx, revision(vehicles...)))
	for _, msg := range testkit.Stored(t, nc, wire.PlanStream) {
		if p.Last[msg.Subject] != msg.Sequence || len(p.Last) != len(vehicles)+1 {
			t.Fatalf("%s is %d, and not %d, among %d", msg.Subject, msg.Sequence, p.Last[msg.Subject], len(p.Last))
		}
	}
}

func TestWithoutBatchesEachSubjectIsFenced(t *testing.T) {
	nc, ctx := testkit.Connect(t, testkit.StartNATS(t).URL), testkit.Context(t)
	streams := testkit.CreateStreams(t, nc)
	streams.Plans.CachedInfo().Config.AllowAtomicPublish = false // as an older server has it
	stalled := takeOver(t, nc, streams)
	testkit.Check(t, stalled.Publish(ctx, revision("a")))
	testkit.Check(t, takeOver(t, nc, streams).Publish(ctx, revision("a")))
	err := stalled.Publish(ctx, revision("a"))
	if stored := testkit.Stored(t, nc, wire.PlanStream); err == nil || len(stored) != 4 {
		t.Errorf("the stream has %d messages: %v", len(stored), err)
	}
}

func TestASnapshotReplacesOnlyAnEarlierOne(t *testing.T) {
	nc, ctx := testkit.Connect(t, testkit.StartNATS(t).URL), testkit.Context(t)
	stream := testkit.CreateStreams(t, nc).Snapshots
	save := func(revision uint64, facts []byte) error {
		return wire.SaveSnapshot(ctx, nc, stream, "f", wire.Snapshot{Stream: "s", Revision: revision, Marks: []wire.Mark{{}}, Facts: facts})
	}
	large := make([]byte, 5<<20) // more than a message holds
	_, _ = rand.Read(large)
	testkit.Check(t, save(1, []byte("first")))
	testkit.Check(t, save(3, large))
	stale := save(2, []byte("stalled"))
	if s, err := wire.LoadSnapshot(ctx, stream, "f"); !bytes.Equal(s.Facts, large) || s.Revision != 3 || stale == nil {
		t.Errorf("revision %d has %d bytes: %v, %v", s.Revision, len(s.Facts), err, stale)
	}
	testkit.Check(t, save(4, []byte("last")))
	stored := testkit.Stored(t, nc, wire.SnapshotStream)
	if len(stored) != 2 {
		t.Fatalf("%d messages are left", len(stored))
	}

	testkit.Check(t, stream.DeleteMsg(ctx, stored[0].Sequence))
	if _, err := wire.LoadSnapshot(ctx, stream, "f"); err == nil {
		t.Error("a snapshot without its part is read")
	}
	_, err := wire.Append(ctx, nc, []*nats.Msg{{Subject: stored[1].Subject, Data: []byte(`{"version":2}`)}})
	testkit.Check(t, err)
	if _, err := wire.LoadSnapshot(ctx, stream, "f"); err == nil || !strings.Contains(err.Error(), "upgrade replan") {
		t.Errorf("a later format: %v", err)
	}
}
