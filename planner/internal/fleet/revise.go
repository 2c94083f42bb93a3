package fleet

import (
	"maps"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
)

// publication is the plan as subscribers know it.
type publication struct {
	assigned assignment
	// earlier holds the assignments that improvements replaced, newest last.
	earlier []assignment
	// lateAnyway is set while lateness grows with the clock, which none of them would stop.
	lateAnyway bool
	// routes holds the last message of each route that may still change.
	routes map[events.RouteRef]route
	last   events.Plan
	// meanCost is the plan's cost per order.
	meanCost float64
	altered  bool
	sheet    sheet
}

// Revision is how a plan differs from the one before.
type Revision struct {
	// Plan lacks its Sequence and Routes. Its Reason is set only if a period has opened.
	Plan events.Plan
	// Routes have changed, and are to be published in this order.
	Routes []events.Route
	// Left are no longer part of the plan.
	Left []events.RouteRef
	// Draft is what a search would improve.
	Draft *Draft
	// Quiet is set if there is nothing new to tell.
	Quiet bool
	// Unaltered is set if every event since the last revision was refused or a repeat.
	Unaltered bool
}

const (
	// wallDrift is how many seconds a route's times may slide with the wall
	// clock before it is published again. Otherwise every event would change
	// the route of every vehicle that is due to leave.
	wallDrift = 30
	// keptAssignments is how many improvements a report may lag behind.
	keptAssignments = 8
	// An improvement that moves orders must gain a charge more for each open
	// order over quietFleet, up to mostCharges.
	quietFleet, mostCharges = 4, 12
)

