package service_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/service"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
)

const manual = "../../docs/access.md"

// tenancy is the manual's server, with a fleet "other" beside the confined "spb".
type tenancy struct {
	planner, confined *nats.Conn
	other             *events.Client
	refusals          chan error
}

func startTenancy(t *testing.T) tenancy {
	for _, user := range []string{"PLANNER", "SPB_ADMIN", "SPB"} {
		t.Setenv(user+"_PASSWORD", "secret")
	}
	url := testkit.StartNATS(t, func(o *server.Options) {
		testkit.Check(t, o.ProcessConfigFile(testkit.WriteFile(t, testkit.Fenced(t, manual, "conf"))))
	}).URL
	s := start(t, service.Options{NATS: url, NATSLogin: service.NATSLogin{User: "replan", Password: "secret"}, RepairOnly: true})
	c := tenancy{planner: s.NATS, other: testkit.Client(t, s.NATS, "other"), refusals: make(chan error, 100)}
	testkit.Apply(t, c.other, append(testkit.Plane("other-van"), testkit.Order("other-order", 1, 2))...)
	as := func(user string) *nats.Conn {
		return testkit.Connect(t, strings.Replace(url, "//", "//"+user+":secret@", 1))
	}
	_, err := testkit.JetStream(t, as("spb-admin")).CreateStream(testkit.Context(t),
		testkit.Decode[jetstream.StreamConfig](t, []byte(testkit.Fenced(t, manual, "json"))))
	testkit.Check(t, err)
	c.confined = as("spb")
	c.confined.SetErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { c.refusals <- err })
	return c
}

func TestAConfinedClientHasAllOfItsFleet(t *testing.T) {
	c, ctx := startTenancy(t), testkit.Context(t)
	client := testkit.Client(t, c.confined, "spb")
	plain, err := c.confined.SubscribeSync(wire.VehicleRoutes("spb", "van"))
	testkit.Check(t, err)
	_, err = client.Send(ctx, testkit.Plane("van")...)
	testkit.Check(t, err)
	receipt, err := client.Apply(ctx, testkit.Order("a", 10, 20), events.Event{Data: events.OrderCancelled{ID: "none"}})
	if err != nil || len(receipt.Rejections) != 1 {
		t.Fatalf("Apply gave %+v, %v", receipt, err)
	}
	if plan, err := client.Plan(ctx); testkit.Outline(plan.Routes...) != "0/van: +a -a end" {
		t.Errorf("Plan gave %+v, %v", plan, err)
	}
	if quote, err := client.Quote(ctx, testkit.Order("", 1, 2).Data.(events.OrderPlaced)); len(quote.Options) != 1 {
		t.Errorf("Quote gave %+v, %v", quote, err)
	}
	_, err = plain.NextMsgWithContext(ctx)
	testkit.Check(t, err)
	for route, err := range client.WatchVehicle(ctx, "van") {
		if testkit.Outline(route) != "0/van: +a -a end" {
			t.Errorf("WatchVehicle gave %+v, %v", route, err)
		}
		break
	}
	testkit.Await(t, client, func(p events.Plan) bool {
		if len(testkit.Orders(p)) == 1 {
			_, err := client.Send(ctx, events.Event{ID: "once", Data: testkit.Order("b", 30, 40).Data})
			testkit.Check(t, err)
		}
		return len(testkit.Orders(p)) == 2
	})
	// More than the copy is sent before it must answer flow control.
	for range 20 {
		_, err := testkit.JetStream(t, c.planner).Publish(ctx, wire.Route("spb", 0, "ballast"), make([]byte, 512<<10))
		testkit.Check(t, err)
	}
	testkit.Apply(t, client, testkit.Order("c", 50, 60))
	if len(c.refusals) > 0 {
		t.Error(<-c.refusals)
	}
}

