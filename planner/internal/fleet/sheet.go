package fleet

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
)

// route is a route with the rules that it breaks.
type route struct {
	events.Route
	violations []events.Violation
	stamp      stamp
}

// sheet is a route being written out. Most that a revision writes
// turn out unchanged, so one sheet's memory serves them all.
type sheet struct {
	route
	vehicle *vehicle
	duty    duty
	// here is where the next planned stop is set out from.
	here events.Location
	// load is what is aboard after the last stop, and overload the greatest excess so far.
	load     events.Load
	overload float64
	loads    []float64
	// carried is the first dimension of what is aboard on the way to each stop.
	carried  []float64
	lateCost float64
	// collected holds when the orders with a longest ride are picked up.
	collected map[*order]time.Time
	// revised is set if an event has changed something that the route shows.
	revised bool
}

func (s *sheet) start(v *vehicle, d duty, t *trail, aboard events.Load) {
	*s = sheet{
		route:   route{Route: events.Route{Origin: v.Start, Stops: s.Stops[:0]}, violations: s.violations[:0]},
		vehicle: v, duty: d, overload: excess(aboard, v.Capacity), load: append(s.load[:0], aboard...), loads: s.loads[:0], carried: s.carried[:0], revised: v.revised,
	}
	if t != nil {
		if len(t.done) == 0 {
			s.Origin = cmp.Or(t.at, v.Start)
		}
		s.Stops, s.violations = append(s.Stops, t.done...), append(s.violations, t.violations...)
		s.carried, s.lateCost, s.overload = append(s.carried, t.carried...), t.lateCost, max(s.overload, t.overload)
	}
}

// add appends a stop that is still to be done.
func (s *sheet) add(c call, stop *events.Stop, visit *events.Visit) {
	carried := s.load[0]
	c.move(s.load)
	s.revised = s.revised || c.site != nil && c.site.revised
	for _, amount := range s.load {
		s.loads = append(s.loads, tidy(amount))
	}
	stop.Load, stop.Window = s.loads[len(s.loads)-len(s.load):], publishable(windowOf(stop, visit, s.duty))
	s.overload = max(s.overload, excess(stop.Load, s.vehicle.Capacity))
	var collected time.Time
	for _, o := range c.orders {
		s.revised = s.revised || o.revised
		if o.MaxRide == nil {
			continue
		}
		if s.collected == nil {
			s.collected = map[*order]time.Time{}
		}
		if collected = o.collected; c.kind == events.PickupStop {
			s.collected[o] = stop.Finish
		} else if planned, ok := s.collected[o]; ok {
			collected = planned
		}
	}
	s.lateCost += stop.Late * valueOr(visit.LateCost, 0)
	s.violations = s.vehicle.breaches(s.violations, c, stop, visit, collected)

	// Planned loads or unloads in a row are one stop.
	if n := len(s.Stops); n > 0 && len(stop.Orders) > 0 {
		if last := &s.Stops[n-1]; last.Kind == stop.Kind && last.Status == events.Planned && last.Finish.Equal(stop.Finish) {
			last.Orders, last.Load = append(last.Orders, stop.Orders...), stop.Load
			return
		}
	}
	s.Stops, s.carried = append(s.Stops, *stop), append(s.carried, carried)
}

// publishable keeps a window that recurs, and closes in the year 9999, within what JSON can write.
func publishable(w events.Window) events.Window {
	for _, side := range []*time.Time{&w.Open, &w.Close} {
		if !side.IsZero() {
			*side = add(*side, 0)
		}
	}
	return w
}

// move changes a load as a stop that is still to be done will. A cancelled
// order is not collected, and stays aboard at its delivery.
func (c call) move(load events.Load) {
	if !c.void() {
		load[0] -= c.quantity
	}
	for _, o := range c.orders {
		switch {
		case c.kind == events.UnloadStop && o.stage != finished, c.kind == events.DeliveryStop && !o.cancelled:
			addLoad(load, o.Load, -1)
		case collects(c.kind) && !o.cancelled:
			addLoad(load, o.Load, 1)
		}
	}
}

// total sums a sheet that has stops.
func (s *sheet) total(co2Price float64) {
	v, driving := s.vehicle, 0.0
	for i := range s.Stops {
		stop := &s.Stops[i]
		s.Distance, driving = s.Distance+stop.Distance, driving+seconds(stop.SetOut, stop.Arrival)
		s.CO2 += stop.Distance * (v.CO2.Empty/1000 + s.carried[i]*v.co2PerLoad())
	}
	s.Duration = max(seconds(s.Stops[0].SetOut, s.Stops[len(s.Stops)-1].Finish), 0)
	s.CO2 += v.CO2.Idle * max(s.Duration-driving, 0) / 3600
	s.Cost = v.Cost.Fixed + valueOr(v.Cost.Distance, 1)*s.Distance + v.Cost.Duration*s.Duration + s.lateCost + co2Price*s.CO2
	s.addRouteBreaches()
}

// copy returns the sheet as a route of its own.
func (s *sheet) copy(fleet string, revision uint64, ref events.RouteRef) route {
	r := route{Route: s.Route, violations: slices.Clone(s.violations)}
	r.Fleet, r.Revision, r.RouteRef, r.Stops = fleet, revision, ref, slices.Clone(s.Stops)
	for i := range r.Stops {
		r.Stops[i].Load = slices.Clone(r.Stops[i].Load)
	}
	for i := range r.violations {
		r.violations[i].Vehicle, r.violations[i].Period = ref.Vehicle, ref.Period
	}
	return r
}

// breaks reports whether published violations are the sheet's, by amounts that have slid no more than drift.
func (s *sheet) breaks(published []events.Violation, drift float64) bool {
	if s.revised {
		drift = 0
	}
	return slices.EqualFunc(s.violations, published, func(a, b events.Violation) bool {
		return a.Kind == b.Kind && a.Order == b.Order && a.Site == b.Site && math.Abs(a.Amount-b.Amount) <= drift+routing.Grace/10
	})
}

// shows reports whether a published route says what the sheet does, with times
// that have slid by no more than drift seconds.
func (s *sheet) shows(r *route, drift float64) bool {
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-6*max(a, 1) }
	if s.revised {
		drift = 0
	}
	if len(r.Stops) != len(s.Stops) || r.Origin != s.Origin || !near(r.Distance, s.Distance) || drift == 0 && (!near(r.Cost, s.Cost) || !near(r.CO2, s.CO2)) {
		return false
	}
	drift += routing.Grace / 10
	for i := range s.Stops {
		a, b := &s.Stops[i], &r.Stops[i]
		if a.Kind != b.Kind || a.Order != b.Order || a.Site != b.Site || valueOr(a.Quantity, 0) != valueOr(b.Quantity, 0) || a.Status != b.Status || a.Cancelled != b.Cancelled || a.Location != b.Location ||
			!slices.Equal(a.Orders, b.Orders) || !slices.Equal(a.Load, b.Load) || (a.Late > 0) != (b.Late > 0) ||
			!a.Window.Open.Equal(b.Window.Open) || !a.Window.Close.Equal(b.Window.Close) {
			return false
		}
		for _, gap := range [...]float64{
			seconds(a.SetOut, b.SetOut), seconds(a.Arrival, b.Arrival), seconds(a.Start, b.Start), seconds(a.Finish, b.Finish), a.Late - b.Late,
		} {
			if math.Abs(gap) > drift {
				return false
			}
		}
	}
	return true
}
