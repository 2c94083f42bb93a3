package fleet

import (
	"slices"

	"github.com/replan/replan/events"
)

// visitChanges lists what a revision does to visits. A site that loses one and
// gains another has had it moved: to another vehicle in that period or, failing
// that, to another period.
func visitChanges(r *Revision, before map[events.RouteRef]route) []events.Change {
	changes := []events.Change{}
	var gone []events.Change
	added := map[string][]int{}
	for _, route := range r.Routes {
		was, shuffled := map[string]float64{}, reordered(before[route.RouteRef].Stops, route.Stops)
		for _, stop := range before[route.RouteRef].Stops {
			if stop.Site != "" && stop.Status != events.Done {
				was[stop.Site] = *stop.Quantity
			}
		}
		for _, stop := range route.Stops {
			quantity, kept := was[stop.Site]
			delete(was, stop.Site)
			if stop.Site == "" || stop.Status == events.Done {
				continue
			}
			note := func(kind events.ChangeKind) {
				changes = append(changes, events.Change{Kind: kind, Site: stop.Site, Quantity: *stop.Quantity, Vehicle: route.Vehicle, Period: route.Period})
			}
			if !kept {
				added[stop.Site] = append(added[stop.Site], len(changes))
				note(events.ChangeAssigned)
			}
			if shuffled[stop.Site] {
				note(events.ChangeResequenced)
			}
			if kept && quantity != *stop.Quantity {
				note(events.ChangeQuantity)
			}
		}
		for _, stop := range before[route.RouteRef].Stops {
			if _, lost := was[stop.Site]; lost {
				gone = append(gone, events.Change{Kind: events.ChangeUnassigned, Site: stop.Site, Vehicle: route.Vehicle, Period: route.Period})
			}
		}
	}
	for _, samePeriod := range [...]bool{true, false} {
		gone = slices.DeleteFunc(gone, func(lost events.Change) bool {
			for _, i := range added[lost.Site] {
				if c := &changes[i]; c.Kind == events.ChangeAssigned && (c.Period == lost.Period || !samePeriod) {
					c.Kind, c.From = events.ChangeMoved, events.RouteRef{Period: lost.Period, Vehicle: lost.Vehicle}
					return true
				}
			}
			return false
		})
	}
	return append(changes, gone...)
}
