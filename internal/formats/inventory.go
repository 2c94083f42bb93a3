package formats

import (
	"math"
	"strconv"
	"time"

	"github.com/replan/replan/events"
)

// Inventory is an inventory routing problem with one depot and identical vehicles.
type Inventory struct {
	Periods, Vehicles int
	Capacity          float64
	// Stores has the depot first. Solutions, and events, name a site by its index.
	Stores []Store
}

// Store is the depot or a site.
type Store struct {
	X, Y float64
	// Level is the opening stock, and Holding the cost of a unit at the end of a period.
	Level, Holding float64
	// Production is the depot's, and the rest a site's.
	Production, Max, Min, Demand float64
}

// maxPeriods is the longest horizon that events allow.
const maxPeriods = 366

// isDIMACS looks for four numbers over a row of about the depot's six, so
// that a damaged row gets its own error and another table is not claimed.
func isDIMACS(s scanner) bool {
	if !s.next() || len(s.fields()) != 4 || !s.numeric() {
		return false
	}
	return !s.next() || len(s.fields()) >= 5 && len(s.fields()) <= 8
}

// readDIMACS reads the instances of the 12th DIMACS Challenge.
func readDIMACS(s *scanner) *Inventory {
	s.next()
	head := s.row("nodes", "periods", "capacity", "vehicles")
	size := s.whole("the number of nodes", head[0], 2, maxNodes)
	in := &Inventory{
		Periods:  s.whole("the number of periods", head[1], 1, maxPeriods),
		Capacity: s.notNegative("the capacity", head[2]),
		Vehicles: s.whole("the number of vehicles", head[3], 1, maxNodes),
	}
	for i := 0; i < size && s.need("node "+strconv.Itoa(i)); i++ {
		var r []float64
		var store Store
		if i == 0 {
			r = s.row("id", "x", "y", "stock", "production", "holding")
			store.Production = s.notNegative("the production", r[4])
		} else {
			r = s.row("id", "x", "y", "stock", "max", "min", "consumption", "holding")
			store.Max, store.Min = s.notNegative("the max", r[4]), s.notNegative("the min", r[5])
			store.Demand = s.notNegative("the consumption", r[6])
			s.require(store.Min <= store.Max, "the min of %g is more than the max of %g", store.Min, store.Max)
		}
		s.require(r[0] == float64(i), "expected node %d, not %g", i, r[0])
		store.X, store.Y, store.Level = r[1], r[2], s.notNegative("the stock", r[3])
		store.Holding = s.notNegative("the holding cost", r[len(r)-1])
		in.Stores = append(in.Stores, store)
	}
	s.require(!s.nextRow(), "there are more than the %d nodes, depot included, that the first line gives", size)
	s.end()
	return in
}

// Distance is the length of the leg between two stores.
func (in *Inventory) Distance(i, j int) float64 {
	dx, dy := in.Stores[i].X-in.Stores[j].X, in.Stores[i].Y-in.Stores[j].Y
	return math.Round(math.Sqrt(dx*dx + dy*dy))
}

const day = 86400.0

// Speed is that of the vehicles in events. The problem has no times, so the
// longest route must fit well within a day.
func (in *Inventory) Speed() float64 {
	longest := 1.0
	for i := range in.Stores {
		longest += 2*in.Distance(0, i) + 2
	}
	return min(math.Ceil(2*longest/day), maxAmount)
}

// Events returns the problem as a fleet on the events clock whose periods are
// days from Unix time 0.
func (in *Inventory) Events() []events.Event {
	const depotID = "depot"
	start := time.Unix(0, 0).UTC()
	depot := in.Stores[0]
	data := []events.Data{
		events.FleetConfigured{
			Mode:      events.Inventory,
			Clock:     events.EventClock,
			Travel:    events.Travel{Kind: events.Euclidean, Round: new(true), Speed: new(in.Speed())},
			Periods:   events.Periods{Start: start, Length: new(day), Horizon: new(in.Periods), Count: new(in.Periods)},
			Objective: events.Objective{Stability: new(0.0)},
			Inventory: events.Stocking{WholeUnits: new(true)},
		},
		events.DepotAdded{
			ID: depotID, Location: events.XY(depot.X, depot.Y), Level: &depot.Level, Production: depot.Production, Holding: depot.Holding,
		},
	}
	size := min(in.Vehicles, len(in.Stores)-1)
	for v := range size {
		data = append(data, events.VehicleAdded{ID: vehicleID(v, size), Depot: depotID, Capacity: events.Load{in.Capacity}})
	}
	for i, site := range in.Stores[1:] {
		data = append(data, events.SiteAdded{
			ID: strconv.Itoa(i + 1), Location: events.XY(site.X, site.Y),
			Level: site.Level, Max: site.Max, Min: site.Min, Demand: events.Demand{site.Demand}, Holding: site.Holding,
		})
	}
	list := make([]events.Event, len(data))
	for i, d := range data {
		list[i] = events.Event{Time: start, Data: d}
	}
	return list
}
