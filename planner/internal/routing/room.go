package routing

import (
	"slices"

	"github.com/replan/replan/planner/internal/alns"
)

// Shares of the budget. A race is given up when no worker has placed another
// job for so long, which is longer when few are left.
const (
	roomShare   = 0.7
	farPatience = 0.2
	patience    = 0.35
	fewAbsent   = 2
)

// makeRoom places absent jobs and then, if they count, closes routes.
func (t *team) makeRoom() {
	unit := t.meanLeg()
	for len(t.best.absent) > 0 {
		for _, w := range t.workers {
			w.take(t.best.plan, t.vehicles, t.best.absent)
		}
		if !t.race(unit) {
			return
		}
	}
	for t.problem.FewestVehicles && t.best.score.Vehicles > t.problem.fewestRoutes(t.best.plan) {
		for _, w := range t.workers {
			if !w.closeRoute(t.best) {
				return
			}
		}
		if !t.race(unit) {
			return
		}
	}
}

// race has the workers squeeze side by side until one outranks the best plan.
func (t *team) race(unit float64) (won bool) {
	goal := t.best.score
	goal.Cost = -inf
	fewest, deadline := len(t.problem.Jobs)+1, roomShare
	for t.spent < min(deadline, roomShare) && !t.stopped() {
		t.runEpoch(t.epoch/4, func(i int, w *worker, budget alns.Budget) {
			// Neither way of squeezing wins everywhere, so the workers differ, and a lone one takes turns.
			if len(t.workers) == 1 {
				i = w.squeezing.Iterations / 5000
			}
			w.squeezing.Run(squeeze{w, unit, i%2 == 0}, budget, alns.Cooling{From: unit, To: unit}, func() bool {
				return w.best.Beats(goal, 0) || t.stopped()
			})
		})
		t.harvest()
		if t.best.score.Beats(goal, 0) {
			return true
		}
		for _, w := range t.workers {
			if len(w.bestAbsent) < fewest {
				fewest, deadline = len(w.bestAbsent), t.spent+farPatience
				if fewest <= fewAbsent {
					deadline = t.spent + patience
				}
			}
		}
	}
	return false
}

// closeRoute restarts the worker from a plan without the route whose jobs have
// been the easiest to place, and with no other to open. It reports whether
// there was a route to close.
func (w *worker) closeRoute(from state) bool {
	var vehicles []int
	closed, least := -1, inf
	for v, stops := range from.plan {
		if w.routes[v].Underway || slices.ContainsFunc(stops, func(s Stop) bool { return w.jobs[s.Job()].Pinned }) {
			vehicles = append(vehicles, v)
		} else if len(stops) > 0 {
			vehicles = append(vehicles, v)
			absences := 0.0
			for _, stop := range stops {
				absences += 1 + w.jobs[stop.Job()].absences
			}
			if absences *= 1 + w.random.Float64()/2; absences < least {
				closed, least = v, absences
			}
		}
	}
	if closed < 0 || len(vehicles) == 1 {
		return false
	}
	absent := slices.Clone(from.absent)
	for _, stop := range from.plan[closed] {
		if w.nodes[stop].job.anchor.stop == stop {
			absent = append(absent, stop.Job())
		}
	}
	w.take(from.plan, slices.DeleteFunc(vehicles, func(v int) bool { return v == closed }), absent)
	return true
}

// fewestRoutes is a lower bound on the routes that a plan's depot loads need.
func (p *Problem) fewestRoutes(plan Plan) int {
	var out, back, largest float64
	for v, stops := range plan {
		if vehicle := &p.Vehicles[v]; vehicle.Underway || vehicle.Reloads || vehicle.Unloads {
			return 0
		}
		largest = max(largest, room(p.Vehicles[v].Capacity))
		for _, stop := range stops {
			if j := &p.Jobs[stop.Job()]; j.Kind == FromDepot {
				out += j.Load
			} else if j.Kind == ToDepot {
				back += j.Load
			}
		}
	}
	return int(max(out, back)/largest) + 1
}
