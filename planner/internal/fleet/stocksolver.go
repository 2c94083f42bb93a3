package fleet

import (
	"context"
	"math"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/alns"
	"github.com/replan/replan/planner/internal/inventory"
	"github.com/replan/replan/planner/internal/routing"
)

// stockSolver is the [solver] of a draft in inventory mode.
type stockSolver struct{ *Draft }

func (d stockSolver) size() int { return len(d.stock.sites) * d.stock.problem.Periods }

func (d stockSolver) own() Proposal {
	return Proposal{draft: d.Draft, deliveries: d.stock.Plan, score: routing.Score{Cost: d.stock.Score.Total()}}
}

func (d stockSolver) leastGain() float64 {
	return d.Problem.MoveCost/10 + 1e-7*math.Abs(d.stock.Score.Cost) + 1e-12*d.stock.Score.Lack
}

func (d stockSolver) improve(ctx context.Context, opts Options) Proposal {
	return d.propose(inventory.Improve(ctx, d.stock.problem, d.stock.Plan, alns.Retold(opts, d.propose)))
}

func (d stockSolver) restart(ctx context.Context, opts Options) Proposal {
	return d.propose(inventory.Restart(ctx, d.stock.problem, alns.Retold(opts, d.propose)))
}

func (d stockSolver) propose(r inventory.Result) Proposal {
	p := Proposal{
		Iterations: r.Iterations, Cost: r.Score.Cost, Rewritten: rewritten(d.stock.Plan, r.Plan),
		Gain:  d.stock.Score.Cost + d.stock.Score.Bias - r.Score.Cost - r.Score.Bias,
		draft: d.Draft, score: routing.Score{Cost: r.Score.Total()}, deliveries: r.Plan, dearer: r.Score.Dearer(d.stock.Score),
	}
	for _, deliveries := range r.Plan {
		p.Routes += min(len(deliveries), 1)
	}
	return p
}

func (d stockSolver) adopt(f *Fleet, p Proposal) bool {
	if f.mode != events.Inventory {
		return false
	}
	current, proposed := stockSolver{f.draftStock(f.scheduled)}, stockSolver{f.draftStock(d.schedule(p.deliveries))}
	was, next := current.stock.Score, proposed.stock.Score
	if next.Gain(was) <= current.leastGain() || next.Dearer(was) {
		return false
	}
	f.Assign(proposed.own())
	return true
}
