package fleet

import (
	"fmt"
	"slices"
	"time"

	"github.com/replan/replan/events"
)

// readReplenishment is [Fleet.readReport] for a site.
func (f *Fleet) readReplenishment(v *vehicle, ref events.StopRef, at time.Time, c *clock) (*call, *events.Error) {
	s, fault := f.findSite("data.stop.site", ref.Site, c)
	if fault != nil {
		return nil, fault
	}
	stop := &call{kind: ref.Kind, site: s, quantity: valueOr(ref.Quantity, 0)}
	route := c.routeOf(v, at)
	if slices.ContainsFunc(s.receipts, func(r receipt) bool { return r.vehicle == v.ID && (r.route == route || r.at.Equal(add(at, 0))) }) {
		return nil, nil
	}
	return stop, nil
}

// routeOf returns the period of the route that a vehicle was on at some time, even if it has reported on a later one since.
func (c *clock) routeOf(v *vehicle, at time.Time) int {
	return c.dutyAt(&vehicle{VehicleAdded: v.VehicleAdded}, at).period
}

// overtaken reports whether a vehicle in inventory mode has gone on to a later route than that of a report.
func (c *clock) overtaken(v *vehicle, at time.Time) bool {
	t := v.lastTrail()
	return t != nil && v.Depot != "" && v.repeats() && c.routeOf(v, at) < t.period
}

// replenish books a delivery on a route, and returns by how much it took the site over its max.
func (f *Fleet) replenish(v *vehicle, stop call, route int, at time.Time) (overflow float64) {
	s := stop.site
	f.depotByID[v.Depot].book(-stop.quantity)
	s.retry, s.revised = time.Time{}, true
	if !s.receive(receipt{v.ID, route, add(at, 0), stop.quantity}, &f.clock) {
		return 0
	}
	return s.overflow(s.level, stop.quantity)
}

// overflow is the part of a delivery that leaves a site at a level over its max.
func (s *site) overflow(level, quantity float64) float64 {
	return min(excess(events.Load{level}, events.Load{s.Max}), quantity)
}

func overflowed(list []events.Violation, s *site, amount float64) []events.Violation {
	if amount > 0 {
		return append(list, events.Violation{Kind: events.Overflow, Site: s.ID, Amount: amount})
	}
	return list
}

// delivered sums what a trail, which may be nil, has delivered or is on its way to.
func (t *trail) delivered() (total float64) {
	if t == nil {
		return 0
	}
	for i := range t.done {
		total += valueOr(t.done[i].Quantity, 0)
	}
	if t.leg != nil {
		total += t.leg.quantity
	}
	return total
}

// homeward reports whether a vehicle has ended its trip, or set out to.
func (t *trail) homeward() bool {
	return t.leg != nil && t.leg.kind == events.EndStop || slices.ContainsFunc(t.done, func(s events.Stop) bool { return s.Kind == events.EndStop })
}

// loaded is what a vehicle that has set out took with it: what its published
// route had aboard, or as much more as it has reported since.
func loaded(published *events.Route, t *trail) float64 {
	planned := 0.0
	if len(published.Stops) > 0 {
		first := &published.Stops[0]
		planned = amount(first.Load, 0, 0)
		if !first.Cancelled { // a cancelled stop's quantity is still in its load
			planned += valueOr(first.Quantity, 0)
		}
	}
	return tidy(max(planned, t.delivered()))
}

// siteLock keeps sites on a vehicle's route of one period, in order.
type siteLock struct {
	period int
	sites  []*site
}

// lockSites locks the vehicle's next route that is still open to work.
func (f *Fleet) lockSites(v *vehicle, stops []events.StopRef, c *clock) (change, *events.Error) {
	lock := siteLock{period: -1}
	c.duties(v, func(d duty) {
		if t := v.lastTrail(); lock.period < 0 && (t == nil || t.period != d.period || !t.homeward()) {
			lock.period = d.period
		}
	})
	if lock.period < 0 {
		return nil, refuse(events.Conflict, "data.vehicle", "%q has no route left within the horizon", v.ID)
	}
	for i, stop := range stops {
		field := fmt.Sprintf("data.stops[%d]", i)
		switch stop.Kind {
		case events.ReplenishStop:
			s, fault := f.findStocked(field+".site", stop.Site, c)
			if fault != nil {
				return nil, fault
			}
			lock.sites = append(lock.sites, s)
		case events.BreakStop, events.EndStop:
		default:
			return nil, refuse(events.Invalid, field+".kind", "is %s, which inventory mode does not have", stop.Kind)
		}
	}
	c.pinned = true
	return func() {
		for _, other := range f.vehicles {
			if other.siteLock.period == lock.period {
				other.siteLock.sites = slices.DeleteFunc(other.siteLock.sites, func(s *site) bool { return slices.Contains(lock.sites, s) })
			}
		}
		v.siteLock = lock
	}, nil
}
