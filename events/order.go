package events

// OrderPlaced asks for cargo to be moved. With a Delivery alone it is loaded
// at the vehicle's start; with a Pickup alone it is unloaded at its end.
type OrderPlaced struct {
	ID       string `json:"id"`
	Load     Load   `json:"load,omitzero"`
	Pickup   *Visit `json:"pickup,omitzero"`
	Delivery *Visit `json:"delivery,omitzero"`
}

// Visit is where and when one end of an order is served.
type Visit struct {
	Location Location `json:"location"`
	// Windows holds at most one window in this release.
	Windows []Window `json:"windows,omitzero"`
	// Service is how long the stop takes.
	Service float64 `json:"service,omitzero"`
}

// OrderUpdated changes the fields it sets, as a JSON merge patch does.
type OrderUpdated struct {
	ID       string            `json:"id"`
	Load     Patch[Load]       `json:"load,omitzero"`
	Pickup   Patch[VisitPatch] `json:"pickup,omitzero"`
	Delivery Patch[VisitPatch] `json:"delivery,omitzero"`
}

// VisitPatch changes a [Visit].
type VisitPatch struct {
	Location Patch[Location] `json:"location,omitzero"`
	Windows  Patch[[]Window] `json:"windows,omitzero"`
	Service  Patch[float64]  `json:"service,omitzero"`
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
	return o
}

func (p VisitPatch) merge(old *Visit) *Visit {
	v := copyOf(old)
	merge(p.Location, &v.Location)
	p.Windows.replace(&v.Windows)
	p.Service.replace(&v.Service)
	return v
}

func (o OrderPlaced) validate(c *checker) {
	o.validateWith(c, c.location)
	c.require(o.Pickup != nil || o.Delivery != nil, "data.delivery", "is required unless there is a pickup")
}

func (o OrderPlaced) validateWith(c *checker, location func(field string, l Location)) {
	c.id("data.id", o.ID)
	c.load("data.load", o.Load)
	visit := func(field string, v *Visit) {
		if v != nil {
			location(field+".location", v.Location)
			c.windows(field+".windows", v.Windows)
			c.amount(field+".service", v.Service)
		}
	}
	visit("data.pickup", o.Pickup)
	visit("data.delivery", o.Delivery)
}

func (u OrderUpdated) validate(c *checker) {
	u.Apply(OrderPlaced{ID: u.ID}).validateWith(c, c.coordinates)
}

func (o OrderCancelled) validate(c *checker) { c.id("data.id", o.ID) }
