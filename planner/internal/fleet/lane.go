package fleet

import (
	"cmp"
	"reflect"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
	"github.com/replan/replan/planner/internal/travel"
)

// lane is a route that is being planned.
type lane struct {
	vehicle *vehicle
	duty
	trail *trail // nil if nothing was reported on it
	// committed is the stop of the trail's leg, if it has one, and from is where planning starts.
	committed events.Stop
	visit     events.Visit
	from      events.Location
	// carries is set on the one lane of a vehicle that delivers its cargo.
	carries bool
	// returns is the cargo to unload at the end.
	returns []*order
}

func (l *lane) ref() events.RouteRef { return events.RouteRef{Period: l.period, Vehicle: l.vehicle.ID} }

// lane finds the lane of a route. A vehicle with one duty keeps its work even
// when that duty's period changes.
func (d *Draft) lane(p placement) int {
	first, ok := d.lanesOf[p.vehicle]
	for i := first; ok && i < len(d.lanes) && d.lanes[i].vehicle == p.vehicle; i++ {
		if !d.Problem.Vehicles[i].Closed && (d.lanes[i].period == p.period || !p.vehicle.repeats()) {
			return i
		}
	}
	return routing.NoHome
}

// carrier finds the lane of a vehicle's cargo.
func (d *Draft) carrier(v *vehicle) int {
	first := d.lanesOf[v]
	for i := first; ; i++ {
		if d.lanes[i].carries {
			return i
		}
	}
}

func (b *builder) addLanes(v *vehicle) {
	first, t := len(b.lanes), b.liveTrail(v)
	b.lanesOf[v] = first
	b.duties(v, func(d duty) { b.lanes = append(b.lanes, lane{vehicle: v, duty: d}) })
	onDuty := len(b.lanes) > first
	// Off duty, a vehicle still has to finish its leg and come home.
	closed := t != nil && (t.out || t.leg != nil) && (!onDuty || b.lanes[first].period != t.period) || !onDuty && len(v.cargo) > 0
	if closed {
		if t == nil { // it has lapsed, and its leg with it
			t = new(*v.lastTrail())
			t.leg = nil
		}
		b.lanes = slices.Insert(b.lanes, first, lane{vehicle: v, duty: b.dutyOn(v, t)})
	}
	carrier := first
	if closed && onDuty {
		carrier++ // cargo waits for the next shift
	}
	for i := first; i < len(b.lanes); i++ {
		l := &b.lanes[i]
		l.carries = i == carrier
		if t != nil && t.period == l.period {
			l.trail = t
		}
		rv := b.routingVehicle(l)
		rv.Closed = closed && i == first
		b.Problem.Vehicles = append(b.Problem.Vehicles, rv)
	}
}

func (b *builder) routingVehicle(l *lane) routing.Vehicle {
	v, t := l.vehicle, cmp.Or(l.trail, &trail{})
	rv := routing.Vehicle{
		Depot: b.sharedPlace(v.Start), Yard: b.sharedPlace(v.end()), Due: routing.Forever, Profile: b.profiles[v.Profile],
		Capacity: amount(v.Capacity, 0, unlimited), Skills: b.skills.of(v.Skills), Delay: max(l.period-b.period, 0),
		Fixed: v.Cost.Fixed, PerDistance: valueOr(v.Cost.Distance, 1) + b.co2Price*v.CO2.Empty/1000,
		Underway: t.out || t.leg != nil || len(t.done) > 0, Continues: t.stopped(),
	}
	rv.End = rv.Yard
	if v.Open {
		rv.End = travel.Anywhere
	}
	if !l.end.IsZero() {
		rv.Due = b.until(l.end)
		if !t.out {
			rv.Ready = b.until(l.start)
		}
	}
	l.from, rv.Ready = cmp.Or(t.at, v.Start), max(rv.Ready, 0, b.until(t.free), b.until(v.delay.until))
	if t.leg != nil {
		l.committed, l.visit = b.underway(v, l.duty, t)
		l.from, rv.Ready, rv.Continues = l.committed.Location, max(rv.Ready, b.until(l.committed.Finish)), true
	}
	// Trips are planned only where one would not do, as they slow the search.
	// A freeze needs them too: nothing may be loaded before a frozen stop, nor a frozen unload vanish.
	trips := !v.SingleTrip && (excess(b.demand.total, v.Capacity) > 0 || b.freeze > 0)
	rv.Start = b.sharedPlace(l.from)
	rv.Reloads = b.demand.fromDepot && (t.out || l.from != v.Start || trips || b.demand.heldBack)
	rv.Unloads = b.demand.toDepot && (v.Open || trips || b.demand.heldAboard && !v.SingleTrip)
	if rv.Loaded = v.SingleTrip && (t.out || t.visits(nil) > 0); rv.Loaded {
		rv.Reloads = b.demand.fromDepot // for a lock
	}
	rv.Rules = b.rules(l, t, rv.Ready)
	return rv
}