func TestAConfinedClientHasNothingOfAnotherFleet(t *testing.T) {
	c, ctx := startTenancy(t), testkit.Context(t)
	client := testkit.Client(t, c.confined, "spb")
	heard := make(chan *nats.Msg, 10_000)
	for _, subject := range []string{"replan.>", "_INBOX.>"} {
		_, err := c.confined.ChanSubscribe(subject, heard)
		testkit.Check(t, err)
	}
	testkit.Apply(t, client, testkit.Plane("van")...)
	testkit.Apply(t, c.other, testkit.Order("other-later", 3, 4))
	_, err := c.other.Quote(ctx, testkit.Order("", 1, 2).Data.(events.OrderPlaced))
	testkit.Check(t, err)
	others := []string{wire.Events("other"), wire.Plans("other"), wire.Route("other", 0, "other-van"), wire.Rejections("other")}
	stored := func() string {
		return fmt.Sprint(testkit.Stored(t, c.planner, wire.EventStream, others[0]), testkit.Stored(t, c.planner, wire.PlanStream, others[1:]...))
	}
	before := stored()

	for _, subject := range append(others, wire.Quotes("other"), wire.Plans("spb"), "_INBOX.any", "copy.spb.any", "$JS.FC.any",
		"$JS.planner.API.CONSUMER.CREATE.REPLAN_PLANS", "$JS.API.STREAM.CREATE.MINE", "$JS.API.STREAM.UPDATE.REPLAN_PLANS",
		"$JS.API.STREAM.PURGE.REPLAN_EVENTS", "$JS.API.DIRECT.GET.REPLAN_PLANS") {
		testkit.Check(t, c.confined.Publish(subject, []byte("{}")))
		if err := testkit.Receive(t, "the refusal of "+subject, c.refusals); !errors.Is(err, nats.ErrPermissionViolation) {
			t.Errorf("%s: %v", subject, err)
		}
	}

	// What it may ask of JetStream finds only its own account.
	js := testkit.JetStream(t, c.confined)
	if _, err := js.Stream(ctx, wire.EventStream); !errors.Is(err, jetstream.ErrStreamNotFound) {
		t.Errorf("the event stream: %v", err)
	}
	if _, err := testkit.Client(t, c.confined, "other").Plan(ctx); !errors.Is(err, events.ErrNoPlan) {
		t.Errorf("the other plan: %v", err)
	}
	if len(testkit.Stored(t, c.confined, wire.PlanStream)) == 0 {
		t.Error("a reader without a filter got nothing")
	}
	_, err = c.confined.RequestWithContext(ctx, "$JS.API.STREAM.INFO.REPLAN_PLANS", []byte(`{"subjects_filter":">"}`))
	testkit.Check(t, err)

	// Answers that it directs to the other fleet's subjects stay in its account too.
	for _, reply := range others {
		for _, subject := range []string{wire.Events("spb"), wire.Quotes("spb"), "$JS.API.STREAM.INFO.REPLAN_PLANS"} {
			answers, err := c.confined.SubscribeSync(reply)
			testkit.Check(t, err)
			testkit.Check(t, c.confined.PublishRequest(subject, reply, []byte("{}")))
			_, err = answers.NextMsgWithContext(ctx)
			testkit.Check(t, errors.Join(err, answers.Unsubscribe()))
		}
	}
	if _, err := js.PublishMsg(ctx, &nats.Msg{Subject: wire.Events("spb"), Header: nats.Header{"Nats-Rollup": {"all"}}}); err == nil {
		t.Error("an event may replace the whole stream")
	}
	testkit.Apply(t, client, testkit.Order("a", 10, 20))

	if after := stored(); after != before {
		t.Errorf("the other fleet had\n%s\nand has\n%s", before, after)
	}
	if len(heard) == 0 {
		t.Error("the subscriptions heard nothing")
	}
	for len(heard) > 0 {
		if msg := <-heard; strings.Contains(string(msg.Data), `"other`) || strings.Contains(string(msg.Data), ".other") {
			t.Errorf("it heard %s on %s", msg.Data, msg.Subject)
		}
	}
}
