package check

import (
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/replan/replan/events"
)

// The kinds of fault that only a driven day has.
const (
	Unknown    Kind = "unknown" // no such vehicle in service, or no such stop
	Unreleased Kind = "unreleased"
	Cancelled  Kind = "cancelled"
	Early      Kind = "early"
	TooFast    Kind = "too_fast"
	NoRoad     Kind = "no_road"
	OffShift   Kind = "off_shift"
	Unskilled  Kind = "skills"
	LongRide   Kind = "ride_time"
	OverLimit  Kind = "vehicle_limit"
	NoBreak    Kind = "no_break"
	Unfinished Kind = "unfinished" // a vehicle never reaches its end
)

// DayResult is the verdict on what was driven.
type DayResult struct {
	// Orders is the sum of Served, Cancelled and the number Unserved.
	Orders int `json:"orders"`
	Served int `json:"served"`
	// Late counts the served orders that missed a window.
	Late      int      `json:"late"`
	Cancelled int      `json:"cancelled"`
	Unserved  []string `json:"unserved"`
	Distance  float64  `json:"distance"`
	// Vehicles counts those that made a stop.
	Vehicles int      `json:"vehicles"`
	Faults   []Breach `json:"faults"`
	// Excused are the rules broken after an event changed work that was under
	// way, which no plan can take back, or by a vehicle with locked work.
	Excused []Breach `json:"excused"`
}

// Breach is a rule broken on the road.
type Breach struct {
	Kind    Kind      `json:"kind"`
	Time    time.Time `json:"time"`
	Vehicle string    `json:"vehicle,omitzero"`
	Order   string    `json:"order,omitzero"`
	Message string    `json:"message"`
}

// Day judges what vehicles drove. It learns the rules from the fleet's input
// events and the driving from its reports, and takes no time, place or load
// from a plan. The zero value is ready for the first event.
type Day struct {
	roads    Roads
	calendar Calendar
	now      time.Time
	freezes  bool
	seen     map[[2]string]bool

	// The lists also hold those whose id has been used again.
	orders      []*order
	orderByID   map[string]*order
	vehicles    []*vehicle
	vehicleByID map[string]*vehicle

	distance        float64
	faults, excused []Breach
}

type stage int

const (
	waiting stage = iota
	aboard
	stranded
	finished
)

type order struct {
	events.OrderPlaced
	released, collected time.Time
	stage               stage
	finishedIn          int
	cancelled, late     bool
}

// Record takes the next event that the planner accepted. It must have its time.
func (d *Day) Record(e events.Event) {
	if d.seen == nil {
		d.calendar = NewCalendar(e.Time)
		d.seen, d.orderByID, d.vehicleByID = map[[2]string]bool{}, map[string]*order{}, map[string]*vehicle{}
	}
	if e.ID != "" {
		key := [2]string{e.Source, e.ID}
		if d.seen[key] {
			return
		}
		d.seen[key] = true
	}
	d.now = e.Time
	switch data := e.Data.(type) {
	case events.FleetConfigured:
		d.configure(data)
	case events.VehicleAdded:
		d.addVehicle(data)
	case events.VehicleUpdated:
		if v := d.vehicleByID[data.ID]; v != nil {
			v.VehicleAdded = data.Apply(v.VehicleAdded)
			d.disturb(v)
		}
	case events.VehicleRemoved:
		d.removeVehicle(data.ID)
	case events.OrderPlaced:
		d.place(data)
	case events.OrderUpdated:
		d.update(data)
	case events.OrderCancelled:
		d.cancel(data.ID)
	case events.OrderLocked:
		d.lock(data.Vehicle)
	case events.RouteLocked:
		d.lock(data.Vehicle)
	case events.VehicleDelayed:
		if v := d.vehicleByID[data.Vehicle]; v != nil {
			d.disturb(v)
		}
	case events.VehicleDeparted:
		d.depart(data)
	case events.StopCompleted:
		d.complete(data)
	}
}

func (d *Day) configure(c events.FleetConfigured) {
	before := d.roads
	d.roads.Configure(c.Travel)
	d.calendar.Configure(c.Periods)
	d.freezes = d.freezes || ValueOr(c.Freeze, 0) > 0
	if !reflect.DeepEqual(before, d.roads) {
		for _, v := range d.vehicles {
			d.disturb(v)
		}
	}
}

