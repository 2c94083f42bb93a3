package inventory

import "math"

// The best quantities for given visits are a minimum-cost flow. Its nodes are
// the pools. An arc moves load from one route to another by changing the level
// of one visit, which the site's next visit makes up for. The potentials of the
// last optimum are kept, so only the arcs that have changed need a look; each
// that has become too cheap is put right by a shortest path, as in the
// out-of-kilter method.

// arc moves a grain from one visit to another. Either may be -1, for the root.
type arc struct {
	price, room        float64
	head, giver, taker int32
}

var noArc = arc{price: inf}

type flow struct {
	dirtySites, dirtyPools []int32

	search  int
	queue   []queued
	settled []int32
	// target is where the search is going, and limit how far is still of use.
	target int32
	limit  float64
}

func (s *solution) disturb(i int32) {
	if p := &s.pools[i]; !p.dirty && i != s.root {
		p.dirty, s.dirtyPools = true, append(s.dirtyPools, i)
		s.noticePool(i)
	}
}

// abandon forgets what the flow has yet to look at.
func (s *solution) abandon() {
	for _, i := range s.dirtyPools {
		s.pools[i].dirty = false
	}
	s.dirtySites, s.dirtyPools = s.dirtySites[:0], s.dirtyPools[:0]
}

// restock values a touched site whose visits have changed, and lays its arcs.
// It cuts what would overflow, and drops the visits that deliver nothing.
func (s *solution) restock(i int) {
	visits, cells, at := s.visitsOf(i), s.cellsOf(i), &s.sites[i]
	at.score, at.first, at.last = Score{}, int32(s.Periods), -1
	level, from, holding := s.tanks[i].level, 0, s.tanks[i].holding
	left, visited := level, false
	for period := 0; period <= len(visits); period++ {
		if period < len(visits) && !s.keeps(i, period, cells[period].max-left) {
			left = more(left-cells[period].demand, 0)
			continue
		}
		stretch := s.stretch(i, from, period, visited)
		score, _ := stretch.value(level, holding)
		at.score = at.score.plus(score)
		if visited {
			s.layArcs(i, from, period, &stretch, level)
		} else if period < len(visits) {
			visits[period].earlier = noArc
		}
		if period < len(visits) {
			level, from, visited = left+visits[period].quantity, period, true
			left = more(level-cells[period].demand, 0)
		}
	}
	s.noticeSite(i)
	s.work += 4 * len(visits)
	if !at.dirty {
		at.dirty, s.dirtySites = true, append(s.dirtySites, int32(i))
	}
}

// keeps reports whether a site with so much room is still visited in a period.
func (s *solution) keeps(site, period int, room float64) bool {
	v := s.visit(site, period)
	if v.route == nil {
		return false
	}
	if v.quantity > room && v.quantity > 0 {
		s.deliver(v, max(room, 0)-v.quantity)
	}
	if v.quantity == 0 && s.cell(site, period).pin == 0 {
		s.remove(site, period)
	}
	return v.route != nil
}

func (s *solution) layArcs(site, from, to int, stretch *stretch, level float64) {
	up, down := stretch.slopes(level)
	here, next := int32(site*s.Periods+from), int32(site*s.Periods+to)
	v := &s.visits[here]
	v.later, v.fresh = arc{down.price, down.room, s.root, here, -1}, noArc
	if down.carried {
		v.later.head, v.later.taker = s.visits[next].route.index, next
	}
	if !stretch.last {
		s.visits[next].earlier = noArc
	}
	switch at := &s.sites[site]; {
	case up.room <= 0:
	case up.carried && s.visits[next].quantity > 0:
		s.visits[next].earlier = arc{up.price, up.room, v.route.index, next, here}
	case !up.carried:
		v.fresh, at.first, at.last = arc{up.price, up.room, v.route.index, -1, here}, min(at.first, int32(from)), int32(from)
	}
	if v.quantity == 0 { // a pinned visit
		v.later = noArc
	}
}

// balance makes the quantities the best for the visits.
func (s *solution) balance() {
	// Each push lowers the cost, and the bound is only against very many small ones.
	for steps := 0; steps < 1000+100*len(s.savedSites)+100*len(s.pools); steps++ {
		if n := len(s.dirtyPools); n > 0 {
			i := s.dirtyPools[n-1]
			s.dirtyPools, s.pools[i].dirty = s.dirtyPools[:n-1], false
			s.checkPool(i)
		} else if n := len(s.dirtySites); n > 0 {
			i := s.dirtySites[n-1]
			s.dirtySites, s.sites[i].dirty = s.dirtySites[:n-1], false
			s.checkSite(int(i))
		} else {
			return
		}
	}
	s.trim()
}

