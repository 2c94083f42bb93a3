package fleet

import (
	"cmp"
	"reflect"
	"time"

	"github.com/replan/replan/events"
)

type site struct {
	// The tank has the current Level, Demand and Deviation.
	events.SiteAdded
	tank
	// first is the site as it was added, to tell a repeat from a duplicate.
	first     events.SiteAdded
	removed   bool
	removedIn int
	// retry is the time before which a visit is not to be tried again.
	retry time.Time

	// revised is set by an event since the last revision.
	revised bool
	// index is its place in the draft made last, or -1.
	index int
}

// maxPeriodsAhead bounds how many periods ahead demand can be changed.
const maxPeriodsAhead = 1000

// forgetsSite reports whether a site's id is free again.
func (c *clock) forgetsSite(s *site) bool { return s.removed && s.removedIn < c.period }

func (f *Fleet) findSite(field, id string, c *clock) (*site, *events.Error) {
	if fault := f.checkMode(events.Inventory); fault != nil {
		return nil, fault
	}
	if s := f.siteByID[id]; s != nil && !c.forgetsSite(s) {
		return s, nil
	}
	return nil, refuse(events.NotFound, field, "names no site of this fleet: %q", id)
}

func (f *Fleet) findStocked(field, id string, c *clock) (*site, *events.Error) {
	s, fault := f.findSite(field, id, c)
	if fault == nil && s.removed {
		return nil, refuse(events.Conflict, field, "%q was removed", id)
	}
	return s, fault
}

func (f *Fleet) addSite(added events.SiteAdded, c *clock) (change, *events.Error) {
	if s, _ := f.findSite("", added.ID, c); s != nil {
		if reflect.DeepEqual(s.first, added) {
			return nothing, nil
		}
		return nil, duplicate("site", added.ID, s.removed)
	}
	if fault := cmp.Or(f.checkMode(events.Inventory), f.roads.check("data.location", added.Location), f.checkSiteRoom(c)); fault != nil {
		return nil, fault
	}
	return func() {
		s := &site{SiteAdded: added, first: added, revised: true, index: -1}
		s.tank = tank{level: added.Level, rest: 1, demand: added.Demand, deviation: []float64{added.Deviation}}
		f.sites, f.siteByID[s.ID] = append(f.sites, s), s
	}, nil
}

func (f *Fleet) updateSite(u events.SiteUpdated, at time.Time, c *clock) (change, *events.Error) {
	s, fault := f.findStocked("data.id", u.ID, c)
	if fault != nil {
		return nil, fault
	}
	updated := u.Apply(s.SiteAdded)
	if fault := cmp.Or(revalidate(updated), f.roads.check("data.location", updated.Location)); fault != nil {
		return nil, fault
	}
	c.pinned = c.pinned || given(u.Level)
	return func() {
		s.SiteAdded, s.revised = updated, true
		if given(u.Level) {
			s.level, s.rest, s.known, s.variance, s.lost = s.Level, 1, add(at, 0), 0, 0
		}
		if given(u.Demand) {
			s.demand = s.Demand
		}
		if given(u.Deviation) {
			s.deviation = []float64{s.Deviation}
		}
	}, nil
}

// given reports whether an update names a field.
func given[T any](p events.Patch[T]) bool { return !reflect.ValueOf(p).IsZero() }

func (f *Fleet) removeSite(r events.SiteRemoved, c *clock) (change, *events.Error) {
	s, fault := f.findSite("data.id", r.ID, c)
	if fault != nil || s.removed {
		return nothing, fault
	}
	return func() { s.removed, s.removedIn, s.revised = true, f.period, true }, nil
}

func (f *Fleet) changeDemand(d events.DemandChanged, c *clock) (change, *events.Error) {
	s, fault := f.findStocked("data.site", d.Site, c)
	if fault != nil {
		return nil, fault
	}
	ahead := valueOr(d.FromPeriod, c.period) - c.period
	if ahead > maxPeriodsAhead {
		return nil, refuse(events.Invalid, "data.from_period", "is %d periods after the current one, %d, and can be %d", ahead, c.period, maxPeriodsAhead)
	}
	return func() {
		s.demand, s.revised = replaceFrom(s.demand, ahead, d.Demand), true
		if d.Deviation != nil {
			s.deviation = replaceFrom(s.deviation, ahead, []float64{*d.Deviation})
		}
	}, nil
}

func (f *Fleet) measureStock(m events.StockMeasured, at time.Time, c *clock) (change, *events.Error) {
	s, fault := f.findStocked("data.site", m.Site, c)
	c.pinned = true
	return func() {
		s.measure(m.Level, add(at, 0), &f.clock)
		s.revised = true
	}, fault
}

// passPeriods runs the demand and production of the periods that have closed.
func (f *Fleet) passPeriods(periods int) {
	for _, s := range f.sites {
		s.pass(periods, &f.clock)
	}
	for _, d := range f.depots {
		d.pass(periods)
	}
}

// visitIn returns what a site asks of a visit in a period. Of its windows, that
// has the period's own, those of the one before that last into it, and those
// of the next that open before the given time.
func (c *calendar) visitIn(s *site, period int, until time.Time) events.Visit {
	visit := events.Visit{Location: s.Location, Service: s.Service, Setup: s.Setup, LateCost: s.LateCost}
	opens := c.opens(period)
	for _, w := range s.Windows {
		if w == (events.Window{}) {
			visit.Windows = nil
			break
		}
		// An open side is the edge of the period.
		own := c.unboundedPeriodOf(cmp.Or(w.Open, add(w.Close, -1e-6)))
		w = events.Window{Open: cmp.Or(w.Open, c.opens(own)), Close: cmp.Or(w.Close, c.opens(own+1))}
		for p := period - 1; p <= period+1; p++ {
			moved := events.Window{Open: c.later(w.Open, p-own), Close: c.later(w.Close, p-own)}
			if p == period || p < period && moved.Close.After(opens) || p > period && moved.Open.Before(until) {
				visit.Windows = append(visit.Windows, moved)
			}
		}
	}
	return visit
}
