package inventory

import "math"

// pool is a limit on what is delivered: a vehicle's capacity, or all that a
// depot has had by some period. Its load counts toward its parent's too. The
// root is the parent of all that is otherwise unlimited.
type pool struct {
	load, capacity float64
	// price is that of each grain of load, for the holding that it saves at the depot.
	price    float64
	parent   int32
	children []int32

	// potential is its dual value: no arc is cheaper than the potentials of its ends differ.
	potential float64
	saved     int
	dirty     bool
	// These are set by the last search that reached it.
	search   int
	distance float64
	from     int32
	by       *arc
}

func (p *pool) excess() float64 { return more(p.load-p.capacity, 0) }

func (s *solution) addPools() {
	s.pools = make([]pool, len(s.routes))
	first := make([]int32, len(s.Depots))
	for d := range s.Depots {
		first[d] = s.addDepot(d)
	}
	s.root, s.pools = int32(len(s.pools)), append(s.pools, pool{capacity: inf, parent: -1})
	for i, trip := range s.Trips {
		p, period := &s.pools[i], trip.Period
		p.capacity, p.price = s.room(s.routes[i].Capacity), -s.Depots[trip.Depot].Holding/s.grains*float64(s.Periods-period)
		if trip.Loaded {
			period++ // what it does not deliver comes back
		}
		p.parent, p.potential = -1, -p.price
		if first[trip.Depot] >= 0 && period < s.Periods {
			p.parent = first[trip.Depot] + int32(period)
		}
	}
	for i := range s.pools[:s.root] {
		p := &s.pools[i]
		if p.parent < 0 {
			p.parent = s.root
		}
		s.pools[p.parent].children = append(s.pools[p.parent].children, int32(i))
	}
}

// addDepot returns the first of a depot's pools, or -1 if it cannot run out.
func (s *solution) addDepot(d int) int32 {
	depot := &s.Depots[d]
	if math.IsInf(depot.Level, 1) {
		return -1
	}
	aboard, left, carried := 0.0, depot.Level+depot.Production, make([]float64, s.Periods)
	for i, trip := range s.Trips {
		if capacity := s.room(s.routes[i].Capacity); trip.Depot == d {
			carried[trip.Period] += capacity
			if trip.Loaded {
				aboard, left = aboard+capacity, left-s.routes[i].Capacity-trip.Returned
			}
		}
	}
	first, binds, drawn := len(s.pools), false, 0.0
	for period := range s.Periods {
		// What has left is aboard, even if the books say that the depot never had it.
		supply := max(s.room(depot.Level+depot.Production), aboard) - s.room(depot.Level+depot.Production) +
			s.room(depot.Level+depot.Production*float64(period+1))
		drawn += carried[period]
		binds = binds || drawn > supply || period == 0 && drawn-aboard > s.room(left)
		if period == 0 {
			supply = s.room(left) // a fraction that is aboard cannot be loaded either
		}
		s.pools = append(s.pools, pool{capacity: supply, parent: int32(len(s.pools) + 1)})
	}
	s.pools[len(s.pools)-1].parent = -1
	if !binds {
		s.pools = s.pools[:first]
		return -1
	}
	return int32(first)
}

// deliver changes a visit's quantity.
func (s *solution) deliver(v *visit, grains float64) {
	v.quantity += grains
	s.carry(v.route.index, grains)
}

func (s *solution) carry(i int32, grains float64) {
	for ; i != s.root; i = s.pools[i].parent {
		s.touchPool(&s.pools[i])
		s.pools[i].load += grains
		s.disturb(i)
	}
}

// spare is what a route can still take, as far as its vehicle and its depot go.
func (s *solution) spare(r *route) float64 {
	spare := inf
	for i := r.index; i != s.root; i = s.pools[i].parent {
		if room := s.pools[i].capacity - s.pools[i].load; room < spare {
			spare = room
		}
	}
	return more(spare, 0)
}

// penalty is the price of a grain over a pool's capacity.
func (s *solution) penalty(i int32) float64 {
	if int(i) < len(s.routes) {
		return s.overload
	}
	return s.forbidden
}

// gain is the arc from a pool to its parent, along which its load grows.
func (s *solution) gain(i int32) (price, room float64) {
	if p := &s.pools[i]; p.load < p.capacity {
		return p.price, p.capacity - p.load
	}
	return s.pools[i].price + s.penalty(i), inf
}

// shed is the arc from a pool's parent, along which its load falls.
func (s *solution) shed(i int32) (price, room float64) {
	switch p := &s.pools[i]; {
	case p.load > p.capacity:
		return -p.price - s.penalty(i), p.load - p.capacity
	case p.load > 0:
		return -p.price, p.load
	default:
		return inf, 0
	}
}

// setOverload changes the price of overload, and the quantities with it.
func (s *solution) setOverload(price float64) {
	s.overload = price
	for i := range s.routes {
		if s.era == 0 || s.poolEra[i] == s.era {
			s.disturb(int32(i))
		}
	}
	s.balance()
}
