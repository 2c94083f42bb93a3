package events

// DepotAdded gives a fleet in [Inventory] mode a place where its vehicles load.
type DepotAdded struct {
	ID       string   `json:"id"`
	Location Location `json:"location"`
	// Level is unlimited by default. It includes what is aboard the depot's
	// vehicles, but not the current period's Production.
	Level *float64 `json:"level,omitzero"`
	// Production comes in each period, and can be delivered in that period.
	Production float64 `json:"production,omitzero"`
	// Holding is the cost of a unit that remains at the end of a period. An unlimited depot has none.
	Holding float64 `json:"holding,omitzero"`
}

// DepotUpdated changes the fields it sets, as a JSON merge patch does.
type DepotUpdated struct {
	ID         string          `json:"id"`
	Location   Patch[Location] `json:"location,omitzero"`
	Level      Patch[float64]  `json:"level,omitzero"`
	Production Patch[float64]  `json:"production,omitzero"`
	Holding    Patch[float64]  `json:"holding,omitzero"`
}

// Type implements [Data].
func (DepotAdded) Type() string { return "depot.added" }

// Type implements [Data].
func (DepotUpdated) Type() string { return "depot.updated" }

// Apply returns the depot as the update leaves it.
func (u DepotUpdated) Apply(d DepotAdded) DepotAdded {
	merge(u.Location, &d.Location)
	u.Level.point(&d.Level)
	u.Production.replace(&d.Production)
	u.Holding.replace(&d.Holding)
	return d
}

func (d DepotAdded) validate(c *checker) {
	c.location("data.location", d.Location)
	d.validateValues(c)
}

func (d DepotAdded) validateValues(c *checker) {
	c.id("data.id", d.ID)
	c.coordinates("data.location", d.Location)
	optionally(c, "data.level", d.Level, 0, maxLoad)
	c.amount("data.production", d.Production)
	c.amount("data.holding", d.Holding)
}

func (u DepotUpdated) validate(c *checker) {
	c.require(!u.Location.removed, "data.location", "cannot be removed")
	u.Apply(DepotAdded{ID: u.ID}).validateValues(c)
}
