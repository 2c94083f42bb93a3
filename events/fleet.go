package events

import (
	"time"
	_ "time/tzdata" // a fleet's calendar must not depend on the host's zone files
)

// FleetConfigured changes the settings it names. A fleet needs none: it exists
// from its first event.
type FleetConfigured struct {
	Mode      Mode      `json:"mode,omitzero"`
	Clock     Clock     `json:"clock,omitzero"`
	Travel    Travel    `json:"travel,omitzero"`
	Periods   Periods   `json:"periods,omitzero"`
	Objective Objective `json:"objective,omitzero"`
}

// Mode is what a fleet plans.
type Mode string

// Orders, the default mode, plans pickups and deliveries.
const Orders Mode = "orders"

// Clock is where a fleet takes the time from.
type Clock string

// The clocks.
const (
	WallClock  Clock = "wall"   // the default
	EventClock Clock = "events" // now is the greatest event time so far
)

// TravelKind is how distances and durations are found.
type TravelKind string

// The kinds of travel.
const (
	Geodesic     TravelKind = "geodesic"  // great circles times a detour; the default
	Euclidean    TravelKind = "euclidean" // straight lines on a plane
	MatrixTravel TravelKind = "matrix"    // given for each pair of locations
)

// Rounding is the direction in which [Euclidean] distances are rounded.
type Rounding string

// The directions of rounding.
const (
	Nearest Rounding = "nearest" // the default
	Up      Rounding = "up"
	Down    Rounding = "down"
)

// Travel says how far apart locations are. Naming another Kind than the
// fleet's returns the other fields to their defaults.
type Travel struct {
	Kind TravelKind `json:"kind,omitzero"`
	// Speed is 11 m/s for Geodesic and 1 for Euclidean travel by default.
	Speed *float64 `json:"speed,omitzero"`
	// Detour multiplies Geodesic distances; 1.3 by default.
	Detour *float64 `json:"detour,omitzero"`
	// Round rounds Euclidean distances, by Rounding, to Decimals places (0 by default).
	Round    *bool    `json:"round,omitzero"`
	Rounding Rounding `json:"rounding,omitzero"`
	Decimals *int     `json:"decimals,omitzero"`
	// Durations is required for MatrixTravel. Distances defaults to it.
	Durations Matrix `json:"durations,omitzero"`
	Distances Matrix `json:"distances,omitzero"`
}

// Periods is a fleet's calendar. Periods count from 0.
type Periods struct {
	// Start defaults to the last local midnight at the fleet's first event.
	Start time.Time `json:"start,omitzero"`
	// Length is a day by default. Whole days follow the local calendar.
	Length *float64 `json:"length,omitzero"`
	// Horizon is how many periods are planned, from the current one; 2 by default.
	Horizon *int `json:"horizon,omitzero"`
	// Count ends the calendar.
	Count *int `json:"count,omitzero"`
	// Timezone is an IANA name; "UTC" by default.
	Timezone string `json:"timezone,omitzero"`
}

// Objective is what a plan minimises once it serves as many orders as it can.
type Objective struct {
	// FewestVehicles ranks the number of routes before their cost.
	FewestVehicles *bool `json:"fewest_vehicles,omitzero"`
	// Stability is the charge for moving a published order to another route,
	// as a share of the plan's mean cost per order; 0.05 by default.
	Stability *float64 `json:"stability,omitzero"`
}

// ClockAdvanced moves an [EventClock] to the event's time.
type ClockAdvanced struct{}

// Type implements [Data].
func (FleetConfigured) Type() string { return "fleet.configured" }

// Type implements [Data].
func (ClockAdvanced) Type() string { return "clock.advanced" }

func (ClockAdvanced) validate(*checker) {}

func (f FleetConfigured) validate(c *checker) {
	oneOf(c, "data.mode", f.Mode, Orders)
	oneOf(c, "data.clock", f.Clock, WallClock, EventClock)

	t := f.Travel
	oneOf(c, "data.travel.kind", t.Kind, Geodesic, Euclidean, MatrixTravel)
	oneOf(c, "data.travel.rounding", t.Rounding, Nearest, Up, Down)
	optionally(c, "data.travel.speed", t.Speed, 1e-6, maxAmount)
	optionally(c, "data.travel.detour", t.Detour, 1e-3, 1e3)
	optionally(c, "data.travel.decimals", t.Decimals, 0, 6)
	c.matrix("data.travel.durations", t.Durations)
	c.matrix("data.travel.distances", t.Distances)
	c.require(t.Distances == nil || t.Durations == nil || len(t.Distances) == len(t.Durations),
		"data.travel.distances", "has %d rows, and durations %d", len(t.Distances), len(t.Durations))

	p := f.Periods
	c.time("data.periods.start", p.Start)
	optionally(c, "data.periods.length", p.Length, 1, 1e10)
	optionally(c, "data.periods.horizon", p.Horizon, 1, 366)
	optionally(c, "data.periods.count", p.Count, 1, 1e9)
	_, err := time.LoadLocation(p.Timezone)
	c.require(err == nil && p.Timezone != "Local", "data.periods.timezone",
		"must be an IANA zone such as Europe/Berlin, not %.80q", p.Timezone)

	optionally(c, "data.objective.stability", f.Objective.Stability, 0, 1e6)
}

func optionally[T int | float64](c *checker, field string, value *T, low, high float64) {
	if value != nil {
		c.between(field, float64(*value), low, high)
	}
}
