package city

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/replan/replan/events"
)

// Fuel is the city's fuel trade: tankers that keep its stations' tanks, in
// litres, from running dry. Its periods are days.
type Fuel struct {
	Seed uint64
	// Opens is when the first day's shift begins.
	Opens          time.Time
	Tankers, Tanks int
}

const (
	terminal   = "terminal"
	tankerLoad = 30_000
	// A day's sales vary by this share, and now and then a station's level of sales changes.
	salesNoise, changesPerDay = 0.15, 3
)

// Fleet returns the settings, which name the events clock, the terminal, the tankers and the tanks.
func (f Fuel) Fleet() (list []events.Event) {
	add := func(data events.Data) { list = append(list, events.Event{Time: f.Opens, Data: data}) }
	add(events.FleetConfigured{Mode: events.Inventory, Clock: events.EventClock, Inventory: events.Stocking{WholeUnits: new(true)}})
	add(events.DepotAdded{ID: terminal, Location: locate(0.7*radius, -0.7*radius)})
	for i := range f.Tankers {
		add(events.VehicleAdded{
			ID: fmt.Sprint("tanker-", i+1), Depot: terminal, Capacity: events.Load{tankerLoad},
			Shift: events.Shift{Start: f.Opens, End: f.Opens.Add(shiftLength), Repeat: true},
		})
	}
	for _, tank := range f.tanks() {
		add(tank)
	}
	return list
}

func (f Fuel) tanks() (tanks []events.SiteAdded) {
	g := City{Seed: f.Seed}.generator(math.MaxUint64)
	for i := range f.Tanks {
		size := float64(10_000 + 2_500*g.IntN(5))
		sales := tens(size / (4 + 5*g.Float64()))
		tanks = append(tanks, events.SiteAdded{
			ID: fmt.Sprintf("tank-%02d", i+1), Location: g.address(), Service: 1200,
			Level: tens(size * (0.3 + 0.5*g.Float64())), Min: size / 20, Max: size,
			Demand: events.Demand{sales}, Deviation: tens(salesNoise * sales), Holding: 0.02,
		})
	}
	return tanks
}

// DayAt is the day, from 0, whose shift began last before a time.
func (f Fuel) DayAt(t time.Time) int { return City{Opens: f.Opens}.DayAt(t) }

// Day returns a day's changes of demand in time order.
func (f Fuel) Day(n int) (list []events.Event) {
	g, tanks := City{Seed: f.Seed}.generator(math.MaxUint64-1-uint64(n)), f.tanks()
	for range changesPerDay {
		tank := tanks[g.IntN(len(tanks))]
		sales := tens(tank.Demand[0] * (0.6 + 0.9*g.Float64()))
		list = append(list, events.Event{
			Time: f.Opens.AddDate(0, 0, n).Add(g.within(ordering)).Truncate(time.Minute),
			Data: events.DemandChanged{Site: tank.ID, Demand: events.Demand{sales}, Deviation: new(tens(salesNoise * sales))},
		})
	}
	slices.SortStableFunc(list, func(a, b events.Event) int { return a.Time.Compare(b.Time) })
	return list
}

func tens(litres float64) float64 { return 10 * math.Round(litres/10) }
