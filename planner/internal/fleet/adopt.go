package fleet

import (
	"math"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
)

const (
	// keptAssignments is how many improvements a report may lag behind.
	keptAssignments = 8
	// An improvement that moves orders must gain a charge more for each open
	// order over quietFleet, up to mostCharges.
	quietFleet, mostCharges = 4, 12
)

// leastGain is the least gain that is worth a revision: a tenth of the charge for
// moving one order, since even a new order of stops disturbs a driver.
func (d *Draft) leastGain() float64 {
	if d.stock != nil {
		return d.Problem.MoveCost/10 + 1e-7*math.Abs(d.stock.Score.Cost) + 1e-12*d.stock.Score.Lack
	}
	return d.Problem.MoveCost/10 + 1e-9*d.Score.Cost
}

// margin is the least gain for which a proposal replaces the draft. In a busy
// fleet a small gain is soon undone by the next order, and the moves made for
// it are wasted, so there one that moves orders must gain several charges more.
func (d *Draft) margin(proposed *Draft) float64 {
	for v, stops := range proposed.Plan {
		for _, stop := range stops {
			if home := proposed.Problem.Jobs[stop.Job()].Home; home != v && home != routing.NoHome {
				return d.leastGain() + d.Problem.MoveCost*float64(min(max(len(d.orders)-quietFleet, 0), mostCharges))
			}
		}
	}
	return d.leastGain()
}

// Adopt takes a proposal, whose draft may be an old one, if it is better
// than the current plan under the facts as they are now. The next revision
// publishes it.
func (f *Fleet) Adopt(p Proposal) bool {
	if (p.draft.stock != nil) != (f.mode == events.Inventory) {
		return false
	}
	if f.mode == events.Inventory {
		current, proposed := f.draftStock(f.scheduled), f.draftStock(p.draft.schedule(p.deliveries))
		was, next := current.stock.Score, proposed.stock.Score
		if next.Gain(was) <= current.leastGain() || next.Dearer(was) {
			return false
		}
		f.Assign(proposed.own())
		return true
	}
	current, proposed := f.draft(f.assigned), f.draft(p.draft.assignment(p.plan))
	if !proposed.Beats(current.Repaired, current.margin(proposed)) {
		return false
	}
	f.earlier = append(f.earlier[max(len(f.earlier)+1-keptAssignments, 0):], f.assigned)
	f.assigned = proposed.assignment(proposed.Plan)
	return true
}

// Assign takes a proposal, better or not.
func (f *Fleet) Assign(p Proposal) {
	f.assigned, f.scheduled = p.draft.assignment(p.plan), p.draft.schedule(p.deliveries)
}
