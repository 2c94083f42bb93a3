package inventory

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/replan/replan/planner/internal/routing"
	"github.com/replan/replan/planner/internal/travel"
)

// shape is the size of a random problem, whose amounts are up to a few times scale.
type shape struct {
	sites, periods, vehicles int
	scale                    float64
	// whole makes every amount a whole number, and timed adds windows and shifts.
	whole, timed, mins bool
}

func randomProblem(r *rand.Rand, s shape) *Problem {
	amount := func(low, high float64) float64 {
		x := s.scale * (low + (high-low)*r.Float64())
		if s.whole {
			return math.Round(x)
		}
		return math.Round(x*1000) / 1000
	}
	network := travel.Plane(1, travel.Exact, 0).Network(0, travel.Clock{})
	place := func() travel.Place { return network.Add(travel.XY(100*r.Float64(), 100*r.Float64())) }
	p := &Problem{Roads: &routing.Problem{Networks: []*travel.Network{network}}, Periods: s.periods, Whole: s.whole}
	holding := func() float64 { return float64(r.IntN(4)) * 10 * r.Float64() / s.scale }
	var yards []travel.Place
	for range 1 + r.IntN(2) {
		depot := Depot{Level: inf}
		if r.IntN(2) == 0 {
			depot = Depot{Level: amount(0, 2*float64(s.sites)), Production: amount(0, float64(s.sites)), Holding: holding()}
		}
		p.Depots, yards = append(p.Depots, depot), append(yards, place())
	}
	for range s.vehicles {
		depot := r.IntN(len(yards))
		v := routing.Vehicle{Start: yards[depot], End: yards[depot], Depot: yards[depot], Due: routing.Forever, PerDistance: 1, Fixed: float64(10 * r.IntN(2))}
		if v.Capacity = amount(1, 3*float64(s.sites)/float64(s.vehicles)); s.timed {
			v.Ready, v.Due = 50*r.Float64(), 200+200*r.Float64()
		}
		for period := range s.periods {
			p.Trips, p.Roads.Vehicles = append(p.Trips, Trip{Period: period, Depot: depot}), append(p.Roads.Vehicles, v)
		}
	}
	for range s.sites {
		site := Site{Max: amount(1, 3), Holding: holding()}
		if site.Level = min(amount(0, 2), site.Max); s.mins {
			site.Min = amount(0, 0.5)
		}
		for range s.periods {
			site.Demand, site.Floor = append(site.Demand, amount(0, 1.2)), append(site.Floor, site.Min)
		}
		visit := routing.Visit{Place: place(), Open: -routing.Forever, Close: routing.Forever}
		if s.timed {
			visit.Open, visit.Service = 150*r.Float64(), 10*r.Float64()
			visit.Close = visit.Open + 150*r.Float64()
		}
		p.Sites, p.Roads.Jobs = append(p.Sites, site), append(p.Roads.Jobs, routing.Job{Kind: routing.FromDepot, Delivery: visit})
	}
	return p
}

// outcome is what a plan is ranked by, in order.
type outcome struct{ shortage, cost float64 }

func (o outcome) plus(other outcome) outcome {
	return outcome{o.shortage + other.shortage, o.cost + other.cost}
}

func (o outcome) beats(other outcome) bool {
	return o.shortage < other.shortage-1e-6 || o.shortage < other.shortage+1e-6 && o.cost < other.cost-1e-6*max(other.cost, 1)
}

// tripCost is +Inf if the trip cannot be driven in time.
func (p *Problem) tripCost(trip int, sites []int) float64 {
	if len(sites) == 0 {
		return 0
	}
	v, network := &p.Roads.Vehicles[trip], p.Roads.Networks[0]
	at, now, cost := v.Start, v.Ready, v.Fixed
	for _, site := range sites {
		visit := &p.Roads.Jobs[site].Delivery
		leg := network.Distance(at, visit.Place)
		if now = max(now+leg, visit.Open); now > visit.Close+routing.Grace {
			return inf
		}
		at, now, cost = visit.Place, now+visit.Service, cost+leg
	}
	if leg := network.Distance(at, v.End); now+leg <= v.Due+routing.Grace {
		return cost + leg
	}
	return inf
}

// stock is the levels of the sites and then of the depots.
func (p *Problem) stock() (levels []float64) {
	for _, s := range p.Sites {
		levels = append(levels, s.Level)
	}
	for _, d := range p.Depots {
		levels = append(levels, d.Level)
	}
	return levels
}

// close runs a period on levels that have had its deliveries, and reports whether they were within their limits.
func (p *Problem) close(levels []float64, period int) (o outcome, ok bool) {
	ok = true
	for i, s := range p.Sites {
		ok = ok && levels[i] <= s.Max+1e-9
		left := levels[i] - s.Demand[period]
		levels[i] = max(left, 0)
		o = o.plus(outcome{max(s.Min-left, 0), s.Holding * levels[i]})
	}
	for i, d := range p.Depots {
		if level := &levels[len(p.Sites)+i]; *level < inf {
			*level += d.Production
			ok, o.cost = ok && *level >= -1e-9, o.cost+d.Holding**level
		}
	}
	return o, ok
}

// judge plays a plan through, and fails the test if it breaks a rule.
func judge(t *testing.T, seed int, p *Problem, plan Plan) (total outcome) {
	t.Helper()
	levels := p.stock()
	for period := range p.Periods {
		var visited []int
		for i, trip := range p.Trips {
			if trip.Period != period {
				continue
			}
			first, load := len(visited), 0.0
			for _, d := range plan[i] {
				levels[d.Site] += d.Quantity
				levels[len(p.Sites)+trip.Depot] -= d.Quantity
				if slices.Contains(visited, d.Site) || d.Quantity <= 0 || p.Whole && d.Quantity != math.Round(d.Quantity) {
					t.Fatalf("seed %d: trip %d delivers %v", seed, i, plan[i])
				}
				visited, load = append(visited, d.Site), load+d.Quantity
			}
			if total.cost += p.tripCost(i, visited[first:]); total.cost == inf || load > p.Roads.Vehicles[i].Capacity+1e-9 {
				t.Fatalf("seed %d: trip %d is late or overloaded: %v", seed, i, plan[i])
			}
		}
		o, ok := p.close(levels, period)
		if total = total.plus(o); !ok {
			t.Fatalf("seed %d: period %d leaves %v", seed, period, levels)
		}
	}
	return total
}
