package fleet

import (
	"fmt"
	"slices"
	"time"

	"github.com/replan/replan/events"
)

func (f *Fleet) depart(r events.VehicleDeparted, at time.Time, c *clock) (change, *events.Error) {
	v, stop, fault := f.readReport(r.Vehicle, r.Stop, c)
	switch {
	case fault != nil:
		return nil, fault
	case v.removed:
		return nil, refuse(events.Conflict, "data.vehicle", "%q was removed", v.ID)
	case stop == nil:
		return nothing, nil
	}
	for _, o := range stop.orders {
		if other := c.headingFor(o); other != nil && other != v {
			return nil, refuse(events.Conflict, "data.stop", "is claimed: vehicle %q is on its way for order %q", other.ID, o.ID)
		}
	}
	c.pinned = true
	return func() {
		t := v.trailIn(f.dutyOf(v, *stop, at).period)
		setOut := add(at, 0)
		if t.leg != nil && t.leg.same(*stop) {
			setOut = t.leg.setOut
		}
		t.leg, t.out, v.revised = &leg{*stop, setOut}, true, true
		for _, o := range stop.orders {
			// Setting out to hand cargo over says that it was collected.
			if o.claimant = v; !stop.collects() && o.stage != aboard && !o.cancelled {
				o.carrier = v
				f.setStage(o, aboard)
			}
		}
	}, nil
}

func (f *Fleet) complete(r events.StopCompleted, at time.Time, c *clock) (change, *events.Error) {
	v, stop, fault := f.readReport(r.Vehicle, r.Stop, c)
	switch {
	case fault != nil:
		return nil, fault
	case stop == nil:
		return nothing, nil
	}
	c.pinned = true
	return func() {
		d := f.dutyOf(v, *stop, at)
		for _, o := range stop.orders {
			if other := o.claimant; other != nil && other != v {
				other.release(o)
			}
			switch {
			case stop.collects():
				o.carrier = v
				f.setStage(o, aboard)
			case stop.kind == events.DeliveryStop || o.returning():
				o.deliverer = v
				f.setStage(o, finished)
			case o.Pickup == nil: // back at the depot, undelivered
				f.setStage(o, waiting)
			default:
				f.setStage(o, stranded)
			}
		}
		f.record(v, d, *stop, at)
		if v.revised = true; v.removed {
			f.strand(v)
		}
	}, nil
}

// dutyOf returns the duty of a report. A leg stays on the route it began on.
func (f *Fleet) dutyOf(v *vehicle, stop call, at time.Time) duty {
	if t := f.liveTrail(v); t != nil && t.leg != nil && t.leg.same(stop) {
		if d := f.dutyIn(v, t.period); d.period == t.period {
			return d
		}
		return duty{period: t.period}
	}
	return f.dutyAt(v, at)
}

// release takes an order that another vehicle has served off this one's leg.
func (v *vehicle) release(o *order) {
	if t := v.lastTrail(); t != nil && t.leg != nil && slices.Contains(t.leg.orders, o) {
		if t.leg.orders = slices.DeleteFunc(t.leg.orders, func(other *order) bool { return other == o }); len(t.leg.orders) == 0 {
			t.leg = nil
		}
	}
}

// readReport finds what a report names. The stop is nil if this vehicle has
// done it already, and lacks the orders for which it has.
func (f *Fleet) readReport(id string, ref events.StopRef, c *clock) (*vehicle, *call, *events.Error) {
	v, fault := f.findVehicle("data.vehicle", id, c)
	if fault != nil {
		return nil, nil, fault
	}
	stop, names := &call{kind: ref.Kind}, ref.Orders
	if ref.Kind == events.EndStop {
		if t := v.lastTrail(); t == nil && v.end() == v.Start || t != nil && !t.out {
			return v, nil, nil
		}
		return v, stop, nil
	}
	if ref.Order != "" {
		names = []string{ref.Order}
	}
	named := map[*order]bool{}
	for i, name := range names {
		field := "data.stop.order"
		if ref.Order == "" {
			field = fmt.Sprintf("data.stop.orders[%d]", i)
		}
		o, fault := f.findReported(field, name, v, c)
		if fault != nil {
			return nil, nil, fault
		}
		done, fault := o.progress(field, v, *stop)
		if fault != nil {
			return nil, nil, fault
		}
		if !done && !named[o] {
			stop.orders, named[o] = append(stop.orders, o), true
		}
	}
	if len(stop.orders) == 0 {
		return v, nil, nil
	}
	return v, stop, nil
}

// findReported also finds a cancelled order that the vehicle is still on its
// way to, so that it can always report the stop that its route shows.
func (f *Fleet) findReported(field, id string, v *vehicle, c *clock) (*order, *events.Error) {
	o, fault := f.findOrder(field, id, c)
	if t := v.lastTrail(); fault != nil && t != nil && t.leg != nil {
		if i := slices.IndexFunc(t.leg.orders, func(o *order) bool { return o.ID == id }); i >= 0 {
			return t.leg.orders[i], nil
		}
	}
	return o, fault
}

// progress reports whether a vehicle has done the order's part of a stop, or
// why it cannot have.
func (o *order) progress(field string, v *vehicle, stop call) (done bool, fault *events.Error) {
	if _, ok := visitOf(o.OrderPlaced, stop.kind); !ok && (o.stage != stranded || !stop.collects()) && o.carrier != v {
		return false, refuse(events.Invalid, field, "%q has no %s stop", o.ID, stop.kind)
	}
	var holder *vehicle
	switch {
	case o.deliverer != nil:
		holder, done = o.deliverer, true
	case o.stage == aboard:
		holder, done = o.carrier, stop.collects()
	case stop.collects():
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
