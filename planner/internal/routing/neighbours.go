package routing

import "github.com/replan/replan/planner/internal/travel"

// neighbours lists the stops nearest to each, of those with a place of their own.
type neighbours struct{ *travel.Neighbours[Stop] }

func newNeighbours(p *Problem) neighbours {
	return neighbours{travel.NewNeighbours(p.Networks[0], p.spots(), 2*len(p.Jobs))}
}

func (p *Problem) spots() []travel.Spot[Stop] {
	spots := make([]travel.Spot[Stop], 0, 2*len(p.Jobs))
	for i := range p.Jobs {
		j := &p.Jobs[i]
		if j.Kind == Paired || j.Kind == ToDepot {
			spots = append(spots, travel.Spot[Stop]{ID: PickupOf(i), Place: j.Pickup.Place})
		}
		if j.Kind != ToDepot {
			spots = append(spots, travel.Spot[Stop]{ID: DeliveryOf(i), Place: j.Delivery.Place})
		}
	}
	return spots
}

func (n neighbours) of(at *node, count int) []Stop { return n.To(at.stop, at.place, count) }
