package fleet_test

import (
	"strconv"
	"time"

	"github.com/replan/replan/events"
)

// stockChaos makes up an inventory fleet, on the roads and calendar of a [chaos].
type stockChaos struct {
	*chaos
	depots, sites int
}

func (c *stockChaos) settings(first bool) events.FleetConfigured {
	if first {
		c.dimensions, c.features["periods"] = 1, true
	}
	f := c.chaos.settings(first)
	f.Periods.Horizon = new(1 + c.IntN(5))
	if f.Periods.Count != nil {
		*f.Periods.Count += c.IntN(8)
	}
	if first {
		f.Mode = events.Inventory
	}
	if c.uses("order up to", 1) {
		f.Inventory.Policy = []events.Policy{events.OrderUpTo, events.OrderUpTo, events.MaxLevel}[c.IntN(3)]
	}
	if c.uses("whole units", 1) {
		f.Inventory.WholeUnits = new(first || c.IntN(2) == 0)
	}
	if c.uses("deviations", 2) {
		f.Inventory.ServiceLevel = new(c.number(0, 99) / 100)
	}
	return f
}

func (c *stockChaos) opening() []events.Data {
	list := []events.Data{c.newDepot()}
	for range 1 + c.IntN(3) {
		list = append(list, c.newVehicle())
	}
	for range 1 + c.IntN(6) {
		list = append(list, c.newSite())
	}
	return list
}

func (c *stockChaos) amount(low, high int) float64 {
	if c.uses("fractions", 2) {
		return c.number(7*low, 7*high) / 7
	}
	return c.number(low, high)
}

func (c *stockChaos) newDepot() events.Data {
	c.depots++
	d := events.DepotAdded{ID: "d" + strconv.Itoa(c.depots), Location: c.place(), Holding: c.number(0, 4) / 10}
	if c.uses("limited depots", 1) && c.IntN(4) > 0 {
		d.Level, d.Production = new(c.amount(0, 100)), c.amount(0, 40)
	}
	return d
}

func (c *stockChaos) someDepot() string { return "d" + strconv.Itoa(1+c.IntN(c.depots)) }

func (c *stockChaos) someSite() string { return "s" + strconv.Itoa(1+c.IntN(c.sites)) }

func (c *stockChaos) vehicle(id string) events.VehicleAdded {
	v := c.chaos.vehicle(id)
	v.Depot, v.Start, v.End, v.SingleTrip, v.Skills = c.someDepot(), events.Location{}, events.Location{}, false, nil
	if v.Capacity != nil {
		v.Capacity = events.Load{c.amount(10, 80)}
	}
	return v
}

func (c *stockChaos) newVehicle() events.Data {
	c.vehicles++
	return c.vehicle("v" + strconv.Itoa(c.vehicles))
}

func (c *stockChaos) demand() events.Demand {
	demand := events.Demand{c.amount(0, 15)}
	for len(demand) < 6 && c.uses("varying demand", 1) && c.IntN(3) > 0 {
		demand = append(demand, c.amount(0, 25))
	}
	return demand
}

func (c *stockChaos) site(id string) events.SiteAdded {
	visit := c.visit()
	s := events.SiteAdded{
		ID: id, Location: visit.Location, Service: visit.Service, Setup: visit.Setup, LateCost: visit.LateCost,
		Level: c.amount(0, 25), Max: c.amount(15, 50), Demand: c.demand(), Holding: c.number(0, 5) / 10,
	}
	if c.uses("windows", 1) {
		s.Windows = visit.Windows
	}
	if c.uses("minimums", 2) {
		s.Min = c.amount(0, 12)
	}
	if c.uses("deviations", 2) {
		s.Deviation = c.amount(0, 4)
	}
	return s
}

func (c *stockChaos) newSite() events.Data {
	c.sites++
	return c.site("s" + strconv.Itoa(c.sites))
}

func (c *stockChaos) siteUpdate() events.Data {
	return []events.SiteUpdated{
		{ID: c.someSite(), Level: events.Set(c.amount(0, 40))},
		{ID: c.someSite(), Max: events.Set(c.amount(10, 50)), Min: events.Set(c.amount(0, 10))},
		{ID: c.someSite(), Demand: events.Set(c.demand()), Holding: events.Set(c.number(0, 5) / 10)},
		{ID: c.someSite(), Location: events.Set(c.place()), Service: events.Set(c.number(0, 30))},
		{ID: c.someSite(), Windows: events.Set(c.site("").Windows)},
	}[c.IntN(5)]
}

