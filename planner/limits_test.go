package planner_test

import (
	"strconv"
	"testing"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/planner"
)

// The limit on routes is the quickest to reach: 82 vehicles for 366 periods.
func TestLimitsHoldInTheServiceAndNotInSolve(t *testing.T) {
	input := []events.Event{{Data: events.FleetConfigured{Periods: events.Periods{Horizon: new(366)}}}}
	for i := range 82 {
		input = append(input, events.Event{Data: events.VehicleAdded{ID: strconv.Itoa(i), Start: events.LatLon(1, 2)}})
	}
	_, err := planner.Solve(t.Context(), input, planner.SolveOptions{Iterations: 1})
	testkit.Check(t, err)

	rig := testkit.NewRig(t, testkit.Miniredis(t))
	refusesTheLast := func(input []events.Event) {
		t.Helper()
		receipt, err := rig.Client.Apply(testkit.Context(t), input...)
		if r := receipt.Rejections; err != nil || len(r) != 1 || r[0].Code != events.TooLarge || r[0].Sequence != receipt.Sequence {
			t.Fatalf("got %+v and %v", r, err)
		}
	}
	refusesTheLast(input)
	// Folded again, it is still not part of the fleet, and so no harmless repeat.
	rig.Stop()
	rig.StartPlanner()
	refusesTheLast(input[len(input)-1:])
}
