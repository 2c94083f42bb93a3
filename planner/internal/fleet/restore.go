package fleet

import (
	"cmp"
	"slices"

	"github.com/replan/replan/events"
)

// Restore gives a fleet that has folded its events again the plan it had.
// published is what subscribers have seen, and the next revision is told
// against it. newest holds the routes to go on from, and may be ahead.
// Either may be a revision that was cut short, and so list an order twice or
// not at all.
func (f *Fleet) Restore(published, newest events.Plan) {
	f.last, f.assigned, f.scheduled, f.restored = published, nil, nil, true
	for _, r := range published.Routes {
		f.routes[r.RouteRef] = route{Route: r}
	}
	for _, v := range published.Violations {
		if r, ok := f.routes[events.RouteRef{Period: v.Period, Vehicle: v.Vehicle}]; ok {
			r.violations = append(r.violations, v)
			f.routes[r.RouteRef] = r
		}
	}
	routes := slices.DeleteFunc(slices.Clone(newest.Routes), func(r events.Route) bool {
		return f.vehicleByID[r.Vehicle] == nil || !listed(r, newest.Period)
	})
	slices.SortFunc(routes, func(a, b events.Route) int { return cmp.Or(cmp.Compare(b.Revision, a.Revision), a.Compare(b.RouteRef)) })
	for _, r := range routes {
		s := sequence{placement: placement{f.vehicleByID[r.Vehicle], r.Period}}
		s.vehicle.restoreLegs(r)
		for _, stop := range r.Stops {
			for _, o := range f.ordersAt(stop) {
				// Cargo for a later shift belongs to that, and not to the route that collects it.
				if was := o.published; was.vehicle == nil || was.vehicle == s.vehicle && was.period < s.period && f.headingFor(o) == s.vehicle {
					o.published = s.placement
				}
				if o.published == s.placement && stop.Status == events.Planned {
					s.tasks = append(s.tasks, task{o, collects(stop.Kind)})
				}
			}
		}
		f.assigned, f.scheduled = append(f.assigned, s), append(f.scheduled, round{s.placement, f.dropsOf(r)})
	}
	for _, known := range newest.Sites {
		if s := f.siteByID[known.Site]; s != nil {
			s.revised = false
		}
	}
	for _, u := range newest.Unassigned {
		if o := f.orderByID[u.Order]; o != nil {
			o.refused, o.revised = true, false
			if f.headingFor(o) != nil {
				o.published = placement{} // it is collected, and no road leads on
			}
		}
	}
	f.meanCost = meanCost(routes)
	f.reviseAll() // there is no telling which of the events the routes reflect
}

func (f *Fleet) dropsOf(r events.Route) (drops []drop) {
	for _, stop := range r.Stops {
		if s := f.siteByID[stop.Site]; s != nil && stop.Status == events.Planned {
			drops = append(drops, drop{s, valueOr(stop.Quantity, 0)})
		}
	}
	return drops
}

// restoreLegs takes the legs to done stops from a route, as OSRM's answers
// were not at hand when the reports were folded again.
func (v *vehicle) restoreLegs(r events.Route) {
	for _, t := range v.trails {
		for i := range min(len(t.done), len(r.Stops)) {
			if own, known := &t.done[i], &r.Stops[i]; t.period == r.Period && known.Status == events.Done && known.Finish.Equal(own.Finish) {
				own.Distance, own.SetOut, own.Arrival = known.Distance, known.SetOut, known.Arrival
				t.guesses = slices.DeleteFunc(t.guesses, func(g guess) bool { return g.stop == i })
			}
		}
	}
}
