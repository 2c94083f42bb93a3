package fleet

import (
	"cmp"
	"math"
	"slices"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
	"github.com/replan/replan/planner/internal/travel"
)

// Draft is the work that remains at one moment, as a routing problem with a
// feasible plan. A search may read both while the fleet moves on.
type Draft struct {
	Problem *routing.Problem
	routing.Repaired

	lanes  []lane   // by routing vehicle
	orders []*order // by job
	// lanesOf gives each vehicle's first lane; its others follow.
	lanesOf map[*vehicle]int
	// setAside are the open orders that are no job.
	setAside []events.Unassigned
}

// lane is a route that is being planned.
type lane struct {
	vehicle *vehicle
	duty
	trail *trail // nil if nothing was reported on it
	// carries is set on the one lane of a vehicle that deals with its cargo.
	carries bool
	// returns is the cargo to unload at the end.
	returns []*order
}

// lane finds the lane of a route. A vehicle with one duty keeps its work even
// when that duty's period changes.
func (d *Draft) lane(p placement) int {
	first, ok := d.lanesOf[p.vehicle]
	for i := first; ok && i < len(d.lanes) && d.lanes[i].vehicle == p.vehicle; i++ {
		if !d.Problem.Vehicles[i].Closed && (d.lanes[i].period == p.period || !p.vehicle.Shift.Repeat) {
			return i
		}
	}
	return routing.NoHome
}

// carrier finds the lane of a vehicle's cargo.
func (d *Draft) carrier(v *vehicle) int {
	first := d.lanesOf[v]
	return first + slices.IndexFunc(d.lanes[first:], func(l lane) bool { return l.carries })
}

// draft fits an assignment to the facts.
func (f *Fleet) draft(a assignment) *Draft {
	d := &Draft{
		Problem: &routing.Problem{
			Network:        f.roads.model.Network(2*len(f.orders) + 3*len(f.vehicles)),
			Vehicles:       make([]routing.Vehicle, 0, len(f.vehicles)),
			Jobs:           make([]routing.Job, 0, len(f.orders)),
			FewestVehicles: f.fewestVehicles,
			MoveCost:       f.stability * f.meanCost,
		},
		lanes: make([]lane, 0, len(f.vehicles)), orders: make([]*order, 0, len(f.orders)), lanesOf: make(map[*vehicle]int, len(f.vehicles)),
	}
	depots := map[events.Location]travel.Place{}
	// Vehicles at one place must share its number to be seen as interchangeable.
	depot := func(l events.Location) travel.Place {
		place, ok := depots[l]
		if !ok {
			place = f.place(d, l)
			depots[l] = place
		}
		return place
	}
	for _, v := range f.vehicles {
		if !v.removed {
			f.addLanes(d, v, depot)
		}
	}
	horizon := f.until(f.calendar.opens(f.horizon()))
	for _, o := range f.orders {
		if o.job = -1; o.stage != finished {
			f.addJob(d, o, horizon)
		}
	}
	d.Repaired = routing.Repair(d.Problem, d.plan(a))
	return d
}

func (f *Fleet) place(d *Draft, l events.Location) travel.Place {
	point, ok := f.roads.point(l)
	if !ok {
		return travel.Anywhere // a cancelled order's stop, from before the travel changed
	}
	return d.Problem.Network.Add(point)
}

func (f *Fleet) addLanes(d *Draft, v *vehicle, depot func(events.Location) travel.Place) {
	first, t := len(d.lanes), f.liveTrail(v)
	d.lanesOf[v] = first
	f.duties(v, func(duty duty) { d.lanes = append(d.lanes, lane{vehicle: v, duty: duty}) })
	onDuty := len(d.lanes) > first
	// Off duty, a vehicle still has to finish its leg and come home.
	closed := t != nil && t.out && (!onDuty || d.lanes[first].period != t.period) || !onDuty && len(v.cargo) > 0
	if closed {
		period := v.lastTrail().period
		own := f.dutyIn(v, period)
		if own.period != period {
			own = duty{period: period}
		}
		d.lanes, t = slices.Insert(d.lanes, first, lane{vehicle: v, duty: own}), v.lastTrail()
	}
	carrier := first
	if closed && onDuty {
		carrier++ // cargo waits for the next shift
	}
	for i := first; i < len(d.lanes); i++ {
		l := &d.lanes[i]
		if l.carries = i == carrier; t != nil && t.period == l.period {
			l.trail = t
		}
		rv := f.routingVehicle(l, depot)
		rv.Closed = closed && i == first
		d.Problem.Vehicles = append(d.Problem.Vehicles, rv)
	}
}

