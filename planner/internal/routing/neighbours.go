package routing

import (
	"cmp"
	"slices"
	"sync"

	"github.com/replan/replan/planner/internal/travel"
)

// neighbourCount is how many of a stop's nearest are kept.
const neighbourCount = 64

// neighbours lists the stops nearest to each stop. A list is made when first
// asked for, since a brief search needs few of them.
type neighbours struct {
	network *travel.Network
	// spots holds the stops with a place of their own, by distance from the
	// pivot. Two are at least as far apart as those distances differ.
	spots []spot
	pivot travel.Place
	lists []Stop
	made  []sync.Once
	size  int
}

type spot struct {
	stop   Stop
	place  travel.Place
	radius float64
}

func newNeighbours(p *Problem) *neighbours {
	n := &neighbours{network: p.Networks[0], spots: make([]spot, 0, 2*len(p.Jobs)), made: make([]sync.Once, 2*len(p.Jobs))}
	for i := range p.Jobs {
		j := &p.Jobs[i]
		if j.Kind == Paired || j.Kind == ToDepot {
			n.spots = append(n.spots, spot{stop: PickupOf(i), place: j.Pickup.Place})
		}
		if j.Kind != ToDepot {
			n.spots = append(n.spots, spot{stop: DeliveryOf(i), place: j.Delivery.Place})
		}
	}
	// Without the triangle inequality the pivot stays Anywhere, and rules nothing out.
	if len(n.spots) > 0 && n.network.Triangular() {
		n.pivot = n.spots[0].place
		for i := range n.spots {
			n.spots[i].radius = n.network.Distance(n.pivot, n.spots[i].place)
		}
		slices.SortFunc(n.spots, func(a, b spot) int { return cmp.Compare(a.radius, b.radius) })
	}
	n.size = max(min(neighbourCount, len(n.spots)-1), 0)
	n.lists = make([]Stop, len(n.made)*n.size)
	return n
}

// of returns up to count stops near a node, nearest first.
func (n *neighbours) of(at *node, count int) []Stop {
	list := n.lists[int(at.stop)*n.size:][:n.size]
	n.made[at.stop].Do(func() { n.fill(list, at) })
	return list[:min(count, len(list))]
}

// fill looks both ways along the spots from the node's own radius, for as long as a nearer one could follow.
func (n *neighbours) fill(list []Stop, at *node) {
	if len(list) == 0 {
		return
	}
	var from, to travel.Row
	n.network.Rows(at.place, &from, &to)
	var distances [neighbourCount]float64
	count, furthest, symmetric := 0, inf, n.network.Symmetric()
	consider := func(s spot) {
		distance := from.Distance(s.place)
		if !symmetric {
			distance = min(distance, to.Distance(s.place))
		}
		if distance >= furthest || s.stop == at.stop {
			return
		}
		count = min(count+1, len(list))
		k := count - 1
		for ; k > 0 && distances[k-1] > distance; k-- {
			distances[k], list[k] = distances[k-1], list[k-1]
		}
		if distances[k], list[k] = distance, s.stop; count == len(list) {
			furthest = distances[count-1]
		}
	}
	radius := n.network.Distance(n.pivot, at.place)
	out, _ := slices.BinarySearchFunc(n.spots, radius, func(s spot, radius float64) int { return cmp.Compare(s.radius, radius) })
	for in, more := out-1, true; more; in, out = in-1, out+1 {
		inner, outer := in >= 0 && radius-n.spots[in].radius <= furthest, out < len(n.spots) && n.spots[out].radius-radius <= furthest
		if more = inner || outer; inner {
			consider(n.spots[in])
		}
		if outer {
			consider(n.spots[out])
		}
	}
}
