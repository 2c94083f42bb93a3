package live

import (
	"iter"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

func (w *course) plannedTasks() (tasks []task) {
	for _, s := range w.planned {
		tasks = append(tasks, s.tasks...)
	}
	return tasks
}

func (w *course) pinnedTasks() []task {
	return slices.DeleteFunc(w.plannedTasks(), func(t task) bool { return !w.pinned[t.order] })
}

// reaches reports whether roads lead through tasks and on to the route's end.
func (w *course) reaches(tasks []task) bool {
	steps := slices.Clone(w.committed)
	for _, c := range w.calls(tasks) {
		s, ok := w.next(steps, c)
		steps = append(steps, s)
		if !ok {
			return false
		}
	}
	return true
}

func (w *course) calls(tasks []task) (calls []call) {
	for _, t := range tasks {
		calls = append(calls, w.vehicle.call(t.kind, []task{t}))
	}
	if !w.vehicle.Open {
		calls = append(calls, w.vehicle.call(events.EndStop, nil))
	}
	return calls
}

// sound reports whether tasks can follow the committed stop and break no rule.
func (w *course) sound(tasks []task) bool {
	w = new(*w)
	w.margin = 2 * check.Grace
	for broken := range w.schedules(tasks, true) {
		if len(broken) == 0 {
			return true
		}
	}
	return false
}

// schedules times tasks as early as can be, with the breaks wherever they are on time,
// and yields the rules that each schedule breaks. A punctual search leaves out
// those that miss a window.
func (w *course) schedules(tasks []task, punctual bool) iter.Seq[[]events.Violation] {
	return func(yield func([]events.Violation) bool) {
		// The planner places breaks to finish soonest, and not for the shortest route.
		if !w.allows(tasks) || w.vehicle.MaxDuration != nil && w.began.IsZero() && len(w.owed(w.ready())) > 0 {
			return
		}
		steps := append(make([]step, 0, len(tasks)+len(w.vehicle.Breaks)+2), w.committed...)
		search{w, punctual, yield}.extend(steps, w.calls(tasks), w.owed(w.ready()))
	}
}

// allows reports whether tasks follow locks and the freeze, leave cancelled cargo to
// the end, and keep a vehicle that makes one trip from loading once it has set out.
func (w *course) allows(tasks []task) bool {
	if !w.roads.Metric() && callsAtDepot(tasks) {
		return false // no load or unload is planned just because the way through it is better
	}
	left, back := w.trip.out || slices.ContainsFunc(w.trip.done, func(d deed) bool { return isVisit(d.kind) }), false
	for _, t := range tasks {
		if t.kind == events.LoadStop && left && w.vehicle.SingleTrip && !w.pinned[t.order] || t.kind != events.UnloadStop && back {
			return false
		}
		left, back = left || t.kind != events.LoadStop, back || t.order.cancelled
	}
	return follows(tasks, w.vehicle.visits()) && follows(tasks, w.frozenTasks)
}

// follows reports whether tasks keep the order of a chain.
func follows(tasks, chain []task) bool {
	last := -1
	for _, t := range chain {
		if i := slices.Index(tasks, t); i >= 0 {
			if i < last {
				return false
			}
			last = i
		}
	}
	return true
}

// callsAtDepot reports whether tasks load after a visit, or unload before one.
func callsAtDepot(tasks []task) bool {
	visit := func(t task) bool { return isVisit(t.kind) }
	for i, t := range tasks {
		if t.kind == events.LoadStop && slices.ContainsFunc(tasks[:i], visit) || t.kind == events.UnloadStop && slices.ContainsFunc(tasks[i:], visit) {
			return true
		}
	}
	return false
}

type search struct {
	*course
	punctual bool
	yield    func([]events.Violation) bool
}

func (w search) extend(steps []step, calls []call, rests []rest) bool {
	if n := len(steps); w.punctual && n > len(w.committed) && steps[n-1].LateCost == nil && check.Lateness(steps[n-1].Windows, steps[n-1].start) > 0 {
		return true
	}
	if len(calls) == 0 {
		out := w.walk(steps)
		return len(w.skipped(steps, -slack)) > 0 || len(out.cargo) > 0 || w.yield(out.broken)
	}
	if s, ok := w.next(steps, calls[0]); ok && !w.extend(append(steps, s), calls[1:], rests) {
		return false
	}
	// Once a vehicle has begun to unload, it does not stop to rest.
	if n := len(steps); len(rests) == 0 || n > 0 && steps[n-1].kind == events.UnloadStop && !isVisit(calls[0].kind) {
		return true
	}
	r := rests[0]
	s, _ := w.next(steps, call{kind: events.BreakStop, Visit: events.Visit{Windows: r.Windows, Service: r.Duration}})
	s.rest = r.index
	return check.Lateness(r.Windows, s.start) > 0 || w.extend(append(steps, s), calls, rests[1:])
}

// next times a call after some steps, and reports whether a road leads to it.
func (w *course) next(steps []step, c call) (step, bool) {
	at, free := w.trip.at, w.ready()
	for _, s := range steps {
		at, free = s.Location, check.Latest(free, s.finish)
	}
	if c.kind == events.BreakStop {
		c.Location = at
	}
	leg, ok := w.roads.Leg(at, c.Location)
	if !ok {
		return step{}, false
	}
	_, setup := w.setup(steps, c)
	s := step{call: c, setOut: free, arrival: check.After(free, w.drive(leg, free)+w.margin)}
	s.start = check.Latest(check.After(s.arrival, setup), c.retry())
	s.start = check.After(s.start, check.Wait(c.Windows, s.start))
	s.finish = check.After(s.start, c.Service)
	if len(steps) == 0 {
		s.setOut = w.latest(leg, free, check.After(s.start, -setup))
	}
	return s, true
}

// latest is the last time from free on to set out and still arrive by another.
func (w *course) latest(leg check.Leg, free, by time.Time) time.Time {
	low, high := 0.0, check.Seconds(free, by)
	for high-low > 1e-3 {
		middle := (low + high) / 2
		if t := check.After(free, middle); w.drive(leg, t) > check.Seconds(t, by) {
			high = middle
		} else {
			low = middle
		}
	}
	return check.After(free, low)
}

// insertions yields tasks with one or two more in every place from a given one on.
func insertions(tasks []task, from int, more []task) iter.Seq[[]task] {
	return func(yield func([]task) bool) {
		if len(more) == 0 {
			yield(tasks)
			return
		}
		for i := from; i <= len(tasks); i++ {
			for longer := range insertions(slices.Insert(slices.Clone(tasks), i, more[0]), i+1, more[1:]) {
				if !yield(longer) {
					return
				}
			}
		}
	}
}

// orderings yields tasks in every order that has each entry before its exit.
func orderings(tasks []task) iter.Seq[[]task] {
	return func(yield func([]task) bool) {
		if len(tasks) == 0 {
			yield(nil)
			return
		}
		o := tasks[0].order
		own := slices.DeleteFunc(slices.Clone(tasks), func(t task) bool { return t.order != o })
		for others := range orderings(without(tasks, o)) {
			for all := range insertions(others, 0, own) {
				if !yield(all) {
					return
				}
			}
		}
	}
}

func without(tasks []task, o *order) []task {
	return slices.DeleteFunc(slices.Clone(tasks), func(t task) bool { return t.order == o })
}