// Draft repairs the plan to fit the facts, without publishing it.
func (f *Fleet) Draft() *Draft {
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

// Margin is the least gain that is worth a revision: a tenth of the charge for
// moving one order, since even a new order of stops disturbs a driver.
func (d *Draft) Margin() float64 { return d.Problem.MoveCost/10 + 1e-9*d.Score.Cost }

// margin is the least gain for which a proposal replaces the draft. In a busy
// fleet a small gain is soon undone by the next order, and the moves made for
// it are wasted, so there one that moves orders must gain several charges more.
func (d *Draft) margin(proposed *Draft) float64 {
	for v, stops := range proposed.Plan {
		for _, stop := range stops {
			if home := proposed.Problem.Jobs[stop.Job()].Home; home != v && home != routing.NoHome {
				return d.Margin() + d.Problem.MoveCost*float64(min(max(len(d.orders)-quietFleet, 0), mostCharges))
			}
		}
	}
	return d.Margin()
}

// Adopt takes a plan for a draft, which may be an old one, if it is better
// than the current plan under the facts as they are now. The next revision
// publishes it.
func (f *Fleet) Adopt(old *Draft, plan routing.Plan) bool {
	current, proposed := f.draft(f.assigned), f.draft(old.assignment(plan))
	if !proposed.Beats(current.Repaired, current.margin(proposed)) {
		return false
	}
	f.earlier = append(f.earlier[max(len(f.earlier)+1-keptAssignments, 0):], f.assigned)
	f.Assign(proposed, proposed.Plan)
	return true
}

// Assign takes a plan for a draft, better or not.
func (f *Fleet) Assign(d *Draft, plan routing.Plan) { f.assigned = d.assignment(plan) }

// PeriodOpened reports whether the period has changed since the last revision.
func (f *Fleet) PeriodOpened() bool { return f.last.Revision > 0 && f.period > f.last.Period }

// Revise repairs the plan, and returns what has changed under the given
// revision number. Unless that is Quiet, it must be published.
func (f *Fleet) Revise(number uint64) Revision {
	d := f.Draft()
	r := Revision{Draft: d, Plan: events.Plan{
		Fleet: f.id, Revision: number, Time: f.now, Period: f.period,
		Changed: []events.RouteRef{}, Shortages: []events.Shortage{}, Unassigned: d.unassigned(), Estimated: d.estimated,
	}}
	if f.PeriodOpened() {
		r.Plan.Reason = events.ReasonPeriod
	}
	before := maps.Clone(f.routes)
	f.writeRoutes(&r, before)
	slices.SortFunc(r.Routes, func(a, b events.Route) int { return a.Compare(b.RouteRef) })
	for _, route := range r.Routes {
		r.Plan.Changed = append(r.Plan.Changed, route.RouteRef)
	}
	r.Plan.Changes = f.changes(&r, before)
	f.sum(&r.Plan)

	r.Quiet = len(r.Routes)+len(r.Left) == 0 && f.period == f.last.Period && d.estimated == f.last.Estimated &&
		slices.Equal(r.Plan.Unassigned, f.last.Unassigned) && slices.Equal(r.Plan.Violations, f.last.Violations)
	r.Unaltered, f.altered = !f.altered, false
	f.assigned, f.last = d.assignment(d.Plan), r.Plan
	return r
}

// writeRoutes finds the routes that differ from what was published before.
func (f *Fleet) writeRoutes(r *Revision, before map[events.RouteRef]route) {
	drift := 0.0
	if f.kind == events.WallClock {
		drift = wallDrift
	}
	clear(f.routes)
	s, d := &f.sheet, r.Draft
	keep := func(v *vehicle, period int, from stamp) {
		if len(s.Stops) == 0 {
			return
		}
		s.total(f.co2Price)
		ref := events.RouteRef{Period: period, Vehicle: v.ID}
		route := before[ref]
		gone := len(route.Stops) == len(s.Stops) && !listed(route.Route, f.period) // and so no longer kept current
		if !s.breaks(route.violations, drift) {
			s.revised = true // the times must bear out what the plan says of them
		}
		if !gone && !s.shows(&route, drift) || r.Plan.Reason == events.ReasonPeriod && period == f.period {
			route = s.copy(f.id, r.Plan.Revision, ref)
			r.Routes = append(r.Routes, route.Route)
		} else if !gone && !s.breaks(route.violations, drift) {
			route.violations = s.copy(f.id, r.Plan.Revision, ref).violations
		}
		route.stamp = from
		f.routes[ref] = route
	}
	for i := range d.lanes {
		l := &d.lanes[i]
		if route := before[events.RouteRef{Period: l.period, Vehicle: l.vehicle.ID}]; r.Plan.Reason == "" && f.current(&route, d, i) {
			f.routes[route.RouteRef], s.load = route, append(s.load[:0], route.Stops[len(route.Stops)-1].Load...)
			continue
		}
		f.write(s, d, i)
		keep(l.vehicle, l.period, f.stampOf(d, i))
	}
	for _, v := range f.vehicles {
		for _, t := range v.trails {
			if _, written := f.routes[events.RouteRef{Period: t.period, Vehicle: v.ID}]; !written {
				s.start(v, f.dutyOn(v, t), t, nil)
				keep(v, t.period, stamp{})
			}
		}
		// The last trail stays, for reports that come late.
		for len(v.trails) > 1 && v.trails[0].period < f.period {
			v.trails = v.trails[1:]
		}
		v.revised = false
	}
	for ref, old := range before {
		route, kept := f.routes[ref]
		if !kept && listed(old.Route, f.period) {
			r.Routes = append(r.Routes, events.Route{Fleet: f.id, Revision: r.Plan.Revision, RouteRef: ref, Stops: []events.Stop{}})
		}
		if listed(old.Route, f.last.Period) && !listed(route.Route, f.period) {
			r.Left = append(r.Left, ref)
		}
	}
}

// listed reports whether a route is part of the plan in a period.
func listed(r events.Route, period int) bool {
	return len(r.Stops) > 0 && (r.Period >= period || !r.Finished())
}

// Routes returns the routes of the last revision's plan.
func (f *Fleet) Routes() []events.Route {
	routes := make([]events.Route, 0, len(f.routes))
	for _, r := range f.routes {
		if listed(r.Route, f.period) {
			routes = append(routes, r.Route)
		}
	}
	slices.SortFunc(routes, func(a, b events.Route) int { return a.Compare(b.RouteRef) })
	return routes
}

// Listed reports whether a route of the revision is part of its plan.
func (r *Revision) Listed(route events.Route) bool { return listed(route, r.Plan.Period) }

// NextTick returns when the passing of time may next change the plan, or zero
// if only events move the clock.
func (f *Fleet) NextTick() time.Time {
	if f.kind != events.WallClock {
		return time.Time{}
	}
	next := f.now.Add(time.Hour)
	if f.period+1 < f.calendar.count {
		next = earliest(next, f.calendar.opens(f.period+1))
	}
	soon := f.now.Add(time.Second)
	if len(f.last.Unassigned) > 0 {
		next = earliest(next, f.now.Add(5*time.Second))
	}
	for _, r := range f.routes {
		if i := slices.IndexFunc(r.Stops, func(s events.Stop) bool { return s.Status != events.Done }); i >= 0 {
			next = earliest(next, latest(r.Stops[i].SetOut, soon))
		}
	}
	return next
}
