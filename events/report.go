package events

import (
	"encoding/json"
	"reflect"
	"time"
)

// VehicleDeparted reports that a vehicle is on its way to a stop. That leg no
// longer changes.
type VehicleDeparted struct {
	Vehicle string  `json:"vehicle"`
	Stop    StopRef `json:"stop"`
}

// StopCompleted reports that service finished at the event's time. No
// [VehicleDeparted] need come first.
type StopCompleted struct {
	Vehicle string  `json:"vehicle"`
	Stop    StopRef `json:"stop"`
}

// StopFailed reports that a vehicle is at a stop, could not do it, and is free
// again. The stop is still to do.
type StopFailed struct {
	Vehicle string  `json:"vehicle"`
	Stop    StopRef `json:"stop"`
	// RetryAfter is the earliest time for the next attempt.
	RetryAfter time.Time `json:"retry_after,omitzero"`
}

// VehicleLocated reports where a vehicle is.
type VehicleLocated struct {
	Vehicle  string   `json:"vehicle"`
	Location Location `json:"location"`
}

// VehicleDelayed reports that a vehicle makes no progress before a time. It
// replaces an earlier delay, and ends when the vehicle reports a departure or a stop.
type VehicleDelayed struct {
	Vehicle string    `json:"vehicle"`
	Until   time.Time `json:"until"`
}

// StopKind is what happens at a stop.
type StopKind string

// The kinds of stop.
const (
	PickupStop    StopKind = "pickup"
	DeliveryStop  StopKind = "delivery"
	LoadStop      StopKind = "load"   // at the vehicle's start, for orders without a pickup
	UnloadStop    StopKind = "unload" // at its end, for cargo without a delivery
	ReplenishStop StopKind = "replenish"
	BreakStop     StopKind = "break" // in a report, the next one
	EndStop       StopKind = "end"
)

// StopRef names a stop. Every [Stop] of a route holds its own.
type StopRef struct {
	Kind StopKind `json:"kind"`
	// Order goes with a pickup or delivery, and Orders with a load or unload.
	Order  string   `json:"order,omitzero"`
	Orders []string `json:"orders,omitzero"`
	// Site and Quantity go with a replenishment. A completion gives what was
	// really delivered; a failure or a lock needs no Quantity.
	Site     string   `json:"site,omitzero"`
	Quantity *float64 `json:"quantity,omitzero"`
}

// Type implements [Data].
func (VehicleDeparted) Type() string { return "vehicle.departed" }

// Type implements [Data].
func (StopCompleted) Type() string { return "stop.completed" }

// Type implements [Data].
func (StopFailed) Type() string { return "stop.failed" }

// Type implements [Data].
func (VehicleLocated) Type() string { return "vehicle.located" }

// Type implements [Data].
func (VehicleDelayed) Type() string { return "vehicle.delayed" }

func (s StopFailed) validate(c *checker) {
	c.id("data.vehicle", s.Vehicle)
	c.stop("data.stop", s.Stop)
	c.time("data.retry_after", s.RetryAfter)
}

func (l VehicleLocated) validate(c *checker) {
	c.id("data.vehicle", l.Vehicle)
	c.location("data.location", l.Location)
}

func (d VehicleDelayed) validate(c *checker) {
	c.id("data.vehicle", d.Vehicle)
	c.require(!d.Until.IsZero(), "data.until", "is required")
	c.time("data.until", d.Until)
}

func (d VehicleDeparted) validate(c *checker) { c.report(d.Vehicle, d.Stop) }

func (s StopCompleted) validate(c *checker) { c.report(s.Vehicle, s.Stop) }

// decode accepts a route's whole stop object too.
func (s *StopRef) decode(raw json.RawMessage, path string) *Error {
	return decodeStruct(raw, reflect.ValueOf(s).Elem(), path,
		"status", "cancelled", "location", "distance", "set_out", "arrival", "start", "finish", "window", "load", "late")
}

func (c *checker) report(vehicle string, s StopRef) {
	c.id("data.vehicle", vehicle)
	c.stop("data.stop", s)
	c.require(s.Kind != ReplenishStop || s.Quantity != nil, "data.stop.quantity", "is required")
}

func (c *checker) stop(field string, s StopRef) {
	c.require(s.Kind != "", field+".kind", "is required")
	oneOf(c, field+".kind", s.Kind, PickupStop, DeliveryStop, LoadStop, UnloadStop, ReplenishStop, BreakStop, EndStop)
	if s.Kind == ReplenishStop {
		c.id(field+".site", s.Site)
		optionally(c, field+".quantity", s.Quantity, 0, maxAmount)
	} else {
		c.require(s.Site == "", field+".site", "goes only with a replenishment")
		c.require(s.Quantity == nil, field+".quantity", "goes only with a replenishment")
	}
	if s.Kind == PickupStop || s.Kind == DeliveryStop {
		c.id(field+".order", s.Order)
	} else {
		c.require(s.Order == "", field+".order", "goes only with a pickup or a delivery")
	}
	if s.Kind == LoadStop || s.Kind == UnloadStop {
		c.require(len(s.Orders) > 0, field+".orders", "is required")
	} else {
		c.require(len(s.Orders) == 0, field+".orders", "goes only with a load or an unload")
	}
	for i, id := range s.Orders {
		c.id(element(field+".orders", i), id)
	}
}
