package fleet

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/replan/replan/events"
)

func (f *Fleet) depart(r events.VehicleDeparted, at time.Time, c *clock) (change, *events.Error) {
	v, stop, fault := f.readAttempt(r.Vehicle, r.Stop, at, c)
	if stop == nil {
		return nothing, fault
	}
	for _, o := range stop.orders {
		if other := c.headingFor(o); other != nil && other != v {
			return nil, refuse(events.Conflict, "data.stop", "is claimed: vehicle %q is on its way for order %q", other.ID, o.ID)
		}
	}
	c.pinned = true
	return func() {
		t := v.trailIn(f.dutyOf(v, *stop, at).period)
		if t.leg != nil && t.leg.same(*stop) {
			t.leg.call = *stop // a repeat, though a load may name other orders
		} else {
			setOut := latest(add(at, 0), t.free)
			t.leg = &leg{call: *stop, setOut: setOut, moving: setOut}
			v.moves(at)
		}
		t.out = t.out || stop.kind != events.BreakStop
		f.assumeCollected(v, *stop, at)
		for _, o := range stop.orders {
			o.handTo(v) // a leg that has lapsed would come back with a longer shift
			o.claimant = v
		}
	}, nil
}

// assumeCollected takes a vehicle's attempt to hand cargo over as word that it has it.
func (f *Fleet) assumeCollected(v *vehicle, stop call, at time.Time) {
	for _, o := range stop.orders {
		if !collects(stop.kind) && o.stage != aboard && !o.cancelled {
			o.handTo(v)
			o.carrier, o.collected, o.assumed = v, at, true
			f.setStage(o, aboard)
		}
	}
}

func (f *Fleet) complete(r events.StopCompleted, at time.Time, c *clock) (change, *events.Error) {
	v, stop, fault := f.readReport(r.Vehicle, r.Stop, true, at, c)
	if stop == nil {
		return nothing, fault
	}
	c.pinned = true
	return func() {
		if f.overtaken(v, at) {
			if stop.site != nil {
				f.replenish(v, *stop, f.routeOf(v, at), at)
			}
			return
		}
		d, loadBefore := f.dutyDone(v, *stop, at), f.aboard(v)[0]
		t := v.trailIn(d.period)
		var ahead *leg
		if t.leg != nil && t.leg.follows(*stop, at) {
			ahead = t.leg
		}
		for _, o := range stop.orders {
			o.handTo(v)
			o.carrier = v
			switch {
			case collects(stop.kind):
				o.collected = at
				if o.stage == aboard {
					loadBefore -= amount(o.Load, 0, 0)
				}
				o.assumed = false
				f.setStage(o, aboard)
			case stop.kind == events.DeliveryStop || o.returning():
				o.deliverer = v
				f.setStage(o, finished)
			case o.Pickup == nil: // back at the depot, undelivered
				f.setStage(o, waiting)
			default:
				f.setStage(o, stranded)
				o.leftAt = v.end()
			}
		}
		f.record(v, d, *stop, at, loadBefore)
		if stop.site != nil {
			t.violations = overflowed(t.violations, stop.site, f.replenish(v, *stop, d.period, at))
		}
		if ahead != nil {
			ahead.setOut, ahead.moving = latest(ahead.setOut, t.free), latest(ahead.moving, t.free)
			t.leg, t.out = ahead, t.out || ahead.kind != events.BreakStop
		}
		v.moves(at)
		if v.removed {
			f.strand(v)
		}
	}, nil
}

// follows reports whether a leg began after a stop whose report comes only
// now: by the times, or because the leg carries what was collected there.
func (l *leg) follows(stop call, finished time.Time) bool {
	shared := slices.ContainsFunc(stop.orders, func(o *order) bool { return slices.Contains(l.orders, o) })
	if shared || l.same(stop) {
		return shared && collects(stop.kind) && !collects(l.kind)
	}
	return finished.Before(l.setOut)
}

// dutyOf returns the duty of a report. A leg stays on the route it began on.
func (f *Fleet) dutyOf(v *vehicle, stop call, at time.Time) duty {
	if t := f.liveTrail(v); t != nil && t.leg != nil && t.leg.same(stop) {
		return f.dutyOn(v, t)
	}
	return f.dutyAt(v, at)
}

// dutyDone is [Fleet.dutyOf] for a completion. A trip that has run into the
// next period ends on its own route, and so does not use up the next.
func (f *Fleet) dutyDone(v *vehicle, stop call, at time.Time) duty {
	if t := v.lastTrail(); v.Depot != "" && t != nil && t.out && (stop.kind == events.EndStop || t.leg != nil && t.leg.same(stop) && t.period+1 >= f.period) {
		return f.dutyOn(v, t)
	}
	return f.dutyOf(v, stop, at)
}

