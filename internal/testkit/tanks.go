package testkit

import (
	"fmt"
	"math/rand/v2"

	"github.com/replan/replan/events"
)

// Tanks returns an inventory fleet on the events clock, whose vehicles can carry half as much again as its sites use.
func Tanks(random *rand.Rand, sites, periods, vehicles int) []events.Event {
	list := []events.Event{
		{Time: Dawn, Data: events.FleetConfigured{Mode: events.Inventory, Clock: events.EventClock, Periods: events.Periods{Start: Dawn, Horizon: &periods}}},
		{Data: events.DepotAdded{ID: "depot", Location: events.LatLon(52.5, 13.4)}},
	}
	const meanDemand = 55
	for i := range vehicles {
		list = append(list, events.Event{Data: events.VehicleAdded{
			ID: fmt.Sprint("v-", i), Depot: "depot", Capacity: events.Load{1.5 * meanDemand * float64(sites) / float64(vehicles)},
		}})
	}
	for i := range sites {
		demand := events.Demand{float64(10 + random.IntN(91))}
		most := demand[0] * (3 + 3*random.Float64())
		list = append(list, events.Event{Data: events.SiteAdded{
			ID: fmt.Sprint("s-", i), Location: events.LatLon(52.35+0.3*random.Float64(), 13.15+0.5*random.Float64()), Service: 300,
			Level: most * (0.3 + 0.7*random.Float64()), Max: most, Demand: demand, Holding: 2 * random.Float64(),
		}})
	}
	return list
}