func (c *stockChaos) depotUpdate() events.Data {
	return []events.DepotUpdated{
		{ID: c.someDepot(), Level: events.Set(c.amount(0, 60))},
		{ID: c.someDepot(), Level: events.Remove[float64]()},
		{ID: c.someDepot(), Production: events.Set(c.amount(0, 40)), Holding: events.Set(c.number(0, 4) / 10)},
		{ID: c.someDepot(), Location: events.Set(c.place())},
	}[c.IntN(4)]
}

func (c *stockChaos) vehicleUpdate() events.Data {
	u, _ := c.chaos.vehicleUpdate().(events.VehicleUpdated)
	u.Start, u.End, u.Skills, u.Capacity = events.Patch[events.Location]{}, events.Patch[events.Location]{}, events.Patch[[]string]{}, events.Patch[events.Load]{}
	switch c.IntN(4) {
	case 0:
		u.Capacity = events.Set(events.Load{c.amount(0, 80)})
	case 1:
		u.Depot = events.Set(c.someDepot())
	}
	return u
}

func (c *stockChaos) demandChange() events.Data {
	change := events.DemandChanged{Site: c.someSite(), Demand: c.demand()}
	if c.uses("deviations", 3) {
		change.Deviation = new(c.amount(0, 4))
	}
	if c.uses("varying demand", 2) {
		change.FromPeriod = new(max(int(c.now.Sub(epoch).Seconds())/chaosPeriod+c.IntN(5)-1, 0))
	}
	return change
}

// next makes up an event, or nil, given the routes as last published.
func (c *stockChaos) next(routes []events.Route) events.Data {
	if c.IntN(3) == 0 {
		c.now = c.in(0, 10)
	}
	vehicle, stop := c.stray(routes)
	if stop.Order != "" || stop.Orders != nil {
		stop = events.StopRef{Kind: events.ReplenishStop, Site: c.someSite(), Quantity: new(c.amount(0, 30))}
	}
	switch {
	case c.sites < 12 && c.IntN(15) == 0:
		return c.newSite()
	case c.uses("demand changes", 8):
		return c.demandChange()
	case c.uses("measurements", 8):
		return events.StockMeasured{Site: c.someSite(), Level: c.amount(0, 40)}
	case c.uses("off plan", 12):
		return events.StopCompleted{Vehicle: vehicle, Stop: stop}
	case c.uses("off plan", 15):
		return events.VehicleDeparted{Vehicle: vehicle, Stop: stop}
	case c.uses("failures", 20):
		return events.StopFailed{Vehicle: vehicle, Stop: stop, RetryAfter: []time.Time{{}, c.in(0, 200)}[c.IntN(2)]}
	case c.uses("delays", 15):
		return events.VehicleDelayed{Vehicle: vehicle, Until: c.in(-10, 600)}
	case c.uses("locations", 15):
		return events.VehicleLocated{Vehicle: vehicle, Location: c.place()}
	case c.uses("site updates", 12):
		return c.siteUpdate()
	case c.uses("depot updates", 20):
		return c.depotUpdate()
	case c.depots < 3 && c.uses("several depots", 4):
		return c.newDepot()
	case c.vehicles < 5 && c.uses("several depots", 8), c.uses("removals", 30):
		return c.newVehicle()
	case c.uses("vehicle updates", 15):
		return c.vehicleUpdate()
	case c.uses("removals", 20):
		return []events.Data{events.VehicleRemoved{ID: vehicle}, events.SiteRemoved{ID: c.someSite()}}[c.IntN(2)]
	case c.uses("reused ids", 20):
		return []events.Data{c.vehicle(vehicle), c.site(c.someSite())}[c.IntN(2)]
	case c.uses("route locks", 12):
		return c.routeLock(routes)
	case c.uses("route locks", 30):
		return events.RouteUnlocked{Vehicle: vehicle}
	case c.uses("settings", 25):
		return c.settings(false)
	case c.uses("idling", 15), len(routes) == 0:
		c.now = c.in(0, []int{100, chaosPeriod, 4 * chaosPeriod}[c.IntN(3)])
		return events.ClockAdvanced{}
	}
	report := c.obey(routes)
	if done, ok := report.(events.StopCompleted); ok && done.Stop.Quantity != nil && c.uses("other quantities", 2) {
		done.Stop.Quantity = new(max(*done.Stop.Quantity+c.amount(-10, 4), 0))
		return done
	}
	return report
}
