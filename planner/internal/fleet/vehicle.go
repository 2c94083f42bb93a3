package fleet

import (
	"cmp"
	"reflect"
	"slices"
	"time"

	"github.com/replan/replan/events"
)

type vehicle struct {
	events.VehicleAdded
	// first is the vehicle as it was added, to tell a repeat from a duplicate.
	first     events.VehicleAdded
	removed   bool
	removedIn int
	cargo     []*order
	delay     delay
	// moved is the time of its latest report on a stop.
	moved time.Time
	// lock is its locked route, of which orders may since have been freed.
	lock     []lockedStop
	siteLock siteLock
	// trails holds what it has reported, by rising period.
	trails []*trail
	// revised is set by an update or a report since the last revision.
	revised bool
}

// forgotten vehicles leave their id free.
func (v *vehicle) forgotten(period int) bool { return v.removed && v.removedIn < period }

func (v *vehicle) end() events.Location { return cmp.Or(v.End, v.Start) }

// hasShift is true of every vehicle in inventory mode, whose routes end with their periods.
func (v *vehicle) hasShift() bool { return !v.Shift.Start.IsZero() || v.Depot != "" }

func (v *vehicle) repeats() bool { return v.Shift.Repeat || v.Depot != "" && v.Shift.Start.IsZero() }

// co2PerLoad is the kilograms that a unit of the first dimension adds to a metre.
func (v *vehicle) co2PerLoad() float64 {
	if capacity := amount(v.Capacity, 0, 0); v.CO2.Full != nil && capacity > 1e-9 {
		return (*v.CO2.Full - v.CO2.Empty) / capacity / 1000
	}
	return 0
}

func (f *Fleet) findVehicle(field, id string, c *clock) (*vehicle, *events.Error) {
	if v := f.vehicleByID[id]; v != nil && !v.forgotten(c.period) {
		return v, nil
	}
	return nil, refuse(events.NotFound, field, "names no vehicle of this fleet: %q", id)
}

func (f *Fleet) findInService(field, id string, c *clock) (*vehicle, *events.Error) {
	v, fault := f.findVehicle(field, id, c)
	if fault == nil && v.removed {
		return nil, removed(field, v)
	}
	return v, fault
}

func removed(field string, v *vehicle) *events.Error {
	return refuse(events.Conflict, field, "%q was removed", v.ID)
}

func (f *Fleet) addVehicle(added events.VehicleAdded, c *clock) (change, *events.Error) {
	if v, _ := f.findVehicle("", added.ID, c); v != nil {
		if reflect.DeepEqual(v.first, added) {
			return nothing, nil
		}
		return nil, duplicate("vehicle", added.ID, v.removed)
	}
	first := added
	if fault := cmp.Or(f.station(&added), f.checkVehicle(&added, nil, c), f.checkVehicleRoom(c)); fault != nil {
		return nil, fault
	}
	return func() {
		f.noteDimensions(added.Capacity)
		v := &vehicle{VehicleAdded: added, first: first}
		f.vehicles, f.vehicleByID[v.ID] = append(f.vehicles, v), v
	}, nil
}

func (f *Fleet) checkVehicle(v *events.VehicleAdded, old *vehicle, c *clock) *events.Error {
	if length := seconds(v.Shift.Start, v.Shift.End); v.Shift.Repeat && length > c.calendar.length {
		return refuse(events.Invalid, "data.shift.repeat", "needs a shift no longer than a period: %g s, not %g", c.calendar.length, length)
	}
	if fault := f.roads.checkVehicle(v); fault != nil {
		return fault
	}
	return cmp.Or(f.checkDimensions("data.capacity", v.Capacity, old, nil), f.checkServer(&f.roads, "data.profile", v.Profile))
}

func (f *Fleet) updateVehicle(u events.VehicleUpdated, c *clock) (change, *events.Error) {
	v, fault := f.findInService("data.id", u.ID, c)
	if fault != nil {
		return nil, fault
	}
	updated := u.Apply(v.stated())
	if fault := cmp.Or(revalidate(updated), f.station(&updated), f.checkVehicle(&updated, v, c)); fault != nil {
		return nil, fault
	}
	return func() {
		f.noteDimensions(updated.Capacity)
		v.VehicleAdded, v.revised = updated, true
		v.carryOver(f.period)
	}, nil
}

func (f *Fleet) removeVehicle(r events.VehicleRemoved, c *clock) (change, *events.Error) {
	v, fault := f.findVehicle("data.id", r.ID, c)
	if fault != nil {
		return nil, fault
	}
	if v.removed {
		return nothing, nil
	}
	return func() {
		v.removed, v.removedIn = true, f.period
		v.lockRoute(nil)
		if t := v.lastTrail(); t != nil {
			t.leg = nil
		}
		f.strand(v)
	}, nil
}

func (f *Fleet) strand(v *vehicle) {
	for _, o := range slices.Clone(v.cargo) {
		f.setStage(o, stranded)
		o.leftAt = v.lastTrail().at
	}
}
