package formats

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/vroom"
)

// VROOMRequestOf returns a request for what lists of vehicles and orders can
// hold. Its ids count from 1, with the lists' own as descriptions, and its loads
// are multiplied by the scale returned, a power of ten.
func VROOMRequestOf(vehicles []events.VehicleAdded, orders []events.OrderPlaced) (request []byte, loadScale float64, err error) {
	w := newVROOMWriter(vehicles, orders)
	var r vroom.Request
	for i, v := range vehicles {
		r.Vehicles = append(r.Vehicles, w.vehicle(uint64(i+1), v))
	}
	for i, o := range orders {
		if o.Priority < 0 || o.Priority > vroom.MaxPriority {
			return nil, 0, fmt.Errorf("order %q has the priority %d, and VROOM takes only 0 to %d", o.ID, o.Priority, vroom.MaxPriority)
		}
		task := func(v *events.Visit) vroom.Task {
			t := vroom.Task{ID: uint64(i + 1), Description: o.ID, Location: coordinates(v.Location), Service: scale(1).up(v.Service)}
			for _, window := range v.Windows {
				t.TimeWindows = append(t.TimeWindows, unixWindow(window.Open, window.Close))
			}
			return t
		}
		amount, skills, priority := w.amount(w.loads.up, o.Load), w.skillsOf(o.Skills), uint64(o.Priority)
		switch {
		case o.Pickup == nil:
			r.Jobs = append(r.Jobs, vroom.Job{Task: task(o.Delivery), Delivery: amount, Skills: skills, Priority: priority})
		case o.Delivery == nil:
			r.Jobs = append(r.Jobs, vroom.Job{Task: task(o.Pickup), Pickup: amount, Skills: skills, Priority: priority})
		default:
			r.Shipments = append(r.Shipments, vroom.Shipment{Pickup: task(o.Pickup), Delivery: task(o.Delivery), Amount: amount, Skills: skills, Priority: priority})
		}
	}
	request, err = json.Marshal(r)
	return request, float64(w.loads), err
}

type vroomWriter struct {
	loads scale
	// total is all the orders' load, which stands for a capacity that has no limit.
	total  events.Load
	skills []string
}

func newVROOMWriter(vehicles []events.VehicleAdded, orders []events.OrderPlaced) *vroomWriter {
	w := &vroomWriter{loads: 1}
	note := func(load events.Load) {
		w.loads.refine(finestLoad, load...)
		w.total = append(w.total, make(events.Load, max(len(load)-len(w.total), 0))...)
	}
	for _, v := range vehicles {
		note(v.Capacity)
	}
	for _, o := range orders {
		note(o.Load)
		for i, amount := range o.Load {
			w.total[i] += math.Ceil(amount)
		}
	}
	return w
}

func (w *vroomWriter) vehicle(id uint64, v events.VehicleAdded) vroom.Vehicle {
	if v.Capacity == nil {
		v.Capacity = w.total
	}
	out := vroom.Vehicle{
		ID: id, Description: v.ID, Start: coordinates(v.Start), End: coordinates(cmp.Or(v.End, v.Start)),
		Capacity: w.amount(w.loads.down, v.Capacity), Skills: w.skillsOf(v.Skills),
	}
	if v.Shift != (events.Shift{}) {
		out.TimeWindow = unixWindow(v.Shift.Start, v.Shift.End)
	}
	if v.MaxStops != nil {
		out.MaxTasks = new(uint64(*v.MaxStops))
	}
	if v.MaxDistance != nil {
		out.MaxDistance = new(scale(1).down(*v.MaxDistance))
	}
	return out
}

// amount has every dimension, as VROOM requires, or is nil if nothing has a load.
func (w *vroomWriter) amount(round func(float64) uint64, load events.Load) (amount []uint64) {
	for i := range w.total {
		amount = append(amount, 0)
		if i < len(load) {
			amount[i] = round(min(load[i], 1e18/float64(w.loads)))
		}
	}
	return amount
}

func (w *vroomWriter) skillsOf(names []string) (numbers []uint64) {
	for _, name := range names {
		if !slices.Contains(w.skills, name) {
			w.skills = append(w.skills, name)
		}
		numbers = append(numbers, uint64(slices.Index(w.skills, name)+1))
	}
	return numbers
}

func coordinates(l events.Location) vroom.Coordinates {
	lat, lon, _ := l.LatLon()
	return vroom.Coordinates{lon, lat}
}

// unixWindow keeps to VROOM's 32 bits, whose ends stand for a side that is open.
func unixWindow(from, to time.Time) vroom.Window {
	second := func(t time.Time) uint64 { return uint64(min(max(t.Unix(), 0), math.MaxUint32)) }
	if to.IsZero() {
		return vroom.Window{second(from), math.MaxUint32}
	}
	return vroom.Window{second(from), second(to)}
}
