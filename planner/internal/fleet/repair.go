package fleet

import (
	"slices"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
	"github.com/replan/replan/planner/internal/travel"
)

// Draft repairs the plan to fit the facts, without publishing it.
func (f *Fleet) Draft() *Draft {
	if f.mode == events.Inventory {
		return f.draftStock(f.scheduled)
	}
	d := f.draft(f.assigned)
	// A driver who set out just before an improvement arrived is following an
	// earlier plan, and that one still works.
	for _, a := range slices.Backward(f.earlier) {
		if d.Lost == 0 && (f.lateAnyway || d.Late <= f.last.Cost.Lateness+routing.Grace) {
			break
		}
		if other := f.draft(a); other.Lost < d.Lost && other.Late <= d.Late+routing.Grace || other.Late < d.Late-routing.Grace {
			d = other
		}
	}
	f.lateAnyway = d.Late > f.last.Cost.Lateness+routing.Grace
	if d.Lost+d.Outranked > 0 {
		rescued := routing.Rescue(d.Problem, d.Plan)
		if rescued.Score.Absent < d.Score.Absent {
			// Drafted anew, since room that it has won among late stops belongs to those.
			if other := f.draft(d.assignment(rescued.Plan)); other.Beats(d.Repaired, 0) {
				d = other
			}
		}
	}
	return d
}

// draft fits an assignment to the facts.
func (f *Fleet) draft(a assignment) *Draft {
	d := f.repair(a, nil)
	// The stops that came into the plan may give a road to a pinned job that had
	// none. Cargo that still has none takes up room on the routes to come.
	for range 2 {
		if stuck := d.stuck(); d.Blocked || len(stuck) > 0 {
			d = f.repair(d.assignment(d.Plan), stuck)
		}
	}
	return d
}

// stuck returns, by lane, the cargo that no road takes off its vehicle.
func (d *Draft) stuck() map[int][]*order {
	stuck := map[int][]*order{}
	for i := range d.lanes {
		if returns := d.lanes[i].returns; len(returns) > 0 && d.Problem.Vehicles[i].End == travel.Anywhere {
			stuck[i] = slices.Clip(returns)
		}
	}
	if d.Blocked {
		for _, j := range d.Problem.Absent(d.Plan) {
			if job := &d.Problem.Jobs[j]; job.Kind == routing.Aboard {
				stuck[job.Home] = append(stuck[job.Home], d.orders[j])
			}
		}
	}
	return stuck
}

func (f *Fleet) repair(a assignment, stuck map[int][]*order) *Draft {
	b := f.build(nil)
	for i := 0; i < len(b.lanes) && len(stuck) > 0; i++ {
		for earlier := b.lanesOf[b.lanes[i].vehicle]; earlier < i; earlier++ {
			for _, o := range stuck[earlier] {
				b.reserve(i, o)
			}
		}
	}
	d := b.Draft
	d.Repaired = routing.Repair(d.Problem, d.plan(a))
	if d.thawAbsent() {
		late := d.Late // the rules are loosened by now
		d.Repaired = routing.Repair(d.Problem, d.Plan)
		d.Late += late
	}
	return d
}
