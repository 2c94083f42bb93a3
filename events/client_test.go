package events_test

import (
	"context"
	"errors"
	"iter"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
)

func cancel(id string) events.Event { return events.Event{Data: events.OrderCancelled{ID: id}} }

// pull turns a watch into a function that waits for its next value.
func pull[T any](t *testing.T, watch iter.Seq2[T, error]) func() T {
	next, stop := iter.Pull2(watch)
	t.Cleanup(stop)
	return func() T {
		t.Helper()
		value, err, ok := next()
		if err != nil || !ok {
			t.Fatalf("the watch ended: %v", err)
		}
		return value
	}
}

func TestSendStoresEventsInOrder(t *testing.T) {
	nc := testkit.Connect(t, testkit.StartNATS(t).URL)
	testkit.CreateStreams(t, nc)
	batch := testkit.Town(1).Opening(600) // several round trips
	last, err := testkit.Client(t, nc, "f").Send(testkit.Context(t), batch...)
	stored := testkit.Stored(t, nc, wire.EventStream, "replan.events.f")
	if len(stored) != len(batch) || last != uint64(len(batch)) {
		t.Fatalf("%d of %d events are stored, up to %d: %v", len(stored), len(batch), last, err)
	}
	for i, msg := range stored {
		if string(msg.Data) != testkit.JSON(t, batch[i]) {
			t.Fatalf("event %d is %s", i, msg.Data)
		}
	}
}

func TestSendSendsNothingIfAnyEventIsBad(t *testing.T) {
	nc := testkit.Connect(t, testkit.StartNATS(t, func(o *server.Options) { o.MaxPayload = 2048 }).URL)
	testkit.CreateStreams(t, nc)
	long := cancel("b")
	long.Source = strings.Repeat("x", 2048)
	for _, c := range []struct {
		batch []events.Event
		code  events.Code
	}{
		{nil, events.Malformed},
		{[]events.Event{cancel("a"), {}}, events.Invalid},
		{[]events.Event{cancel("a"), cancel("")}, events.Invalid},
		{[]events.Event{cancel("a"), long}, events.TooLarge},
	} {
		_, err := testkit.Client(t, nc, "f").Send(testkit.Context(t), c.batch...)
		if fault, ok := errors.AsType[*events.Error](err); !ok || fault.Code != c.code || c.batch != nil && !strings.HasPrefix(err.Error(), "event 2: ") {
			t.Errorf("got %v, want %s", err, c.code)
		}
	}
	ended, end := context.WithCancel(t.Context())
	end()
	if _, err := testkit.Client(t, nc, "f").Send(ended, cancel("a")); !errors.Is(err, context.Canceled) {
		t.Errorf("after its context has ended: %v", err)
	}
	if stored := testkit.Stored(t, nc, wire.EventStream); len(stored) > 0 {
		t.Errorf("%s was stored", stored[0].Data)
	}
	if _, err := events.NewClient(nc, "a.b"); err == nil {
		t.Error("a.b passes for a fleet")
	}
}

func TestEveryCallSaysThatNoPlannerHasRun(t *testing.T) {
	client, ctx := testkit.Client(t, testkit.Connect(t, testkit.StartNATS(t).URL), "f"), testkit.Context(t)
	errs := make([]error, 5)
	_, errs[0] = client.Send(ctx, cancel("a"))
	_, errs[1] = client.Apply(ctx, cancel("a"))
	_, errs[2] = client.Plan(ctx)
	for _, err := range client.Watch(ctx) {
		errs[3] = err
	}
	for _, err := range client.WatchVehicle(ctx, "van") {
		errs[4] = err
	}
	for i, err := range errs {
		if !errors.Is(err, events.ErrNoPlanner) {
			t.Errorf("call %d: %v", i, err)
		}
	}
}

func TestApplyReturnsOnlyItsOwnRejections(t *testing.T) {
	rig, ctx := testkit.NewRig(t, testkit.Miniredis(t)), testkit.Context(t)
	var callers sync.WaitGroup
	for i := range 8 {
		callers.Go(func() {
			bad := cancel("none")
			bad.ID = testkit.OrderID(i)
			receipt, err := rig.Client.Apply(ctx, bad, events.Event{Data: events.ClockAdvanced{}})
			if err != nil || len(receipt.Rejections) != 1 || receipt.Rejections[0].ID != bad.ID || receipt.Plan.Sequence < receipt.Sequence {
				t.Errorf("%s got %+v: %v", bad.ID, receipt, err)
			}
		})
	}
	callers.Wait()
}

