package events

import (
	"encoding/json"
	"reflect"
)

// SiteAdded gives a fleet in [Inventory] mode a tank or a shelf to keep stocked.
type SiteAdded struct {
	ID string `json:"id"`
	// These are a [Visit]'s fields. The Windows repeat each period.
	Location Location `json:"location"`
	Windows  []Window `json:"windows,omitzero"`
	Service  float64  `json:"service,omitzero"`
	Setup    float64  `json:"setup,omitzero"`
	LateCost *float64 `json:"late_cost,omitzero"`

	// Level is the stock, with all of the current period's demand still to come.
	Level float64 `json:"level"`
	// Max bounds the level after a delivery. What is lacking under Min is a [Shortage].
	Max    float64 `json:"max"`
	Min    float64 `json:"min,omitzero"`
	Demand Demand  `json:"demand"`
	// Deviation is the standard deviation of one period's demand.
	Deviation float64 `json:"deviation,omitzero"`
	// Holding is the cost of a unit that remains at the end of a period.
	Holding float64 `json:"holding,omitzero"`
}

// Demand is what a site uses in each period from the first on. The last value
// repeats. In JSON it may also be a bare number.
type Demand []float64

func (d *Demand) decode(raw json.RawMessage, path string) *Error {
	return decode(raw, reflect.ValueOf((*Load)(d)).Elem(), path)
}

// SiteUpdated changes the fields it sets, as a JSON merge patch does. Level
// and Demand mean what they do in a [SiteAdded] sent at that time.
type SiteUpdated struct {
	ID        string          `json:"id"`
	Location  Patch[Location] `json:"location,omitzero"`
	Windows   Patch[[]Window] `json:"windows,omitzero"`
	Service   Patch[float64]  `json:"service,omitzero"`
	Setup     Patch[float64]  `json:"setup,omitzero"`
	LateCost  Patch[float64]  `json:"late_cost,omitzero"`
	Level     Patch[float64]  `json:"level,omitzero"`
	Max       Patch[float64]  `json:"max,omitzero"`
	Min       Patch[float64]  `json:"min,omitzero"`
	Demand    Patch[Demand]   `json:"demand,omitzero"`
	Deviation Patch[float64]  `json:"deviation,omitzero"`
	Holding   Patch[float64]  `json:"holding,omitzero"`
}

// SiteRemoved takes a site out of the plan.
type SiteRemoved struct {
	ID string `json:"id"`
}

// DemandChanged replaces a site's demand from some period on.
type DemandChanged struct {
	Site   string `json:"site"`
	Demand Demand `json:"demand"`
	// Deviation, if set, changes from the same period.
	Deviation *float64 `json:"deviation,omitzero"`
	// FromPeriod defaults to the current one.
	FromPeriod *int `json:"from_period,omitzero"`
}

// StockMeasured reports a site's level at the event's time. The rest of the
// period's demand is still to come, pro rata.
type StockMeasured struct {
	Site  string  `json:"site"`
	Level float64 `json:"level"`
}

// Type implements [Data].
func (SiteAdded) Type() string { return "site.added" }

// Type implements [Data].
func (SiteUpdated) Type() string { return "site.updated" }

// Type implements [Data].
func (SiteRemoved) Type() string { return "site.removed" }

// Type implements [Data].
func (DemandChanged) Type() string { return "demand.changed" }

// Type implements [Data].
func (StockMeasured) Type() string { return "stock.measured" }

// Apply returns the site as the update leaves it.
func (u SiteUpdated) Apply(s SiteAdded) SiteAdded {
	merge(u.Location, &s.Location)
	u.Windows.replace(&s.Windows)
	u.Service.replace(&s.Service)
	u.Setup.replace(&s.Setup)
	u.LateCost.point(&s.LateCost)
	u.Level.replace(&s.Level)
	u.Max.replace(&s.Max)
	u.Min.replace(&s.Min)
	u.Demand.replace(&s.Demand)
	u.Deviation.replace(&s.Deviation)
	u.Holding.replace(&s.Holding)
	return s
}

func (s SiteAdded) validate(c *checker) {
	c.location("data.location", s.Location)
	s.validateValues(c)
	c.require(len(s.Demand) > 0, "data.demand", "needs a number")
	c.require(s.Min <= s.Max, "data.min", "is %g, which is more than the max of %g", s.Min, s.Max)
}

// validateValues checks what can be judged when fields may be missing.
func (s SiteAdded) validateValues(c *checker) {
	c.id("data.id", s.ID)
	c.coordinates("data.location", s.Location)
	c.windows("data.windows", s.Windows)
	c.amount("data.service", s.Service)
	c.amount("data.setup", s.Setup)
	optionally(c, "data.late_cost", s.LateCost, 0, maxAmount)
	c.amount("data.level", s.Level)
	c.amount("data.max", s.Max)
	c.amount("data.min", s.Min)
	c.demand(s.Demand)
	c.amount("data.deviation", s.Deviation)
	c.amount("data.holding", s.Holding)
}

func (c *checker) demand(d Demand) {
	const field, maxPeriods = "data.demand", 1000
	c.require(d == nil || len(d) > 0, field, "needs a number")
	c.most(field, len(d), maxPeriods)
	for _, amount := range d {
		c.amount(field, amount)
	}
}

func (u SiteUpdated) validate(c *checker) {
	c.require(!u.Location.removed, "data.location", "cannot be removed")
	c.require(!u.Level.removed, "data.level", "cannot be removed")
	c.require(!u.Max.removed, "data.max", "cannot be removed")
	c.require(!u.Demand.removed, "data.demand", "cannot be removed")
	u.Apply(SiteAdded{ID: u.ID}).validateValues(c)
}

func (r SiteRemoved) validate(c *checker) { c.id("data.id", r.ID) }

func (d DemandChanged) validate(c *checker) {
	c.id("data.site", d.Site)
	c.require(d.Demand != nil, "data.demand", "is required")
	c.demand(d.Demand)
	optionally(c, "data.deviation", d.Deviation, 0, maxAmount)
	optionally(c, "data.from_period", d.FromPeriod, 0, 1e9)
}

func (m StockMeasured) validate(c *checker) {
	c.id("data.site", m.Site)
	c.amount("data.level", m.Level)
}
