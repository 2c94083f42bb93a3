package travel

import (
	"cmp"
	"math"
	"slices"
	"sync"
)

// MostNeighbours is how many of a spot's nearest are kept.
const MostNeighbours = 64

// Spot is something that has a place.
type Spot[ID ~int32] struct {
	ID     ID
	Place  Place
	radius float64
}

// Neighbours lists the spots nearest to each. A list is made when first asked
// for, since a brief search needs few of them. Goroutines may share it.
type Neighbours[ID ~int32] struct {
	network *Network
	// spots is sorted by distance from the pivot. Two are at least as far apart as those distances differ.
	spots []Spot[ID]
	pivot Place
	lists []ID
	made  []sync.Once
	size  int
}

// NewNeighbours takes over a list of spots. Every ID is less than ids.
func NewNeighbours[ID ~int32](network *Network, spots []Spot[ID], ids int) *Neighbours[ID] {
	n := &Neighbours[ID]{network: network, spots: spots, made: make([]sync.Once, ids), size: max(min(MostNeighbours, len(spots)-1), 0)}
	// Without the triangle inequality the pivot stays Anywhere, and rules nothing out.
	if len(spots) > 0 && network.Triangular() {
		n.pivot = spots[0].Place
		for i := range spots {
			spots[i].radius = network.Distance(n.pivot, spots[i].Place)
		}
		slices.SortFunc(spots, func(a, b Spot[ID]) int { return cmp.Compare(a.radius, b.radius) })
	}
	n.lists = make([]ID, ids*n.size)
	return n
}

// To returns up to count other spots, nearest first.
func (n *Neighbours[ID]) To(id ID, at Place, count int) []ID {
	list := n.lists[int(id)*n.size:][:n.size]
	n.made[id].Do(func() { n.fill(list, id, at) })
	return list[:min(count, len(list))]
}

// fill looks both ways along the spots from the place's own radius, for as long as a nearer one could follow.
func (n *Neighbours[ID]) fill(list []ID, id ID, at Place) {
	if len(list) == 0 {
		return
	}
	var from, to Row
	n.network.Rows(at, &from, &to)
	var distances [MostNeighbours]float64
	count, furthest, symmetric := 0, math.Inf(1), n.network.Symmetric()
	consider := func(s Spot[ID]) {
		distance := from.Distance(s.Place)
		if !symmetric {
			distance = min(distance, to.Distance(s.Place))
		}
		if distance >= furthest || s.ID == id {
			return
		}
		count = min(count+1, len(list))
		k := count - 1
		for ; k > 0 && distances[k-1] > distance; k-- {
			distances[k], list[k] = distances[k-1], list[k-1]
		}
		distances[k], list[k] = distance, s.ID
		if count == len(list) {
			furthest = distances[count-1]
		}
	}
	radius := n.network.Distance(n.pivot, at)
	out, _ := slices.BinarySearchFunc(n.spots, radius, func(s Spot[ID], radius float64) int { return cmp.Compare(s.radius, radius) })
	for in, more := out-1, true; more; in, out = in-1, out+1 {
		inner, outer := in >= 0 && radius-n.spots[in].radius <= furthest, out < len(n.spots) && n.spots[out].radius-radius <= furthest
		more = inner || outer
		if inner {
			consider(n.spots[in])
		}
		if outer {
			consider(n.spots[out])
		}
	}
}
