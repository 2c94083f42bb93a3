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

// Gains reports whether p beats its draft by more than a share of its cost.
func (p *Proposal) Gains(share float64) bool { return p.beatsDraft(share * p.Cost) }

// Worthwhile reports whether p gains enough for a revision.
func (p *Proposal) Worthwhile() bool { return p.beatsDraft(p.draft.solver().leastGain()) }

func (p *Proposal) beatsDraft(margin float64) bool {
	return p.score.Beats(p.draft.solver().own().score, margin)
}

// solver is what the two modes do differently with a draft.
type solver interface {
	size() int
	// own is the draft's own plan, without the counts.
	own() Proposal
	// leastGain is the least gain that is worth a revision: a tenth of the charge
	// for one move, since even a new order of stops disturbs a driver.
	leastGain() float64
	improve(ctx context.Context, opts Options) Proposal
	// restart searches as if there were no plan yet, but for what cannot move.
	restart(ctx context.Context, opts Options) Proposal
	// adopt is [Fleet.Adopt] for a proposal made from the draft.
	adopt(f *Fleet, p Proposal) bool
}

func (d *Draft) solver() solver {
	if d.stock != nil {
		return stockSolver{d}
	}
	return orderSolver{d}
}

// Size is how many things a search of the draft has to place.
func (d *Draft) Size() int { return d.solver().size() }

// Improve searches from the draft's plan until the budget is spent or ctx
// ends. The result is never worse.
func (d *Draft) Improve(ctx context.Context, opts Options) Proposal {
	return d.solver().improve(ctx, opts)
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
		if !p.score.Beats(best.score, 0) || p.dearer {
			p = best
		}
		p.Iterations = iterations
		return p
	}
	opts = alns.Retold(opts, with)
	opts.Warm = false
	for i := 1; i <= fresh && ctx.Err() == nil; i++ {
		opts.Budget = budget.Between(float64(i)/parts, float64(i+1)/parts)
		opts.Seed++
		best = with(d.solver().restart(ctx, opts))
	}
	return best
}

// Adopt takes a proposal, whose draft may be an old one, if it is better
// than the current plan under the facts as they are now. The next revision
// publishes it.
func (f *Fleet) Adopt(p Proposal) bool { return p.draft.solver().adopt(f, p) }

// Assign takes a proposal, better or not.
func (f *Fleet) Assign(p Proposal) {
	f.assigned, f.scheduled = p.draft.assignment(p.plan), p.draft.schedule(p.deliveries)
}

func rewritten[S comparable](before, after [][]S) (stops int) {
	for i, route := range after {
		if !slices.Equal(route, before[i]) {
			stops += len(route)
		}
	}
	return stops
}
