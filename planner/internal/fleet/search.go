package fleet

import (
	"context"
	"slices"

	"github.com/replan/replan/planner/internal/alns"
	"github.com/replan/replan/planner/internal/inventory"
	"github.com/replan/replan/planner/internal/routing"
)

// Options steer the search of a draft.
type Options = alns.Options[Proposal]

// Proposal is the best plan that a search has found for a draft.
type Proposal struct {
	// Iterations sums all threads'.
	Iterations int
	// Cost is that of the work that remains, and Gain how much less than the draft's,
	// counting the charges for moves and the worth of the stock that is left.
	Cost, Gain float64
	// Unassigned counts the orders left out, and Routes the routes in use.
	Unassigned, Routes int
	// Rewritten counts the stops of the routes that differ from the draft's.
	Rewritten int

	draft *Draft
	score routing.Score
	// dearer is set if [Fleet.Adopt] would refuse it, whatever it gains.
	dearer bool
	// One of these is set, by the mode.
	plan       routing.Plan
	deliveries inventory.Plan
}

// Beats reports whether p ranks before another plan for its draft, or ties and costs more than margin less.
func (p *Proposal) Beats(other *Proposal, margin float64) bool {
	return p.score.Beats(other.score, margin)
}

// Gains reports whether p beats its draft by more than a share of its cost.
func (p *Proposal) Gains(share float64) bool { return p.score.Beats(p.draft.own().score, share*p.Cost) }

// Worthwhile reports whether p gains enough for a revision.
func (p *Proposal) Worthwhile() bool { return p.score.Beats(p.draft.own().score, p.draft.leastGain()) }

// Size is how many things a search of the draft has to place.
func (d *Draft) Size() int {
	if d.stock != nil {
		return len(d.stock.sites) * d.stock.problem.Periods
	}
	return len(d.Problem.Jobs)
}

// own is the draft's own plan, without the counts.
func (d *Draft) own() Proposal {
	if d.stock != nil {
		return Proposal{draft: d, deliveries: d.stock.Plan, score: routing.Score{Cost: d.stock.Score.Total()}}
	}
	return Proposal{draft: d, plan: d.Plan, score: d.Score}
}

// Improve searches from the draft's plan until the budget is spent or ctx
// ends. The result is never worse.
func (d *Draft) Improve(ctx context.Context, opts Options) Proposal {
	if d.stock != nil {
		return d.proposeStock(inventory.Improve(ctx, d.stock.problem, d.stock.Plan, alns.Retold(opts, d.proposeStock)))
	}
	return d.propose(routing.Improve(ctx, d.Problem, d.Plan, alns.Retold(opts, d.propose)))
}

// Restart searches as if there were no plan yet, but for what cannot move.
func (d *Draft) Restart(ctx context.Context, opts Options) Proposal {
	opts.Warm = false
	if d.stock != nil {
		return d.proposeStock(inventory.Restart(ctx, d.stock.problem, alns.Retold(opts, d.proposeStock)))
	}
	return d.propose(routing.Restart(ctx, d.Problem, d.Plan, alns.Retold(opts, d.propose)))
}

// Adapt is the dynamic adaptation step, taken when a period opens. A heuristic
// plan that was the best one found for the whole horizon need not be so for
// what remains of it. Adapt solves the remainder anew, once from the plan and
// then from fresh starts, each for an equal part of the budget, and returns
// the best. That is never worse than the plan.
func (d *Draft) Adapt(ctx context.Context, fresh int, opts Options) Proposal {
	budget, parts := opts.Budget, float64(1+fresh)
	opts.Budget, opts.Warm = budget.Between(0, 1/parts), true
	best := d.Improve(ctx, opts)
	// with is the best plan so far, given that of the run under way.
	with := func(p Proposal) Proposal {
		iterations := best.Iterations + p.Iterations
		if !p.Beats(&best, 0) || p.dearer {
			p = best
		}
		p.Iterations = iterations
		return p
	}
	opts = alns.Retold(opts, with)
	for i := 1; i <= fresh && ctx.Err() == nil; i++ {
		opts.Budget = budget.Between(float64(i)/parts, float64(i+1)/parts)
		opts.Seed++
		best = with(d.Restart(ctx, opts))
	}
	return best
}

func (d *Draft) propose(r routing.Result) Proposal {
	return Proposal{
		Iterations: r.Iterations, Cost: r.Score.Cost, Gain: d.Score.Cost - r.Score.Cost,
		Unassigned: len(d.Problem.Absent(r.Plan)) + len(d.setAside), Routes: r.Plan.Used(), Rewritten: rewritten(d.Plan, r.Plan),
		draft: d, score: r.Score, plan: r.Plan,
	}
}

func (d *Draft) proposeStock(r inventory.Result) Proposal {
	p := Proposal{
		Iterations: r.Iterations, Cost: r.Score.Cost, Rewritten: rewritten(d.stock.Plan, r.Plan),
		Gain:  d.stock.Score.Cost + d.stock.Score.Bias - r.Score.Cost - r.Score.Bias,
		draft: d, score: routing.Score{Cost: r.Score.Total()}, deliveries: r.Plan, dearer: r.Score.Dearer(d.stock.Score),
	}
	for _, deliveries := range r.Plan {
		p.Routes += min(len(deliveries), 1)
	}
	return p
}

func rewritten[S comparable](before, after [][]S) (stops int) {
	for i, route := range after {
		if !slices.Equal(route, before[i]) {
			stops += len(route)
		}
	}
	return stops
}
