package routing

import "context"

// Adapt is the dynamic adaptation step, taken when a period opens. A heuristic
// plan that was the best one found for the whole horizon need not be so for
// what remains of it. Adapt solves the remainder anew, once from the plan and
// then from fresh starts, each for an equal part of the budget, and returns
// the best. That is never worse than the plan.
func Adapt(ctx context.Context, p *Problem, plan Plan, fresh int, opts Options) Result {
	budget, parts := opts.Budget, float64(1+fresh)
	opts.Budget, opts.Warm = budget.Between(0, 1/parts), true
	best := Improve(ctx, p, plan, opts)
	for i := 1; i <= fresh && ctx.Err() == nil; i++ {
		opts.Budget, opts.Warm = budget.Between(float64(i)/parts, float64(i+1)/parts), false
		opts.Seed++
		trial := p.clone()
		result := Improve(ctx, trial, Repair(trial, p.pinnedOnly(plan)).Plan, opts)
		iterations := best.Iterations + result.Iterations
		if result.Score.Beats(best.Score, 0) {
			best = result
		}
		best.Iterations = iterations
	}
	return best
}

// pinnedOnly is the part of a plan that cannot move to another vehicle.
func (p *Problem) pinnedOnly(plan Plan) Plan {
	pinned := make(Plan, len(plan))
	for v, stops := range plan {
		for _, stop := range stops {
			if p.Jobs[stop.Job()].Pinned {
				pinned[v] = append(pinned[v], stop)
			}
		}
	}
	return pinned
}

// clone copies what Repair may change.
func (p *Problem) clone() *Problem {
	c := *p
	c.Vehicles, c.Jobs = append([]Vehicle(nil), p.Vehicles...), append([]Job(nil), p.Jobs...)
	return &c
}
