package stock

import (
	"math"
	"slices"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/check/live"
)

// visit is a delivery that is not done.
type visit struct {
	*sheet
	stop events.Stop
}

// projection runs a plan's deliveries through the periods.
type projection struct {
	*Checker
	// visits is by site and planned period.
	visits map[string][][]visit
	// surplus is how much more each depot could hand out in each planned period.
	surplus map[string][]float64
	// busy holds the routes that have stops.
	busy      map[events.RouteRef]bool
	holding   float64
	shortages []events.Shortage
}

// slotOf is the planned period in which a stop counts. One that is under way counts in the current one.
func (s *sheet) slotOf(stop events.Stop) int {
	if stop.Status == events.Committed {
		return 0
	}
	return s.slot
}

// judgeLevels returns the cost of holding.
func (c *Checker) judgeLevels(plan events.Plan, sheets []*sheet) float64 {
	p := projection{Checker: c, visits: map[string][][]visit{}, surplus: map[string][]float64{}, busy: map[events.RouteRef]bool{}}
	for id := range c.sites {
		p.visits[id] = make([][]visit, c.periods())
	}
	for _, s := range sheets {
		p.busy[s.RouteRef] = true
		for _, stop := range s.Stops {
			if c.sites[stop.Site] != nil && stop.Status != events.Done {
				p.visits[stop.Site][s.slotOf(stop)] = append(p.visits[stop.Site][s.slotOf(stop)], visit{s, stop})
			}
		}
	}
	depots, sites := map[string]events.DepotStock{}, map[string]events.SiteStock{}
	for _, d := range plan.Depots {
		depots[d.Depot] = d
	}
	for _, s := range plan.Sites {
		sites[s.Site] = s
	}
	for _, d := range sorted(c.depots) {
		p.judgeDepot(d, depots[d.ID], sheets)
	}
	present := slices.DeleteFunc(sorted(c.sites), func(s *site) bool { return s.removed })
	for _, s := range present {
		p.judgeSite(s, sites[s.ID])
	}
	if len(plan.Sites) != len(present) || len(plan.Depots) != len(c.depots) {
		c.fault(Levels, "the plan has %d sites and %d depots, and the fleet %d and %d", len(plan.Sites), len(plan.Depots), len(present), len(c.depots))
	}
	p.judgeShortages(plan.Shortages)
	return p.holding
}

func (p *projection) judgeDepot(d *depot, told events.DepotStock, sheets []*sheet) {
	p.surplus[d.ID] = slices.Repeat([]float64{math.Inf(1)}, p.periods())
	// drawn is all that is delivered in each period, and loading the part that has yet to leave the depot.
	drawn, loading, away := make([]float64, p.periods()), make([]float64, p.periods()), 0.0
	for _, s := range sheets {
		if s.vehicle.Depot == d.ID && s.trip.out && !s.vehicle.removed {
			away += aboard(s.Stops[len(s.Stops)-1])
		}
		for _, stop := range s.Stops {
			q := quantity(stop.StopRef)
			if s.vehicle.Depot != d.ID || stop.Status == events.Done {
				continue
			}
			if !stop.Cancelled {
				drawn[s.slotOf(stop)] += q
			}
			if !s.trip.left {
				loading[s.slotOf(stop)] += q
			} else {
				away += q
			}
		}
	}
	// What has left is aboard whatever the books say, and no other vehicle can load it in this period.
	var levels []float64
	level, actual := d.stock, max(d.stock, away-d.Production)
	if p.whole && actual > level { // the books lack it in whole units
		actual = level + math.Ceil(actual-level)
	}
	for slot := 0; d.Level != nil && slot < p.periods(); slot++ {
		if left := actual + d.Production - away; exceeds(loading[slot], left) {
			p.fault(Quantities, "depot %s has %g in period %d, and is to hand out %g", d.ID, left, p.period+slot, loading[slot])
		}
		p.surplus[d.ID][slot] = min(level+d.Production-away-loading[slot], level+d.Production-drawn[slot])
		level, actual = max(level+d.Production-drawn[slot], 0), max(actual+d.Production-drawn[slot], 0)
		levels = append(levels, level)
		p.holding += level * d.Holding
		away = 0
	}
	for slot := range levels {
		p.surplus[d.ID][slot] = slices.Min(p.surplus[d.ID][slot:])
	}
	if !slices.EqualFunc(told.Levels, levels, same) {
		p.fault(Levels, "the levels of depot %s are %v, not %v", d.ID, levels, told.Levels)
	}
}

