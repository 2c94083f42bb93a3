package events

import "time"

// VehicleAdded gives the fleet a vehicle.
type VehicleAdded struct {
	ID string `json:"id"`
	// Start is required, but in [Inventory] mode Depot replaces it and End.
	Start Location `json:"start,omitzero"`
	Depot string   `json:"depot,omitzero"`
	// End defaults to Start.
	End Location `json:"end,omitzero"`
	// Open routes finish at their last stop.
	Open bool `json:"open,omitzero"`
	// Capacity is unlimited by default.
	Capacity Load `json:"capacity,omitzero"`
	// Shift bounds the vehicle's route. Without one it is always on duty.
	Shift  Shift    `json:"shift,omitzero"`
	Skills []string `json:"skills,omitzero"`
	// Breaks repeat with the shift.
	Breaks []Break `json:"breaks,omitzero"`
	// Profile names one of the fleet's [Travel] profiles or, with OSRM, one of the service's.
	Profile string `json:"profile,omitzero"`
	// The limits are per route. MaxStops counts pickups, deliveries and replenishments.
	MaxStops    *int     `json:"max_stops,omitzero"`
	MaxDistance *float64 `json:"max_distance,omitzero"`
	MaxDuration *float64 `json:"max_duration,omitzero"`
	// SingleTrip keeps it from going back to load or unload in mid-route.
	SingleTrip bool        `json:"single_trip,omitzero"`
	Cost       VehicleCost `json:"cost,omitzero"`
	CO2        Emissions   `json:"co2,omitzero"`
}

// Break is a rest between two stops, which starts within one of its windows.
// A route that is not under way during them goes without it.
type Break struct {
	Windows  []Window `json:"windows"`
	Duration float64  `json:"duration"`
}

// Emissions are kilograms of CO2.
type Emissions struct {
	// Empty and Full are per kilometre. In between, the first dimension of the load decides.
	Empty float64 `json:"empty,omitzero"`
	// Full defaults to Empty.
	Full *float64 `json:"full,omitzero"`
	// Idle is per hour of the route that is not spent driving.
	Idle float64 `json:"idle,omitzero"`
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
	// Duration is the cost of a second.
	Duration float64 `json:"duration,omitzero"`
}

// VehicleUpdated changes the fields it sets, as a JSON merge patch does.
type VehicleUpdated struct {
	ID          string                `json:"id"`
	Start       Patch[Location]       `json:"start,omitzero"`
	Depot       Patch[string]         `json:"depot,omitzero"`
	End         Patch[Location]       `json:"end,omitzero"`
	Capacity    Patch[Load]           `json:"capacity,omitzero"`
	Shift       Patch[ShiftPatch]     `json:"shift,omitzero"`
	Open        Patch[bool]           `json:"open,omitzero"`
	Skills      Patch[[]string]       `json:"skills,omitzero"`
	Breaks      Patch[[]Break]        `json:"breaks,omitzero"`
	Profile     Patch[string]         `json:"profile,omitzero"`
	MaxStops    Patch[int]            `json:"max_stops,omitzero"`
	MaxDistance Patch[float64]        `json:"max_distance,omitzero"`
	MaxDuration Patch[float64]        `json:"max_duration,omitzero"`
	SingleTrip  Patch[bool]           `json:"single_trip,omitzero"`
	Cost        Patch[CostPatch]      `json:"cost,omitzero"`
	CO2         Patch[EmissionsPatch] `json:"co2,omitzero"`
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
	Duration Patch[float64] `json:"duration,omitzero"`
}

// EmissionsPatch changes [Emissions].
type EmissionsPatch struct {
	Empty Patch[float64] `json:"empty,omitzero"`
	Full  Patch[float64] `json:"full,omitzero"`
	Idle  Patch[float64] `json:"idle,omitzero"`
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
	u.Depot.replace(&v.Depot)
	u.Capacity.replace(&v.Capacity)
	merge(u.Shift, &v.Shift)
	u.Open.replace(&v.Open)
	u.Skills.replace(&v.Skills)
	u.Breaks.replace(&v.Breaks)
	u.Profile.replace(&v.Profile)
	u.MaxStops.point(&v.MaxStops)
	u.MaxDistance.point(&v.MaxDistance)
	u.MaxDuration.point(&v.MaxDuration)
	u.SingleTrip.replace(&v.SingleTrip)
	merge(u.Cost, &v.Cost)
	merge(u.CO2, &v.CO2)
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
	p.Distance.point(&c.Distance)
	p.Duration.replace(&c.Duration)
	return c
}

func (p EmissionsPatch) merge(e Emissions) Emissions {
	p.Empty.replace(&e.Empty)
	p.Full.point(&e.Full)
	p.Idle.replace(&e.Idle)
	return e
}

func (v VehicleAdded) validate(c *checker) {
	if v.Depot != "" {
		c.require(v.Start == Location{}, "data.start", "cannot be given with a depot, which replaces it")
		c.require(v.End == Location{}, "data.end", "cannot be given with a depot, which replaces it")
	} else if c.require(v.Start != Location{}, "data.start", "is required, or a depot in inventory mode") {
		c.location("data.start", v.Start)
	}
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
	c.short("data.depot", v.Depot)
	c.coordinates("data.start", v.Start)
	c.coordinates("data.end", v.End)
	c.load("data.capacity", v.Capacity)
	c.time("data.shift.start", v.Shift.Start)
	c.until("data.shift.end", v.Shift.End)
	c.require(v.Shift.End.IsZero() || !v.Shift.End.Before(v.Shift.Start), "data.shift.end", "is before the shift's start")
	c.amount("data.cost.fixed", v.Cost.Fixed)
	optionally(c, "data.cost.distance", v.Cost.Distance, 0, maxAmount)
	c.amount("data.cost.duration", v.Cost.Duration)
	c.skills("data.skills", v.Skills)
	c.short("data.profile", v.Profile)
	optionally(c, "data.max_stops", v.MaxStops, 0, maxAmount)
	optionally(c, "data.max_distance", v.MaxDistance, 0, maxAmount)
	optionally(c, "data.max_duration", v.MaxDuration, 0, maxAmount)
	c.amount("data.co2.empty", v.CO2.Empty)
	optionally(c, "data.co2.full", v.CO2.Full, 0, maxAmount)
	c.amount("data.co2.idle", v.CO2.Idle)
	c.most("data.breaks", len(v.Breaks), maxBreaks)
	for i, b := range v.Breaks {
		field := element("data.breaks", i)
		c.require(len(b.Windows) > 0, field+".windows", "needs a window")
		c.windows(field+".windows", b.Windows)
		c.amount(field+".duration", b.Duration)
	}
}

func (u VehicleUpdated) validate(c *checker) {
	c.require(!u.Start.removed, "data.start", "cannot be removed")
	c.require(!u.Depot.removed, "data.depot", "cannot be removed")
	u.Apply(VehicleAdded{ID: u.ID}).validateValues(c)
}

func (r VehicleRemoved) validate(c *checker) { c.id("data.id", r.ID) }
