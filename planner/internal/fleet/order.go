package fleet

import (
	"cmp"
	"reflect"
	"slices"
	"time"

	"github.com/replan/replan/events"
)

type stage uint8

const (
	waiting  stage = iota
	aboard         // its carrier
	stranded       // collected, and on no vehicle in service
	finished       // delivered, unloaded, or cancelled before it was collected
)

// opens is what an order at this stage adds to the count of open ones.
func (s stage) opens() int {
	if s == finished {
		return 0
	}
	return 1
}

type order struct {
	events.OrderPlaced
	// first is the order as it was placed, to tell a repeat from a duplicate.
	first     events.OrderPlaced
	stage     stage
	cancelled bool
	// finishedIn is the period in which it reached that stage.
	finishedIn int
	// carrier last had it, and deliverer ended its journey.
	carrier, deliverer *vehicle
	// claimant last set out for one of its stops, and may since have turned away.
	claimant *vehicle
	// collected is when it last came aboard, and leftAt where it was last stranded.
	collected                  time.Time
	leftAt                     events.Location
	retryPickup, retryDelivery time.Time
	// assumed is set while it is aboard with no report of its collection.
	assumed bool
	locks   locks

	// published is its route in the last revision, if it had one.
	published placement
	// refused is set if that left it out, and revised by an update since then.
	refused, revised bool
	// job is its index in the draft being made, or -1.
	job int
}

// forgets reports whether an order's id is free again. That of a cancelled one
// is not while a vehicle is on its way to it, and may yet collect it.
func (c *clock) forgets(o *order) bool {
	return o.stage == finished && o.finishedIn < c.period && c.headingFor(o) == nil
}

// returning orders ride to the route's end once they are aboard.
func (o *order) returning() bool { return o.cancelled || o.Delivery == nil }

// retry points at the time before which a kind of stop is not to be tried again.
func (o *order) retry(kind events.StopKind) *time.Time {
	if collects(kind) {
		return &o.retryPickup
	}
	return &o.retryDelivery
}

// setStage also keeps the carrier's list of cargo.
func (f *Fleet) setStage(o *order, s stage) {
	if o.stage == aboard {
		o.carrier.cargo = slices.DeleteFunc(o.carrier.cargo, func(other *order) bool { return other == o })
	}
	if s == stranded && o.cancelled {
		s = finished
	}
	f.open += s.opens() - o.stage.opens()
	o.stage, o.finishedIn = s, f.period
	if s == aboard {
		o.carrier.cargo, o.retryPickup = append(o.carrier.cargo, o), time.Time{}
	}
}

func (f *Fleet) findOrder(field, id string, c *clock) (*order, *events.Error) {
	if o := f.orderByID[id]; o != nil && !c.forgets(o) {
		return o, nil
	}
	return nil, refuse(events.NotFound, field, "names no order of this fleet: %q", id)
}

// findOpen is [Fleet.findOrder] for the id of an event that changes the order.
func (f *Fleet) findOpen(id string, c *clock) (*order, *events.Error) {
	o, fault := f.findOrder("data.id", id, c)
	if fault == nil && (o.cancelled || o.stage == finished) {
		return nil, o.over()
	}
	return o, fault
}

func (f *Fleet) placeOrder(placed events.OrderPlaced, c *clock) (change, *events.Error) {
	if o, _ := f.findOrder("", placed.ID, c); o != nil {
		if reflect.DeepEqual(o.first, placed) {
			return nothing, nil
		}
		return nil, refuse(events.Duplicate, "data.id", "%q was placed before with other data; send order.updated to change it", placed.ID)
	}
	if fault := cmp.Or(f.checkMode(events.Orders), f.roads.checkOrder(&placed), f.checkDimensions("data.load", placed.Load, nil, nil), f.checkChartRoom(&f.roads, 1), f.checkOrderRoom(c)); fault != nil {
		return nil, fault
	}
	return func() {
		f.noteDimensions(placed.Load)
		f.addOrder(&order{OrderPlaced: placed, first: placed})
	}, nil
}

func (f *Fleet) addOrder(o *order) {
	f.orders, f.orderByID[o.ID], f.open = append(f.orders, o), o, f.open+o.stage.opens()
}

func (f *Fleet) updateOrder(u events.OrderUpdated, c *clock) (change, *events.Error) {
	o, fault := f.findOpen(u.ID, c)
	if fault != nil {
		return nil, fault
	}
	updated := u.Apply(o.OrderPlaced)
	if fault := revalidate(updated); fault != nil {
		return nil, fault
	}
	if fault := cmp.Or(f.roads.checkOrder(&updated), f.checkDimensions("data.load", updated.Load, nil, o)); fault != nil {
		return nil, fault
	}
	if v := c.headingFor(o); v != nil {
		if _, ok := visitOf(&updated, v.lastTrail().leg.kind); !ok && o.stage != stranded {
			return nil, refuse(events.Conflict, "data.id", "%q would lose the stop that vehicle %q is on its way to", o.ID, v.ID)
		}
	}
	return func() {
		if o.stage == stranded && updated.Pickup != nil && updated.Pickup != o.Pickup {
			f.setStage(o, waiting)
			o.carrier, o.leftAt = nil, events.Location{}
			if o.Pickup != nil && slices.Equal(updated.Pickup.Windows, o.Pickup.Windows) {
				updated.Pickup.Windows = nil // those were met when it was first collected
			}
		}
		f.noteDimensions(updated.Load)
		o.OrderPlaced, o.revised = updated, true
	}, nil
}

func (f *Fleet) cancelOrder(cancel events.OrderCancelled, c *clock) (change, *events.Error) {
	o, fault := f.findOrder("data.id", cancel.ID, c)
	switch {
	case fault != nil:
		return nil, fault
	case o.cancelled:
		return nothing, nil
	case o.stage == finished:
		return nil, o.over()
	}
	return func() {
		o.cancelled, o.revised, o.retryDelivery = true, true, time.Time{}
		if o.stage != aboard {
			f.setStage(o, finished)
		}
	}, nil
}

func (o *order) over() *events.Error {
	if o.cancelled {
		return refuse(events.Conflict, "data.id", "%q was cancelled", o.ID)
	}
	return refuse(events.Conflict, "data.id", "%q is already delivered", o.ID)
}
