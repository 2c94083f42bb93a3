package live

import (
	"slices"

	"github.com/replan/replan/events"
)

// The search is heuristic, so it is held to the best only on small routes: to
// every order of a tiny one's tasks, and to every place for a newcomer on a short one.
const tiny, short = 4, 14

// judgeExcuses makes sure that only work which cannot leave a route breaks its
// rules, and by no more than it must.
func (c *Checker) judgeExcuses(courses []*course) {
	for _, w := range courses {
		if len(w.planned) == 0 {
			continue
		}
		out, tasks := w.walk(slices.Concat(w.committed, w.planned)), w.plannedTasks()
		pinned := w.pinnedTasks()
		noRoad := slices.ContainsFunc(out.measures[len(w.committed):], func(m measure) bool { return m.noRoad })
		bound := len(w.pinned) > 0 || !w.began.IsZero() || w.trip.out
		switch {
		case !w.takesWork && len(pinned) < len(tasks):
			c.fault(Excuses, "route %s.%d is not on duty, and has work that could leave it", w.Vehicle, w.Period)
		case !bound && (len(out.broken) > 0 || noRoad):
			c.fault(Excuses, "route %s.%d has no report or lock, and breaks %+v or lacks a road", w.Vehicle, w.Period, out.broken)
		case slices.ContainsFunc(out.broken, func(v events.Violation) bool { return v.Order != "" && !w.pinned[c.orders[v.Order]] }):
			c.fault(Excuses, "route %s.%d breaks a rule of an order that could leave it: %+v", w.Vehicle, w.Period, out.broken)
		case len(pinned) < len(tasks) && w.beats(pinned, out.broken):
			c.fault(Excuses, "route %s.%d would break less than %+v with only %v", w.Vehicle, w.Period, out.broken, pinned)
		case len(pinned) <= tiny && w.frozen == 0:
			for other := range orderings(pinned) {
				if w.beats(other, out.broken) {
					c.fault(Excuses, "route %s.%d would break less than %+v as %v", w.Vehicle, w.Period, out.broken, other)
					break
				}
			}
		}
	}
}

// beats reports whether tasks can break some kind of rule by less, and none by more.
func (w *course) beats(tasks []task, broken []events.Violation) bool {
	if len(broken) == 0 {
		return false
	}
	// When to make a pinned pickup whose ride is bound to be too long is the planner's choice.
	bound := slices.ContainsFunc(broken, func(v events.Violation) bool { return v.Kind == events.RideTime && w.orders[v.Order].stage != aboard })
	bar := byKind(broken)
	for other := range w.schedules(tasks, false) {
		amounts, less, more := byKind(other), false, false
		for _, kind := range []events.ViolationKind{events.Late, events.Overload, events.RideTime, events.VehicleLimit} {
			less = less || amounts[kind] < bar[kind]-10*slack && (kind != events.RideTime || !bound)
			more = more || amounts[kind] > bar[kind]+1e-6
		}
		if less && !more {
			return true
		}
	}
	return false
}

func byKind(broken []events.Violation) map[events.ViolationKind]float64 {
	sums := map[events.ViolationKind]float64{}
	for _, v := range broken {
		sums[v.Kind] += v.Amount
	}
	return sums
}
