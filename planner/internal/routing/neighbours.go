package routing

import (
	"sync"

	"github.com/replan/replan/planner/internal/travel"
)

// neighbourCount is how many of a stop's nearest are kept.
const neighbourCount = 64

// neighbours lists the stops nearest to each stop. A list is made when first
// asked for, since a brief search needs few of them.
type neighbours struct {
	network *travel.Network
	stops   []Stop // those with a place of their own
	places  []travel.Place
	lists   []Stop
	made    []sync.Once
	size    int
}

func newNeighbours(p *Problem) *neighbours {
	n := &neighbours{network: p.Networks[0], made: make([]sync.Once, 2*len(p.Jobs))}
	for i := range p.Jobs {
		j := &p.Jobs[i]
		if j.Kind == Paired || j.Kind == ToDepot {
			n.stops, n.places = append(n.stops, PickupOf(i)), append(n.places, j.Pickup.Place)
		}
		if j.Kind != ToDepot {
			n.stops, n.places = append(n.stops, DeliveryOf(i)), append(n.places, j.Delivery.Place)
		}
	}
	n.size = max(min(neighbourCount, len(n.stops)-1), 0)
	n.lists = make([]Stop, len(n.made)*n.size)
	return n
}

// of returns up to count stops near a node, nearest first.
func (n *neighbours) of(at *node, count int) []Stop {
	list := n.lists[int(at.stop)*n.size:][:n.size]
	n.made[at.stop].Do(func() { n.fill(list, at) })
	return list[:min(count, len(list))]
}

func (n *neighbours) fill(list []Stop, at *node) {
	if len(list) == 0 {
		return
	}
	var from, to travel.Row
	n.network.Rows(at.place, &from, &to)
	var distances [neighbourCount]float64
	count, furthest := 0, inf
	for i, place := range n.places {
		distance := from.Distance(place)
		if !n.network.Symmetric() {
			distance = min(distance, to.Distance(place))
		}
		if distance >= furthest || n.stops[i] == at.stop {
			continue
		}
		count = min(count+1, len(list))
		k := count - 1
		for ; k > 0 && distances[k-1] > distance; k-- {
			distances[k], list[k] = distances[k-1], list[k-1]
		}
		if distances[k], list[k] = distance, n.stops[i]; count == len(list) {
			furthest = distances[count-1]
		}
	}
}
