package live

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

// trip is what a vehicle has reported of one route.
type trip struct {
	period int
	// at is where it was last, since when. It is zero at the vehicle's start.
	at    events.Location
	since time.Time
	// out is set from when it sets out until it reports its end.
	out bool
	// detour is what it has driven since its last stop.
	detour float64
	done   []deed
	// rested holds a time within each break that it has taken.
	rested   []time.Time
	lastRest time.Time
}

// deed is a completed stop, under the rules of its time.
type deed struct {
	call
	finish   time.Time
	distance float64
	// carried is aboard on the way there, and load afterwards.
	carried, load events.Load
	// rules and the call's orders are copies from then.
	rules course
}

// call is a stop and what it asks for.
type call struct {
	kind  events.StopKind
	tasks []task
	events.Visit
}

// leg is a departure.
type leg struct {
	call
	trip   *trip
	setOut time.Time
}

// call looks up a stop of a vehicle. A break is left to the caller.
func (v *vehicle) call(kind events.StopKind, tasks []task) call {
	c := call{kind: kind, tasks: tasks}
	switch kind {
	case events.LoadStop:
		c.Location = v.Start
	case events.UnloadStop, events.EndStop:
		c.Location = cmp.Or(v.End, v.Start)
	case events.PickupStop:
		c.Visit = check.ValueOr(tasks[0].order.Pickup, events.Visit{Location: v.Start})
		if at := tasks[0].order.leftAt; at != (events.Location{}) {
			c.Location, c.Windows = at, nil
		}
	case events.DeliveryStop:
		c.Visit = check.ValueOr(tasks[0].order.Delivery, c.Visit)
	default:
	}
	return c
}

func reported(data events.Data) (vehicle string, stop events.StopRef, ok bool) {
	switch data := data.(type) {
	case events.VehicleDeparted:
		return data.Vehicle, data.Stop, true
	case events.StopCompleted:
		return data.Vehicle, data.Stop, true
	case events.StopFailed:
		return data.Vehicle, data.Stop, true
	case events.VehicleDelayed:
		return data.Vehicle, stop, true
	case events.VehicleLocated:
		return data.Vehicle, stop, true
	}
	return "", stop, false
}

// mustAccept reports whether an event is a report that nothing contradicts.
func (f *facts) mustAccept(e events.Event) bool {
	id, stop, ok := reported(e.Data)
	v := f.vehicles[id]
	if _, located := e.Data.(events.VehicleLocated); !ok || located || v == nil || v.removed || f.Wall && e.Time.After(f.Now) {
		return false
	}
	_, completed := e.Data.(events.StopCompleted)
	tasks := f.tasks(stop)
	return len(tasks) == len(names(stop)) && !slices.ContainsFunc(tasks, func(t task) bool {
		holder := f.holder(t.order)
		return !t.open() || holder != v && (t.order.stage == aboard || !completed && f.heads(holder, t.order))
	})
}

// contradicts reports whether an event is a report on another vehicle's cargo.
func (f *facts) contradicts(data events.Data) bool {
	id, stop, ok := reported(data)
	return ok && (f.vehicles[id] == nil || slices.ContainsFunc(f.tasks(stop), func(t task) bool {
		return t.order.stage == aboard && t.order.carrier != f.vehicles[id]
	}))
}