func (p *projection) judgeSite(s *site, told events.SiteStock) {
	level := s.level(p.period)
	if !same(told.Level, level) || told.Min != s.Min || told.Max != s.Max || !p.roads.Same(told.Location, s.Location) {
		p.fault(Levels, "site %s is at %v with %g between %g and %g, and the plan has %+v", s.ID, s.Location, level, s.Min, s.Max, told)
	}
	var levels []float64
	// more is how much the last visit could bring on top.
	more := 0.0
	// Whole quantities may be planned a unit short once a fraction of demand has been lost.
	doubt := 0.0
	for slot, visits := range p.visits[s.ID] {
		served := slot == 0 && s.served(p.period)
		for _, v := range visits {
			level += quantity(v.stop.StopRef)
			if v.stop.Status == events.Planned {
				if served || len(visits) > 1 {
					v.stopFault(live.Coverage, v.stop, "has another delivery in that period")
				}
				more = p.judgeQuantity(v, s.Max-level, doubt)
			} else if exceeds(level, s.Max) && quantity(v.stop.StopRef) > 0 {
				v.broken(events.Overflow, true, "%s is filled to %g, and its max is %g", s.ID, level, s.Max)
			}
		}
		if short := s.Min - level + s.demand(p.period+slot); exceeds(short, 0) {
			p.shortages = append(p.shortages, events.Shortage{Site: s.ID, Period: p.period + slot, Quantity: short})
			if len(visits) == 0 {
				more = max(more, min(s.Max-level, p.idleTrip(s, slot)))
			}
			if !p.alone && p.worthwhile(min(short-doubt, more)) {
				p.fault(Shortages, "site %s is short by %g in period %d, and could get more", s.ID, short, p.period+slot)
			}
		}
		level -= s.demand(p.period + slot)
		if p.whole && level < 0 && level != math.Round(level) {
			doubt = 1
		}
		level = max(level, 0)
		levels = append(levels, level)
		p.holding += level * s.Holding
	}
	if !slices.EqualFunc(told.Levels, levels, same) {
		p.fault(Levels, "the levels of site %s are %v, not %v", s.ID, levels, told.Levels)
	}
}

// judgeQuantity takes the room that a planned visit leaves at its site, and returns how much more it could bring.
func (p *projection) judgeQuantity(v visit, room, doubt float64) float64 {
	q, more := quantity(v.stop.StopRef), min(room-doubt, v.spare, p.surplus[v.vehicle.Depot][v.slot])
	switch {
	case q < 0 || p.whole && q != math.Round(q):
		v.stopFault(Quantities, v.stop, "cannot get %g", q)
	case q > 0 && exceeds(0, room):
		v.stopFault(Quantities, v.stop, "gets %g, which is %g over its max", q, -room)
	case p.upTo && p.worthwhile(more) && (q > 0 || !v.pinned[v.stop.Site]):
		v.stopFault(Quantities, v.stop, "gets %g, and is %g from full", q, room)
	}
	return more
}

// worthwhile reports whether a quantity is more than rounding.
func (f *facts) worthwhile(quantity float64) bool {
	return quantity >= 1+grain || !f.whole && quantity > 100*grain
}

// idleTrip is how much a vehicle with nothing else to do could surely bring to a site in a later period.
func (p *projection) idleTrip(s *site, slot int) (most float64) {
	period := p.period + slot
	if slot == 0 || len(s.Windows) > 0 || p.upTo || !p.roads.Known() {
		return 0
	}
	for _, v := range p.vehicles {
		d := p.depots[v.Depot]
		if d == nil || !p.takesWork(v, period) || p.busy[events.RouteRef{Period: period, Vehicle: v.ID}] || !v.strayed.IsZero() ||
			len(v.Breaks) > 0 || v.MaxStops != nil || v.MaxDistance != nil || v.MaxDuration != nil {
			continue
		}
		shift, _ := p.shift(v, period)
		roads, clock := p.roads.Profile(v.Profile), check.Latest(shift.Start, v.delay)
		out, there := roads.Leg(d.Location, s.Location)
		home, back := roads.Leg(s.Location, d.Location)
		if there && back {
			clock = check.After(clock, roads.Drive(out, clock, p.Calendar.Zone())+s.Setup+s.Service)
			if before(check.After(clock, roads.Drive(home, clock, p.Calendar.Zone())), shift.End) {
				most = max(most, min(v.capacity(), p.surplus[d.ID][slot]))
			}
		}
	}
	return most
}

func (p *projection) judgeShortages(told []events.Shortage) {
	listed := map[events.Shortage]float64{}
	for _, s := range told {
		listed[events.Shortage{Site: s.Site, Period: s.Period}] += s.Quantity
	}
	for _, s := range p.shortages {
		key := events.Shortage{Site: s.Site, Period: s.Period}
		if !same(listed[key], s.Quantity) {
			p.fault(Levels, "site %s is short by %g in period %d, and the plan says %g", s.Site, s.Quantity, s.Period, listed[key])
		}
		delete(listed, key)
	}
	for _, s := range told {
		if exceeds(listed[events.Shortage{Site: s.Site, Period: s.Period}], grain) {
			p.fault(Levels, "site %s is not short in period %d", s.Site, s.Period)
		}
	}
}
