package fleet

import (
	"math"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/inventory"
	"github.com/replan/replan/planner/internal/routing"
	"github.com/replan/replan/planner/internal/travel"
)

// stockDraft is a draft's part in inventory mode. The draft's lanes are its trips.
type stockDraft struct {
	problem *inventory.Problem
	inventory.Result
	sites []*site
	// safety is by site and then period, and nil for a site without a deviation.
	safety [][]float64
}

// schedule is the deliveries of each route: an inventory plan in terms that outlive a draft.
type schedule []round

type round struct {
	placement
	drops []drop
}

type drop struct {
	site     *site
	quantity float64
}

// draftStock fits a schedule to the facts.
func (f *Fleet) draftStock(given schedule) *Draft {
	d := f.repairStock(given, nil)
	// Only a published route remembers what a vehicle has aboard. The next draft
	// will count the load of one without stops as back at the depot, so this one must too.
	var emptied []int
	for more := d.unlistedLoads(); len(more) > 0; more = d.unlistedLoads() {
		emptied = append(emptied, more...)
		d = f.repairStock(d.schedule(d.stock.Plan), emptied)
	}
	return d
}

// unlistedLoads returns the lanes that have stock of a limited depot aboard, and no stop to show it.
func (d *Draft) unlistedLoads() (lanes []int) {
	p := d.stock.problem
	for i, trip := range p.Trips {
		t, rv := d.lanes[i].trail, &d.Problem.Vehicles[i]
		if !trip.Loaded || rv.Capacity == 0 || math.IsInf(p.Depots[trip.Depot].Level, 1) {
			continue
		}
		if len(t.done) == 0 && t.leg == nil && len(d.stock.Plan[i]) == 0 && rv.End == travel.Anywhere {
			lanes = append(lanes, i)
		}
	}
	return lanes
}

// repairStock takes the emptied lanes to have nothing aboard.
func (f *Fleet) repairStock(given schedule, emptied []int) *Draft {
	b := f.build(nil)
	p := &inventory.Problem{
		Roads: b.Problem, Periods: f.horizon() - f.period, MoveCost: b.Problem.MoveCost,
		OrderUpTo: f.policy == events.OrderUpTo, Whole: f.wholeUnits,
	}
	b.stock = &stockDraft{problem: p}
	b.addSites()
	b.addTrips()
	for _, i := range emptied {
		b.Problem.Vehicles[i].Capacity = 0
	}
	b.addVisits()
	b.pinVisits()
	b.addReserves()
	if f.fewestVehicles {
		b.chargeRoutes()
	}

	plan := make(inventory.Plan, len(b.lanes))
	for _, r := range given {
		i := b.lane(r.placement)
		for _, d := range r.drops {
			switch index := b.stock.index(d.site); {
			case index < 0:
			case i == routing.NoHome:
				p.Sites[index].Changed = true
			default:
				plan[i] = append(plan[i], inventory.Delivery{Site: index, Quantity: d.quantity})
			}
		}
	}
	b.stock.Result = inventory.Repair(p, plan)
	return b.Draft
}

// index returns the place of a site, which may be nil, in the draft made last, or -1.
func (d *stockDraft) index(s *site) int {
	if s != nil && s.index >= 0 && s.index < len(d.sites) && d.sites[s.index] == s {
		return s.index
	}
	return -1
}

func (d *Draft) schedule(plan inventory.Plan) schedule {
	var s schedule
	for i, deliveries := range plan {
		if len(deliveries) > 0 {
			s = append(s, round{placement{d.lanes[i].vehicle, d.lanes[i].period}, convert(deliveries, func(at inventory.Delivery) drop {
				return drop{d.stock.sites[at.Site], at.Quantity}
			})})
		}
	}
	return s
}

func (b *builder) addSites() {
	d, periods := b.stock, b.stock.problem.Periods
	deviations := max(math.Sqrt2*math.Erfinv(2*b.serviceLevel-1), 0)
	numbers := make([]float64, 2*periods*len(b.sites))
	for _, s := range b.sites {
		s.index = -1
		if s.removed {
			continue
		}
		site := inventory.Site{
			Level: s.level, Min: s.Min, Max: s.Max, Holding: s.Holding, Served: s.served(&b.clock), Changed: s.revised,
			Demand: numbers[:periods], Floor: numbers[periods : 2*periods],
		}
		var safety []float64
		if s.variance > 0 || slices.Max(s.deviation) > 0 {
			safety = s.spread(periods)
		}
		for t := range periods {
			site.Demand[t], site.Floor[t] = s.due(t), s.Min
			if safety != nil {
				// More than a full tank leaves cannot be had.
				safety[t] = tidy(max(min(deviations*safety[t], s.Max-site.Demand[t]-s.Min), 0))
				site.Floor[t] += safety[t]
			}
		}
		s.index, numbers = len(d.sites), numbers[2*periods:]
		d.sites, d.safety, d.problem.Sites = append(d.sites, s), append(d.safety, safety), append(d.problem.Sites, site)
	}
}

