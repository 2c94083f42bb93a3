package live

import (
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

// layout is where a revision has the open tasks.
type layout struct {
	routeOf map[*order]events.RouteRef
	slots   map[events.RouteRef][]slot
	tasks   map[*order][]task
}

// slot is a task in its place. Those of one load or unload share a stop.
type slot struct {
	task
	stop          int
	setOut, start time.Time
	// final marks the unload before the end.
	final, committed bool
}

func (c *Checker) layOut(routes []events.Route) layout {
	l := layout{map[*order]events.RouteRef{}, map[events.RouteRef][]slot{}, map[*order][]task{}}
	for _, r := range routes {
		for i, stop := range r.Stops {
			if stop.Status == events.Done {
				continue
			}
			tasks := c.tasks(stop.StopRef)
			if len(tasks) != len(names(stop.StopRef)) {
				c.fault(Coverage, "route %s.%d names an unknown order, or one twice, in %v", r.Vehicle, r.Period, names(stop.StopRef))
			}
			final := stop.Kind == events.UnloadStop && !slices.ContainsFunc(r.Stops[i+1:], func(s events.Stop) bool { return s.Order != "" })
			for _, t := range slices.DeleteFunc(tasks, func(t task) bool { return !t.open() }) {
				// What is collected after a shift's end may be delivered in the next.
				if other, ok := l.routeOf[t.order]; ok && other != r.RouteRef && (other.Vehicle != r.Vehicle || t.order.underWay() == "") {
					c.fault(Coverage, "order %q is on two routes", t.order.ID)
				}
				l.routeOf[t.order], l.tasks[t.order] = r.RouteRef, append(l.tasks[t.order], t)
				l.slots[r.RouteRef] = append(l.slots[r.RouteRef], slot{t, i, stop.SetOut, stop.Start, final, stop.Status == events.Committed})
			}
		}
	}
	return l
}

// find returns the stop at which a route has a task, or -1.
func (l layout) find(route events.RouteRef, t task) int {
	if i := slices.IndexFunc(l.slots[route], func(s slot) bool { return s.task == t }); i >= 0 {
		return l.slots[route][i].stop
	}
	return -1
}

// remaining is an order's open tasks, in order.
func (o *order) remaining() []task {
	return slices.DeleteFunc([]task{{o.entry(), o}, {o.exit(), o}}, func(t task) bool { return t.kind == "" })
}

// judgeOrders finds every open order once: on one route, or unassigned.
func (c *Checker) judgeOrders(plan events.Plan, now layout) {
	planned, listed := now.tasks, map[*order]int{}
	for _, u := range plan.Unassigned {
		o := c.orders[u.Order]
		listed[o]++
		if o == nil || o.stage == closed || (len(o.remaining()) == 0) != (u.Reason == events.Stranded) || u.Message == "" {
			c.fault(Reasons, "%+v is not true", u)
		}
	}
	for _, o := range sorted(c.orders) {
		route, onRoute := now.routeOf[o]
		switch {
		case o.stage == closed:
		case c.cutOff(o, planned[o]) && (listed[o] == 1 || o.cancelled):
			delete(now.routeOf, o) // though the stop that collects it may be committed
		case onRoute && (listed[o] > 0 || !slices.Equal(planned[o], o.remaining())):
			c.fault(Coverage, "order %q has %v to do, and the plan has %v and lists it %d times", o.ID, o.remaining(), planned[o], listed[o])
		case !onRoute && listed[o] != 1:
			c.fault(Coverage, "order %q is on no route, and unassigned %d times", o.ID, listed[o])
		case o.stage == aboard && route.Vehicle != o.carrier.ID:
			c.fault(Cargo, "order %q is aboard %q, and planned for %q", o.ID, o.carrier.ID, route.Vehicle)
		}
	}
}

// cutOff reports whether cargo has no stop to leave at, on roads where that
// can be. Whether there is a road after all is for [Checker.judgeRoads].
func (c *Checker) cutOff(o *order, planned []task) bool {
	return c.roads.Gaps() && (o.stage == aboard || o.underWay() != "") && !slices.Contains(planned, task{o.exit(), o})
}

// judgeRoads makes sure that an order which is tied to a vehicle is left out
// only if no road serves it beside the vehicle's other pinned work.
func (c *Checker) judgeRoads(now layout, courses []*course) {
	for _, o := range sorted(c.orders) {
		v := c.holder(o)
		tasks := slices.DeleteFunc(o.remaining(), c.underWay)
		if v == nil || len(tasks) == 0 || now.find(now.routeOf[o], tasks[len(tasks)-1]) >= 0 || o.stage == waiting && c.distant(o) {
			continue
		}
		i := slices.IndexFunc(courses, func(w *course) bool { return w.vehicle == v && w.takesWork })
		if i < 0 && o.stage != aboard {
			continue
		}
		if i < 0 {
			i = slices.IndexFunc(courses, func(w *course) bool { return w.vehicle == v && w.Period == v.reached() })
		}
		// Stops that freeze by the next revision may give it a road.
		c.thawed = c.thawed || c.freeze > 0
		if !c.roads.Gaps() {
			c.fault(Pinned, "order %q is tied to %q, and left out", o.ID, v.ID)
			continue
		}
		for longer := range insertions(courses[i].pinnedTasks(), courses[i].frozen, tasks) {
			if len(longer) <= tiny && courses[i].allows(longer) && courses[i].reaches(longer) {
				c.fault(Pinned, "order %q is tied to %q, which can do %v", o.ID, v.ID, longer)
				break
			}
		}
	}
}

// judgePins also tells each course which of its orders cannot leave it.
func (c *Checker) judgePins(now layout, courses []*course) {
	frozen := map[*order]bool{}
	for _, w := range courses {
		for _, o := range c.judgeFreeze(now, w) {
			frozen[o] = true
		}
		c.judgeSequence(now, w.RouteRef, w.vehicle.visits(), "locked")
	}
	for _, o := range sorted(c.orders) {
		v := c.holder(o)
		route, onRoute := now.routeOf[o]
		if v != nil && onRoute && route.Vehicle != v.ID {
			c.fault(Pinned, "order %q is tied to %q, and is on %q", o.ID, v.ID, route.Vehicle)
		}
		for _, w := range courses {
			if onRoute && w.RouteRef == route && (v != nil || frozen[o]) {
				w.pinned[o] = true
			}
		}
	}
}

// judgeSequence finds tasks in their order, as far as they are on the route.
func (c *Checker) judgeSequence(now layout, route events.RouteRef, tasks []task, why string) {
	last := -1
	for _, t := range tasks {
		i := now.find(route, t)
		if i < 0 || c.underWay(t) {
			continue
		}
		if i < last {
			c.fault(Pinned, "route %s.%d has %v out of its %s order %v", route.Vehicle, route.Period, t, why, tasks)
		}
		last = i
	}
}

func (c *Checker) underWay(t task) bool {
	v := c.holder(t.order)
	return c.heads(v, t.order) && slices.Contains(v.leg.tasks, t)
}

// judgeFreeze returns the orders that are frozen on a route.
func (c *Checker) judgeFreeze(now layout, w *course) (orders []*order) {
	if c.freeze == 0 || !w.takesWork {
		return nil
	}
	was := w.RouteRef
	if _, same := c.before.slots[was]; !same && w.shift.Start.IsZero() {
		was.Period = c.last.Period // its work has moved on with the period
	}
	var frozen, all []task
	postponed := map[*order]bool{}
	// A report or a route lock may ask for another order of stops.
	last, ordered := -1, len(w.vehicle.chain) == 0
	for _, s := range c.before.slots[was] {
		// An update may have put a load for a pickup, or an unload for a delivery.
		published := s.kind
		if s.collects() {
			s.kind = s.order.entry()
		} else {
			s.kind = s.order.exit()
		}
		if holder := c.holder(s.order); s.kind == "" || holder != nil && holder != w.vehicle || c.underWay(s.task) ||
			s.order.stage == waiting && s.order.underWay() == "" && c.distant(s.order) {
			continue
		}
		all, ordered = append(all, s.task), ordered && !s.committed
		postponed[s.order] = postponed[s.order] || !s.committed && s.retry().After(s.start)
		if check.Seconds(c.Now, s.setOut) <= c.freeze && !s.final && !s.committed && !s.order.cancelled && !postponed[s.order] {
			orders = append(orders, s.order)
			if s.kind == published {
				frozen, last = append(frozen, s.task), max(last, now.find(w.RouteRef, s.task))
			}
		}
	}
	w.frozenTasks = frozen
	for _, s := range w.planned {
		if len(s.tasks) > 0 && now.find(w.RouteRef, s.tasks[0]) <= last {
			w.frozen += len(s.tasks)
		}
	}
	for _, s := range now.slots[w.RouteRef] {
		c.thawed = c.thawed || slices.Contains(frozen, s.task) && (check.Seconds(c.Now, s.setOut) > c.freeze || s.final)
	}
	// Nothing can hold where the pinned stops have no road between them.
	for _, o := range sorted(c.orders) {
		for _, t := range o.remaining() {
			if !slices.Contains(all, t) && !c.underWay(t) && (c.holder(o) == w.vehicle || slices.Contains(orders, o)) {
				all = append(all, t)
			}
		}
	}
	all = slices.DeleteFunc(all, func(t task) bool { return c.holder(t.order) == nil && !slices.Contains(orders, t.order) })
	if w.roads.Gaps() && (!w.reaches(all) || callsAtDepot(all) || !follows(all, w.vehicle.visits())) {
		return orders
	}
	for _, t := range frozen {
		if now.find(w.RouteRef, t) < 0 && (t.order.stage != aboard || w.dueHere(t.order)) {
			c.fault(Pinned, "%v was frozen on %s.%d, and has left it", t, was.Vehicle, was.Period)
		}
	}
	if !ordered {
		return orders
	}
	c.judgeSequence(now, w.RouteRef, frozen, "frozen")
	for _, s := range now.slots[w.RouteRef] {
		if s.stop < last && !s.committed && !postponed[s.order] && !slices.Contains(orders, s.order) {
			c.fault(Pinned, "route %s.%d has %v before a frozen stop", w.Vehicle, w.Period, s.task)
		}
	}
	return orders
}