// handTo takes an order that a vehicle has served off any other's leg.
func (o *order) handTo(v *vehicle) {
	if o.claimant == nil || o.claimant == v {
		return
	}
	if t := o.claimant.lastTrail(); t != nil && t.leg != nil && slices.Contains(t.leg.orders, o) {
		t.leg.orders = slices.DeleteFunc(t.leg.orders, func(other *order) bool { return other == o })
		if len(t.leg.orders) == 0 {
			t.leg = nil
		}
	}
}

// readAttempt reads a departure or a failure, which only a vehicle in service can report.
func (f *Fleet) readAttempt(id string, ref events.StopRef, at time.Time, c *clock) (*vehicle, *call, *events.Error) {
	v, stop, fault := f.readReport(id, ref, false, at, c)
	if fault == nil && v.removed {
		return nil, nil, removed("data.vehicle", v)
	}
	if fault == nil && c.overtaken(v, at) {
		return v, nil, nil
	}
	return v, stop, fault
}

// readReport finds what a report names. The stop is nil after a fault or if
// this vehicle has done it already, and lacks the orders for which it has.
func (f *Fleet) readReport(id string, ref events.StopRef, completed bool, at time.Time, c *clock) (*vehicle, *call, *events.Error) {
	v, fault := f.findVehicle("data.vehicle", id, c)
	if fault != nil {
		return nil, nil, fault
	}
	stop, t := &call{kind: ref.Kind}, v.lastTrail()
	if ref.Kind == events.EndStop && (t == nil && v.end() == v.Start || t != nil && !t.out && cmp.Or(t.at, v.Start) == v.end()) ||
		ref.Kind == events.BreakStop && t != nil && c.rested(v, t, at) {
		return v, nil, nil
	}
	if ref.Kind == events.EndStop || ref.Kind == events.BreakStop {
		return v, stop, nil
	}
	if ref.Kind == events.ReplenishStop {
		stop, fault = f.readReplenishment(v, ref, at, c)
		return v, stop, fault
	}
	listed := map[*order]bool{}
	for field, name := range named("data.stop", ref) {
		o, fault := f.findOrder(field, name, c)
		if fault != nil {
			return nil, nil, fault
		}
		done, fault := o.progress(field, v, *stop, completed)
		if fault != nil {
			return nil, nil, fault
		}
		if !done && !listed[o] {
			stop.orders, listed[o] = append(stop.orders, o), true
		}
	}
	if len(stop.orders) == 0 {
		return v, nil, nil
	}
	return v, stop, nil
}

// rested reports whether a report of a break can only repeat that of the last.
func (c *clock) rested(v *vehicle, t *trail, at time.Time) bool {
	if t.rested.IsZero() || c.dutyAt(v, at).period != t.period {
		return false
	}
	return seconds(t.rested, at) <= 0 || len(c.breaksDue(v, c.dutyOn(v, t), t.rests)) == 0
}

// named yields the ids of a stop's orders, each with the path of its field.
func named(path string, ref events.StopRef) iter.Seq2[string, string] {
	return func(yield func(field, id string) bool) {
		more := ref.Order == "" || yield(path+".order", ref.Order)
		for i := 0; more && i < len(ref.Orders); i++ {
			more = yield(fmt.Sprintf("%s.orders[%d]", path, i), ref.Orders[i])
		}
	}
}

// progress reports whether a vehicle has done the order's part of a stop, or
// why it cannot have.
func (o *order) progress(field string, v *vehicle, stop call, completed bool) (done bool, fault *events.Error) {
	_, has := visitOf(&o.OrderPlaced, stop.kind)
	if !has && (o.stage != stranded || !collects(stop.kind)) && o.carrier != v {
		return false, refuse(events.Invalid, field, "%q has no %s stop", o.ID, stop.kind)
	}
	var holder *vehicle
	switch {
	case o.deliverer != nil:
		holder, done = o.deliverer, true
	case o.stage == aboard:
		holder, done = o.carrier, collects(stop.kind) && (!o.assumed || !has || !completed)
	case collects(stop.kind):
		done = o.carrier == v && v.removed
	default:
		done = stop.kind == events.UnloadStop && o.carrier == v && !v.removed
	}
	if holder != nil && holder != v {
		return false, refuse(events.Conflict, "data.stop", "is taken: order %q went with vehicle %q", o.ID, holder.ID)
	}
	if !done && stop.kind == events.DeliveryStop && o.Delivery == nil {
		return false, refuse(events.Invalid, field, "%q has no %s stop", o.ID, stop.kind)
	}
	return done, nil
}
