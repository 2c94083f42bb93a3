package stock

import (
	"cmp"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

// facts is what the accepted events have made true.
type facts struct {
	check.Clock
	period           int
	roads            check.Roads
	co2Price, freeze float64
	upTo, whole      bool

	sites    map[string]*site
	depots   map[string]*depot
	vehicles map[string]*vehicle
}

func newFacts() facts {
	return facts{Clock: check.NewClock(6), sites: map[string]*site{}, depots: map[string]*depot{}, vehicles: map[string]*vehicle{}}
}

// presence is whether a site or a vehicle has been removed, and when.
type presence struct {
	removed   bool
	removedIn int
}

// holdsID reports whether adding it again is only a repeat.
func (p presence) holdsID(period int) bool { return !p.removed || p.removedIn >= period }

func (p *presence) remove(period int) {
	if !p.removed {
		*p = presence{true, period}
	}
}

type depot struct {
	events.DepotAdded
	// stock is before the current period's production, and means nothing without a Level.
	stock float64
}

// periods is how many are planned.
func (f *facts) periods() int { return min(f.Horizon, f.Count-f.period) }

func (f *facts) advance(to time.Time) {
	f.Now = check.Latest(f.Now, to)
	for period := f.PeriodAt(f.Now); f.period < period; f.period++ {
		for _, d := range f.depots {
			d.stock = max(d.stock+d.Production, 0)
		}
	}
}

func (c *Checker) apply(e events.Event, received time.Time) {
	now := c.Accept(e, received)
	if configured, ok := e.Data.(events.FleetConfigured); ok {
		c.configure(configured)
	}
	c.advance(now)
	at := cmp.Or(e.Time, c.Now)
	switch data := e.Data.(type) {
	case events.DepotAdded:
		if c.depots[data.ID] == nil {
			c.depots[data.ID] = &depot{data, check.ValueOr(data.Level, 0)}
		}
	case events.DepotUpdated:
		if d := c.depots[data.ID]; d != nil {
			was := d.Level
			d.DepotAdded = data.Apply(d.DepotAdded)
			if d.Level != was {
				d.stock = check.ValueOr(d.Level, 0)
			}
		}
	default:
		c.applyToSite(data, at)
		c.applyToVehicle(data, at)
	}
}

func (f *facts) configure(c events.FleetConfigured) {
	f.roads.Configure(c.Travel)
	f.SetPeriods(c.Periods)
	f.co2Price, f.freeze = check.ValueOr(c.Objective.CO2, f.co2Price), check.ValueOr(c.Freeze, f.freeze)
	f.whole = check.ValueOr(c.Inventory.WholeUnits, f.whole)
	if c.Inventory.Policy != "" {
		f.upTo = c.Inventory.Policy == events.OrderUpTo
	}
}
