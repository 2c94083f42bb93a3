package fleet

import (
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
)

// breaches adds the rules that one stop breaks, without their route. collected
// is when a delivery's cargo was picked up.
func (v *vehicle) breaches(list []events.Violation, c call, stop *events.Stop, visit *events.Visit, collected time.Time) []events.Violation {
	if stop.Late > 0 && visit.LateCost == nil {
		list = append(list, events.Violation{Kind: events.Late, Order: stop.Order, Amount: stop.Late})
	}
	for _, o := range c.orders {
		if o.cancelled {
			continue
		}
		if c.kind == events.DeliveryStop && o.MaxRide != nil && !collected.IsZero() {
			if over := seconds(collected, stop.Start) - *o.MaxRide; over > routing.Grace {
				list = append(list, events.Violation{Kind: events.RideTime, Order: o.ID, Amount: over})
			}
		}
		if count := lacking(v.Skills, o.Skills); count > 0 &&
			!slices.ContainsFunc(list, func(other events.Violation) bool { return other.Kind == events.Skills && other.Order == o.ID }) {
			list = append(list, events.Violation{Kind: events.Skills, Order: o.ID, Amount: float64(count)})
		}
	}
	return list
}

// routeBreaches adds the rules that a whole route breaks. aboard is the vehicle's load now.
func (v *vehicle) routeBreaches(list []events.Violation, r *events.Route, aboard events.Load) []events.Violation {
	over := excess(aboard, v.Capacity)
	for i := range r.Stops {
		over = max(over, excess(r.Stops[i].Load, v.Capacity))
	}
	if over > 0 {
		list = append(list, events.Violation{Kind: events.Overload, Amount: over})
	}
	limit := func(used, most float64) {
		if used > most+routing.Grace {
			list = append(list, events.Violation{Kind: events.VehicleLimit, Amount: used - most})
		}
	}
	if v.MaxStops != nil {
		limit(float64(visits(r.Stops)), float64(*v.MaxStops))
	}
	limit(r.Distance, valueOr(v.MaxDistance, unlimited))
	limit(r.Duration, valueOr(v.MaxDuration, unlimited))
	return list
}
