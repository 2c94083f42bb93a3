package routing

// candidate is a position that passes the caches of a special route. Those
// hold a relaxation, so its detour is a lower bound on its cost.
type candidate struct {
	detour                     float64
	pickupAfter, deliveryAfter *node
}

// How many of a route's shortest detours are kept to be driven.
const (
	searchCandidates = 12
	repairCandidates = 128
)

// propose keeps a candidate, in order of detour.
func (s *solution) propose(c candidate) {
	if j := s.job; c.pickupAfter != nil && c.pickupAfter.next.frozen && !j.pickup.frozen ||
		c.deliveryAfter != nil && c.deliveryAfter != j.pickup && c.deliveryAfter.next.frozen && !j.delivery.frozen {
		return
	}
	list := append(s.candidates, c) //nolint:gocritic // stored back below
	for i := len(list) - 1; i > 0 && list[i-1].detour > c.detour; i-- {
		list[i], list[i-1] = list[i-1], c
	}
	most := repairCandidates
	if s.blink != nil {
		most = searchCandidates
	}
	s.candidates = list[:min(len(list), most)]
	if len(list) >= most {
		s.bound = list[most-1].detour
	}
}

// judge drives the candidates for as long as one could beat what was found.
// charge is what any position on the route costs.
func (s *solution) judge(r *route, tier int, charge float64) {
	for _, c := range s.candidates {
		cost := charge + r.PerDistance*c.detour
		if tier == s.found.tier && cost >= s.found.cost {
			return
		}
		t := s.driver.drive(r.Vehicle, s.sequence(r, c.pickupAfter, c.deliveryAfter), strict)
		s.work += driveWork * r.stops
		if t.crowded {
			return
		}
		// Only a repair may put a pinned job where it overloads the vehicle.
		fits := t.sound() || t.fault < 0 && !s.job.Pinned
		if cost += t.extra - r.extra; fits && (tier < s.found.tier || cost < s.found.cost) {
			s.found = position{r, c.pickupAfter, c.deliveryAfter, tier, cost, t.extra, t.distance}
		}
	}
}

// driveWork is about how many positions can be judged in the time that driving through one stop takes.
const driveWork = 5

// sequence lists a route's stops, with the scanned job's after the given nodes, which may be nil.
func (s *solution) sequence(r *route, pickupAfter, deliveryAfter *node) []Stop {
	stops := s.stops[:0]
	for n := r.start; n != r.end; n = n.next {
		if n != r.start {
			stops = append(stops, n.stop)
		}
		if n == pickupAfter {
			stops = append(stops, s.job.pickup.stop)
		}
		if n == deliveryAfter || n == pickupAfter && deliveryAfter == s.job.pickup {
			stops = append(stops, s.job.delivery.stop)
		}
	}
	s.stops = stops
	return stops
}

// reprice drives a changed route if it is special, and reports whether it is feasible.
func (s *solution) reprice(r *route, mode mode) bool {
	t := trip{fault: -1}
	if r.special > 0 && (r.stops > 0 || r.Underway) {
		t = s.driver.drive(r.Vehicle, s.sequence(r, nil, nil), mode)
		s.work += driveWork * r.stops
	}
	s.score.Cost += t.extra - r.extra
	r.extra, r.distance = t.extra, t.distance
	return t.sound()
}
