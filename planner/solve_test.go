package planner_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/planner"
)

func TestSolveRepeatsItself(t *testing.T) {
	t.Parallel()
	solve := func() events.Plan {
		var last planner.Progress
		plan, err := planner.Solve(t.Context(), testkit.Town(5).Opening(townOrders),
			planner.SolveOptions{Iterations: 1000, Threads: 2, Seed: 7, Progress: func(p planner.Progress) { last = p }})
		testkit.Check(t, err)
		if last.Iterations == 0 || last.Vehicles != plan.Cost.Vehicles {
			t.Errorf("the last progress is %+v for %+v", last, plan.Cost)
		}
		return plan
	}
	first, second := solve(), solve()
	testkit.CheckOrders(t, first, townOrders)
	if a, b := testkit.JSON(t, first), testkit.JSON(t, second); a != b {
		t.Errorf("got\n%s and then\n%s", a, b)
	}
}

func TestSolveCutShortStillHasAPlan(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	plan, err := planner.Solve(ctx, testkit.Town(5).Opening(townOrders), planner.SolveOptions{Time: time.Hour})
	testkit.Check(t, err)
	testkit.CheckOrders(t, plan, townOrders)
}

func TestSolveRefusesWhatTheServiceWould(t *testing.T) {
	t.Parallel()
	for code, data := range map[events.Code]events.Data{events.Invalid: events.OrderCancelled{}, events.NotFound: events.OrderCancelled{ID: "a"}} {
		_, err := planner.Solve(t.Context(), []events.Event{{Data: data}}, planner.SolveOptions{Iterations: 1})
		if fault, ok := errors.AsType[*events.Error](err); !ok || fault.Code != code || fault.Field != "data.id" {
			t.Errorf("got %v, want %s", err, code)
		}
	}
}