// rules returns nil for a vehicle that has none, and the same pointer for neighbours that are alike.
func (b *builder) rules(l *lane, t *trail, ready float64) *routing.Rules {
	v, r := l.vehicle, routing.NoRules
	r.PerSecond, r.PerIdleSecond, r.PerLoad = v.Cost.Duration, b.co2Price*v.CO2.Idle/3600, b.co2Price*v.co2PerLoad()
	if v.SingleTrip && t.cameBack() {
		r.MaxStops = 0
	}
	if len(v.Capacity) <= 1 && r.MaxStops > 0 && len(v.Breaks) == 0 && v.MaxStops == nil && v.MaxDistance == nil && v.MaxDuration == nil &&
		r.PerSecond+r.PerIdleSecond == 0 && r.PerLoad == 0 {
		return nil
	}
	if len(v.Capacity) > 1 {
		r.Capacities = v.Capacity[1:]
	}
	rests, distance, began := t.rests, t.detour, time.Time{}
	if t.leg != nil {
		distance, began = l.committed.Distance, l.committed.SetOut
		if t.leg.kind == events.BreakStop {
			rests = b.rest(v, l.duty, rests, t.leg.setOut)
		}
	}
	for i := range t.done {
		distance, began = distance+t.done[i].Distance, t.done[0].SetOut
	}
	for _, rest := range b.breaksDue(v, l.duty, rests) {
		r.Breaks = append(r.Breaks, b.timed(&events.Visit{Windows: rest.Windows, Service: rest.Duration}, time.Time{}))
	}
	if v.MaxStops != nil {
		r.MaxStops = min(r.MaxStops, float64(*v.MaxStops-t.visits(t.leg)))
	}
	if v.MaxDistance != nil {
		r.MaxDistance = *v.MaxDistance - distance
	}
	r.Begun = !began.IsZero()
	if v.MaxDuration != nil {
		r.MaxDuration = *v.MaxDuration
		if r.Begun {
			r.MaxDuration -= ready - b.until(began)
		}
	}
	for _, other := range tail(b.Problem.Vehicles, b.calendar.horizon) {
		if reflect.DeepEqual(other.Rules, &r) {
			return other.Rules
		}
	}
	return &r
}

// carry keeps room on a lane for cargo that stays aboard to the end.
func (b *builder) carry(i int, o *order) {
	l, rv := &b.lanes[i], &b.Problem.Vehicles[i]
	l.returns, rv.End = append(l.returns, o), rv.Yard
	b.reserve(i, o)
}

// dueLane passes over the shifts that end before cargo can be delivered, as
// long as the next one starts in time. On those it only rides along.
func (b *builder) dueLane(o *order, i int) int {
	opens, closes := opening(o.Delivery.Windows, latest(b.now, o.retryDelivery)), b.closes(spanOf(o.Delivery))
	for ; i+1 < len(b.lanes) && b.lanes[i+1].vehicle == b.lanes[i].vehicle && b.lanes[i].over(opens) && b.until(b.lanes[i+1].start) <= closes; i++ {
		b.reserve(i, o)
	}
	return i
}

// reserve takes cargo that is no job off a lane's room.
func (b *builder) reserve(i int, o *order) {
	rv := &b.Problem.Vehicles[i]
	rv.Capacity -= amount(o.Load, 0, 0)
	if rv.Rules != nil {
		rules := rv.OwnRules()
		rv.PerDistance += rules.PerLoad * amount(o.Load, 0, 0)
		addLoad(rules.Capacities, further(o.Load), -1)
	}
}

// further is a load without its first dimension.
func further(l events.Load) events.Load { return l[min(len(l), 1):] }
