package events

import (
	"encoding/json"
	"reflect"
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

// StopKind is what happens at a stop.
type StopKind string

// The kinds of stop.
const (
	PickupStop   StopKind = "pickup"
	DeliveryStop StopKind = "delivery"
	LoadStop     StopKind = "load"   // at the vehicle's start, for orders without a pickup
	UnloadStop   StopKind = "unload" // at its end, for cargo without a delivery
	EndStop      StopKind = "end"
)

// StopRef names a stop. Every [Stop] of a route holds its own.
type StopRef struct {
	Kind StopKind `json:"kind"`
	// Order goes with a pickup or delivery, and Orders with a load or unload.
	Order  string   `json:"order,omitzero"`
	Orders []string `json:"orders,omitzero"`
}

// Type implements [Data].
func (VehicleDeparted) Type() string { return "vehicle.departed" }

// Type implements [Data].
func (StopCompleted) Type() string { return "stop.completed" }

func (d VehicleDeparted) validate(c *checker) { c.report(d.Vehicle, d.Stop) }

func (s StopCompleted) validate(c *checker) { c.report(s.Vehicle, s.Stop) }

// decode accepts a route's whole stop object too.
func (s *StopRef) decode(raw json.RawMessage, path string) *Error {
	return decodeStruct(raw, reflect.ValueOf(s).Elem(), path,
		"status", "cancelled", "location", "set_out", "arrival", "start", "finish", "load", "late")
}

func (c *checker) report(vehicle string, s StopRef) {
	c.id("data.vehicle", vehicle)
	c.require(s.Kind != "", "data.stop.kind", "is required")
	oneOf(c, "data.stop.kind", s.Kind, PickupStop, DeliveryStop, LoadStop, UnloadStop, EndStop)
	if s.Kind == PickupStop || s.Kind == DeliveryStop {
		c.id("data.stop.order", s.Order)
	} else {
		c.require(s.Order == "", "data.stop.order", "goes only with a pickup or a delivery")
	}
	if s.Kind == LoadStop || s.Kind == UnloadStop {
		c.require(len(s.Orders) > 0, "data.stop.orders", "is required")
	} else {
		c.require(len(s.Orders) == 0, "data.stop.orders", "goes only with a load or an unload")
	}
	for i, id := range s.Orders {
		c.id(element("data.stop.orders", i), id)
	}
}
