package check

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/replan/replan/events"
)

// slack is the seconds forgiven in a time: plans need only give milliseconds.
const slack = 0.01

type vehicle struct {
	events.VehicleAdded
	removed   bool
	removedIn int
	cargo     []*order
	// at is zero while the vehicle is at its start. It cannot leave before free.
	at   events.Location
	free time.Time
	leg  *call
	tour
	// rests are when its breaks began.
	rests []time.Time
	// out is set from when it sets out until it reaches its end.
	out, used bool
	// outSince is when it last set out with nothing aboard and no route under way.
	outSince time.Time
	// A change to work under way excuses the stops until the vehicle is empty,
	// after which it has only new work, and excuses overtime until its end.
	stopsExcused, overtimeExcused bool
	// bound is set once it has had work that a plan must keep on it, whatever that breaks.
	bound bool
}

func (v *vehicle) excusesStops() bool { return v.stopsExcused || v.bound }

func (v *vehicle) excusesRoute() bool { return v.overtimeExcused || v.bound }

// call is a stop that a vehicle has set out for.
type call struct {
	events.StopRef
	orders []*order
	setOut time.Time
}

func (c *call) String() string {
	if c.Order == "" {
		return "its " + string(c.Kind)
	}
	return fmt.Sprintf("the %s of %q", c.Kind, c.Order)
}

func (c *call) collects() bool { return c.Kind == events.PickupStop || c.Kind == events.LoadStop }

func (d *Day) depart(r events.VehicleDeparted) {
	if v := d.inService(r.Vehicle); v != nil {
		v.leg = d.setOut(v, r.Stop, d.now)
	}
}

func (d *Day) inService(id string) *vehicle {
	if v := d.vehicleByID[id]; v != nil && !v.removed {
		return v
	}
	d.fault(Unknown, id, "", "is not in service")
	return nil
}

// setOut judges the start of a leg. Without a reported time, it begins as
// early as the rules allow.
func (d *Day) setOut(v *vehicle, stop events.StopRef, reported time.Time) *call {
	c := &call{StopRef: stop, setOut: Latest(reported, v.free)}
	names := stop.Orders
	if stop.Order != "" {
		names = []string{stop.Order}
	}
	for _, id := range names {
		o := d.orderByID[id]
		switch {
		case o == nil || d.now.Before(o.released):
			d.fault(Unreleased, v.ID, id, "sets out for order %q before it is placed", id)
			continue
		case o.cancelled && c.Kind != events.UnloadStop:
			d.fault(Cancelled, v.ID, id, "sets out for order %q after it is cancelled", id)
		}
		c.orders = append(c.orders, o)
		c.setOut = Latest(c.setOut, o.released)
	}

	shift, period := d.shift(v), d.period()
	if !shift.Start.IsZero() {
		period = d.calendar.Period(shift.Start)
		if period > v.period {
			v.at, v.out = events.Location{}, false // each shift begins at the vehicle's start
		}
		if !v.out && (Seconds(d.now, shift.Start) > slack || Seconds(shift.End, d.now) > slack) {
			d.breach(v.excusesRoute(), OffShift, v.ID, "", "sets out for %v outside its shift", c)
		}
		if reported.IsZero() {
			c.setOut = Latest(c.setOut, shift.Start)
		}
	}
	if period > v.period || v.began.IsZero() {
		v.tour = tour{period: max(v.period, period), began: c.setOut}
	}
	// An open route is over whenever its vehicle is empty and has stood still.
	if !v.out || v.Open && len(v.cargo) == 0 && Seconds(v.free, c.setOut) > slack {
		v.outSince = c.setOut
	}
	v.out = v.out || c.Kind != events.BreakStop
	return c
}

// shift is the vehicle's only one, or the last of a repeating one to have begun.
func (d *Day) shift(v *vehicle) events.Shift {
	if !v.Shift.Repeat {
		return v.Shift
	}
	return d.calendar.RecurShift(v.Shift, d.calendar.Recurrences(v.Shift.Start, d.now))
}

func (d *Day) complete(r events.StopCompleted) {
	v := d.inService(r.Vehicle)
	if v == nil {
		return
	}
	c := v.leg
	if c == nil || c.Kind != r.Stop.Kind || c.Order != r.Stop.Order || !slices.Equal(c.Orders, r.Stop.Orders) {
		c = d.setOut(v, r.Stop, time.Time{})
	}
	v.leg = nil
	visit, ok := d.visit(v, c)
	if !ok {
		return
	}
	start := After(d.now, -visit.Service)
	d.judgeLeg(v, c, visit, start)
	d.judgeWindows(v, c, visit, start)
	d.judgeLimits(v, c)
	d.judgeBreaks(v)
	for _, o := range c.orders {
		d.judgeOrder(v, c, o, start)
		if c.collects() {
			d.collect(v, c, o)
		} else {
			d.handOver(v, c, o)
		}
	}
	if c.collects() {
		d.judgeLoad(v, c)
	}
	v.at, v.free, v.used = visit.Location, d.now, true
	v.stopsExcused = v.stopsExcused && len(v.cargo) > 0
	if end := d.shift(v).End; (c.Kind == events.EndStop || v.Open) && !end.IsZero() && Seconds(end, d.now) > slack {
		d.breach(v.excusesRoute(), OffShift, v.ID, "", "finishes %v %.6g s after its shift", c, Seconds(end, d.now))
	}
	if c.Kind == events.EndStop {
		v.out, v.overtimeExcused = false, v.stopsExcused
	}
}

