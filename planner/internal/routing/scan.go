package routing

import (
	"math"
	"math/rand/v2"

	"github.com/replan/replan/planner/internal/travel"
)

// scan is the search for one job's best position.
type scan struct {
	job   *job
	found position
	// bound is the detour that would beat found on the route being tried.
	bound float64
	visit uint32
	// blink, if set, makes the scan overlook one position in a hundred, after
	// Christiaens and Vanden Berghe (2020).
	blink *rand.Rand
	// work counts the positions judged.
	work int

	// The rows are those of the job's stops in the aimed network.
	aimed                                          *travel.Network
	fromPickup, toPickup, fromDelivery, toDelivery travel.Row

	// seams are the nodes after which stops were removed in this attempt.
	seams      []*node
	pickups    []pickupSlot
	deliveries []deliverySlot

	// On a special route the positions that pass the caches are only candidates.
	collecting bool
	candidates []candidate
	stops      []Stop
}

// position is where a job's stops go. A stop that it lacks has no node here.
type position struct {
	route                      *route
	pickupAfter, deliveryAfter *node
	// tier ranks before cost: later periods and, if they count, new vehicles.
	tier int
	cost float64
	// extra and distance are the route's with the job, if it is then special.
	extra, distance float64
}

const anyTier = math.MaxInt

// look starts a scan for a position that beats the given tier and cost.
func (s *solution) look(j *job, tier int, cost float64) {
	s.job, s.found = j, position{tier: tier, cost: cost}
	s.visit, s.aimed = s.visit+1, nil
}

// try looks for the job's best position on a route, once per scan. near may
// list the stops next to which a long route is worth trying.
func (s *solution) try(r *route, near []Stop) {
	if r.seen == s.visit {
		return
	}
	r.seen = s.visit
	j := s.job
	if j.Kind == FromDepot && !r.Reloads && r.start.load+j.Load > r.room || !r.takes(j) {
		return
	}
	tier, charge := 2*r.Delay, s.moveCost(j, r)
	if r.stops == 0 && !r.Underway {
		charge += r.Fixed
		if s.problem.FewestVehicles {
			tier++
		}
	}
	bound := (s.found.cost - charge) / later(r.PerDistance, 1e-12)
	if tier > s.found.tier {
		return
	} else if tier < s.found.tier || bound > Forever {
		bound = Forever // less than any leg that cannot be driven
	}
	if r.network != s.aimed {
		s.aimed = r.network
		r.network.Rows(j.pickup.place, &s.fromPickup, &s.toPickup)
		r.network.Rows(j.delivery.place, &s.fromDelivery, &s.toDelivery)
	}
	s.bound, s.collecting = bound, r.special > 0 || j.special
	if s.collecting {
		s.candidates, s.bound = s.candidates[:0], earlier(bound, r.rules().MaxDistance+timeSlack-r.distance)
		s.sweep(r, nil)
		s.judge(r, tier, charge)
		return
	}
	s.sweep(r, near)
	if s.bound < bound {
		f := &s.found
		f.route, f.tier, f.cost, f.extra, f.distance = r, tier, charge+r.PerDistance*s.bound, 0, 0
	}
}

// sweep offers the route's positions that pass the caches.
func (s *solution) sweep(r *route, near []Stop) {
	switch j := s.job; {
	case j.Kind == Paired:
		s.tryPair(r)
	case j.Kind == ToDepot && r.Unloads:
		j.delivery.place = r.Yard
		r.network.Rows(r.Yard, &s.fromDelivery, &s.toDelivery)
		s.tryPair(r)
	case j.Kind == ToDepot:
		s.tryPickup(r)
	case j.Kind == FromDepot && r.Reloads:
		r.network.Rows(r.Depot, &s.fromPickup, &s.toPickup)
		s.tryPair(r)
	case r.stops > longRoute && near != nil && !s.flows:
		s.tryNear(r, near)
	case s.timed:
		s.tryDelivery(r)
	default:
		s.tryUntimed(r)
	}
}

