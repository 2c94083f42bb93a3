package routing

import (
	"context"

	"github.com/replan/replan/planner/internal/alns"
)

// Options steer a search.
type Options = alns.Options[Result]

// Result is the best plan of a search.
type Result struct {
	Plan  Plan
	Score Score
	// Iterations sums all threads'.
	Iterations int
}

// Improve searches from a plan that [Repair] returned, until the budget is spent
// or ctx ends. The result is never worse. With a budget of iterations it
// depends only on the input, the seed and the number of threads.
func Improve(ctx context.Context, p *Problem, plan Plan, opts Options) Result {
	if len(p.Vehicles) == 0 {
		return Result{Plan: plan, Score: Repair(p, plan).Score}
	}
	var t *team
	opts.Cores.Run(1, func(int) { t = newTeam(ctx, p, plan, opts) })
	defer t.release()
	if len(t.workers[0].members) > 0 {
		t.makeRoom()
		t.anneal()
	}
	return t.result()
}
