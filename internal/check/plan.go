package check

import (
	"errors"
	"fmt"
	"math"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/formats"
)

// Plan judges a plan made from the instance's events, and returns its routes.
// A plan may leave out the orders that it lists as unassigned. Any other fault
// is an error, and so is a cost other than the checker's.
func Plan(in *formats.Instance, plan events.Plan) (formats.Solution, Result, error) {
	solution, err := in.Solution(plan)
	if err != nil {
		return nil, Result{}, err
	}
	leftOut := map[string]bool{}
	for _, u := range plan.Unassigned {
		leftOut[u.Order] = true
	}
	result := Solution(in, solution)
	for _, fault := range result.Faults {
		if fault.Kind != Missing || !leftOut[in.Nodes[fault.Node-in.Number(0)].Order] {
			return solution, result, errors.New(fault.Message)
		}
	}
	what, claimed := "distance", plan.Cost.Distance
	if in.Speeds != nil {
		what, claimed = "duration", plan.Cost.Duration
	}
	// Times are rounded, and so is a route's duration.
	if slack := 2e-3*float64(len(solution)) + tolerance*result.Cost; math.Abs(claimed-result.Cost) > slack {
		return solution, result, fmt.Errorf("the plan gives its %s as %.10g, and its routes measure %.10g", what, claimed, result.Cost)
	}
	return solution, result, nil
}
