package fleet

import (
	"context"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/alns"
	"github.com/replan/replan/planner/internal/routing"
)

const (
	// keptAssignments is how many improvements a report may lag behind.
	keptAssignments = 8
	// An improvement that moves orders must gain a charge more for each open
	// order over quietFleet, up to mostCharges.
	quietFleet, mostCharges = 4, 12
)

// orderSolver is the [solver] of a draft in orders mode.
type orderSolver struct{ *Draft }

func (d orderSolver) size() int { return len(d.Problem.Jobs) }

func (d orderSolver) own() Proposal { return Proposal{draft: d.Draft, plan: d.Plan, score: d.Score} }

func (d orderSolver) leastGain() float64 { return d.Problem.MoveCost/10 + 1e-9*d.Score.Cost }

func (d orderSolver) improve(ctx context.Context, opts Options) Proposal {
	return d.propose(routing.Improve(ctx, d.Problem, d.Plan, alns.Retold(opts, d.propose)))
}

func (d orderSolver) restart(ctx context.Context, opts Options) Proposal {
	return d.propose(routing.Restart(ctx, d.Problem, d.Plan, alns.Retold(opts, d.propose)))
}

func (d orderSolver) propose(r routing.Result) Proposal {
	return Proposal{
		Iterations: r.Iterations, Cost: r.Score.Cost, Gain: d.Score.Cost - r.Score.Cost,
		Unassigned: len(d.Problem.Absent(r.Plan)) + len(d.setAside), Routes: r.Plan.Used(), Rewritten: rewritten(d.Plan, r.Plan),
		draft: d.Draft, score: r.Score, plan: r.Plan,
	}
}

func (d orderSolver) adopt(f *Fleet, p Proposal) bool {
	if f.mode != events.Orders {
		return false
	}
	current, proposed := orderSolver{f.draft(f.assigned)}, f.draft(d.assignment(p.plan))
	if !proposed.Beats(current.Repaired, current.margin(proposed)) {
		return false
	}
	f.earlier = append(tail(f.earlier, keptAssignments-1), f.assigned)
	f.assigned = proposed.assignment(proposed.Plan)
	return true
}

// margin is the least gain for which a proposal replaces the draft. In a busy
// fleet a small gain is soon undone by the next order, and the moves made for
// it are wasted, so there one that moves orders must gain several charges more.
func (d orderSolver) margin(proposed *Draft) float64 {
	for v, stops := range proposed.Plan {
		for _, stop := range stops {
			if home := proposed.Problem.Jobs[stop.Job()].Home; home != v && home != routing.NoHome {
				return d.leastGain() + d.Problem.MoveCost*float64(min(max(len(d.orders)-quietFleet, 0), mostCharges))
			}
		}
	}
	return d.leastGain()
}
