package live

import (
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

func (c *Checker) judgeUnassigned(plan events.Plan, courses []*course) {
	for _, u := range plan.Unassigned {
		o := c.orders[u.Order]
		if len(o.remaining()) == 0 || c.holder(o) != nil && u.Reason == events.Unreachable {
			continue // judged with the orders and the roads
		}
		usable := slices.DeleteFunc(slices.Clone(courses), func(w *course) bool {
			return !w.takesWork || c.holder(o) != nil && c.holder(o) != w.vehicle
		})
		if !c.holds(u.Reason, o, usable) {
			c.fault(Reasons, "order %q is not left out for %s", o.ID, u.Reason)
		}
		if c.distant(o) || slices.ContainsFunc(c.last.Unassigned, func(old events.Unassigned) bool { return old.Order == o.ID }) {
			continue // when an order is tried again is the planner's choice
		}
		for _, w := range usable {
			if tasks := c.room(w, o); tasks != nil {
				c.fault(Accepted, "order %q is left out, and %s.%d can do %v", o.ID, w.Vehicle, w.Period, tasks)
				break
			}
		}
	}
}

// room looks for a route that serves an order as well.
func (c *Checker) room(w *course, o *order) []task {
	if (len(w.trip.done) > 0 || w.trip.out || w.leg != nil) && !w.reaches(w.pinnedTasks()) {
		return nil // a vehicle that is cut off from its end gets no more work
	}
	if slices.ContainsFunc(w.walk(slices.Concat(w.committed, w.planned)).settled, func(v events.Violation) bool { return v.Kind == events.Overload }) {
		return nil // nor need one that is overloaded
	}
	tasks := w.plannedTasks()
	for longer := range insertions(tasks, w.frozen, o.remaining()) {
		if len(tasks) <= short && w.sound(longer) {
			return longer
		}
	}
	was, accepted := c.before.routeOf[o]
	if !accepted || w.frozen > 0 {
		return nil
	}
	if len(tasks)+len(o.remaining()) <= tiny {
		for other := range orderings(slices.Concat(tasks, o.remaining())) {
			if w.sound(other) {
				return other
			}
		}
	}
	if was != w.RouteRef {
		return nil
	}
	// The route as it was will do, unless what has come to it since has the right to be there.
	var old []task
	for _, s := range c.before.slots[was] {
		if holder := c.holder(s.order); s.open() && !c.underWay(s.task) && (holder == nil || holder == w.vehicle) {
			old = append(old, s.task)
		}
	}
	for _, t := range slices.Concat(old, tasks) {
		_, wasAccepted := c.before.routeOf[t.order]
		left := slices.DeleteFunc(t.order.remaining(), c.underWay)
		if slices.ContainsFunc(left, func(t task) bool { return !slices.Contains(old, t) }) &&
			(has(old, t.order) || w.pinned[t.order] || t.order.Priority > o.Priority || wasAccepted && t.order.Priority == o.Priority) {
			return nil
		}
	}
	if has(old, o) && w.sound(old) {
		return old
	}
	return nil
}

// distant reports whether an order waits for the horizon to reach its windows.
// After the calendar's end, only what was accepted before goes on.
func (c *Checker) distant(o *order) bool {
	end := c.Calendar.Opens(c.lastPeriod() + 1)
	if _, accepted := c.before.routeOf[o]; !c.Now.Before(end) {
		return !accepted
	}
	pickup, delivery := check.ValueOr(o.Pickup, events.Visit{}), check.ValueOr(o.Delivery, events.Visit{})
	beyond := func(v events.Visit, retry time.Time) bool {
		from := check.Latest(c.Now, retry)
		return !check.After(from, check.Wait(v.Windows, from)).Before(end)
	}
	return beyond(pickup, o.retryEntry) || beyond(delivery, o.retryExit) && check.Lateness(pickup.Windows, end) == 0
}

// holds reports whether a reason can be true. The routes are narrowed by one
// rule after another, and the reason is the rule that leaves none.
func (c *Checker) holds(reason events.Cause, o *order, routes []*course) bool {
	if reason == events.BeyondHorizon {
		return c.distant(o)
	}
	if len(routes) == 0 || reason == events.NoVehicle {
		return len(routes) == 0 && reason == events.NoVehicle
	}
	routes = slices.DeleteFunc(slices.Clone(routes), func(w *course) bool { return w.vehicle.lacks(o) > 0 })
	if len(routes) == 0 || reason == events.NoSkills {
		return len(routes) == 0 && reason == events.NoSkills
	}
	routes = slices.DeleteFunc(routes, func(w *course) bool { return len(w.overload(o.Load)) > 0 })
	if len(routes) == 0 || reason == events.OverCapacity {
		return len(routes) == 0 && reason == events.OverCapacity
	}
	if reason == events.FleetFull {
		return slices.ContainsFunc(routes, func(w *course) bool { return w.mightDo(o) })
	}
	if slices.ContainsFunc(routes, func(w *course) bool { return w.emptied().sound(o.remaining()) }) {
		return false
	}
	return slices.ContainsFunc(routes, func(w *course) bool {
		v := w.vehicle
		switch reason {
		case events.Unreachable:
			return !w.reaches(o.remaining())
		case events.TimeWindow:
			return !w.shift.End.IsZero() || len(v.Breaks) > 0 || slices.ContainsFunc(o.remaining(), func(t task) bool { return len(v.call(t.kind, []task{t}).Windows) > 0 })
		case events.LongRide:
			return o.MaxRide != nil
		default:
			return reason == events.OverLimit && (v.MaxStops != nil || v.MaxDistance != nil || v.MaxDuration != nil || v.SingleTrip)
		}
	})
}

// emptied is the course without its cargo, for an order on its own.
func (w *course) emptied() *course {
	empty := *w
	empty.cargo, empty.committed = nil, slices.Clone(w.committed)
	for i := range empty.committed {
		empty.committed[i].tasks = nil
	}
	return &empty
}

func withoutSetup(v *events.Visit) *events.Visit {
	if v != nil {
		v = new(*v)
		v.Setup = 0
	}
	return v
}

// mightDo is false if an order on its own breaks a rule that no waiting could keep.
func (w *course) mightDo(o *order) bool {
	w = w.emptied()
	v, o := *w.vehicle, new(*o)
	o.Pickup, o.Delivery = withoutSetup(o.Pickup), withoutSetup(o.Delivery) // it may be saved
	v.Breaks, v.MaxDuration, w.vehicle = nil, nil, &v
	for broken := range w.schedules(o.remaining(), true) {
		return !slices.ContainsFunc(broken, func(v events.Violation) bool { return v.Kind != events.RideTime })
	}
	return false
}
