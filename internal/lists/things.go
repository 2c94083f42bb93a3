package lists

import (
	"slices"
	"time"

	"github.com/replan/replan/events"
)

func (e *entry) order() events.OrderPlaced {
	o := events.OrderPlaced{ID: e.id(), Load: e.amounts("load"), Pickup: e.visit("pickup_"), Delivery: e.visit("delivery_")}
	o.Skills, o.Priority = e.skills(), e.whole("priority", -1<<31+1)
	if o.Pickup == nil && o.Delivery == nil {
		e.reject("delivery_lat", "the order has neither a delivery nor a pickup location")
	}
	return o
}

// visit is nil if the columns with the prefix are empty. Exports fill the service of such a visit with 0.
func (e *entry) visit(prefix string) *events.Visit {
	v := &events.Visit{Location: e.location(prefix)}
	if w := e.window(prefix+"from", prefix+"to"); w != (events.Window{}) {
		v.Windows = []events.Window{w}
	}
	v.Service = e.amount(prefix + "service")
	if v.Location == (events.Location{}) {
		if v.Windows == nil && v.Service == 0 {
			return nil
		}
		e.reject(prefix+"lat", "a location is needed, since the row has a window or a service time for it")
	}
	return v
}

// vehicle leaves it to the caller to give a vehicle of a site list its depot.
func (e *entry) vehicle(stocked bool) events.VehicleAdded {
	v := events.VehicleAdded{ID: e.id(), Capacity: e.amounts("capacity"), Start: e.location("start_"), End: e.location("end_")}
	switch {
	case v.Start != events.Location{} || e.Depot != events.Location{}:
	case stocked:
		e.reject("start_lat", "the vehicle needs a start, at which it loads, or give --depot LAT,LON")
	default:
		e.reject("start_lat", "the vehicle has no start")
	}
	if e.given("shift_start") || e.given("shift_end") {
		e.require(" with the other end of the shift", "shift_start", "shift_end")
		w := e.window("shift_start", "shift_end")
		// Stock is planned over several days, and a vehicle makes a trip on each.
		v.Shift = events.Shift{Start: w.Open, End: w.Close, Repeat: stocked}
		if stocked && !e.faulty && w.Close.Sub(w.Open) > 24*time.Hour {
			e.reject("shift_end", "the shift recurs each day for a list of sites, and so cannot be longer than one")
		}
	}
	v.Skills = e.skills()
	if e.given("max_stops") {
		v.MaxStops = new(e.whole("max_stops", 0))
	}
	if e.given("max_distance") {
		v.MaxDistance = new(e.amount("max_distance"))
	}
	if stocked && len(v.Capacity) > 1 {
		e.reject("capacity", "sites have one product, so it must be one number")
	}
	return v
}

func (e *entry) site() events.SiteAdded {
	s := events.SiteAdded{ID: e.id(), Location: e.location("")}
	if s.Location == (events.Location{}) {
		e.reject("lat", "the site has no location")
	}
	e.require("", "level", "max", "demand")
	s.Level, s.Min, s.Max, s.Demand = e.amount("level"), e.amount("min"), e.amount("max"), e.amounts("demand")
	s.Deviation, s.Holding, s.Service = e.amount("deviation"), e.amount("holding"), e.amount("service")
	if _, read := e.peek("max"); read && s.Min > s.Max {
		e.reject("min", "%g is more than the max of %g", s.Min, s.Max)
	}
	return s
}

// dimensions holds all of a fleet's loads to the length of the first.
type dimensions int

func (d *dimensions) check(e *entry, name string, load events.Load) {
	switch {
	case len(load) == 0 || slices.Equal(load, events.Load{0}):
	case *d == 0:
		*d = dimensions(len(load))
	case int(*d) != len(load):
		e.reject(name, "%.40q does not have the %d dimensions of the loads before it, which are parted by |", e.cell(name).text, *d)
	}
}
