package fleet

import (
	"cmp"
	"reflect"

	"github.com/replan/replan/events"
)

type depot struct {
	// Level counts the deliveries reported. It is under 0 while they draw on the period's production.
	events.DepotAdded
	// first is the depot as it was added, to tell a repeat from a duplicate.
	first events.DepotAdded
}

func (d *depot) book(amount float64) {
	if d.Level != nil {
		d.Level = new(*d.Level + amount)
	}
}

// pass closes so many periods. Stock that was delivered and never on the books is not owed.
func (d *depot) pass(periods int) {
	if d.Level != nil && periods > 0 {
		d.Level = new(tidy(max(*d.Level+d.Production, 0) + d.Production*float64(periods-1)))
	}
}

func (f *Fleet) findDepot(field, id string) (*depot, *events.Error) {
	if d := f.depotByID[id]; d != nil {
		return d, nil
	}
	return nil, cmp.Or(f.checkMode(events.Inventory), refuse(events.NotFound, field, "names no depot of this fleet: %q", id))
}

func (f *Fleet) addDepot(added events.DepotAdded) (change, *events.Error) {
	if d := f.depotByID[added.ID]; d != nil {
		if reflect.DeepEqual(d.first, added) {
			return nothing, nil
		}
		return nil, duplicate("depot", added.ID, false)
	}
	return func() {
		d := &depot{DepotAdded: added, first: added}
		f.depots, f.depotByID[d.ID] = append(f.depots, d), d
	}, cmp.Or(f.checkMode(events.Inventory), f.roads.check("data.location", added.Location), f.checkDepotRoom())
}

func (f *Fleet) updateDepot(u events.DepotUpdated) (change, *events.Error) {
	d, fault := f.findDepot("data.id", u.ID)
	if fault != nil {
		return nil, fault
	}
	// The level is left out, as the books may be under 0.
	moved := u.Apply(events.DepotAdded{ID: d.ID, Location: d.Location})
	return func() {
		d.DepotAdded = u.Apply(d.DepotAdded)
		for _, v := range f.vehicles {
			if v.Depot == d.ID && v.Start != d.Location {
				v.Start, v.revised = d.Location, true
			}
		}
	}, cmp.Or(revalidate(moved), f.roads.check("data.location", moved.Location))
}

// station gives a valid vehicle its depot's location for a start, if the fleet's mode has depots.
func (f *Fleet) station(v *events.VehicleAdded) *events.Error {
	switch {
	case f.mode != events.Inventory && v.Depot != "":
		return refuse(events.Invalid, "data.depot", "is for inventory mode; configure that first, or give a start")
	case f.mode != events.Inventory:
		return nil
	case v.Depot == "":
		return refuse(events.Invalid, "data.depot", "is required in inventory mode, in place of start and end")
	case len(v.Capacity) > 1:
		return refuse(events.Invalid, "data.capacity", "has %d dimensions, and inventory mode has one product", len(v.Capacity))
	}
	d, fault := f.findDepot("data.depot", v.Depot)
	if fault == nil {
		v.Start = d.Location
	}
	return fault
}

// stated is the vehicle as events give it, without what its depot adds.
func (v *vehicle) stated() events.VehicleAdded {
	stated := v.VehicleAdded
	if stated.Depot != "" {
		stated.Start = events.Location{}
	}
	return stated
}
