package inventory

import (
	"cmp"
	"slices"
)

// The ruins.
const (
	relatedSites = iota // a site and its neighbours, in all periods
	stringSites         // strings of nearby routes, in all periods
	stringVisits        // the same in one period, put back with their quantities
	routeMoves          // no ruin, but moves within one period
	ruins
)

// The orders in which what was taken is put back.
const (
	shuffled = iota
	hungriest
	furthest
	recreates
)

const (
	mostSites, mostVisits = 10, 15
	// noise is the most that a visit may seem dearer than it is, in temperatures.
	noise = 4
	// nearCount is how many of a site's neighbours show which routes are near it.
	nearCount = 32
)

func (w *worker) near(site, count int) []int32 {
	return w.nearest.To(int32(site), w.tanks[site].place, count)
}

// seed draws a site, and half the time one that lacks something if there is any.
func (w *worker) seed() int {
	if w.era != 0 {
		return int(w.centre[w.random.IntN(len(w.centre))])
	}
	if len(w.lacking) > 0 && w.random.IntN(2) == 0 {
		return w.lacking[w.random.IntN(len(w.lacking))]
	}
	return w.random.IntN(len(w.sites))
}

// visitedPeriod draws one in which a site has a visit, or any if it has none.
func (w *worker) visitedPeriod(site int) int {
	period, count := w.random.IntN(w.Periods), 0
	for t := range w.Periods {
		if w.visit(site, t).route != nil {
			if count++; w.random.IntN(count) == 0 {
				period = t
			}
		}
	}
	return period
}

func (w *worker) takeRelated(seed, count int) {
	w.taken = append(w.taken, seed)
	for _, site := range w.near(seed, 2*count) {
		if len(w.taken) < count && w.random.IntN(4) > 0 {
			w.taken = append(w.taken, int(site))
		}
	}
}

// takeStrings takes up to count sites in strings from up to three routes of a period near the seed.
func (w *worker) takeStrings(seed, period, count int) {
	var cut [3]*route
	routes, near := cut[:0], w.near(seed, nearCount)
	for most, k, site := 1+w.random.IntN(len(cut)), 0, seed; ; k, site = k+1, int(near[k]) {
		if r := w.visit(site, period).route; r != nil && !slices.Contains(routes, r) {
			routes = append(routes, r)
			stops, at := len(r.stops)-1, r.find(site)
			length := min(stops, max((count-len(w.taken))/(most-len(routes)+1), 1))
			first := min(max(at-w.random.IntN(length), 0), stops-length)
			for _, stop := range r.stops[first : first+length] {
				w.taken = append(w.taken, int(stop.site))
			}
		}
		if len(routes) == most || len(w.taken) >= count || k == len(near) {
			return
		}
	}
}

func (w *worker) order(recreate int) {
	w.random.Shuffle(len(w.taken), func(i, j int) { w.taken[i], w.taken[j] = w.taken[j], w.taken[i] })
	var key func(site int) float64
	switch recreate {
	case hungriest:
		key = func(site int) float64 { return w.cell(site, w.Periods/2).demand }
	case furthest:
		key = func(site int) float64 { return w.routes[0].network.Distance(w.routes[0].Depot, w.tanks[site].place) }
	default:
		return
	}
	slices.SortFunc(w.taken, func(a, b int) int { return cmp.Compare(key(b), key(a)) })
}

// resite chooses the visits of the sites taken anew, one after the other.
func (w *worker) resite() {
	for _, site := range w.taken {
		w.unvisit(site)
	}
	t := taste{care: w.care(), excess: w.excessPrice(), noise: noise * w.annealing.Temperature * w.random.Float64()}
	for _, site := range w.taken {
		if t.near != nil {
			t.near = w.near(site, nearCount)
		}
		w.revisit(site, &t)
	}
}

// reroute moves the visits taken in a period to their cheapest positions, and
// reports whether each has found one.
func (w *worker) reroute(period int) bool {
	w.taken = slices.DeleteFunc(w.taken, func(site int) bool { return w.cell(site, period).pin != 0 })
	w.quantities = w.quantities[:0]
	for _, site := range w.taken {
		w.quantities = append(w.quantities, w.visit(site, period).quantity)
		w.touchSite(site)
		w.remove(site, period)
	}
	c, excess := w.care(), w.excessPrice()
	for k, site := range w.taken {
		if c.near != nil {
			c.near = w.near(site, nearCount)
		}
		w.choices[period] = w.options(w.choices[period][:0], site, period, &c)
		best, least, quantity := option{}, inf, w.quantities[k]
		for _, o := range w.choices[period] {
			if cost := o.cost + quantity*w.pools[o.route.index].price + w.crowding(&o, excess)*max(quantity-o.spare, 0); cost < least {
				best, least = o, cost
			}
		}
		if best.route == nil {
			return false
		}
		w.insert(best.route, best.at, site)
		w.deliver(w.visit(site, period), quantity)
		w.restock(site)
	}
	return true
}

// care looks at every route now and then, since the only one with room may be far away.
func (w *worker) care() care {
	c := care{blinks: true, drives: 3}
	if w.crowded && w.random.IntN(16) > 0 {
		c.near = []int32{}
	}
	return c
}
