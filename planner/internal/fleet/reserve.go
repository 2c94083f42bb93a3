package fleet

import (
	"math"

	"github.com/replan/replan/planner/internal/routing"
	"github.com/replan/replan/planner/internal/travel"
)

// addReserves keeps a horizon that is not the calendar's end from draining the
// tanks. Each site is to end it with the next period's demand, so that not all
// fall due at once. Stock beyond that is worth the travel that it saves later,
// so that a visit brings as much as is economical, and not just enough.
func (b *builder) addReserves() {
	d, p := b.stock, b.stock.problem
	if b.horizon() == b.calendar.count || len(p.Trips) == 0 {
		return
	}
	capacity, depotHolding := 0.0, 0.0
	for i, trip := range p.Trips {
		capacity = max(capacity, amount(b.lanes[i].vehicle.Capacity, 0, unlimited))
		depotHolding += p.Depots[trip.Depot].Holding / float64(len(p.Trips))
	}
	// A visit's detour is about the spacing of those in one period, after Beardwood, Halton and Hammersley (1959).
	visits, apart, count := 0.0, 0.0, len(d.sites)
	for i, s := range d.sites {
		if lot := min(s.Max-s.Min, capacity); lot > 0 {
			visits += min(inPeriod(s.demand, p.Periods)/lot, 1)
		}
		apart += b.legCost(b.placeOf(i), b.placeOf((i+count/2)%count), 0) / float64(count)
	}
	detour := apart / math.Sqrt(max(visits, 1))
	for i, s := range d.sites {
		site, demand := &p.Sites[i], s.due(p.Periods)
		floor := &site.Floor[p.Periods-1]
		*floor += max(min(demand, (s.Max-site.Demand[p.Periods-1]-*floor)/2), 0)
		lot := min(s.Max-s.Min, capacity)
		if demand == 0 || lot == 0 {
			continue
		}
		roundTrip := b.roundTrip(i)
		cost := func() float64 { return detour + roundTrip*max(lot/capacity, 1/float64(count)) }
		if holding := s.Holding - depotHolding; holding > 0 {
			lot = min(lot, math.Sqrt(2*cost()*demand/holding)) // the economic order quantity
		}
		if lot > 0 {
			// A little less, so that a visit is never made for its stock's worth alone.
			site.Worth, site.Keep = 0.9*cost()/lot, *floor+lot
		}
		// A fuller tank settles ties and, where demand is uncertain, may well save a visit.
		site.Comfort = site.Worth / 1000
		if d.safety[i] != nil {
			site.Comfort = site.Worth / 10
		}
	}
}

func (b *builder) placeOf(site int) travel.Place {
	return b.Problem.Visit(b.stock.problem.Stop(site, 0)).Place
}

// roundTrip is about what a trip to a site alone costs, from the nearest of a few depots.
func (b *builder) roundTrip(site int) float64 {
	vehicles := b.Problem.Vehicles
	if len(vehicles) == 0 {
		return 0
	}
	least, sample := math.Inf(1), min(8, len(b.vehicles), len(vehicles))
	for k := range sample {
		i := k * len(vehicles) / sample
		least = min(least, vehicles[i].Fixed+2*b.legCost(vehicles[i].Depot, b.placeOf(site), i))
	}
	return least
}

// legCost is that of a leg on a lane, or 0 if it cannot be driven.
func (b *builder) legCost(from, to travel.Place, lane int) float64 {
	v := &b.Problem.Vehicles[lane]
	distance, duration := b.Problem.Networks[v.Profile].Leg(from, to)
	if distance >= travel.Never {
		return 0
	}
	return v.PerDistance*distance + valueOr(v.Rules, routing.NoRules).PerSecond*duration
}