// disturb notes a change to what a vehicle is doing. With a freeze, that may be
// work which it has not begun, and which only a plan could name.
func (d *Day) disturb(v *vehicle) {
	v.bound = v.bound || d.freezes
	if v.out || len(v.cargo) > 0 {
		v.stopsExcused, v.overtimeExcused = true, true
	}
}

func (d *Day) lock(vehicle string) {
	if v := d.vehicleByID[vehicle]; v != nil {
		v.bound = true
	}
}

func (d *Day) addVehicle(added events.VehicleAdded) {
	if old := d.vehicleByID[added.ID]; old == nil || old.removed && old.removedIn < d.period() {
		v := &vehicle{VehicleAdded: added, free: d.now}
		d.vehicles, d.vehicleByID[v.ID] = append(d.vehicles, v), v
	}
}

func (d *Day) removeVehicle(id string) {
	v := d.vehicleByID[id]
	if v == nil || v.removed {
		return
	}
	for _, o := range v.cargo {
		o.stage = stranded
		if o.cancelled {
			d.finish(o)
		}
	}
	v.removed, v.removedIn, v.cargo = true, d.period(), nil
}

func (d *Day) place(placed events.OrderPlaced) {
	if old := d.orderByID[placed.ID]; old == nil || old.stage == finished && old.finishedIn < d.period() {
		o := &order{OrderPlaced: placed, released: d.now}
		d.orders, d.orderByID[o.ID] = append(d.orders, o), o
	}
}

func (d *Day) update(u events.OrderUpdated) {
	o := d.orderByID[u.ID]
	if o == nil {
		return
	}
	updated := u.Apply(o.OrderPlaced)
	if o.stage == stranded && updated.Pickup != nil && updated.Pickup != o.Pickup {
		o.stage = waiting
	}
	o.OrderPlaced = updated
	d.disturbHolder(o)
}

func (d *Day) cancel(id string) {
	if o := d.orderByID[id]; o != nil && o.stage != finished {
		d.disturbHolder(o)
		o.cancelled = true
		if o.stage != aboard {
			d.finish(o)
		}
	}
}

func (d *Day) disturbHolder(o *order) {
	for _, v := range d.vehicles {
		if d.freezes || slices.Contains(v.cargo, o) || v.leg != nil && slices.Contains(v.leg.orders, o) {
			d.disturb(v)
		}
	}
}

func (d *Day) finish(o *order) { o.stage, o.finishedIn = finished, d.period() }

func (d *Day) period() int { return d.calendar.Period(d.now) }

// Close ends the day. Every vehicle must be at its end, and the last plan must
// own up to every order that was not served.
func (d *Day) Close(last events.Plan) {
	leftOut := map[string]bool{}
	for _, u := range last.Unassigned {
		leftOut[u.Order] = true
	}
	for _, id := range d.Result().Unserved {
		if !leftOut[id] && !last.Truncated {
			d.fault(Missing, "", id, "order %q is neither served nor listed as unassigned", id)
		}
	}
	for _, v := range d.vehicles {
		if !v.removed && (v.out && !v.Open || len(v.cargo) > 0) {
			d.fault(Unfinished, v.ID, "", "does not come to its end empty")
		}
	}
}

// Result is the verdict so far.
func (d *Day) Result() DayResult {
	r := DayResult{
		Orders: len(d.orders), Distance: d.distance, Unserved: []string{},
		Faults: append([]Breach{}, d.faults...), Excused: append([]Breach{}, d.excused...),
	}
	for _, o := range d.orders {
		switch {
		case o.cancelled:
			r.Cancelled++
		case o.stage != finished:
			r.Unserved = append(r.Unserved, o.ID)
		case o.late:
			r.Late++
			fallthrough
		default:
			r.Served++
		}
	}
	for _, v := range d.vehicles {
		if v.used {
			r.Vehicles++
		}
	}
	return r
}

func (d *Day) fault(kind Kind, vehicle, order, format string, args ...any) {
	d.breach(false, kind, vehicle, order, format, args...)
}

func (d *Day) breach(excused bool, kind Kind, vehicle, order, format string, args ...any) {
	b := Breach{kind, d.now, vehicle, order, fmt.Sprintf(format, args...)}
	if vehicle != "" {
		b.Message = fmt.Sprintf("vehicle %q %s", vehicle, b.Message)
	}
	if excused {
		d.excused = append(d.excused, b)
	} else {
		d.faults = append(d.faults, b)
	}
}
