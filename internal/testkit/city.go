package testkit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/replan/replan/events"
)

// City generates a geodesic fleet's day. Change its fields before drawing from it.
type City struct {
	// Start is when the shifts begin, and Day how long they last.
	Start time.Time
	Day   time.Duration
	Clock events.Clock
	// Width is the side of the city's square, in metres.
	Width           float64
	Vehicles        int
	Capacity        float64
	Service, Window time.Duration
	// Features add to what every city has.
	Features []Feature

	Random *rand.Rand
	orders int
}

// Feature changes a city's events as they are drawn. Any of its functions may be nil.
type Feature struct {
	Fleet   func(*City, *events.FleetConfigured)
	Vehicle func(*City, *events.VehicleAdded)
	Order   func(*City, *events.OrderPlaced)
}

// NewCity returns a city on the wall clock whose 50 vehicles have room for some 600 orders.
func NewCity(seed uint64, start time.Time) *City {
	return &City{
		Start: start.UTC().Truncate(time.Second), Day: 10 * time.Hour, Clock: events.WallClock, Width: 20_000,
		Vehicles: 50, Capacity: 20, Service: 10 * time.Minute, Window: 2 * time.Hour,
		Random: rand.New(rand.NewPCG(seed, 0)),
	}
}

// Opening returns the fleet's settings, its vehicles and so many orders.
func (c *City) Opening(orders int) []events.Event {
	// The period starts with the shifts, so that no run meets midnight.
	fleet := events.FleetConfigured{Clock: c.Clock, Periods: events.Periods{Start: c.Start}}
	for _, f := range c.Features {
		if f.Fleet != nil {
			f.Fleet(c, &fleet)
		}
	}
	opening := []events.Event{{Time: c.Start, Data: fleet}}
	for i := range c.Vehicles {
		opening = append(opening, events.Event{Data: c.vehicle(i)})
	}
	for range orders {
		opening = append(opening, events.Event{Data: c.Order()})
	}
	return opening
}

func (c *City) vehicle(i int) events.VehicleAdded {
	v := events.VehicleAdded{
		ID: fmt.Sprintf("van-%02d", i), Start: c.Place(), Capacity: events.Load{c.Capacity},
		Shift: events.Shift{Start: c.Start, End: c.Start.Add(c.Day)},
	}
	for _, f := range c.Features {
		if f.Vehicle != nil {
			f.Vehicle(c, &v)
		}
	}
	return v
}

// Order returns the next paired order. The nth, from 0, has the id [OrderID] gives.
func (c *City) Order() events.OrderPlaced {
	opens := c.Start.Add(time.Duration(c.Random.Int64N(int64(c.Day - c.Window - time.Hour)))).Truncate(time.Minute)
	visit := func(opens time.Time) *events.Visit {
		return &events.Visit{Location: c.Place(), Service: c.Service.Seconds(), Windows: []events.Window{{Open: opens, Close: opens.Add(c.Window)}}}
	}
	o := events.OrderPlaced{
		ID: OrderID(c.orders), Load: events.Load{float64(1 + c.Random.IntN(4))},
		Pickup: visit(opens), Delivery: visit(opens.Add(time.Hour)),
	}
	c.orders++
	for _, f := range c.Features {
		if f.Order != nil {
			f.Order(c, &o)
		}
	}
	return o
}

// OrderID names a city's nth order.
func OrderID(n int) string { return fmt.Sprintf("o-%d", n) }

// Place returns a random location in the city.
func (c *City) Place() events.Location {
	const lat, lon, metresPerDegree = 52.52, 13.40, 111_195
	near := func(centre, scale float64) float64 {
		return math.Round((centre+(c.Random.Float64()-0.5)*c.Width/metresPerDegree/scale)*1e5) / 1e5
	}
	return events.LatLon(near(lat, 1), near(lon, math.Cos(lat*math.Pi/180)))
}