func (r *route) takes(j *job) bool {
	if j.Pinned {
		return r == j.home
	}
	return j.Suits(r.Vehicle)
}

// longRoute is the most stops on which every position is tried.
const longRoute = 48

// offer records a feasible position whose detour is under the bound.
func (s *solution) offer(detour float64, pickupAfter, deliveryAfter *node) {
	switch {
	case s.blink != nil && s.blink.Uint32() < math.MaxUint32/100:
	case s.collecting:
		s.propose(candidate{detour, pickupAfter, deliveryAfter})
	default:
		s.bound, s.found.pickupAfter, s.found.deliveryAfter = detour, pickupAfter, deliveryAfter
	}
}

// fits reports whether n is on time after a, given the legs in and out.
func (n *node) fits(a *node, in, out float64) bool {
	start := later(a.depart+in, n.open)
	return start <= n.close && start+n.service+out <= a.next.latest
}

// anyNegative takes one branch where five would be mispredicted: few positions
// pass every test, but which one they fail is a matter of chance.
func anyNegative(a, b, c, d, e float64) bool {
	return (math.Float64bits(a)|math.Float64bits(b)|math.Float64bits(c)|math.Float64bits(d)|math.Float64bits(e))>>63 != 0
}

// tryUntimed is tryDelivery where only the detour matters.
func (s *solution) tryUntimed(r *route) {
	from, to := &s.fromDelivery, &s.toDelivery
	for a, end := r.start, r.end; a != end; a = a.next {
		if detour := to.Distance(a.place) + from.Distance(a.next.place) - a.leg; detour < s.bound {
			s.offer(detour, nil, a)
		}
	}
	s.work += r.stops
}

// tryDelivery places a job that rides from the route's start.
func (s *solution) tryDelivery(r *route) {
	d, from, to := s.job.delivery, &s.fromDelivery, &s.toDelivery
	room, leaves := r.room-s.job.Load, d.open+d.service
	for a := r.start; a != r.end && a.depart <= d.close; a = a.next {
		// Cargo that is aboard may overload the vehicle, but not any pickup.
		if a.demand > 0 && a.load > room {
			return
		}
		s.work++
		b := a.next
		if b.latest < leaves {
			continue
		}
		in, out := to.Distance(a.place), from.Distance(b.place)
		if detour := in + out - a.leg; detour < s.bound && d.fits(a, to.Time(a.place, in), from.Time(b.place, out)) {
			s.offer(detour, nil, a)
		}
	}
}

// tryNear is tryDelivery beside the job's neighbours, in the gaps that this
// attempt has made, and at the route's ends.
func (s *solution) tryNear(r *route, near []Stop) {
	for _, stop := range near {
		if n := &s.nodes[stop]; n.route == r {
			s.tryAfter(n.prev)
			s.tryAfter(n)
		}
	}
	for _, seam := range s.seams {
		if seam.route == r {
			s.tryAfter(seam)
		}
	}
	s.tryAfter(r.start)
	s.tryAfter(r.end.prev)
}

func (s *solution) tryAfter(a *node) {
	from, to, b := &s.fromDelivery, &s.toDelivery, a.next
	in, out := to.Distance(a.place), from.Distance(b.place)
	s.work++
	if detour := in + out - a.leg; detour < s.bound && (!s.timed || s.job.delivery.fits(a, to.Time(a.place, in), from.Time(b.place, out))) {
		s.offer(detour, nil, a)
	}
}

// tryPickup places a job that rides to the route's end.
func (s *solution) tryPickup(r *route) {
	p, from, to := s.job.pickup, &s.fromPickup, &s.toPickup
	for a := r.end.prev; a != nil && a.load+p.demand <= r.room; a = a.prev {
		s.work++
		b := a.next
		in, out := to.Distance(a.place), from.Distance(b.place)
		if detour := in + out - a.leg; detour < s.bound && p.fits(a, to.Time(a.place, in), from.Time(b.place, out)) {
			s.offer(detour, a, nil)
		}
	}
}