// hope bounds what [solution.balance] would gain: no more than if each arc
// that is too cheap could be used in full.
func (s *solution) hope() (gain float64) {
	add := func(tail, head int32, price, room float64) {
		if saved := s.pools[head].potential - s.pools[tail].potential - price; saved > 1e-10*s.unit {
			gain += saved * room
		}
	}
	for _, i := range s.dirtyPools {
		price, room := s.shed(i)
		add(s.pools[i].parent, i, price, room)
		price, room = s.gain(i)
		add(i, s.pools[i].parent, price, room)
	}
	for _, site := range s.dirtySites {
		visits := s.visitsOf(int(site))
		for k := range visits {
			if v := &visits[k]; v.route != nil {
				add(v.route.index, v.earlier.head, v.earlier.price, v.earlier.room)
				add(v.route.index, v.later.head, v.later.price, v.later.room)
				add(s.root, v.fresh.head, v.fresh.price, v.fresh.room)
			}
		}
	}
	return gain
}

// trim gives up on the best quantities, and only keeps the hard limits.
func (s *solution) trim() {
	for i := range s.visits {
		v := &s.visits[i]
		for p := int32(0); v.route != nil && p != s.root; {
			over := 0.0
			for p = v.route.index; p != s.root; p = s.pools[p].parent {
				over = max(over, s.pools[p].excess())
			}
			if over > 0 {
				s.touchSite(i / s.Periods)
				s.deliver(v, -min(over, v.quantity))
				s.restock(i / s.Periods)
			}
		}
	}
}

func (s *solution) checkPool(i int32) {
	parent := s.pools[i].parent
	if price, _ := s.shed(i); s.correct(parent, i, price, nil) {
		s.disturb(i)
	} else if price, _ := s.gain(i); s.correct(i, parent, price, nil) {
		s.disturb(i)
	}
}

// checkSite stops at a push, which may have changed the site.
func (s *solution) checkSite(i int) {
	visits := s.visitsOf(i)
	for k := range visits {
		v := &visits[k]
		if v.route == nil {
			continue
		}
		if r := v.route.index; s.correct(r, v.earlier.head, v.earlier.price, &v.earlier) ||
			s.correct(r, v.later.head, v.later.price, &v.later) || s.correct(s.root, v.fresh.head, v.fresh.price, &v.fresh) {
			return // and the push has made it dirty again
		}
	}
}

// correct deals with an arc that may be too cheap; a nil one is between a pool
// and its parent. It reports whether it has moved any load.
func (s *solution) correct(tail, head int32, price float64, a *arc) (pushed bool) {
	from, to := s.pools[tail].potential, s.pools[head].potential
	gain := to - from - price
	if gain <= 0 {
		return false
	}
	noise := 1e-10*s.unit + 1e-14*(math.Abs(from)+math.Abs(to))
	if gain <= noise {
		return false
	}
	s.findPath(head, tail, gain)
	if s.limit >= gain-noise/2 {
		return false
	}
	s.pools[head].from, s.pools[head].by = tail, a
	s.push(head)
	return true
}

// push moves as much as it can round the cycle that the pools' from and by describe.
func (s *solution) push(start int32) {
	grains := inf
	for i := start; ; {
		p := &s.pools[i]
		room := 0.0
		switch a, before := p.by, s.pools[p.from].by; {
		case a == nil && p.parent == p.from:
			_, room = s.shed(i)
		case a == nil:
			_, room = s.gain(p.from)
		case a.giver >= 0 && (before == nil || before.taker != a.giver):
			room = min(a.room, s.visits[a.giver].quantity)
		default:
			room = a.room
		}
		grains, i = min(grains, room), p.from
		if i == start {
			break
		}
	}
	changed := s.settled[:0]
	for i := start; ; {
		if a := s.pools[i].by; a != nil {
			site := max(a.giver, a.taker) / int32(s.Periods)
			s.touchSite(int(site))
			changed = append(changed, site)
			if a.giver >= 0 {
				s.deliver(&s.visits[a.giver], -grains)
			}
			if a.taker >= 0 {
				s.deliver(&s.visits[a.taker], grains)
			}
		}
		if i = s.pools[i].from; i == start {
			break
		}
	}
	for _, site := range changed {
		s.restock(int(site))
	}
}

// recentre keeps the potentials, which only ever fall, small enough to be exact.
func (s *solution) recentre() {
	if shift := s.pools[s.root].potential; shift < -100*s.unit {
		for i := range s.pools {
			s.pools[i].potential -= shift
		}
	}
}
