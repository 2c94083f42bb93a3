package inventory

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/replan/replan/planner/internal/routing"
)

// solution is a plan that is changed in place. Each change is on trial until
// it is committed or undone.
type solution struct {
	*model
	random *rand.Rand
	driver *routing.Driver

	routes   []route
	inPeriod [][]*route
	// visits are by site and then period, as the cells are.
	visits []visit
	sites  []site
	// pools are the routes' loads, then the limited depots' by period, then the root.
	pools []pool
	root  int32
	// overload is the price of a grain over a vehicle's capacity.
	overload float64

	journal
	flow
	focus
	calendar
	// work counts evaluations.
	work int
	// driven is scratch memory for the driver.
	driven []routing.Stop
}

// visit is a site's delivery in a period, if it has a route.
type visit struct {
	route    *route
	quantity float64
	// Load can go from here to the next visit, or nowhere, and to the one
	// before. It can come fresh from the root where that delivers more in all.
	later, earlier, fresh arc
}

type site struct {
	score Score
	// first and last are the periods between which its visits with fresh arcs lie.
	first, last int32
	// saved is the trial in which the journal took it; dirty is set until the flow has seen its arcs.
	saved int
	dirty bool
}

func newSolution(m *model, random *rand.Rand) *solution {
	s := &solution{
		model: m, random: random, driver: routing.NewDriver(m.Roads), overload: m.forbidden,
		routes: make([]route, len(m.Trips)), inPeriod: make([][]*route, m.Periods),
		visits: make([]visit, len(m.cells)), sites: make([]site, len(m.Sites)),
	}
	s.trial = 1
	s.addRoutes()
	s.addPools()
	s.calendar = newCalendar(m.Periods, len(s.routes))
	return s
}

func (s *solution) visit(site, period int) *visit { return &s.visits[site*s.Periods+period] }

func (s *solution) visitsOf(site int) []visit { return s.visits[site*s.Periods:][:s.Periods] }

// load replaces the plan with one that fits the problem, as far as it goes,
// and makes its quantities the best. It returns the sites that lost a visit.
func (s *solution) load(plan Plan) (lost []int) {
	s.era = 0
	clear(s.visits)
	for i := range s.pools {
		s.pools[i].load = 0
		s.disturb(int32(i))
	}
	for i := range s.routes {
		var deliveries []Delivery
		if i < len(plan) {
			deliveries = plan[i]
		}
		lost = s.loadRoute(&s.routes[i], deliveries, lost)
	}
	for i := range s.sites {
		s.restock(i)
	}
	// Where a detour is a shortcut, a route may need a visit that has nothing to deliver.
	for s.balance(); !s.settle(); s.balance() {
		for i := range s.routes {
			if r := &s.routes[i]; !r.sound {
				lost = s.mend(r, lost)
			}
		}
	}
	s.commit()
	return lost
}

// loadRoute keeps a trip's deliveries if its pinned ones are among them, in order.
func (s *solution) loadRoute(r *route, deliveries []Delivery, lost []int) []int {
	trip := &s.Trips[r.index]
	r.stops, r.took = append(r.stops[:0], stop{site: -1, place: r.End}), 0
	s.link(r, 0)
	add := func(d Delivery) {
		pin := s.cell(d.Site, r.period).pin
		if s.visit(d.Site, r.period).route != nil || r.Closed || r.period == 0 && s.Sites[d.Site].Served || pin != 0 && pin != r.index+1 {
			lost = append(lost, d.Site)
			return
		}
		s.insert(r, len(r.stops)-1, d.Site)
		s.deliver(s.visit(d.Site, r.period), math.Round(min(d.Quantity*s.grains, vast)))
	}
	pins := trip.Pinned
	for k, d := range deliveries {
		if len(pins) > 0 && d.Site == pins[0] && (len(trip.Pinned)-len(pins) >= trip.Frozen || k == len(trip.Pinned)-len(pins)) {
			pins = pins[1:]
		}
	}
	if len(pins) > 0 {
		for _, site := range trip.Pinned {
			k := slices.IndexFunc(deliveries, func(d Delivery) bool { return d.Site == site })
			lost = append(lost, site)
			if k < 0 {
				add(Delivery{Site: site})
			} else {
				add(deliveries[k])
			}
		}
	}
	for _, d := range deliveries {
		add(d)
	}
	s.touchRoute(r)
	if !s.measure(r) {
		lost = s.mend(r, lost)
	}
	return lost
}

// mend takes stops off a route until it breaks no rule: it begins again from
// the pinned ones, and takes back in order those that still fit.
func (s *solution) mend(r *route, lost []int) []int {
	s.touchRoute(r)
	all := slices.Clone(r.stops[:len(r.stops)-1])
	pinned := func(at stop) bool { return at.site < 0 || s.cell(int(at.site), r.period).pin != 0 }
	r.stops = slices.DeleteFunc(r.stops, func(at stop) bool { return !pinned(at) })
	k := 0
	for _, at := range all {
		if !pinned(at) {
			r.stops = slices.Insert(r.stops, k, at)
			if !s.relink(r) {
				r.stops, lost = slices.Delete(r.stops, k, k+1), append(lost, int(at.site))
				s.touchSite(int(at.site))
				s.forget(s.visit(int(at.site), r.period))
				s.restock(int(at.site))
				continue
			}
		}
		k++
	}
	s.relink(r)
	return lost
}

// deliveries appends a route's part of the plan.
func (s *solution) deliveries(to []Delivery, r *route) []Delivery {
	for _, at := range r.stops[:len(r.stops)-1] {
		to = append(to, Delivery{int(at.site), s.visit(int(at.site), r.period).quantity / s.grains})
	}
	return to
}

func (s *solution) result() Result {
	result := Result{Plan: make(Plan, len(s.routes)), Score: s.score()}
	for i := range s.routes {
		result.Plan[i] = s.deliveries(nil, &s.routes[i])
	}
	return result
}

// score sums a settled solution.
func (s *solution) score() (total Score) {
	for i := range s.sites {
		total = total.plus(s.sites[i].score)
	}
	for i := range s.routes {
		total = total.plus(s.routes[i].score)
		total.Cost += s.pools[i].price * s.pools[i].load
	}
	return total
}
