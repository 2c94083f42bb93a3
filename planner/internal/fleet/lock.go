package fleet

import (
	"cmp"
	"fmt"

	"github.com/replan/replan/events"
)

// locks are the vehicles that an order is tied to, by itself and as part of a
// route. A later lock to another vehicle ends both.
type locks struct{ alone, inRoute *vehicle }

func (l *locks) vehicle() *vehicle {
	if v := cmp.Or(l.alone, l.inRoute); v != nil && !v.removed {
		return v
	}
	return nil
}

func (l *locks) moveTo(v *vehicle) {
	if l.vehicle() != v {
		*l = locks{}
	}
}

// checkLock refuses to take an order from the vehicle that has it or is on its way to it.
func (c *clock) checkLock(field string, o *order, v *vehicle) *events.Error {
	holder := c.headingFor(o)
	if o.stage == aboard {
		holder = o.carrier
	}
	if holder != nil && holder != v {
		return refuse(events.Conflict, field, "%q is with vehicle %q", o.ID, holder.ID)
	}
	return nil
}

func (f *Fleet) lockOrder(l events.OrderLocked, c *clock) (change, *events.Error) {
	o, fault := f.findOpen(l.ID, c)
	if fault != nil {
		return nil, fault
	}
	v, fault := f.findInService("data.vehicle", l.Vehicle, c)
	if fault != nil {
		return nil, fault
	}
	return func() {
		o.locks.moveTo(v)
		o.locks.alone = v
	}, c.checkLock("data.id", o, v)
}

func (f *Fleet) unlockOrder(u events.OrderUnlocked, c *clock) (change, *events.Error) {
	o, fault := f.findOrder("data.id", u.ID, c)
	return func() { o.locks = locks{} }, fault
}

func (f *Fleet) lockRoute(l events.RouteLocked, c *clock) (change, *events.Error) {
	v, fault := f.findInService("data.vehicle", l.Vehicle, c)
	if fault != nil {
		return nil, fault
	}
	if f.mode == events.Inventory {
		return f.lockSites(v, l.Stops, c)
	}
	var lock []lockedStop
	for i, stop := range l.Stops {
		if stop.Site != "" {
			return nil, refuse(events.NotFound, fmt.Sprintf("data.stops[%d].site", i), "names no site of this fleet: %q", stop.Site)
		}
		for field, id := range named(fmt.Sprintf("data.stops[%d]", i), stop) {
			o, fault := f.findOrder(field, id, c)
			if fault != nil {
				return nil, fault
			}
			if _, ok := visitOf(&o.OrderPlaced, stop.Kind); !ok {
				return nil, refuse(events.Invalid, field, "%q has no %s stop", o.ID, stop.Kind)
			}
			if fault := c.checkLock(field, o, v); fault != nil {
				return nil, fault
			}
			lock = append(lock, lockedStop{task{o, stop.Kind == events.PickupStop}, stop.Order != ""})
		}
	}
	return func() {
		v.lockRoute(lock)
	}, nil
}

func (f *Fleet) unlockRoute(u events.RouteUnlocked, c *clock) (change, *events.Error) {
	v, fault := f.findVehicle("data.vehicle", u.Vehicle, c)
	return func() { v.lockRoute(nil) }, fault
}

// lockedStop is part of a locked route. One that is not ordered only ties its order.
type lockedStop struct {
	task
	ordered bool
}

func (v *vehicle) lockRoute(lock []lockedStop) {
	for _, stop := range v.lock {
		if stop.order.locks.inRoute == v {
			stop.order.locks.inRoute = nil
		}
	}
	for _, stop := range lock {
		stop.order.locks.moveTo(v)
		stop.order.locks.inRoute = v
	}
	v.lock, v.siteLock = lock, siteLock{}
}
