package events

// OrderPlaced asks for cargo to be moved. With a Delivery alone it is loaded
// at the vehicle's start; with a Pickup alone it is unloaded at its end.
type OrderPlaced struct {
	ID       string `json:"id"`
	Load     Load   `json:"load,omitzero"`
	Pickup   *Visit `json:"pickup,omitzero"`
	Delivery *Visit `json:"delivery,omitzero"`
	// Skills are those that its vehicle must have.
	Skills []string `json:"skills,omitzero"`
	// Priority makes it outweigh any number of orders with a lower one.
	Priority int `json:"priority,omitzero"`
	// MaxRide runs from the pickup's finish to the delivery's start, and needs both.
	MaxRide *float64 `json:"max_ride,omitzero"`
}

// Visit is where and when one end of an order is served.
type Visit struct {
	Location Location `json:"location"`
	// Windows, if any, bound the start of service.
	Windows []Window `json:"windows,omitzero"`
	// Service is how long the stop takes.
	Service float64 `json:"service,omitzero"`
	// Setup comes between arrival and start, unless the stop before was at the same location.
	Setup float64 `json:"setup,omitzero"`
	// LateCost, if set, allows a start after the last window, at this cost a second.
	LateCost *float64 `json:"late_cost,omitzero"`
}

// OrderUpdated changes the fields it sets, as a JSON merge patch does.
type OrderUpdated struct {
	ID       string            `json:"id"`
	Load     Patch[Load]       `json:"load,omitzero"`
	Pickup   Patch[VisitPatch] `json:"pickup,omitzero"`
	Delivery Patch[VisitPatch] `json:"delivery,omitzero"`
	Skills   Patch[[]string]   `json:"skills,omitzero"`
	Priority Patch[int]        `json:"priority,omitzero"`
	MaxRide  Patch[float64]    `json:"max_ride,omitzero"`
}

// VisitPatch changes a [Visit].
type VisitPatch struct {
	Location Patch[Location] `json:"location,omitzero"`
	Windows  Patch[[]Window] `json:"windows,omitzero"`
	Service  Patch[float64]  `json:"service,omitzero"`
	Setup    Patch[float64]  `json:"setup,omitzero"`
	LateCost Patch[float64]  `json:"late_cost,omitzero"`
}

// OrderCancelled withdraws an order. Cargo that is already aboard is unloaded
// at the route's end.
type OrderCancelled struct {
	ID string `json:"id"`
}

// Type implements [Data].
func (OrderPlaced) Type() string { return "order.placed" }

// Type implements [Data].
func (OrderUpdated) Type() string { return "order.updated" }

// Type implements [Data].
func (OrderCancelled) Type() string { return "order.cancelled" }

// Apply returns the order as the update leaves it.
func (u OrderUpdated) Apply(o OrderPlaced) OrderPlaced {
	u.Load.replace(&o.Load)
	merge(u.Pickup, &o.Pickup)
	merge(u.Delivery, &o.Delivery)
	u.Skills.replace(&o.Skills)
	u.Priority.replace(&o.Priority)
	u.MaxRide.point(&o.MaxRide)
	return o
}

func (p VisitPatch) merge(old *Visit) *Visit {
	v := copyOf(old)
	merge(p.Location, &v.Location)
	p.Windows.replace(&v.Windows)
	p.Service.replace(&v.Service)
	p.Setup.replace(&v.Setup)
	p.LateCost.point(&v.LateCost)
	return v
}

func (o OrderPlaced) validate(c *checker) {
	o.validateWith(c, c.location)
	c.require(o.Pickup != nil || o.Delivery != nil, "data.delivery", "is required unless there is a pickup")
	c.require(o.MaxRide == nil || o.Pickup != nil && o.Delivery != nil, "data.max_ride", "needs both a pickup and a delivery")
}

func (o OrderPlaced) validateWith(c *checker, location func(field string, l Location)) {
	c.id("data.id", o.ID)
	c.load("data.load", o.Load)
	c.skills("data.skills", o.Skills)
	optionally(c, "data.max_ride", o.MaxRide, 0, maxAmount)
	visit := func(field string, v *Visit) {
		if v != nil {
			location(field+".location", v.Location)
			c.windows(field+".windows", v.Windows)
			c.amount(field+".service", v.Service)
			c.amount(field+".setup", v.Setup)
			optionally(c, field+".late_cost", v.LateCost, 0, maxAmount)
		}
	}
	visit("data.pickup", o.Pickup)
	visit("data.delivery", o.Delivery)
}

func (u OrderUpdated) validate(c *checker) {
	u.Apply(OrderPlaced{ID: u.ID}).validateWith(c, c.coordinates)
}

func (o OrderCancelled) validate(c *checker) { c.id("data.id", o.ID) }
