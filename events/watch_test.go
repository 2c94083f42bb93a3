package events_test

import (
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
)

// publishAll takes lines of a subject, the plan message before or "-", and a body.
func publishAll(t *testing.T, nc *nats.Conn, lines ...string) {
	t.Helper()
	for _, line := range lines {
		words := strings.SplitN(line, " ", 3)
		msg := &nats.Msg{Subject: words[0], Header: nats.Header{wire.PreviousHeader: {words[1]}}, Data: []byte(words[2])}
		_, err := wire.Append(testkit.Context(t), nc, []*nats.Msg{msg})
		testkit.Check(t, err)
	}
}

func TestPlanIsTheLastWholeRevisionIfThePlannerDiedInTheNext(t *testing.T) {
	nc := testkit.Connect(t, testkit.StartNATS(t).URL)
	testkit.CreateStreams(t, nc)
	publishAll(t, nc,
		`replan.routes.f.0.a - {"revision":1,"vehicle":"a","stops":[{"kind":"pickup","order":"o"}]}`,
		`replan.plans.f 0 {"revision":1}`,
		`replan.routes.f.0.a - {"revision":2,"vehicle":"a","stops":[]}`,
		`replan.routes.f.0.b - {"revision":2,"vehicle":"b","stops":[{"kind":"pickup","order":"o"}]}`)
	plan, err := testkit.Client(t, nc, "f").Plan(testkit.Context(t))
	if got := testkit.Outline(plan.Routes...); plan.Revision != 1 || got != "0/a: +o" {
		t.Errorf("revision %d has %s: %v", plan.Revision, got, err)
	}
}

func TestAWatchThatRetentionOvertakesGoesOnFromTheCurrentPlan(t *testing.T) {
	nc, ctx := testkit.Connect(t, testkit.StartNATS(t).URL), testkit.Context(t)
	plans := testkit.CreateStreams(t, nc).Plans
	publishAll(t, nc, `replan.routes.f.0.a - {"revision":1,"vehicle":"a","stops":[{"kind":"pickup","order":"o"}]}`, `replan.plans.f 0 {"revision":1}`)
	next := pull(t, testkit.Client(t, nc, "f").Watch(ctx))
	next()
	// As if it had been cut off while the route was finished, and then purged.
	testkit.Check(t, plans.Purge(ctx))
	publishAll(t, nc, `replan.routes.f.1.a - {"revision":9,"period":1,"vehicle":"a","stops":[{"kind":"pickup","order":"p"}]}`, `replan.plans.f 77 {"revision":9,"period":1}`)
	if plan := next().Plan; plan.Revision != 9 || testkit.Outline(plan.Routes...) != "1/a: +p" {
		t.Errorf("got %+v", plan)
	}
}
