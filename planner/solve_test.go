package planner_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/city"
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

// bothModes returns a fleet of each mode that ranks plans by their cost alone.
func bothModes() map[string][]events.Event {
	return map[string][]events.Event{
		"orders": append(testkit.Town(5).Opening(townOrders), events.Event{Data: events.FleetConfigured{Objective: events.Objective{Stability: new(0.0)}}}),
		"inventory": append(city.Fuel{Seed: 1, Opens: testkit.Dawn, Tankers: 3, Tanks: 20}.Fleet(),
			events.Event{Data: events.FleetConfigured{Objective: events.Objective{Stability: new(0.0)}, Periods: events.Periods{Count: new(6)}}}),
	}
}

func solved(t *testing.T, input []events.Event, opts planner.SolveOptions) events.Plan {
	t.Helper()
	opts.Threads = 1
	plan, err := planner.Solve(t.Context(), input, opts)
	testkit.Check(t, err)
	return plan
}

func TestSolveGoesOnFromAPlan(t *testing.T) {
	t.Parallel()
	for mode, input := range bothModes() {
		start := solved(t, input, planner.SolveOptions{Iterations: 1500})
		before := testkit.JSON(t, start)
		if cold := solved(t, input, planner.SolveOptions{Iterations: 3}); cold.Cost.Total <= start.Cost.Total {
			t.Fatalf("%s: the start, at %g, is no better than a first plan, at %g", mode, start.Cost.Total, cold.Cost.Total)
		}
		for _, adapt := range []bool{false, true} {
			plan := solved(t, input, planner.SolveOptions{Iterations: 3, Start: start, Adapt: adapt})
			if plan.Cost.Total > start.Cost.Total+1e-6 || len(plan.Unassigned)+len(plan.Shortages) > 0 || plan.Revision != start.Revision+1 {
				t.Errorf("%s, adapt %t: revision %d at %g became %s", mode, adapt, start.Revision, start.Cost.Total, testkit.JSON(t, plan))
			}
		}
		if testkit.JSON(t, start) != before {
			t.Errorf("%s: the caller's plan was changed", mode)
		}
	}
}

func TestSolveFitsItsStartToOtherEvents(t *testing.T) {
	t.Parallel()
	start := solved(t, append(testkit.Plane("van", "gone"), testkit.Order("a", 10, 20), testkit.Order("dropped", 30, 40),
		events.Event{Data: events.OrderLocked{ID: "dropped", Vehicle: "gone"}}), planner.SolveOptions{Iterations: 50})
	plan := solved(t, append(testkit.Plane("van"), testkit.Order("a", 10, 20), testkit.Order("b", 12, 18),
		events.Event{Time: testkit.Dawn.Add(10 * time.Second), Data: events.StopCompleted{Vehicle: "van", Stop: events.StopRef{Kind: events.PickupStop, Order: "a"}}},
	), planner.SolveOptions{Iterations: 50, Start: start, Adapt: true})
	if len(plan.Routes) != 1 || plan.Routes[0].Stops[0].Status != events.Done || plan.Cost.Distance != 40 || len(plan.Routes[0].Stops) != 5 {
		t.Errorf("got %s, %g long", testkit.Outline(plan.Routes...), plan.Cost.Distance)
	}
}

func TestAdaptationSpendsItsBudgetAndTellsOfTheBestPlan(t *testing.T) {
	t.Parallel()
	for mode, input := range bothModes() {
		start := solved(t, input, planner.SolveOptions{Iterations: 1})
		var told []planner.Progress
		plan := solved(t, input, planner.SolveOptions{Iterations: 900, Start: start, Adapt: true, Progress: func(p planner.Progress) { told = append(told, p) }})
		if plan.Cost.Total >= start.Cost.Total || told[len(told)-1].Iterations != 900 {
			t.Errorf("%s: %g became %g, by %+v", mode, start.Cost.Total, plan.Cost.Total, told)
		}
		if !slices.IsSortedFunc(told, func(a, b planner.Progress) int { return a.Iterations - b.Iterations }) {
			t.Errorf("%s: the progress goes back: %+v", mode, told)
		}
	}
}
