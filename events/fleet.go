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
	// Freeze is how long before its set-out a published stop ceases to move; 0, for off, by default.
	Freeze    *float64 `json:"freeze,omitzero"`
	Inventory Stocking `json:"inventory,omitzero"`
}

// Mode is what a fleet plans. It is fixed once the fleet has anything to plan with.
type Mode string

// The modes.
const (
	Orders    Mode = "orders"    // pickups and deliveries; the default
	Inventory Mode = "inventory" // which sites to replenish, when, and by how much
)

// Stocking is how a fleet in [Inventory] mode replenishes its sites.
type Stocking struct {
	Policy Policy `json:"policy,omitzero"`
	// ServiceLevel is the wanted chance that a site with a deviation stays above its min; 0.95 by default.
	ServiceLevel *float64 `json:"service_level,omitzero"`
	// WholeUnits makes every planned quantity a whole number.
	WholeUnits *bool `json:"whole_units,omitzero"`
}

// Policy is how much a visit delivers.
type Policy string

// The policies.
const (
	MaxLevel  Policy = "max_level"   // any quantity that fits; the default
	OrderUpTo Policy = "order_up_to" // enough to fill the site
)

// Clock is where a fleet takes the time from.
type Clock string

// The clocks.
const (
	WallClock  Clock = "wall"   // the default
	EventClock Clock = "events" // now is the greatest event time so far
)

// Periods is a fleet's calendar. Periods count from 0.
type Periods struct {
	// Start defaults to the last local midnight at the fleet's first event.
	Start time.Time `json:"start,omitzero"`
	// Length is a day by default. Whole days follow the local calendar.
	Length *float64 `json:"length,omitzero"`
	// Horizon is how many periods are planned, from the current one; 2 by default, and 6 in [Inventory] mode.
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
	// CO2 is the price of a kilogram emitted; 0 by default.
	CO2 *float64 `json:"co2,omitzero"`
	// Stability is the charge for moving a published order or visit to another
	// route, as a share of the plan's mean cost for one; 0.05 by default.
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
	oneOf(c, "data.mode", f.Mode, Orders, Inventory)
	oneOf(c, "data.clock", f.Clock, WallClock, EventClock)

	f.Travel.validate(c, "data.travel")

	p := f.Periods
	c.time("data.periods.start", p.Start)
	optionally(c, "data.periods.length", p.Length, 1, 1e10)
	c.horizon("data.periods.horizon", p.Horizon)
	optionally(c, "data.periods.count", p.Count, 1, 1e9)
	_, err := time.LoadLocation(p.Timezone)
	c.require(err == nil && p.Timezone != "Local", "data.periods.timezone",
		"must be an IANA zone such as Europe/Berlin, not %.80q", p.Timezone)

	optionally(c, "data.objective.stability", f.Objective.Stability, 0, 1e6)
	optionally(c, "data.objective.co2", f.Objective.CO2, 0, maxAmount)
	optionally(c, "data.freeze", f.Freeze, 0, maxAmount)

	oneOf(c, "data.inventory.policy", f.Inventory.Policy, MaxLevel, OrderUpTo)
	if level := f.Inventory.ServiceLevel; level != nil {
		c.require(*level >= 0 && *level < 1, "data.inventory.service_level", "must be a share under 1, such as 0.95, not %g", *level)
	}
}