func TestApplyTellsWhatIsStoredWhenNoPlanComes(t *testing.T) {
	nc := testkit.Connect(t, testkit.StartNATS(t).URL)
	testkit.CreateStreams(t, nc)
	client := testkit.Client(t, nc, "f")
	ctx, giveUp := context.WithCancel(testkit.Context(t))
	defer giveUp()
	// Its first look for the plan shows that the events were acknowledged.
	_, err := nc.Subscribe("$JS.API.STREAM.MSG.GET.>", func(*nats.Msg) { giveUp() })
	testkit.Check(t, err)
	if receipt, err := client.Apply(ctx, cancel("a"), cancel("b")); receipt.Sequence != 2 || !errors.Is(err, context.Canceled) {
		t.Errorf("got %+v: %v", receipt, err)
	}
	if _, err := client.Plan(testkit.Context(t)); !errors.Is(err, events.ErrNoPlan) {
		t.Errorf("the plan: %v", err)
	}
}

func TestWatchesMissNothingAcrossARestart(t *testing.T) {
	rig, ctx := testkit.NewRig(t, testkit.Miniredis(t)), testkit.Context(t)
	_, err := rig.Client.Apply(ctx, append(testkit.Plane("my van"), cancel("long ago"), testkit.Order("a", 10, 20))...)
	testkit.Check(t, err)
	nextRevision, nextRoute := pull(t, rig.Client.Watch(ctx)), pull(t, rig.Client.WatchVehicle(ctx, "my van"))
	first := nextRevision()
	if got := testkit.Outline(append(first.Plan.Routes, nextRoute())...); got != "0/my van: +a -a end; 0/my van: +a -a end" || first.Rejections != nil {
		t.Fatalf("they start with %s and %+v", got, first.Rejections)
	}

	rig.NATS.Stop()
	rig.NATS.Start()
	testkit.Reconnected(t, rig.Conn)
	testkit.Apply(t, rig.Client, cancel("a"))
	_, err = rig.Client.Apply(ctx, cancel("none"), testkit.Order("b", 1, 2))
	testkit.Check(t, err)

	var rejections []events.Rejection
	last := first
	for _, want := range testkit.Audit(t, rig.Conn, testkit.Fleet).Plans {
		if want.Revision <= first.Plan.Revision {
			continue
		}
		last = nextRevision()
		if last.Plan.Revision != want.Revision || len(last.Plan.Routes) != want.Cost.Vehicles {
			t.Fatalf("got %+v, want %+v", last.Plan, want)
		}
		rejections = append(rejections, last.Rejections...)
	}
	if got := testkit.Outline(last.Plan.Routes...); got != "0/my van: +b -b end" || len(rejections) != 1 {
		t.Errorf("the watch ends with %s and %+v", got, rejections)
	}
	if got := testkit.Outline(nextRoute(), nextRoute()); got != "0/my van:; 0/my van: +b -b end" {
		t.Errorf("the driver saw %s", got)
	}
}

func TestWatchNeverYieldsHalfARevision(t *testing.T) {
	nc, ctx := testkit.Connect(t, testkit.StartNATS(t).URL), testkit.Context(t)
	testkit.CreateStreams(t, nc)
	publish := func(subject, body string) {
		_, err := testkit.JetStream(t, nc).Publish(ctx, subject, []byte(body))
		testkit.Check(t, err)
	}
	publish("replan.routes.f.0.a", `{"revision":1,"vehicle":"a","stops":[{"kind":"pickup","order":"o"}]}`)
	publish("replan.plans.f", `{"revision":1}`)
	publish("replan.routes.f.0.a", `{"revision":2,"vehicle":"a","stops":[]}`)
	// The rest follows once the watch has begun to read.
	reading, err := nc.SubscribeSync("$JS.API.CONSUMER.MSG.NEXT.>")
	testkit.Check(t, err)
	plans, client := make(chan events.Plan, 1), testkit.Client(t, nc, "f")
	go func() {
		plan, _ := client.Plan(ctx) // an error leaves it empty
		plans <- plan
	}()
	_, err = reading.NextMsgWithContext(ctx)
	testkit.Check(t, err)
	publish("replan.routes.f.0.b", `{"revision":2,"vehicle":"b","stops":[{"kind":"pickup","order":"o","new":1}]}`)
	publish("replan.plans.f", `{"revision":2,"reason":"a new one","new":1}`)
	if plan := testkit.Receive(t, "the plan", plans); plan.Revision != 2 || testkit.Outline(plan.Routes...) != "0/b: +o" {
		t.Errorf("got %+v", plan)
	}
}

func TestWatchEndsQuietlyWithItsContextAndLoudlyWithItsConnection(t *testing.T) {
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	testkit.Apply(t, rig.Client, testkit.Plane()...)
	ctx, stop := context.WithCancel(testkit.Context(t))
	defer stop()
	for _, err := range rig.Client.Watch(ctx) {
		testkit.Check(t, err)
		stop()
	}
	var last error
	for _, last = range rig.Client.Watch(testkit.Context(t)) {
		rig.Conn.Close()
	}
	if !errors.Is(last, nats.ErrConnectionClosed) {
		t.Errorf("it ended with %v", last)
	}
}