// addTrips counts the legs under way as delivered.
func (b *builder) addTrips() {
	p, depots := b.stock.problem, map[string]int{}
	for i, d := range b.depots {
		depots[d.ID], p.Depots = i, append(p.Depots, inventory.Depot{Level: math.Inf(1)})
		if d.Level != nil {
			p.Depots[i] = inventory.Depot{Level: *d.Level, Production: d.Production, Holding: d.Holding}
		}
	}
	for i := range b.lanes {
		l, rv := &b.lanes[i], &b.Problem.Vehicles[i]
		// A vehicle that reports long before its first shift has a closed route beyond the horizon.
		trip, published := inventory.Trip{Period: min(max(l.period-b.period, 0), p.Periods-1), Depot: depots[l.vehicle.Depot]}, b.routes[l.ref()]
		if t := l.trail; t != nil {
			rv.Closed = rv.Closed || t.homeward()
			trip.Loaded = t.out
			if t.out {
				rv.Capacity = max(min(rv.Capacity, loaded(&published.Route, t))-t.delivered(), 0)
			}
			if t.leg != nil && t.leg.void() {
				trip.Returned = t.leg.quantity
			} else if t.leg != nil && t.leg.site != nil {
				site := &p.Sites[t.leg.site.index]
				site.Level, site.Served = site.Level+t.leg.quantity, true
				p.Depots[trip.Depot].Level -= t.leg.quantity
			}
			if l.period != b.period {
				trip.Visited = b.visited(t)
			}
			if network := b.Problem.Networks[rv.Profile]; network.Distance(rv.Start, rv.End) >= travel.Never {
				rv.End, rv.Closed = travel.Anywhere, true
			}
		}
		for _, stop := range published.Stops {
			if index := b.stock.index(b.siteByID[stop.Site]); index >= 0 && stop.Status == events.Planned {
				trip.Published = append(trip.Published, index)
			}
		}
		p.Trips = append(p.Trips, trip)
	}
	for i := range p.Depots {
		// Stock that was delivered and never on the books is not owed.
		p.Depots[i].Level = max(p.Depots[i].Level, -p.Depots[i].Production)
	}
}

// visited lists the sites that a trail has delivered to, or is on its way to.
func (b *builder) visited(t *trail) (sites []int) {
	for i := range t.done {
		sites = append(sites, b.stock.index(b.siteByID[t.done[i].Site]))
	}
	if t.leg != nil {
		sites = append(sites, b.stock.index(t.leg.site))
	}
	return slices.DeleteFunc(sites, func(index int) bool { return index < 0 })
}

// addVisits gives each site a job, or one for each period if windows make them differ.
func (b *builder) addVisits() {
	d, periods := b.stock, 1
	if slices.ContainsFunc(d.sites, func(s *site) bool { return len(s.Windows) > 0 }) {
		periods = d.problem.Periods
	}
	// until is when each period's last shift ends.
	until := make([]time.Time, d.problem.Periods)
	for i, trip := range d.problem.Trips {
		until[trip.Period] = latest(until[trip.Period], b.lanes[i].end)
	}
	b.Problem.Jobs = make([]routing.Job, 0, len(d.sites)*periods)
	for _, s := range d.sites {
		place := b.sharedPlace(s.Location)
		for t := range periods {
			job := routing.Job{Kind: routing.FromDepot, Pickup: routing.DepotVisit(), Home: routing.NoHome}
			job.Delivery = b.timed(new(b.calendar.visitIn(s, b.period+t, until[t])), s.retry)
			job.Delivery.Place = place
			b.Problem.Jobs = append(b.Problem.Jobs, job)
		}
	}
}

// pinVisits keeps the locked visits on their routes, and before them the frozen ones.
func (b *builder) pinVisits() {
	p := b.stock.problem
	type visit struct{ site, period int }
	pinned := map[visit]int{}
	pin := func(i int, s *site) bool {
		index, period := b.stock.index(s), p.Trips[i].Period
		if on, taken := pinned[visit{index, period}]; index < 0 || b.Problem.Vehicles[i].Closed || period == 0 && p.Sites[index].Served ||
			slices.Contains(p.Trips[i].Visited, index) || taken {
			return taken && on == i
		}
		pinned[visit{index, period}] = i
		return true
	}
	for i := range b.lanes {
		if lock := &b.lanes[i].vehicle.siteLock; lock.period == b.lanes[i].period {
			for _, s := range lock.sites {
				if pin(i, s) {
					p.Trips[i].Pinned = append(p.Trips[i].Pinned, s.index)
				}
			}
		}
	}
	for i := 0; i < len(b.lanes) && b.freeze > 0; i++ {
		trip := &p.Trips[i]
		for _, stop := range b.routes[b.lanes[i].ref()].Stops {
			s := b.siteByID[stop.Site]
			if s == nil || stop.Status != events.Planned || b.until(stop.SetOut) > b.freeze || s.retry.After(stop.Start) || !pin(i, s) {
				continue
			}
			switch at := slices.Index(trip.Pinned, s.index); {
			case at < 0:
				trip.Pinned = slices.Insert(trip.Pinned, trip.Frozen, s.index)
				trip.Frozen++
			case at == trip.Frozen: // a lock may have put another first
				trip.Frozen++
			}
		}
	}
}

// chargeRoutes makes one route fewer worth more than the driving that it is likely to add.
func (b *builder) chargeRoutes() {
	charge := 0.0
	for i := range b.stock.sites {
		charge = max(charge, 20*b.roundTrip(i))
	}
	for i := range b.Problem.Vehicles {
		b.Problem.Vehicles[i].Fixed += charge
	}
}
