package inventory

import (
	"slices"

	"github.com/replan/replan/planner/internal/travel"
)

// exchanges is the memory of the moves within a period: 2-opt, or-opt, 2-opt* and cross-exchange.
type exchanges struct {
	// indexed is, by route, the trial in which ordinal and carried were last filled in.
	indexed []int
	// ordinal is by site, and carried by route and then stop: the load delivered before it.
	ordinal []int
	carried [][]float64
	// formerA and formerB are the stops of the routes of a move that may be taken back.
	formerA, formerB []stop
}

// segment is a route's stops from one index up to another.
type segment struct {
	*route
	from, to int
	reversed bool
}

const (
	// draws is how many moves one attempt draws, each between a site and one of so many neighbours.
	draws, drawnNeighbours = 120, 16
	longestSegment         = 3
)

// rearrange anneals the routes of a period with their quantities fixed.
func (w *worker) rearrange(period int, temperature float64) {
	w.taken = w.taken[:0]
	sites := w.everySite
	if w.era != 0 {
		sites = w.centre
	}
	for _, site := range sites {
		if r := w.visit(int(site), period).route; r != nil && r.pins == 0 {
			w.taken = append(w.taken, int(site))
		}
	}
	for range min(draws, 4*len(w.taken)) {
		bits := w.random.Uint64()
		draw := func(n int) int {
			k := int((bits & 0xffff) * uint64(n) >> 16)
			bits >>= 16
			return k
		}
		site := w.taken[w.random.IntN(len(w.taken))]
		near := w.near(site, drawnNeighbours)
		if len(near) == 0 {
			return
		}
		other := int(near[draw(len(near))])
		a, b := w.visit(site, period).route, w.visit(other, period).route
		if b == nil && draw(8) == 0 {
			b, other = w.inPeriod[period][draw(len(w.inPeriod[period]))], -1
		}
		if b == nil || b.pins > 0 || other < 0 && !b.empty() {
			continue
		}
		w.index(a)
		w.index(b)
		i, j := w.ordinal[site], -1
		if other >= 0 {
			j = w.ordinal[other]
		}
		w.work += 8
		w.move(a, i, b, j, temperature)
	}
}

func (w *worker) index(r *route) {
	if w.indexed[r.index] == w.trial {
		return
	}
	carried, load := w.carried[r.index][:0], 0.0
	for k, at := range r.stops[:len(r.stops)-1] {
		w.ordinal[at.site], carried = k, append(carried, load)
		load += w.visit(int(at.site), r.period).quantity
	}
	w.indexed[r.index], w.carried[r.index] = w.trial, append(carried, load)
	w.work += len(r.stops)
}

// move draws one that puts stop i of a next to stop j of b, which is -1 for b's start.
func (w *worker) move(a *route, i int, b *route, j int, temperature float64) {
	bits := w.random.Uint32()
	onward, after, kind := bits&1 == 0, bits&2 == 0 || j < 0, bits>>2&3
	own, other := 1+int(bits>>4&0xff)%longestSegment, int(bits>>12&0xff)%(longestSegment+1)
	switch {
	case a == b && kind < 2: // 2-opt
		x := segment{route: a, from: min(i, j), to: max(i, j), reversed: true}
		if after {
			x.from, x.to = x.from+1, x.to+1
		}
		if change := a.PerDistance * (x.joined(&x) - x.joins()); x.to-x.from > 1 && w.worth(change, temperature) {
			w.apply(x, segment{route: a, from: x.to, to: x.to}, true)
		}
		return
	case a == b:
		other = 0
	case kind == 0: // 2-opt*
		own, other = len(a.stops), len(b.stops)
	case kind == 1: // long segments
		own, other = 1+int(bits>>4&0xff)%12, int(bits>>12&0xff)%12
	}
	x, y := segment{route: a, reversed: onward != after}, segment{route: b}
	x.from, x.to = i, min(i+own, len(a.stops)-1)
	if !onward {
		x.from, x.to = max(i+1-own, 0), i+1
	}
	y.from, y.to = j+1, min(j+1+other, len(b.stops)-1)
	if !after {
		y.from, y.to = max(j-other, 0), j
	}
	if a == b && y.from >= x.from && y.from <= x.to {
		return
	}
	forward := x.joined(&y)
	y.reversed = true
	backward := x.joined(&y)
	y.reversed = backward < forward
	change := a.PerDistance*(min(forward, backward)-x.joins()) + b.PerDistance*(y.joined(&x)-y.joins())
	if a != b {
		change += w.shifted(&x, &y)
	}
	if w.worth(change, temperature) {
		w.apply(x, y, false)
	}
}

