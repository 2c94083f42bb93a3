package stock

import (
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

func (c *Checker) applyToVehicle(data events.Data, at time.Time) {
	with := func(id string, do func(*vehicle)) {
		if v := c.vehicles[id]; v != nil {
			do(v)
		}
	}
	switch data := data.(type) {
	case events.VehicleAdded:
		if old := c.vehicles[data.ID]; old == nil || !old.holdsID(c.period) {
			c.vehicles[data.ID] = &vehicle{VehicleAdded: data, trips: map[int]*trip{}}
		}
	case events.VehicleUpdated:
		with(data.ID, func(v *vehicle) { v.VehicleAdded = data.Apply(v.VehicleAdded) })
	case events.VehicleRemoved:
		with(data.ID, func(v *vehicle) { v.remove(c.period); v.lock = nil })
	case events.RouteLocked:
		with(data.Vehicle, func(v *vehicle) { c.lockRoute(v, data.Stops) })
	case events.RouteUnlocked:
		with(data.Vehicle, func(v *vehicle) { v.lock = nil })
	case events.VehicleDelayed:
		with(data.Vehicle, func(v *vehicle) {
			if !at.Before(v.moved) {
				v.delay = data.Until
			}
		})
	case events.VehicleLocated:
		with(data.Vehicle, func(v *vehicle) { v.strayed = c.Now })
	case events.VehicleDeparted:
		with(data.Vehicle, func(v *vehicle) { c.depart(v, deed{data.Stop, at}) })
	case events.StopCompleted:
		with(data.Vehicle, func(v *vehicle) { c.complete(v, deed{data.Stop, at}) })
	case events.StopFailed:
		with(data.Vehicle, func(v *vehicle) { c.fail(v, deed{data.Stop, at}, data.RetryAfter) })
	}
}

// repeats reports whether a report tells nothing new. A delivery is remembered until the period after its own is over.
func (c *Checker) repeats(v *vehicle, d deed) bool {
	if s := c.sites[d.Site]; s != nil {
		return slices.ContainsFunc(s.receipts, func(r receipt) bool {
			return r.vehicle == v.ID && c.Calendar.Period(r.at) >= c.period-1 && (r.route == c.duty(v, d.at, 0) || r.at.Equal(d.at))
		})
	}
	t := v.trip(v.reached)
	return d.Kind == events.EndStop && !t.out && (t.at == events.Location{} || t.at == c.depots[v.Depot].Location)
}

// engage returns the trip of a report, or nil if it is a repeat or the vehicle has since begun a later route.
func (c *Checker) engage(v *vehicle, d deed, completed bool) *trip {
	recurs := v.Shift.Repeat || v.Shift.Start.IsZero()
	if c.depots[v.Depot] == nil || c.repeats(v, d) || recurs && c.duty(v, d.at, 0) < v.reached {
		return nil
	}
	// A leg stays on the route that it began on, and so does a trip's end.
	t := v.trip(v.reached)
	stays := t.leg.is(d.StopRef) && c.following(v) ||
		completed && t.out && (d.Kind == events.EndStop || t.leg.is(d.StopRef) && v.reached >= c.period-1)
	if !stays {
		v.reached = c.duty(v, d.at, v.reached)
		t = v.trip(v.reached)
	}
	v.moved, v.delay = check.Latest(v.moved, d.at), time.Time{}
	if d.Kind == events.BreakStop {
		t.rested = true
		return t
	}
	if stops := c.published(events.RouteRef{Period: v.reached, Vehicle: v.ID}); !t.left && len(stops) > 0 {
		t.loaded = aboard(stops[0])
		if !stops[0].Cancelled {
			t.loaded += quantity(stops[0].StopRef)
		}
	}
	t.out, t.left = true, true
	return t
}

// published returns the stops of a route in the last revision.
func (c *Checker) published(ref events.RouteRef) []events.Stop {
	if i := slices.IndexFunc(c.last.Routes, func(r events.Route) bool { return r.RouteRef == ref }); i >= 0 {
		return c.last.Routes[i].Stops
	}
	return nil
}

func quantity(stop events.StopRef) float64 { return check.ValueOr(stop.Quantity, 0) }

func (c *Checker) depart(v *vehicle, d deed) {
	if t := c.engage(v, d, false); t != nil && d.Kind != events.BreakStop {
		if t.leg.is(d.StopRef) && !t.rested {
			d.at = t.leg.at
		}
		d.at = check.Latest(d.at, t.free)
		t.leg, t.rested = &d, false
		// It has at least what it says that it is bringing.
		claimed := quantity(d.StopRef)
		for _, done := range t.done {
			claimed += quantity(done.StopRef)
		}
		t.loaded = max(t.loaded, claimed)
	}
}

func (c *Checker) fail(v *vehicle, d deed, retry time.Time) {
	if t := c.engage(v, d, false); t != nil {
		t.leg, t.free, v.strayed = nil, check.Latest(t.free, d.at), c.Now
		if s := c.sites[d.Site]; s != nil {
			s.retry = retry
		}
	}
}

func (c *Checker) complete(v *vehicle, d deed) {
	if c.depots[v.Depot] == nil || c.repeats(v, d) {
		return
	}
	s, route := c.sites[d.Site], c.duty(v, d.at, 0)
	if t := c.engage(v, d, true); t != nil && d.Kind != events.BreakStop {
		route, t.free = v.reached, check.Latest(t.free, d.at)
		// A departure stands if a stop from before it is completed afterwards.
		if t.leg != nil && (t.leg.is(d.StopRef) || !d.at.Before(t.leg.at)) {
			t.leg = nil
		}
		if s != nil {
			t.done, t.at = append(t.done, d), s.Location
		} else {
			t.out, t.ended, t.at = t.leg != nil, true, c.depots[v.Depot].Location
		}
	}
	if s != nil {
		// A report from before the last period is booked to that.
		period := max(min(c.PeriodAt(d.at), c.period), c.period-1)
		s.receive(receipt{delivery{d.at, period, quantity(d.StopRef)}, v.ID, route})
		c.depots[v.Depot].stock -= quantity(d.StopRef)
	}
}

// lockRoute ties sites to the vehicle's next unfinished route, and frees them from others' in that period.
func (c *Checker) lockRoute(v *vehicle, stops []events.StopRef) {
	v.lock, v.lockedIn = nil, v.reached
	for !c.takesWork(v, v.lockedIn) && v.lockedIn < c.period+c.periods() {
		v.lockedIn++
	}
	for _, stop := range stops {
		if stop.Site != "" {
			v.lock = append(v.lock, stop.Site)
		}
	}
	for _, other := range c.vehicles {
		if other != v && other.lockedIn == v.lockedIn {
			other.lock = slices.DeleteFunc(other.lock, func(site string) bool { return slices.Contains(v.lock, site) })
		}
	}
}
