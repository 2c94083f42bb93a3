package fleet

import (
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
	"github.com/replan/replan/planner/internal/travel"
)

// stamp is what a route was last written from. Most events change one route,
// and writing out all the others would take as long as the rest of a revision.
type stamp struct {
	at    time.Time
	tasks []task
	shape shape
}

// shape is what can change a route without any event that names its vehicle or its orders.
type shape struct {
	leg                               *leg
	legOrders, returns, dimensions    int
	reloads, unloads, closed, endless bool
}

// freshFor is how long a route on the wall clock is taken not to have slid by [wallDrift].
const freshFor = time.Second

func (f *Fleet) shapeOf(l *lane, rv *routing.Vehicle) shape {
	s := shape{
		returns: len(l.returns), dimensions: f.dimensions,
		reloads: rv.Reloads, unloads: rv.Unloads, closed: rv.Closed, endless: rv.End == travel.Anywhere,
	}
	if l.trail != nil && l.trail.leg != nil {
		s.leg, s.legOrders = l.trail.leg, len(l.trail.leg.orders)
	}
	return s
}

func (f *Fleet) stampOf(d *Draft, i int) stamp {
	return stamp{f.now, d.tasks(d.Plan[i]), f.shapeOf(&d.lanes[i], &d.Problem.Vehicles[i])}
}

// current reports whether writing a lane would give its published route again.
func (f *Fleet) current(r *route, d *Draft, i int) bool {
	l, rv, s := &d.lanes[i], &d.Problem.Vehicles[i], &r.stamp
	revised := func(o *order) bool { return o.revised }
	// Cargo ties a vehicle's routes together, so only its first is judged by itself.
	if s.at.IsZero() || l.vehicle.revised || s.shape != f.shapeOf(l, rv) || i != d.lanesOf[l.vehicle] && len(l.vehicle.cargo) > 0 ||
		slices.ContainsFunc(l.vehicle.cargo, revised) || s.shape.leg != nil && slices.ContainsFunc(s.shape.leg.orders, revised) ||
		!slices.EqualFunc(s.tasks, d.Plan[i], func(t task, stop routing.Stop) bool { return t == d.task(stop) && !t.order.revised }) {
		return false
	}
	// The timing of a ride that is too long depends on what is pinned, which a thaw changes.
	if slices.ContainsFunc(r.violations, func(v events.Violation) bool { return v.Kind == events.RideTime }) {
		return false
	}
	if f.now.Equal(s.at) || f.kind == events.WallClock && f.now.Sub(s.at) < freshFor {
		return true
	}
	// Time does not touch a vehicle that is still waiting to set out.
	next := slices.IndexFunc(r.Stops, func(stop events.Stop) bool { return stop.Status != events.Done })
	return next >= 0 && f.now.After(s.at) && s.shape.leg == nil && rv.Rules == nil && !r.Stops[next].SetOut.Before(f.now)
}
