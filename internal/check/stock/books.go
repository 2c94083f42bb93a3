package stock

import (
	"time"

	"github.com/replan/replan/events"
)

// Period is where a fleet is in its calendar.
type Period struct {
	// Planned is how many periods a plan covers from this one, and Left how many the calendar has.
	Number, Planned, Left int
	// Closes is zero before the first event.
	Closes time.Time
}

// Current returns the period that it is.
func (c *Checker) Current() Period {
	if c.Now.IsZero() {
		return Period{}
	}
	return Period{c.period, c.periods(), c.Count - c.period, c.Calendar.Opens(c.period + 1)}
}

// Sites returns each site as it is now, by id.
func (c *Checker) Sites() (sites []events.SiteAdded) {
	for _, s := range sorted(c.sites) {
		if now, present := c.Site(s.ID); present {
			sites = append(sites, now)
		}
	}
	return sites
}

// Site returns a site as it is now. Its Demand and Deviation are those of the rest of the current period.
func (c *Checker) Site(id string) (now events.SiteAdded, present bool) {
	s := c.sites[id]
	if s == nil || s.removed {
		return now, false
	}
	now = s.SiteAdded
	now.Level, now.Demand, now.Deviation = s.level(c.period), events.Demand{s.demand(c.period)}, s.deviation(c.period)
	return now, true
}

// Depots returns each depot as it is now, by id.
func (c *Checker) Depots() (depots []events.DepotAdded) {
	for _, d := range sorted(c.depots) {
		now := d.DepotAdded
		if now.Level != nil {
			now.Level = new(d.stock)
		}
		depots = append(depots, now)
	}
	return depots
}

// Vehicles returns those in service, by id.
func (c *Checker) Vehicles() (vehicles []events.VehicleAdded) {
	for _, v := range sorted(c.vehicles) {
		if !v.removed {
			vehicles = append(vehicles, v.VehicleAdded)
		}
	}
	return vehicles
}
