package routing

import (
	"slices"

	"github.com/replan/replan/planner/internal/alns"
)

// squeeze is the walk that makes room for absent jobs at any cost. It accepts
// leaving out others that have been absent less often, so that the hard jobs
// end up placed (Christiaens and Vanden Berghe, 2020).
type squeeze struct{ *worker }

// mostRetried bounds an attempt's work when many jobs are absent.
const mostRetried = 10

// Try implements [alns.Walk].
func (w squeeze) Try(ruin, recreate int, slack float64) (alns.Outcome, int) {
	w.start(mostRetried)
	before := 0.0
	for _, j := range w.retries() {
		j.absences++
		before += j.absences
	}
	if !w.ruin(ruin, slack) {
		return w.reject()
	}
	w.order(recreate)
	if w.random.Float64() < 0.5+kB {
		for _, j := range w.pending {
			j.key = -j.absences
		}
		sortByKey(w.pending)
	}
	after := 0.0
	for _, j := range w.pending {
		if !w.place(j, anyTier, inf) {
			after, w.left = after+j.absences, append(w.left, j)
			if j.Pinned || len(w.left) >= w.retried && after > before {
				return w.reject()
			}
		}
	}
	switch {
	case len(w.left) < w.retried || after < before:
		return w.accept(inf)
	case len(w.left) > w.retried || w.score.Cost > w.before.Cost+slack:
		return w.reject()
	default:
		return w.accept(w.before.Cost - w.score.Cost)
	}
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