// visit is where a stop is, and what it asks for.
func (d *Day) visit(v *vehicle, c *call) (events.Visit, bool) {
	switch {
	case c.Kind == events.LoadStop:
		return events.Visit{Location: v.Start}, true
	case c.Kind == events.UnloadStop, c.Kind == events.EndStop:
		return events.Visit{Location: cmp.Or(v.End, v.Start)}, true
	case c.Kind == events.BreakStop:
		visit := d.rest(v)
		visit.Location = cmp.Or(v.at, v.Start)
		return visit, true
	case len(c.orders) == 0:
		return events.Visit{}, false
	}
	o := c.orders[0]
	visit := o.Delivery
	if c.Kind == events.PickupStop {
		visit = o.Pickup
	}
	switch {
	case visit == nil:
		d.fault(Unknown, v.ID, o.ID, "makes %v, which has none", c)
		return events.Visit{}, false
	case o.cancelled:
		return events.Visit{Location: visit.Location}, true
	}
	return *visit, true
}

func (d *Day) judgeLeg(v *vehicle, c *call, to events.Visit, start time.Time) {
	roads := d.roads.Profile(v.Profile)
	leg, ok := roads.Leg(cmp.Or(v.at, v.Start), to.Location)
	if ok {
		d.distance += leg.Distance
	}
	switch {
	case !roads.Known(): // the distance is an estimate at best
		return
	case !ok:
		d.breach(v.excusesRoute(), NoRoad, v.ID, c.Order, "has no road to %v", c)
		return
	}
	v.distance += leg.Distance
	needed := roads.Drive(leg, c.setOut, d.calendar.Zone())
	if v.at == (events.Location{}) || !roads.Same(v.at, to.Location) {
		needed += to.Setup
	}
	if taken := Seconds(c.setOut, start); taken < needed-slack {
		d.fault(TooFast, v.ID, c.Order, "starts %v %.6g s after setting out, and the leg and the setup take %.6g s", c, taken, needed)
	}
}

func (d *Day) judgeWindows(v *vehicle, c *call, visit events.Visit, start time.Time) {
	switch late := Missed(visit.Windows, start); {
	case within(visit.Windows, start):
	case late <= 0:
		d.fault(Early, v.ID, c.Order, "starts %v %.6g s before its window", c, Wait(visit.Windows, start))
	case late > slack:
		c.orders[0].late = true
		if visit.LateCost == nil {
			d.breach(v.excusesStops(), Late, v.ID, c.Order, "starts %v %.6g s late", c, late)
		}
	}
}

// collect also takes aboard an order that was cancelled on the way, as the report says so.
func (d *Day) collect(v *vehicle, c *call, o *order) {
	switch {
	case c.Kind == events.LoadStop && o.Pickup != nil:
		d.fault(Unpaired, v.ID, o.ID, "loads order %q at its start, and not at the order's pickup", o.ID)
	case o.stage == waiting, o.stage == finished && o.cancelled:
		o.stage, o.collected = aboard, d.now
		v.cargo = append(v.cargo, o)
	default:
		d.fault(Repeated, v.ID, o.ID, "collects order %q, which was collected before", o.ID)
	}
}

func (d *Day) handOver(v *vehicle, c *call, o *order) {
	i := slices.Index(v.cargo, o)
	if i < 0 {
		d.fault(Unpaired, v.ID, o.ID, "hands over order %q, which it does not carry", o.ID)
		return
	}
	v.cargo = slices.Delete(v.cargo, i, i+1)
	if c.Kind == events.DeliveryStop || o.cancelled || o.Delivery == nil {
		d.finish(o)
		return
	}
	o.stage = waiting
	d.breach(v.excusesStops(), Unpaired, v.ID, o.ID, "unloads order %q instead of delivering it", o.ID)
}

func (d *Day) judgeLoad(v *vehicle, c *call) {
	for dimension, capacity := range v.Capacity {
		load := 0.0
		for _, o := range v.cargo {
			load += Dimension(o.Load, dimension)
		}
		if load > capacity+tolerance*max(capacity, 1) {
			d.breach(v.excusesStops(), Overload, v.ID, c.Order, "carries %.10g after %v, and its capacity is %.10g", load, c, capacity)
		}
	}
}
