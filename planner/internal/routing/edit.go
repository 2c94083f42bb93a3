package routing

import "github.com/replan/replan/planner/internal/travel"

// link puts n after a. Times and loads are left to refresh or insert.
func (s *solution) link(n, a *node) {
	r, b := a.route, a.next
	s.saveRoute(r)
	s.save(a)
	s.save(n)
	s.save(b)
	if r.stops++; r.stops == 1 {
		s.occupy(r, 1)
	}
	if n.atDepot {
		n.place = s.problem.place(n.stop, r.Vehicle)
	}
	a.next, n.prev, n.next, b.prev, n.route, n.leg = n, a, b, n, r, 0
	s.measure(a)
	s.measure(n)
}

func (s *solution) unlink(n *node) {
	r, a, b := n.route, n.prev, n.next
	s.saveRoute(r)
	s.save(a)
	s.save(n)
	s.save(b)
	if r.stops--; r.stops == 0 {
		s.occupy(r, -1)
	}
	s.score.Cost -= r.PerDistance * n.leg
	a.next, b.prev, n.route = b, a, nil
	s.measure(a)
}

// measure sets the leg from a to its successor.
func (s *solution) measure(a *node) {
	r, old := a.route, a.leg
	if r.stops == 0 && !r.Underway {
		a.leg, a.legTime = 0, 0
	} else if a.leg, a.legTime = r.network.Leg(a.place, a.next.place); a.leg >= travel.Never {
		a.leg = 0 // its time rules the leg out; its length would swamp the cost's digits
	}
	s.score.Cost += r.PerDistance * (a.leg - old)
}

// occupy books a route's first stop (sign 1) or the loss of its last (-1).
func (s *solution) occupy(r *route, sign int) {
	if r.class != nil {
		r.class.empty -= sign
	}
	if !r.Underway {
		s.score.Cost += float64(sign) * r.Fixed
		if s.problem.FewestVehicles {
			s.score.Vehicles += sign
		}
	}
}

// account books a job onto a route (sign 1) or off it (-1).
func (s *solution) account(j *job, r *route, sign int) {
	s.score.Cost += float64(sign) * s.moveCost(j, r)
	s.score.Delay += sign * r.Delay
	if j.special {
		s.saveRoute(r)
		r.special += sign
	}
	if pickup, _ := j.Ends(r.Vehicle); !pickup {
		s.save(r.start)
		r.start.load += float64(sign) * j.Load
	}
}

// remove takes a job off its route, which then needs a refresh.
func (s *solution) remove(j *job) {
	r := j.anchor.route
	j.origin = r
	if j.pickup.route != nil {
		s.unlink(j.pickup)
	}
	if j.delivery.route != nil {
		s.unlink(j.delivery)
	}
	s.account(j, r, -1)
}

// refresh recomputes a route's caches, and reports whether it is on time and
// no pickup overloads it. Without the triangle inequality, even a removal can
// make it late.
func (s *solution) refresh(r *route) bool {
	feasible := true
	if s.flows {
		load := r.start.load
		for n := r.start.next; n != r.end; n = n.next {
			if load += n.demand; load != n.load {
				s.save(n)
				n.load = load
			}
			if load > r.room && n.demand > 0 {
				feasible = false
			}
		}
	}
	if !s.timed {
		return feasible
	}
	arrival := r.Ready + r.start.legTime
	for n := r.start.next; n != r.end; n = n.next {
		start := later(arrival, n.open)
		if start > n.close {
			feasible = false
		}
		if depart := start + n.service; depart != n.depart {
			s.save(n)
			n.depart = depart
		}
		arrival = n.depart + n.legTime
	}
	for n := r.end.prev; n != r.start; n = n.prev {
		if latest := earlier(n.close, n.next.latest-n.legTime-n.service); latest != n.latest {
			s.save(n)
			n.latest = latest
		}
	}
	s.work += r.stops
	return feasible && (arrival <= r.end.close || r.stops == 0 && !r.Underway)
}

// refreshTouched refreshes the routes that this attempt has changed.
func (s *solution) refreshTouched() bool {
	for _, saved := range s.savedRoutes {
		if !s.refresh(saved.route) || !s.reprice(saved.route, strict) {
			return false
		}
	}
	return true
}

// insert puts a job where a scan found room, and updates the caches only as
// far as they change.
func (s *solution) insert(j *job, at *position) {
	r := at.route
	var first, last *node
	if at.pickupAfter != nil {
		s.link(j.pickup, at.pickupAfter)
		first, last = j.pickup, j.pickup
	}
	if at.deliveryAfter != nil {
		s.link(j.delivery, at.deliveryAfter)
		last = j.delivery
		if first == nil {
			first = last
		}
	}
	s.account(j, r, 1)
	s.score.Cost += at.extra - r.extra
	r.extra, r.distance = at.extra, at.distance
	s.work += linkWork
	if s.flows {
		s.carry(j, r)
	}
	if !s.timed {
		return
	}
	for n, passed := first, false; n != r.end; n = n.next {
		depart := later(n.prev.depart+n.prev.legTime, n.open) + n.service
		if passed && depart == n.depart {
			break
		}
		s.save(n)
		n.depart, passed = depart, passed || n == last
		s.work++
	}
	for n, passed := last, false; n != r.start; n = n.prev {
		latest := earlier(n.close, n.next.latest-n.legTime-n.service)
		if passed && latest == n.latest {
			break
		}
		s.save(n)
		n.latest, passed = latest, passed || n == first
	}
}

// linkWork is about how many positions can be judged in the time of an insertion.
const linkWork = 12

// carry updates the loads over the stretch on which a job rides.
func (s *solution) carry(j *job, r *route) {
	n := r.start.next
	if j.pickup.route != nil {
		n = j.pickup
	}
	for ; n != r.end; n = n.next {
		s.save(n)
		n.load = n.prev.load + n.demand
		if n == j.delivery {
			return
		}
	}
}
