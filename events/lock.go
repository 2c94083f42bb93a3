package events

// OrderLocked ties an order to a vehicle. The lock is obeyed even where it
// breaks a rule, which then shows in the plan's violations.
type OrderLocked struct {
	ID      string `json:"id"`
	Vehicle string `json:"vehicle"`
}

// OrderUnlocked undoes an [OrderLocked].
type OrderUnlocked struct {
	ID string `json:"id"`
}

// RouteLocked keeps stops on a vehicle in the given order, with others free to
// go between. It replaces the vehicle's earlier route lock. Loads and unloads
// only tie their orders to the vehicle, and breaks and the end are passed over.
type RouteLocked struct {
	Vehicle string    `json:"vehicle"`
	Stops   []StopRef `json:"stops"`
}

// RouteUnlocked undoes a [RouteLocked].
type RouteUnlocked struct {
	Vehicle string `json:"vehicle"`
}

// Type implements [Data].
func (OrderLocked) Type() string { return "order.locked" }

// Type implements [Data].
func (OrderUnlocked) Type() string { return "order.unlocked" }

// Type implements [Data].
func (RouteLocked) Type() string { return "route.locked" }

// Type implements [Data].
func (RouteUnlocked) Type() string { return "route.unlocked" }

func (l OrderLocked) validate(c *checker) {
	c.id("data.id", l.ID)
	c.id("data.vehicle", l.Vehicle)
}

func (u OrderUnlocked) validate(c *checker) { c.id("data.id", u.ID) }

func (l RouteLocked) validate(c *checker) {
	c.id("data.vehicle", l.Vehicle)
	c.require(l.Stops != nil, "data.stops", "is required")
	type visit struct {
		kind StopKind
		id   string
	}
	listed := map[visit]bool{}
	for i, stop := range l.Stops {
		field := element("data.stops", i)
		c.stop(field, stop)
		if stop.Order+stop.Site != "" {
			key := visit{stop.Kind, stop.Order + stop.Site}
			c.require(!listed[key], field, "is listed twice")
			c.require(!listed[visit{DeliveryStop, stop.Order}], field, "comes after its own delivery")
			listed[key] = true
		}
	}
}

func (u RouteUnlocked) validate(c *checker) { c.id("data.vehicle", u.Vehicle) }
