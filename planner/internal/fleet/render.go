package fleet

import (
	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
	"github.com/replan/replan/planner/internal/travel"
)

// write fills the sheet with a lane's whole route: done, committed and planned.
// A vehicle's lanes are written one after the other.
func (f *Fleet) write(s *sheet, d *Draft, i int) {
	l, rv, stops := &d.lanes[i], &d.Problem.Vehicles[i], d.Plan[i]
	v, t := l.vehicle, l.trail
	aboard := s.load // what the vehicle's route before has left
	if i == d.lanesOf[v] {
		aboard = f.aboard(v)
	}
	s.start(v, l.duty, t, aboard)
	homeward := t != nil && t.out
	if t != nil && t.leg != nil {
		s.add(t.leg.call, new(l.committed), &l.visit)
		homeward = homeward && t.leg.kind != events.EndStop
	}
	if len(stops) == 0 && len(l.returns) == 0 && (!homeward || rv.End == travel.Anywhere) {
		return
	}

	var preloaded []*order
	returns := l.returns[:len(l.returns):len(l.returns)]
	for _, stop := range stops {
		if kind, o := d.Problem.Jobs[stop.Job()].Kind, d.orders[stop.Job()]; kind == routing.FromDepot && !rv.Reloads {
			preloaded = append(preloaded, o)
		} else if kind == routing.ToDepot && !rv.Unloads {
			returns = append(returns, o)
		}
	}
	plan := f.stopWriter(s, l)
	instant := func(t float64) routing.Timing { return routing.Timing{SetOut: t, Arrival: t, Start: t, Finish: t} }
	d.driver.Timetable(rv, stops, func(at routing.Timing) {
		switch {
		case at.Break:
			if at.Stop < len(stops) || rv.End != travel.Anywhere {
				plan(call{kind: events.BreakStop}, at)
			}
		case at.Stop < len(stops):
			if at.Stop == 0 && len(preloaded) > 0 {
				plan(call{kind: events.LoadStop, orders: preloaded}, instant(at.SetOut))
			}
			plan(d.call(stops[at.Stop]), at)
		case rv.End != travel.Anywhere:
			if len(returns) > 0 {
				at = f.retried(v, s.here, returns, at)
				plan(call{kind: events.UnloadStop, orders: returns}, at)
				at = instant(at.Finish)
			}
			if !v.Open {
				plan(call{kind: events.EndStop}, at)
			}
		}
	})
}

// stopWriter returns a function that adds a planned stop of a lane to its sheet.
func (f *Fleet) stopWriter(s *sheet, l *lane) func(call, routing.Timing) {
	detour := 0.0
	s.here = l.from
	if l.trail != nil && l.trail.leg == nil {
		detour = l.trail.detour
	}
	return func(c call, at routing.Timing) {
		stop, visit := events.Stop{StopRef: events.StopRef{Kind: c.kind}, Location: s.here}, events.Visit{}
		if !at.Break {
			stop, visit = f.describe(l.vehicle, c, l.trail, l.duty, f.now)
		}
		stop.Status, stop.Distance, s.here, detour = events.Planned, detour+at.Distance, stop.Location, 0
		stop.SetOut, stop.Arrival, stop.Start, stop.Finish = f.after(at.SetOut), f.after(at.Arrival), f.after(at.Start), f.after(at.Finish)
		stop.Late = lateness(&stop, &visit, l.duty)
		s.add(c, &stop, &visit)
	}
}

// retried holds the last unload back until it may be tried again.
func (f *Fleet) retried(v *vehicle, from events.Location, returns []*order, at routing.Timing) routing.Timing {
	for _, o := range returns {
		if retry := f.until(o.retryDelivery); retry > at.Start {
			road := f.road(v, from, v.end(), f.now)
			at.SetOut, at.Arrival, at.Start, at.Finish = road.Leave(retry), retry, retry, retry
		}
	}
	return at
}

// call names a stop of the problem.
func (d *Draft) call(stop routing.Stop) call {
	c := call{kind: events.DeliveryStop, orders: d.orders[stop.Job() : stop.Job()+1]}
	switch atDepot := d.Problem.Visit(stop).AtDepot; {
	case stop.IsPickup() && atDepot:
		c.kind = events.LoadStop
	case stop.IsPickup():
		c.kind = events.PickupStop
	case atDepot:
		c.kind = events.UnloadStop
	}
	return c
}