func (f *facts) report(e events.Event) {
	id, stop, ok := reported(e.Data)
	if !ok {
		return
	}
	v := f.vehicles[id]
	_, completed := e.Data.(events.StopCompleted)
	tasks := slices.DeleteFunc(f.tasks(stop), func(t task) bool { return t.doneBy(v) && (!completed || !t.untold()) })
	if len(tasks) == 0 && len(names(stop)) > 0 || f.redundant(v, stop.Kind, e.Time) {
		return
	}
	c := v.call(stop.Kind, tasks)
	switch data := e.Data.(type) {
	case events.VehicleDelayed:
		if !e.Time.Before(v.moved) {
			v.delay, v.delayed = data.Until, e.Time
		}
	case events.VehicleLocated:
		f.locate(v, data.Location, e.Time)
	case events.VehicleDeparted:
		leg := v.leg
		t := f.engage(v, c, e.Time)
		f.imply(v, c, e.Time)
		if leg != nil && leg.trip == t && leg.same(c) {
			leg.call, v.leg = c, leg
		} else {
			v.depart(c, e.Time)
		}
		for _, t := range tasks {
			t.order.claimant = v
		}
	case events.StopFailed:
		t := f.engage(v, c, e.Time)
		f.imply(v, c, e.Time)
		v.resume(e.Time)
		if c.kind == events.BreakStop {
			c.Location = cmp.Or(t.at, v.Start)
		}
		f.move(v, t, c.Location, e.Time)
		for _, t := range tasks {
			if !t.order.cancelled || t.kind == events.UnloadStop {
				*t.retry() = data.RetryAfter
			}
		}
		if (c.kind == events.UnloadStop || c.kind == events.EndStop) && data.RetryAfter.After(e.Time) {
			v.delay, v.delayed = data.RetryAfter, e.Time
		}
	case events.StopCompleted:
		f.complete(v, c, e.Time)
	}
}

func (v *vehicle) depart(c call, at time.Time) {
	v.leg = &leg{c, v.trip, check.Latest(at, v.trip.since)}
	v.resume(at)
}

// resume ends a delay that was reported before the vehicle moved.
func (v *vehicle) resume(at time.Time) {
	v.moved = check.Latest(v.moved, at)
	if !at.Before(v.delayed) {
		v.delay, v.delayed = time.Time{}, time.Time{}
	}
}

// same reports whether two calls are one stop. Loads are, whatever their orders.
func (c call) same(other call) bool {
	return c.kind == other.kind && (!isVisit(c.kind) || slices.Equal(c.tasks, other.tasks))
}

// doneBy reports whether a vehicle has done the task before.
func (t task) doneBy(v *vehicle) bool {
	switch o := t.order; {
	case o.carrier != v:
		return false
	case o.delivered:
		return true
	case t.collects():
		return o.stage == aboard || v.removed
	default:
		return t.kind == events.UnloadStop && o.stage != aboard && !v.removed
	}
}

// untold reports whether the task is a collection that has only been implied.
func (t task) untold() bool {
	o := t.order
	return o.implied && o.stage == aboard && t.collects() && (t.kind == events.PickupStop) == (o.Pickup != nil)
}

// redundant reports whether a report of a break or the end can only repeat an earlier one.
func (f *facts) redundant(v *vehicle, kind events.StopKind, at time.Time) bool {
	t := cmp.Or(v.trip, &trip{})
	if kind == events.EndStop {
		return !t.out && cmp.Or(t.at, v.Start) == cmp.Or(v.End, v.Start)
	}
	return kind == events.BreakStop && !t.lastRest.IsZero() && f.duty(v, at) == t.period &&
		(!at.After(t.lastRest) || len(f.courseOf(v, t.period).owed(time.Time{})) == 0)
}

// engage returns the trip of a report on a stop, which ends any leg.
func (f *facts) engage(v *vehicle, c call, at time.Time) *trip {
	if leg := f.legOf(v); leg == nil || !leg.same(c) {
		v.enter(f.duty(v, at))
	}
	v.leg, v.trip.out = nil, v.trip.out || c.kind != events.BreakStop
	return v.trip
}

// imply takes an attempt to hand cargo over as word that the vehicle has it.
func (f *facts) imply(v *vehicle, c call, at time.Time) {
	for _, t := range c.tasks {
		if o := t.order; !t.collects() && o.stage != aboard && !o.cancelled {
			f.take(v, o, at)
			o.implied = true
		}
	}
}

// take puts an order aboard, whoever else was on the way to it.
func (f *facts) take(v *vehicle, o *order, at time.Time) {
	v.cargo = append(v.cargo, o)
	o.stage, o.carrier, o.collected, o.implied = aboard, v, at, false
	o.retryEntry = time.Time{}
	f.preempt(o)
}

func (f *facts) preempt(o *order) {
	for _, v := range f.vehicles {
		if v.leg != nil && has(v.leg.tasks, o) {
			if v.leg.tasks = without(v.leg.tasks, o); len(v.leg.tasks) == 0 {
				v.leg = nil
			}
		}
	}
}

