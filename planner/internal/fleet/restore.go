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
	f.last, f.assigned = published, nil
	for _, r := range published.Routes {
		f.routes[r.RouteRef] = r
	}
	newestFirst := func(routes []events.Route) []events.Route {
		return slices.SortedStableFunc(slices.Values(routes), func(a, b events.Route) int { return cmp.Compare(b.Revision, a.Revision) })
	}
	ends := 0
	for _, r := range newestFirst(newest.Routes) {
		s := sequence{placement: placement{f.vehicleByID[r.Vehicle], r.Period}}
		if s.vehicle == nil || !listed(r, newest.Period) {
			continue
		}
		for _, stop := range r.Stops {
			if ends += len(stop.Orders); stop.Order != "" {
				ends++
			}
			for _, o := range f.ordersAt(stop) {
				if o.published.vehicle == nil {
					o.published = s.placement
				}
				if stop.Kind != events.UnloadStop && o.published == s.placement {
					s.tasks = append(s.tasks, task{o, stop.Kind != events.DeliveryStop})
				}
			}
		}
		f.assigned = append(f.assigned, s)
	}
	f.meanCost = newest.Cost.Total / max(float64(ends)/2, 1)
	for _, v := range f.vehicles {
		v.revised = true // there is no telling which of the events the routes reflect
	}
}
