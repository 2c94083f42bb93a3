package fleet

import (
	"math"
	"slices"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
	"github.com/replan/replan/planner/internal/travel"
)

// writeTrip is [Fleet.write] in inventory mode. published is the route as it was.
func (f *Fleet) writeTrip(s *sheet, d *Draft, i int, published *events.Route) {
	l, rv, deliveries := &d.lanes[i], &d.Problem.Vehicles[i], d.stock.Plan[i]
	t, load, stops := l.trail, 0.0, make([]routing.Stop, len(deliveries))
	for k, at := range deliveries {
		load, stops[k] = load+at.Quantity, d.stock.problem.Stop(at.Site, d.stock.problem.Trips[i].Period)
	}
	if t != nil && (t.out || t.homeward()) {
		load = max(loaded(published, t), load+t.delivered())
	}
	s.startTrip(l.vehicle, l.duty, t, load)
	if t != nil && t.leg != nil {
		s.add(t.leg.call, new(l.committed), &l.visit)
		if t.leg.site != nil && !t.leg.void() {
			site := t.leg.site
			s.violations = overflowed(s.violations, site, site.overflow(d.stock.problem.Sites[site.index].Level, t.leg.quantity))
		}
	}
	if len(stops) == 0 && (t == nil || !t.out || t.leg != nil && t.leg.kind == events.EndStop || rv.End == travel.Anywhere) {
		return
	}
	plan := f.stopWriter(s, l)
	d.driver.Timetable(rv, stops, func(at routing.Timing) {
		switch {
		case at.Stop == len(stops) && rv.End == travel.Anywhere:
		case at.Break:
			plan(call{kind: events.BreakStop}, at)
		case at.Stop < len(stops):
			plan(call{kind: events.ReplenishStop, site: d.stock.sites[deliveries[at.Stop].Site], quantity: deliveries[at.Stop].Quantity}, at)
		default:
			plan(call{kind: events.EndStop}, at)
		}
	})
}

// startTrip begins the sheet of a vehicle that loaded so much. No report tells
// that, so the done stops learn only here what was aboard.
func (s *sheet) startTrip(v *vehicle, d duty, t *trail, load float64) {
	s.start(v, d, t, events.Load{load})
	for k := range s.Stops {
		s.carried[k] = s.load[0]
		s.load[0] -= valueOr(s.Stops[k].Quantity, 0)
		s.Stops[k].Load = events.Load{tidy(s.load[0])}
	}
}

// project adds the levels that a draft's plan leads to, with their shortages and holding.
func (f *Fleet) project(plan *events.Plan, d *stockDraft) {
	p := d.problem
	levels, drawn := make([]float64, len(p.Sites)*p.Periods), make([]float64, len(p.Depots)*p.Periods)
	for i, deliveries := range d.Plan {
		trip := &p.Trips[i]
		for _, at := range deliveries {
			levels[at.Site*p.Periods+trip.Period] += at.Quantity
			drawn[trip.Depot*p.Periods+trip.Period] += at.Quantity
		}
	}
	plan.Sites, plan.Depots = make([]events.SiteStock, len(p.Sites)), make([]events.DepotStock, len(p.Depots))
	for i, s := range d.sites {
		own, level := levels[i*p.Periods:][:p.Periods:p.Periods], p.Sites[i].Level
		for t := range own {
			level += own[t] - p.Sites[i].Demand[t]
			if short := s.Min - level; short > 1e-7*max(s.Min, p.Sites[i].Demand[t], 1) {
				plan.Shortages = append(plan.Shortages, events.Shortage{Site: s.ID, Period: f.period + t, Quantity: tidy(short)})
			}
			level = max(level, 0)
			own[t], plan.Cost.Holding = tidy(level), plan.Cost.Holding+s.Holding*level
		}
		plan.Sites[i] = events.SiteStock{Site: s.ID, Location: s.Location, Min: s.Min, Max: s.Max, Level: s.level, Levels: own, Safety: d.safety[i]}
	}
	for i, depot := range p.Depots {
		plan.Depots[i] = events.DepotStock{Depot: f.depots[i].ID, Location: f.depots[i].Location}
		if math.IsInf(depot.Level, 1) {
			continue
		}
		own := drawn[i*p.Periods:][:p.Periods:p.Periods]
		for t := range own {
			depot.Level = max(depot.Level+depot.Production-own[t], 0)
			own[t], plan.Cost.Holding = tidy(depot.Level), plan.Cost.Holding+depot.Holding*depot.Level
		}
		plan.Depots[i].Levels = own
	}
	slices.SortStableFunc(plan.Shortages, func(a, b events.Shortage) int { return a.Period - b.Period })
	plan.Cost.Total += plan.Cost.Holding
}
