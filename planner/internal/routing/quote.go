package routing

import "slices"

// Offer is the cheapest way to add a job to one route.
type Offer struct {
	Vehicle int
	Cost    float64
	// Stops is the route with the job.
	Stops []Stop
}

// Quote returns an offer for each route with room for a job, which a feasible plan lacks.
func Quote(p *Problem, plan Plan, job int) []Offer {
	s := newSolution(p)
	defer s.release()
	s.load(plan, p.everyVehicle())
	var offers []Offer
	for v := range s.routes {
		s.look(&s.jobs[job], anyTier, inf)
		s.try(&s.routes[v], nil)
		if s.found.route != nil {
			offers = append(offers, Offer{v, s.found.cost, slices.Clone(s.sequence(s.found.route, s.found.pickupAfter, s.found.deliveryAfter))})
		}
	}
	return offers
}