func (f *Fleet) routingVehicle(l *lane, depot func(events.Location) travel.Place) routing.Vehicle {
	v, t := l.vehicle, l.trail
	rv := routing.Vehicle{
		End: depot(v.end()), Depot: depot(v.Start), Due: routing.Forever, Capacity: amount(v.Capacity, math.MaxFloat64/2),
		Fixed: v.Cost.Fixed, PerDistance: valueOr(v.Cost.Distance, 1), Delay: max(l.period-f.period, 0),
	}
	at := v.Start
	if !l.end.IsZero() {
		rv.Ready, rv.Due = max(f.until(l.start), 0), f.until(l.end)
	}
	if t != nil {
		if t.out {
			rv.Ready = 0
		}
		at, rv.Ready, rv.Underway = cmp.Or(t.at, at), max(rv.Ready, f.until(t.free)), t.out || len(t.done) > 0
		if t.leg != nil {
			stop, _ := f.underway(v, l.duty, t)
			at, rv.Ready = stop.Location, max(rv.Ready, f.until(stop.Finish))
		}
	}
	rv.Start, rv.Reloads = depot(at), t != nil && t.out || at != v.Start
	return rv
}

// addJob adds what remains of an order once the legs under way are done.
func (f *Fleet) addJob(d *Draft, o *order, horizon float64) {
	stage, carrier := o.stage, o.carrier
	if v := f.headingFor(o); v != nil {
		stage, carrier = aboard, v
		if l := v.lastTrail().leg; l.kind == events.UnloadStop || l.kind == events.DeliveryStop && !o.cancelled {
			return
		}
	}
	job := routing.Job{Load: o.load(), Home: routing.NoHome, Accepted: o.published.vehicle != nil}
	switch {
	case stage == stranded:
		d.setAside = append(d.setAside, unassigned(o, events.Stranded))
		return
	case stage == aboard:
		job.Kind, job.Home, job.Accepted = routing.Aboard, d.carrier(carrier), true
		rv := &d.Problem.Vehicles[job.Home]
		if rv.Underway = true; o.returning() {
			d.lanes[job.Home].returns = append(d.lanes[job.Home].returns, o)
			rv.Capacity -= job.Load
			return
		}
	case o.Pickup == nil:
		job.Kind = routing.FromDepot
	case o.Delivery == nil:
		job.Kind = routing.ToDepot
	}
	if job.Kind != routing.Aboard {
		if f.beyond(o, horizon) {
			d.setAside = append(d.setAside, unassigned(o, events.BeyondHorizon))
			return
		}
		if job.Pickup = f.visit(d, o.Pickup); job.Accepted {
			job.Home = d.lane(o.published)
		}
	}
	job.Delivery, o.job = f.visit(d, o.Delivery), len(d.orders)
	d.orders, d.Problem.Jobs = append(d.orders, o), append(d.Problem.Jobs, job)
}

// beyond reports whether an order can wait for the horizon to reach it.
func (f *Fleet) beyond(o *order, horizon float64) bool {
	pickup, delivery := window(o.Pickup), window(o.Delivery)
	if horizon <= 0 { // the calendar has ended, and only accepted work goes on
		return o.published.vehicle == nil
	}
	return f.until(pickup.Open) >= horizon || f.until(delivery.Open) >= horizon && (pickup.Close.IsZero() || f.until(pickup.Close) >= horizon)
}

func (f *Fleet) visit(d *Draft, v *events.Visit) routing.Visit {
	if v == nil {
		return routing.Visit{}
	}
	visit, w := routing.Visit{Place: f.place(d, v.Location), Open: -routing.Forever, Close: routing.Forever, Service: v.Service}, window(v)
	if !w.Open.IsZero() {
		visit.Open = f.until(w.Open)
	}
	if !w.Close.IsZero() {
		visit.Close = f.until(w.Close)
	}
	return visit
}
