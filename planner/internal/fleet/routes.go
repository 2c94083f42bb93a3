package fleet

import (
	"slices"

	"github.com/replan/replan/events"
)

// wallDrift is how many seconds a route's times may slide with the wall
// clock before it is published again. Otherwise every event would change
// the route of every vehicle that is due to leave.
const wallDrift = 30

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
		route := before[l.ref()]
		if d.stock != nil {
			f.writeTrip(s, d, i, &route.Route)
			keep(l.vehicle, l.period, stamp{})
			continue
		}
		if r.Plan.Reason == "" && f.current(&route, d, i) {
			last := &route.Stops[len(route.Stops)-1]
			f.routes[route.RouteRef], s.load = route, append(s.load[:0], last.Load...)
			if last.Status == events.Done {
				s.load = f.aboard(l.vehicle) // loads may have been updated since
			}
			continue
		}
		f.write(s, d, i)
		keep(l.vehicle, l.period, f.stampOf(d, i))
	}
	for _, v := range f.vehicles {
		for _, t := range v.trails {
			ref := events.RouteRef{Period: t.period, Vehicle: v.ID}
			if _, written := f.routes[ref]; written {
				continue
			}
			if d.stock != nil {
				s.startTrip(v, f.dutyOn(v, t), t, loaded(new(before[ref].Route), t))
			} else {
				s.start(v, f.dutyOn(v, t), t, nil)
			}
			keep(v, t.period, stamp{})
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

// Tracks reports whether a route is in the plan, or may return to it by a report that comes late.
func (f *Fleet) Tracks(ref events.RouteRef) bool {
	_, tracked := f.routes[ref]
	return tracked
}

// Listed reports whether a route of the revision is part of its plan.
func (r *Revision) Listed(route events.Route) bool { return listed(route, r.Plan.Period) }
