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
		list = append(list, events.Violation{Kind: events.Late, Order: stop.Order, Site: stop.Site, Amount: stop.Late})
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
		if count := float64(lacking(v.Skills, o.Skills)); count > 0 {
			if i := slices.IndexFunc(list, func(other events.Violation) bool { return other.Kind == events.Skills && other.Order == o.ID }); i >= 0 {
				list[i].Amount = max(list[i].Amount, count)
			} else {
				list = append(list, events.Violation{Kind: events.Skills, Order: o.ID, Amount: count})
			}
		}
	}
	return list
}

// extraTrips counts the times that a route goes back to load or unload between two visits.
func extraTrips(stops []events.Stop) int {
	count, out, back := 0, false, false
	for i := range stops {
		back = back || out && len(stops[i].Orders) > 0
		if stops[i].Order != "" {
			if back {
				count++
			}
			out, back = true, false
		}
	}
	return count
}

// addRouteBreaches adds the rules that a whole route breaks.
func (s *sheet) addRouteBreaches() {
	add := func(kind events.ViolationKind, over, grace float64) {
		if over > grace {
			s.violations = append(s.violations, events.Violation{Kind: kind, Amount: over})
		}
	}
	// An open route has no end stop to be late at.
	if last := &s.Stops[len(s.Stops)-1]; last.Kind != events.EndStop && !s.duty.end.IsZero() {
		add(events.Late, seconds(s.duty.end, last.Finish), routing.Grace)
	}
	add(events.Overload, s.overload, 0)
	v := s.vehicle
	if v.MaxStops != nil {
		add(events.VehicleLimit, float64(visits(s.Stops)-*v.MaxStops), 0)
	}
	if v.SingleTrip {
		add(events.VehicleLimit, float64(extraTrips(s.Stops)), 0)
	}
	add(events.VehicleLimit, s.Distance-valueOr(v.MaxDistance, unlimited), routing.Grace)
	add(events.VehicleLimit, s.Duration-valueOr(v.MaxDuration, unlimited), routing.Grace)
}
