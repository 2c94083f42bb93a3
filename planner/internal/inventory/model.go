package inventory

import (
	"math"
	"slices"

	"github.com/replan/replan/planner/internal/routing"
	"github.com/replan/replan/planner/internal/travel"
)

// model is a problem made ready for searching, which threads share. Its
// quantities are whole numbers of grains, so that sums of them are exact, and
// its prices are per grain.
type model struct {
	*Problem
	// grains is how many make a unit.
	grains    float64
	tanks     []tank
	everySite []int32
	// cells are by site and then period.
	cells []cell
	prices
	// windows is set if a visit cannot start at just any time, and intricate if
	// only driving a route can judge it.
	windows, intricate bool
}

type tank struct {
	place   travel.Place
	service float64
	// level is the opening one.
	level, worth, keep float64
	// holding is net of comfort.
	holding, comfort float64
	// unfilled is the price of a grain by which a visit leaves it under its max.
	unfilled float64
}

// cell is a site in a period.
type cell struct {
	demand, min, floor, max float64
	// home is one more than the trip on which a visit was published, and pin than that on which it must stay.
	home, pin int32
}

type prices struct {
	// reach is the cost of a long trip to one site, and lot a usual delivery.
	reach, lot float64
	// unit is their ratio, of which the other prices are multiples.
	unit float64
	// unsafe is the price of a grain under a floor, short under a min, and forbidden over a hard limit.
	unsafe, short, forbidden float64
	// depotHolding is that of the average trip.
	depotHolding float64
}

// vast stands for no limit, and can still be added to exactly.
const vast = 1e15

var inf = math.Inf(1)

func newModel(p *Problem) *model {
	m := &model{Problem: p, grains: 1, tanks: make([]tank, len(p.Sites)), cells: make([]cell, len(p.Sites)*p.Periods)}
	capacity := 0.0
	for i := range p.Roads.Vehicles {
		capacity = max(capacity, p.Roads.Vehicles[i].Capacity)
	}
	lot, largest := p.magnitudes(capacity)
	if !p.Whole {
		m.grains = math.Pow(10, max(min(8-math.Floor(math.Log10(lot)), math.Floor(math.Log10(vast/10/largest))), 0))
	}
	m.setPrices(max(lot*m.grains, 1))
	served := !slices.ContainsFunc(p.Trips, func(t Trip) bool { return t.Period == 0 })
	for i := range p.Sites {
		m.addTank(i, capacity, served)
	}
	for i, trip := range p.Trips {
		for _, site := range trip.Published {
			m.cell(site, trip.Period).home = int32(i + 1)
		}
		for _, site := range trip.Pinned {
			m.cell(site, trip.Period).pin = int32(i + 1)
		}
	}
	for i := range p.Roads.Jobs {
		v := &p.Roads.Jobs[i].Delivery
		m.windows = m.windows || v.Open > -routing.Forever || v.Close < routing.Forever
		m.intricate = m.intricate || len(v.Gaps) > 0 || v.Setup > 0 || v.LateCost > 0
	}
	return m
}

func (m *model) cell(site, period int) *cell { return &m.cells[site*m.Periods+period] }

func (m *model) cellsOf(site int) []cell { return m.cells[site*m.Periods:][:m.Periods] }

// magnitudes returns a usual delivery, and the largest stock that must be counted exactly.
func (p *Problem) magnitudes(capacity float64) (lot, largest float64) {
	logs, count := 0.0, 0.0
	for i := range p.Sites {
		s := &p.Sites[i]
		need := slices.Max(s.Floor)
		for _, demand := range s.Demand {
			need += demand
		}
		if size := min(s.Max, need, capacity); size > 0 {
			logs, count = logs+math.Log(size), count+1
		}
		largest = max(largest, need, s.Level)
	}
	lot = max(math.Exp(logs/max(count, 1)), 1e-9)
	return lot, max(largest, lot)
}

func (m *model) setPrices(lot float64) {
	roads, holding := m.Roads, 0.0
	// Each site is measured from one of the trips, and each trip to one of the sites.
	for k := range max(len(m.Sites), len(m.Trips)) * min(len(m.Sites), len(m.Trips), 1) {
		v, visit := &roads.Vehicles[k%len(m.Trips)], roads.Visit(m.Stop(k%len(m.Sites), 0))
		distance, duration := roads.Networks[v.Profile].Leg(v.Depot, visit.Place)
		if distance >= travel.Never {
			distance, duration = 0, 0
		}
		cost := v.Fixed + 2*v.PerDistance*distance + visit.LateCost*(2*duration+visit.Service)
		if v.Rules != nil {
			cost += (v.Rules.PerSecond + v.Rules.PerIdleSecond) * (2*duration + visit.Service + visit.Setup)
		}
		m.reach = max(m.reach, cost)
	}
	for i := range m.Sites {
		holding = max(holding, m.Sites[i].Holding)
	}
	for _, trip := range m.Trips {
		depot := &m.Depots[trip.Depot]
		holding, m.depotHolding = max(holding, depot.Holding), m.depotHolding+depot.Holding/m.grains/float64(len(m.Trips))
	}
	if m.reach += m.MoveCost; m.reach == 0 {
		m.reach = 1
	}
	m.lot, m.unit = lot, max(m.reach/lot, holding/m.grains*float64(m.Periods)/10)
	m.unsafe, m.short = 1e3*m.unit, 1e7*m.unit
	m.forbidden = 2 * m.short * float64(m.Periods+1)
}

// addTank rounds what a site must and may have been given by each period,
// rather than each period's demand, so that the errors do not add up.
func (m *model) addTank(i int, capacity float64, served bool) {
	s, cells := &m.Sites[i], m.cellsOf(i)
	used := -s.Level
	noise := func(amount float64) float64 { return 1e-9 + 1e-14*(s.Level+math.Abs(amount))*m.grains }
	up := func(amount float64) float64 { return math.Ceil(amount*m.grains - noise(amount)) }
	down := func(amount float64) float64 { return min(math.Floor(amount*m.grains+noise(amount)), vast) }
	visit := m.Roads.Visit(m.Stop(i, 0))
	t := tank{place: visit.Place, service: visit.Service, level: -up(used), holding: s.Holding / m.grains, worth: s.Worth / m.grains, keep: down(s.Keep)}
	t.comfort = s.Comfort / m.grains
	t.holding -= t.comfort
	for period, demand := range s.Demand {
		if period == 0 && (served || s.Served) {
			demand = min(demand, s.Level) // the rest is lost whatever the plan
		}
		before, after := up(used), up(used+demand)
		cells[period] = cell{
			demand: after - before, max: down(s.Max+used) - before,
			min: up(s.Min+used+demand) - after, floor: up(s.Floor[period]+used+demand) - after,
		}
		used += demand
	}
	if m.OrderUpTo {
		// A site that no vehicle can fill would otherwise go without its reserve, to put off a part load.
		t.unfilled = 100 * m.unsafe
		if s.Max-slices.Min(s.Floor) > capacity && slices.Max(s.Floor) > s.Min {
			t.unfilled = m.unsafe / 10
		}
	}
	m.tanks[i], m.everySite = t, append(m.everySite, int32(i))
}

// room is a limit in grains.
func (m *model) room(limit float64) float64 {
	return max(min(math.Floor(limit*m.grains*(1+1e-14)+1e-9), vast), 0)
}
