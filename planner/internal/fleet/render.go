package fleet

import (
	"math"
	"slices"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
	"github.com/replan/replan/planner/internal/travel"
)

// sheet is a route being written out. Every route is written at every revision
// and most turn out unchanged, so one sheet's memory serves them all.
type sheet struct {
	stops    []events.Stop
	loads    []float64
	distance float64
	load     float64
	// revised is set if an event has changed something that the route shows.
	revised bool
}

func (s *sheet) start(v *vehicle, t *trail) {
	s.stops, s.loads, s.distance, s.load, s.revised = s.stops[:0], s.loads[:0], 0, 0, v.revised
	if t != nil {
		s.stops, s.distance = append(s.stops, t.done...), t.distance
	}
}

func (s *sheet) add(stop *events.Stop, distance, loaded float64) {
	s.distance, s.load = s.distance+distance, s.load+loaded
	s.loads = append(s.loads, tidy(s.load))
	stop.Load = s.loads[len(s.loads)-1:]
	s.stops = append(s.stops, *stop)
}

// tidy hides the rounding errors of sums: 0.1 + 0.2 is 0.3.
func tidy(load float64) float64 {
	if load < 1e6 {
		return max(math.Round(load*1e9)/1e9, 0)
	}
	return load
}

// route copies the sheet into a route of its own.
func (s *sheet) route(v *vehicle) events.Route {
	r := events.Route{Distance: s.distance, Stops: slices.Clone(s.stops)}
	for i := range r.Stops {
		r.Stops[i].Load = slices.Clone(r.Stops[i].Load)
	}
	r.Duration, r.Cost = seconds(r.Stops[0].SetOut, r.Stops[len(r.Stops)-1].Finish), s.cost(v)
	return r
}

func (s *sheet) cost(v *vehicle) float64 {
	return v.Cost.Fixed + valueOr(v.Cost.Distance, 1)*s.distance
}

// write fills the sheet with a lane's whole route: done, committed and planned.
func (f *Fleet) write(s *sheet, d *Draft, i int) {
	l, rv, stops := &d.lanes[i], &d.Problem.Vehicles[i], d.Plan[i]
	v, t := l.vehicle, l.trail
	s.start(v, t)
	if live := f.liveTrail(v); l.carries || t != nil {
		s.load = v.load()
		if live != nil && live != t && live.leg != nil {
			s.load += live.leg.loaded()
		}
	}
	homeward := t != nil && t.out
	if t != nil && t.leg != nil {
		stop, distance := f.underway(v, l.duty, t)
		s.add(&stop, distance, t.leg.loaded())
		s.revised = s.revised || slices.ContainsFunc(t.leg.orders, func(o *order) bool { return o.revised })
		homeward = t.leg.kind != events.EndStop
	}
	if len(stops) == 0 && len(l.returns) == 0 && !homeward {
		return
	}

	var preloaded []*order
	returns := l.returns
	for _, stop := range stops {
		o := d.orders[stop.Job()]
		s.revised = s.revised || o.revised
		if kind := d.Problem.Jobs[stop.Job()].Kind; kind == routing.FromDepot && !rv.Reloads {
			preloaded = append(preloaded, o)
		} else if kind == routing.ToDepot {
			returns = append(slices.Clip(returns), o)
		}
	}
	plan := func(c call, at routing.Timing) {
		stop, visit := v.describe(c, t)
		stop.Status = events.Planned
		stop.SetOut, stop.Arrival, stop.Start, stop.Finish = f.after(at.SetOut), f.after(at.Arrival), f.after(at.Start), f.after(at.Finish)
		stop.Late = lateness(&stop, &visit, l.duty)
		s.add(&stop, at.Distance, c.loaded())
	}
	instant := func(t float64) routing.Timing { return routing.Timing{SetOut: t, Arrival: t, Start: t, Finish: t} }
	d.Problem.Timetable(rv, stops, func(k int, at routing.Timing) {
		if k == 0 && len(preloaded) > 0 {
			plan(call{events.LoadStop, preloaded}, instant(at.SetOut))
		}
		if k == len(stops) {
			if rv.End == travel.Anywhere {
				return
			}
			if len(returns) > 0 {
				plan(call{events.UnloadStop, returns}, at)
				at = instant(at.Finish)
			}
			plan(call{kind: events.EndStop}, at)
			return
		}
		j := stops[k].Job()
		c := call{events.DeliveryStop, d.orders[j : j+1]}
		if stops[k].IsPickup() {
			c.kind = events.PickupStop
		}
		if c.kind == events.PickupStop && d.Problem.Jobs[j].Kind == routing.FromDepot {
			if c.kind = events.LoadStop; s.joinLoad(c.orders[0]) {
				return
			}
		}
		plan(c, at)
	})
}

// joinLoad adds an order to the last stop, if that is a planned load.
func (s *sheet) joinLoad(o *order) bool {
	if len(s.stops) == 0 {
		return false
	}
	last := &s.stops[len(s.stops)-1]
	if last.Kind != events.LoadStop || last.Status != events.Planned {
		return false
	}
	s.load += o.load()
	last.Orders, last.Load[0] = append(last.Orders, o.ID), tidy(s.load)
	return true
}

// loaded is the change in load at a stop that is still to be done. A cancelled
// order is not collected, and stays aboard at its delivery.
func (c call) loaded() float64 {
	total := 0.0
	for _, o := range c.orders {
		switch {
		case c.kind == events.UnloadStop && o.stage != finished, c.kind == events.DeliveryStop && !o.cancelled:
			total -= o.load()
		case c.collects() && !o.cancelled:
			total += o.load()
		}
	}
	return total
}

// shows reports whether a published route says what the sheet does, with times
// that are out by no more than drift seconds.
func (s *sheet) shows(r *events.Route, v *vehicle, drift float64) bool {
	if s.revised {
		drift = 0
	}
	drift += routing.Grace / 10
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(a, 1) }
	if len(r.Stops) != len(s.stops) || !near(r.Distance, s.distance) || !near(r.Cost, s.cost(v)) {
		return false
	}
	for i := range s.stops {
		a, b := &s.stops[i], &r.Stops[i]
		if a.Kind != b.Kind || a.Order != b.Order || a.Status != b.Status || a.Cancelled != b.Cancelled || a.Location != b.Location ||
			!slices.Equal(a.Orders, b.Orders) || !slices.Equal(a.Load, b.Load) || (a.Late > 0) != (b.Late > 0) {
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
