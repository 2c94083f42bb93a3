package events

import "time"

// VehicleAdded gives the fleet a vehicle.
type VehicleAdded struct {
	ID    string   `json:"id"`
	Start Location `json:"start"`
	// End defaults to Start.
	End Location `json:"end,omitzero"`
	// Capacity is unlimited by default.
	Capacity Load `json:"capacity,omitzero"`
	// Shift bounds the vehicle's route. Without one it is always on duty.
	Shift Shift       `json:"shift,omitzero"`
	Cost  VehicleCost `json:"cost,omitzero"`
}

// Shift is when a vehicle may leave its start and must be at its end.
type Shift struct {
	Start time.Time `json:"start"`
	End   time.Time `json:"end"`
	// Repeat makes the shift recur in every later period.
	Repeat bool `json:"repeat,omitzero"`
}

// VehicleCost prices a route.
type VehicleCost struct {
	// Fixed is charged for each route that has work.
	Fixed float64 `json:"fixed,omitzero"`
	// Distance is the cost of a metre; 1 by default.
	Distance *float64 `json:"distance,omitzero"`
}

// VehicleUpdated changes the fields it sets, as a JSON merge patch does.
type VehicleUpdated struct {
	ID       string            `json:"id"`
	Start    Patch[Location]   `json:"start,omitzero"`
	End      Patch[Location]   `json:"end,omitzero"`
	Capacity Patch[Load]       `json:"capacity,omitzero"`
	Shift    Patch[ShiftPatch] `json:"shift,omitzero"`
	Cost     Patch[CostPatch]  `json:"cost,omitzero"`
}

// ShiftPatch changes a [Shift].
type ShiftPatch struct {
	Start  Patch[time.Time] `json:"start,omitzero"`
	End    Patch[time.Time] `json:"end,omitzero"`
	Repeat Patch[bool]      `json:"repeat,omitzero"`
}

// CostPatch changes a [VehicleCost].
type CostPatch struct {
	Fixed    Patch[float64] `json:"fixed,omitzero"`
	Distance Patch[float64] `json:"distance,omitzero"`
}

// VehicleRemoved takes a vehicle out of service. Its uncollected orders go to
// others, and its cargo is [Stranded].
type VehicleRemoved struct {
	ID string `json:"id"`
}

// Type implements [Data].
func (VehicleAdded) Type() string { return "vehicle.added" }

// Type implements [Data].
func (VehicleUpdated) Type() string { return "vehicle.updated" }

// Type implements [Data].
func (VehicleRemoved) Type() string { return "vehicle.removed" }

// Apply returns the vehicle as the update leaves it.
func (u VehicleUpdated) Apply(v VehicleAdded) VehicleAdded {
	merge(u.Start, &v.Start)
	merge(u.End, &v.End)
	u.Capacity.replace(&v.Capacity)
	merge(u.Shift, &v.Shift)
	merge(u.Cost, &v.Cost)
	return v
}

func (p ShiftPatch) merge(s Shift) Shift {
	p.Start.replace(&s.Start)
	p.End.replace(&s.End)
	p.Repeat.replace(&s.Repeat)
	return s
}

func (p CostPatch) merge(c VehicleCost) VehicleCost {
	p.Fixed.replace(&c.Fixed)
	if p.Distance.set || p.Distance.removed {
		c.Distance = optional[float64]{p.Distance.value, p.Distance.set}.pointer()
	}
	return c
}

func (v VehicleAdded) validate(c *checker) {
	c.location("data.start", v.Start)
	if v.End != (Location{}) {
		c.location("data.end", v.End)
	}
	if v.Shift != (Shift{}) {
		c.require(!v.Shift.Start.IsZero(), "data.shift.start", "is required")
		c.require(!v.Shift.End.IsZero(), "data.shift.end", "is required")
	}
	v.validateValues(c)
}

// validateValues checks what can be judged when fields may be missing.
func (v VehicleAdded) validateValues(c *checker) {
	c.id("data.id", v.ID)
	c.coordinates("data.start", v.Start)
	c.coordinates("data.end", v.End)
	c.load("data.capacity", v.Capacity)
	c.time("data.shift.start", v.Shift.Start)
	c.time("data.shift.end", v.Shift.End)
	c.require(v.Shift.End.IsZero() || !v.Shift.End.Before(v.Shift.Start), "data.shift.end", "is before the shift's start")
	c.amount("data.cost.fixed", v.Cost.Fixed)
	optionally(c, "data.cost.distance", v.Cost.Distance, 0, maxAmount)
}

func (u VehicleUpdated) validate(c *checker) {
	c.require(!u.Start.removed, "data.start", "cannot be removed")
	u.Apply(VehicleAdded{ID: u.ID}).validateValues(c)
}

func (r VehicleRemoved) validate(c *checker) { c.id("data.id", r.ID) }