// locate passes over a vehicle that is off duty, and over a report that a later one has overtaken.
func (f *facts) locate(v *vehicle, to events.Location, at time.Time) {
	t := f.following(v)
	if t == nil || !t.out {
		period := f.duty(v, at)
		if shift, _ := f.shift(v, period); v.removed || !shift.Start.IsZero() && (at.Before(shift.Start) || at.After(shift.End)) {
			return
		}
		t = v.enter(period)
	}
	if v.removed || at.Before(t.since) || v.leg != nil && at.Before(v.leg.setOut) {
		return
	}
	detour := t.detour
	f.move(v, t, to, at)
	if !t.out {
		t.detour = detour // it is on no route yet
	}
}

func (f *facts) move(v *vehicle, t *trip, to events.Location, when time.Time) {
	if leg, ok := f.roads.Profile(v.Profile).Leg(cmp.Or(t.at, v.Start), to); ok {
		t.detour += leg.Distance
	}
	t.at, t.since = to, check.Latest(t.since, when)
}

func (f *facts) complete(v *vehicle, c call, finish time.Time) {
	v.cargo = slices.DeleteFunc(v.cargo, func(o *order) bool {
		return slices.ContainsFunc(c.tasks, func(t task) bool { return t.order == o && t.untold() })
	})
	carried, ahead := load(v.cargo), v.leg
	t := f.engage(v, c, finish)
	goesOn := ahead != nil && ahead.trip == t && ahead.follows(c, finish)
	w := f.courseOf(v, t.period)
	v.resume(finish)
	if c.kind == events.BreakStop {
		r := nearest(w.owed(time.Time{}), finish)
		c.Visit, t.lastRest = events.Visit{Location: w.trip.at, Windows: r.Windows, Service: r.Duration}, finish
		if r.index >= 0 {
			t.rested = append(t.rested, check.Latest(r.opens(), check.After(finish, -check.Lateness(r.Windows, finish))))
		}
	}
	f.move(v, t, c.Location, finish)
	for _, t := range c.tasks {
		if t.collects() {
			f.take(v, t.order, finish)
		} else {
			f.handOver(v, t, c.Location)
		}
	}
	d := deed{call: c, finish: finish, distance: t.detour, carried: carried, load: load(v.cargo), rules: *w}
	d.rules.vehicle = new(*v)
	for i, t := range d.tasks {
		d.tasks[i].order = new(*t.order)
	}
	t.done, t.detour = append(t.done, d), 0
	t.out = t.out && c.kind != events.EndStop
	if v.removed {
		f.strand(v)
	}
	if goesOn {
		v.leg = ahead
		ahead.setOut = check.Latest(ahead.setOut, t.since)
		t.out = t.out || ahead.kind != events.BreakStop
	}
}

// follows reports whether a departure came after a stop that is reported later.
func (l *leg) follows(c call, finish time.Time) bool {
	if slices.ContainsFunc(c.tasks, func(t task) bool { return has(l.tasks, t.order) }) {
		return c.tasks[0].collects() && !l.tasks[0].collects()
	}
	return !l.same(c) && finish.Before(l.setOut)
}

func (f *facts) handOver(v *vehicle, t task, at events.Location) {
	o := t.order
	f.preempt(o)
	o.carrier, v.cargo = v, slices.DeleteFunc(v.cargo, func(other *order) bool { return other == o })
	switch {
	case t.kind == events.DeliveryStop || o.Delivery == nil || o.cancelled:
		f.close(o)
		o.delivered = true
	case o.Pickup == nil:
		o.stage = waiting
	default:
		o.stage, o.leftAt = stranded, at
	}
}

// nearest is the break that a rest counts as, which is none if its index is -1.
func nearest(rests []rest, at time.Time) rest {
	best, least := rest{index: -1}, math.Inf(1)
	for _, r := range rests {
		if gap := max(check.Seconds(at, r.opens()), check.Lateness(r.Windows, at)-r.Duration, 0); gap < least {
			best, least = r, gap
		}
	}
	return best
}