// worth draws the threshold of a move, unless its change rules it out anyway.
func (w *worker) worth(change, temperature float64) bool {
	if change > 8*temperature {
		return false
	}
	w.threshold = temperature * w.random.ExpFloat64()
	return change < w.threshold
}

// joins is the length of the legs into and out of a segment.
func (x *segment) joins() float64 {
	if x.from == x.to {
		return x.stops[x.to].leg
	}
	return x.stops[x.from].leg + x.stops[x.to].leg
}

// joined is the same with another segment in its place. The legs within that
// are taken to stay as they are, which measuring the move will put right.
func (x *segment) joined(y *segment) float64 {
	before, after := x.before(x.from), x.stops[x.to].place
	if y.from == y.to {
		return x.network.Distance(before, after)
	}
	ends := [2]travel.Place{y.stops[y.from].place, y.stops[y.to-1].place}
	if y.reversed {
		ends[0], ends[1] = ends[1], ends[0]
	}
	return x.network.Distance(before, ends[0]) + x.network.Distance(ends[1], after)
}

// shift is the load that goes from x's route to y's if the two change places.
func (w *worker) shift(x, y *segment) float64 {
	a, b := w.carried[x.index], w.carried[y.index]
	return a[x.to] - a[x.from] - (b[y.to] - b[y.from])
}

// shifted is what exchanging segments of two routes adds beyond distance.
func (w *worker) shifted(x, y *segment) float64 {
	fixed := func(out, in *segment) float64 {
		switch {
		case out.Underway:
			return 0
		case out.empty() && in.from < in.to:
			return out.Fixed
		case !out.empty() && in.from == in.to && out.to-out.from == len(out.stops)-1:
			return -out.Fixed
		}
		return 0
	}
	return w.loadChange(x.route, y.route, w.shift(x, y)) + fixed(x, y) + fixed(y, x)
}

// loadChange is the price of moving load from one route to another.
func (w *worker) loadChange(from, to *route, grains float64) float64 {
	a, b := &w.pools[from.index], &w.pools[to.index]
	over := more(a.load-grains-a.capacity, 0) - a.excess() + more(b.load+grains-b.capacity, 0) - b.excess()
	return grains*(b.price-a.price) + w.overload*over
}

// apply exchanges two segments, or only reverses x in place, and takes that
// back if the routes turn out unsound or dearer than the threshold.
func (w *worker) apply(x, y segment, inPlace bool) {
	a, b := x.route, y.route
	for _, r := range [...]*route{a, b} {
		if r.stale {
			w.measure(r)
		}
		w.touchRoute(r)
	}
	w.formerA, w.formerB = append(w.formerA[:0], a.stops...), append(w.formerB[:0], b.stops...)
	fromA, fromB := w.formerA[x.from:x.to], w.formerB[y.from:y.to]
	change := -a.score.Total()
	switch {
	case inPlace:
		replace(a, x.from, x.to, fromA, true)
	case a == b && y.from > x.to:
		replace(a, y.from, y.to, fromA, x.reversed)
		replace(a, x.from, x.to, nil, false)
	case a == b:
		replace(a, x.from, x.to, nil, false)
		replace(a, y.from, y.to, fromA, x.reversed)
	default:
		change += w.loadChange(a, b, w.shift(&x, &y)) - b.score.Total()
		replace(a, x.from, x.to, fromB, y.reversed)
		replace(b, y.from, y.to, fromA, x.reversed)
	}
	sound := w.relink(a) && (a == b || w.relink(b))
	change += a.score.Total()
	if a != b {
		change += b.score.Total()
	}
	if !sound || change >= w.threshold {
		a.stops, b.stops = append(a.stops[:0], w.formerA...), append(b.stops[:0], w.formerB...)
		w.measure(a)
		w.measure(b)
		return
	}
	w.indexed[a.index], w.indexed[b.index] = 0, 0
	if a != b {
		w.handOver(fromA, b)
		w.handOver(fromB, a)
	}
}

func replace(r *route, from, to int, stops []stop, reversed bool) {
	r.stops = slices.Replace(r.stops, from, to, stops...)
	if reversed {
		slices.Reverse(r.stops[from : from+len(stops)])
	}
}

func (w *worker) handOver(stops []stop, to *route) {
	for _, at := range stops {
		w.touchSite(int(at.site))
		v := w.visit(int(at.site), to.period)
		w.carry(v.route.index, -v.quantity)
		w.carry(to.index, v.quantity)
		v.route = to
		w.restock(int(at.site))
	}
}
