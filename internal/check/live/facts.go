package live

import (
	"cmp"
	"reflect"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

// facts is what the accepted events have made true.
type facts struct {
	check.Clock
	roads            check.Roads
	co2Price, freeze float64

	orders   map[string]*order
	vehicles map[string]*vehicle
}

func newFacts() facts {
	return facts{Clock: check.NewClock(2), orders: map[string]*order{}, vehicles: map[string]*vehicle{}}
}

type stage int

const (
	waiting stage = iota
	aboard
	stranded
	closed
)

type order struct {
	events.OrderPlaced
	fleet *facts
	first events.OrderPlaced
	stage stage
	// carrier has it aboard, or had it last.
	carrier *vehicle
	// claimant last set out for it.
	claimant  *vehicle
	cancelled bool
	closedIn  int
	// collected is zero unless its pickup was reported.
	collected time.Time
	// After a failure, the stop at which it comes aboard, or leaves, is not tried again before these.
	retryEntry, retryExit time.Time
	lock                  *vehicle
	// implied is set while no report has told of its collection.
	implied bool
	// leftAt is where it was stranded.
	leftAt events.Location
	// delivered is set once a report has ended its journey.
	delivered bool
}

// underWay is the kind of its stop that a vehicle is on its way to, if any.
func (o *order) underWay() events.StopKind {
	if o.fleet.heads(o.claimant, o) {
		return o.claimant.leg.kind
	}
	return ""
}

// entry is the stop at which it is yet to come aboard, if any.
func (o *order) entry() events.StopKind {
	switch kind := o.underWay(); {
	case o.stage == aboard || o.stage == closed:
		return ""
	case kind != "" || o.stage == stranded:
		return kind
	case o.Pickup == nil:
		return events.LoadStop
	}
	return events.PickupStop
}

// exit is the stop at which it is yet to leave its vehicle, if any.
func (o *order) exit() events.StopKind {
	switch {
	case o.stage != aboard && o.entry() == "":
		return ""
	case o.Delivery == nil || o.cancelled || o.underWay() == events.UnloadStop:
		return events.UnloadStop
	}
	return events.DeliveryStop
}

// isVisit reports whether a kind of stop is at a customer's.
func isVisit(kind events.StopKind) bool {
	return kind == events.PickupStop || kind == events.DeliveryStop
}

// atDepot reports whether a kind of stop handles orders at a vehicle's start or end.
func atDepot(kind events.StopKind) bool { return kind == events.LoadStop || kind == events.UnloadStop }

// task is one order's part in a stop.
type task struct {
	kind  events.StopKind
	order *order
}

func (t task) String() string { return string(t.kind) + " " + t.order.ID }

func (t task) collects() bool { return t.kind == events.PickupStop || t.kind == events.LoadStop }

// retry is where its order keeps the time before which it is not tried again.
func (t task) retry() *time.Time {
	if t.collects() {
		return &t.order.retryEntry
	}
	return &t.order.retryExit
}

// open reports whether the task is still to do.
func (t task) open() bool { return t.kind == t.order.entry() || t.kind == t.order.exit() }

type vehicle struct {
	events.VehicleAdded
	first     events.VehicleAdded
	removed   bool
	removedIn int
	cargo     []*order
	// chain is its route lock.
	chain []task
	// trips holds what it has reported, by period. trip is the last of them.
	trips map[int]*trip
	trip  *trip
	leg   *leg
	// delay is until when it makes no progress, and delayed when it said so.
	delay, delayed time.Time
	// moved is when it last reported on a stop.
	moved time.Time
}

// visits returns the pickups and deliveries of its route lock.
func (v *vehicle) visits() []task {
	return slices.DeleteFunc(slices.Clone(v.chain), func(t task) bool { return atDepot(t.kind) })
}

// repeats reports whether an event adds what the fleet has, just as it did before.
func (f *facts) repeats(e events.Event) bool {
	then := check.Latest(f.Now, e.Time)
	switch data := e.Data.(type) {
	case events.OrderPlaced:
		o := f.orders[data.ID]
		return o != nil && reflect.DeepEqual(o.first, data) && (o.stage != closed || o.underWay() != "" || o.closedIn >= f.PeriodAt(then))
	case events.VehicleAdded:
		v := f.vehicles[data.ID]
		return v != nil && reflect.DeepEqual(v.first, data) && (!v.removed || v.removedIn >= f.PeriodAt(then))
	}
	return false
}

func (f *facts) apply(e events.Event, received time.Time) {
	now := f.Accept(e, received)
	f.advance(now)
	e.Time = cmp.Or(e.Time, f.Now)
	if f.repeats(e) {
		return
	}
	switch data := e.Data.(type) {
	case events.FleetConfigured:
		f.configure(data)
		f.advance(now) // the calendar may go on after all
	case events.VehicleAdded:
		f.vehicles[data.ID] = &vehicle{VehicleAdded: data, first: data, trips: map[int]*trip{}}
	case events.VehicleUpdated:
		v := f.vehicles[data.ID]
		v.VehicleAdded = data.Apply(v.VehicleAdded)
		f.carryOver(v)
	case events.VehicleRemoved:
		f.remove(f.vehicles[data.ID])
	case events.OrderPlaced:
		f.orders[data.ID] = &order{OrderPlaced: data, fleet: f, first: data}
	case events.OrderUpdated:
		f.update(f.orders[data.ID], data)
	case events.OrderCancelled:
		f.cancel(f.orders[data.ID])
	case events.OrderLocked:
		f.claim(f.orders[data.ID], f.vehicles[data.Vehicle])
		f.orders[data.ID].lock = f.vehicles[data.Vehicle]
	case events.OrderUnlocked:
		f.claim(f.orders[data.ID], nil)
	case events.RouteLocked:
		f.lockRoute(f.vehicles[data.Vehicle], data.Stops)
	case events.RouteUnlocked:
		f.vehicles[data.Vehicle].chain = nil
	default:
		f.report(e)
	}
}

// advance moves the clock, and the running routes into its period.
func (f *facts) advance(to time.Time) {
	f.Now = check.Latest(f.Now, to)
	for _, o := range f.orders {
		if o.stage == closed && o.underWay() != "" {
			o.closedIn = f.period() // its id stays taken while a route names it
		}
	}
	for _, v := range f.vehicles {
		f.carryOver(v)
	}
}

func (f *facts) configure(c events.FleetConfigured) {
	f.roads.Configure(c.Travel)
	f.SetPeriods(c.Periods)
	f.co2Price, f.freeze = check.ValueOr(c.Objective.CO2, f.co2Price), check.ValueOr(c.Freeze, f.freeze)
}

func (f *facts) remove(v *vehicle) {
	if v.removed {
		return
	}
	f.strand(v)
	for _, o := range f.orders {
		if o.lock == v {
			o.lock = nil
		}
	}
	v.removed, v.removedIn, v.chain, v.leg = true, f.period(), nil, nil
}

func (f *facts) strand(v *vehicle) {
	for _, o := range v.cargo {
		o.stage, o.leftAt = stranded, v.trip.at
		if o.cancelled {
			f.close(o)
		}
	}
	v.cargo = nil
}

func (f *facts) update(o *order, u events.OrderUpdated) {
	updated := u.Apply(o.OrderPlaced)
	if o.stage == stranded && updated.Pickup != nil && updated.Pickup != o.Pickup {
		o.stage, o.carrier, o.leftAt = waiting, nil, events.Location{}
		if o.Pickup != nil && slices.Equal(updated.Pickup.Windows, o.Pickup.Windows) {
			updated.Pickup.Windows = nil
		}
	}
	o.OrderPlaced = updated
}

func (f *facts) cancel(o *order) {
	if o.stage == closed || o.cancelled {
		return
	}
	o.retryExit = time.Time{}
	o.cancelled = true
	if o.stage != aboard {
		f.close(o)
	}
}

func (f *facts) close(o *order) { o.stage, o.closedIn = closed, f.period() }

// claim ends every tie of an order to any other vehicle.
func (f *facts) claim(o *order, v *vehicle) {
	if o.lock != v {
		o.lock = nil
	}
	for _, other := range f.vehicles {
		if other != v {
			other.chain = slices.DeleteFunc(other.chain, func(t task) bool { return t.order == o })
		}
	}
}

func (f *facts) lockRoute(v *vehicle, stops []events.StopRef) {
	v.chain = nil
	for _, stop := range stops {
		for _, t := range f.tasks(stop) {
			f.claim(t.order, v)
			v.chain = append(v.chain, t)
		}
	}
}

// tasks leaves out the orders that the fleet lacks.
func (f *facts) tasks(stop events.StopRef) (tasks []task) {
	for _, id := range names(stop) {
		if o := f.orders[id]; o != nil && !slices.Contains(tasks, task{stop.Kind, o}) {
			tasks = append(tasks, task{stop.Kind, o})
		}
	}
	return tasks
}

func names(stop events.StopRef) []string {
	if stop.Order != "" {
		return []string{stop.Order}
	}
	return stop.Orders
}

// holder is the vehicle that a report or a lock has tied an order to.
func (f *facts) holder(o *order) *vehicle {
	if o.stage == aboard {
		return o.carrier
	}
	var chained *vehicle
	for _, v := range f.vehicles {
		if f.heads(v, o) {
			return v
		}
		if has(v.chain, o) {
			chained = v
		}
	}
	return cmp.Or(o.lock, chained)
}

// heads reports whether a vehicle is on its way to a stop of an order.
func (f *facts) heads(v *vehicle, o *order) bool {
	return v != nil && v.leg != nil && has(v.leg.tasks, o) && f.legOf(v) != nil
}

func has(tasks []task, o *order) bool {
	return slices.ContainsFunc(tasks, func(t task) bool { return t.order == o })
}
