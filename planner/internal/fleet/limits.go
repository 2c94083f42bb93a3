package fleet

import (
	"cmp"

	"github.com/replan/replan/events"
)

// The limits hold for new events, which are those after [Fleet.Restore]: what
// was once accepted must fold again, and a file that is solved harms nobody else.
// A fleet that is over one is refused only what would take it further.
const (
	maxOpenOrders = 30_000
	// maxOrders and maxVehicles count the finished and removed ones until their period has passed.
	maxOrders, maxVehicles = 250_000, 5000
	// maxRoutes bounds the vehicles in service times the periods planned.
	maxRoutes = 30_000
	// maxCells bounds all of a fleet's matrices together.
	maxCells = 3 * events.MaxMatrixRows * events.MaxMatrixRows
	// maxSites counts the removed ones until their period has passed. maxStocks bounds them times the periods planned.
	maxSites, maxStocks, maxDepots = 30_000, 500_000, 1000
	// maxChartedVehicles is to vehicles what maxCharted is to orders.
	maxChartedVehicles = 2000
)

const (
	routesPlanned = "routes to plan (vehicles times the horizon)"
	stocksPlanned = "levels to plan (sites times the horizon)"
)

// limit refuses an event that would raise a count from was to over the most allowed.
func (f *Fleet) limit(field, what string, was, next, most int) *events.Error {
	if !f.restored || next <= max(was, most) {
		return nil
	}
	return refuse(events.TooLarge, field, "would make %d %s, and a fleet can have %d", next, what, most)
}

func (f *Fleet) checkOrderRoom(c *clock) *events.Error {
	if fault := f.limit("data", "open orders", f.open, f.open+1, maxOpenOrders); fault != nil {
		return fault
	}
	known := len(f.orders)
	if c.period != f.period { // the event would open a period, and so make room
		known = f.open
	}
	return f.limit("data", "orders that are open or were finished in this period", known, known+1, maxOrders)
}

func (f *Fleet) checkVehicleRoom(c *clock) *events.Error {
	if !f.restored {
		return nil
	}
	known, serving, periods := len(f.vehicles), f.inService(), c.calendar.planned()
	if c.period != f.period {
		known = serving
	}
	return cmp.Or(
		f.limit("data", "vehicles that are in service or were removed in this period", known, known+1, maxVehicles),
		f.limit("data", routesPlanned, serving*periods, (serving+1)*periods, maxRoutes),
		f.checkChartedVehicles("data", f.roads.Kind, serving+1),
	)
}

func (f *Fleet) checkSiteRoom(c *clock) *events.Error {
	known, periods := len(f.sites), c.calendar.planned()
	if c.period != f.period {
		for _, s := range f.sites {
			if c.forgetsSite(s) {
				known--
			}
		}
	}
	return cmp.Or(
		f.limit("data", "sites that are stocked or were removed in this period", known, known+1, maxSites),
		f.limit("data", stocksPlanned, known*periods, (known+1)*periods, maxStocks),
		f.checkChartedSites("data", f.roads.Kind, known, known+1),
	)
}

// checkChartRoom refuses more open orders than a chart can hold.
func (f *Fleet) checkChartRoom(r *roads, more int) *events.Error {
	if open := f.open + more; r.Kind == events.OSRM && open > maxCharted {
		return refuse(events.TooLarge, "data", "would make %d open orders, and a fleet that travels by OSRM can have %d", open, maxCharted)
	}
	return nil
}

func (f *Fleet) checkChartedSites(field string, kind events.TravelKind, was, next int) *events.Error {
	if kind != events.OSRM {
		return nil
	}
	if f.roads.Kind != events.OSRM {
		was = 0
	}
	return f.limit(field, "sites with travel by OSRM", was, next, 2*maxCharted)
}

func (f *Fleet) checkDepotRoom() *events.Error {
	return f.limit("data", "depots", len(f.depots), len(f.depots)+1, maxDepots)
}

// planned is the most periods that are ever planned at once.
func (c *calendar) planned() int { return min(c.horizon, c.count) }

func (f *Fleet) inService() (count int) {
	for _, v := range f.vehicles {
		if !v.removed {
			count++
		}
	}
	return count
}

func (f *Fleet) checkChartedVehicles(field string, kind events.TravelKind, next int) *events.Error {
	if kind != events.OSRM {
		return nil
	}
	was := 0
	if f.roads.Kind == events.OSRM {
		was = f.inService()
	}
	return f.limit(field, "vehicles that travel by OSRM", was, next, maxChartedVehicles)
}

// checkSettingsRoom comes before any matrix is made into a model, which takes seconds.
func (f *Fleet) checkSettingsRoom(c events.FleetConfigured) *events.Error {
	calendar, _ := f.calendar.with(c.Periods)
	t, serving := inherit(c.Travel, f.roads.Travel), f.inService()
	return cmp.Or(
		f.limit("data.periods.horizon", routesPlanned, serving*f.calendar.planned(), serving*calendar.planned(), maxRoutes),
		f.limit("data.travel", "locations in a matrix", len(f.roads.Durations), len(t.Durations), events.MaxMatrixRows),
		f.limit("data.travel", "cells in all its matrices", cells(&f.roads.Travel), cells(&t), maxCells),
		f.checkChartedVehicles("data.travel", t.Kind, serving),
		f.limit("data.periods.horizon", stocksPlanned, len(f.sites)*f.calendar.planned(), len(f.sites)*calendar.planned(), maxStocks),
		f.checkChartedSites("data.travel", t.Kind, len(f.sites), len(f.sites)),
	)
}

func cells(t *events.Travel) (count int) {
	for _, m := range []events.Matrix{t.Durations, t.Distances, t.Classes} {
		count += len(m) * len(m)
	}
	for _, profile := range t.Profiles {
		count += cells(profile)
	}
	return count
}
