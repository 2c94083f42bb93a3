package routing

// Reinsertion moves a few stops at a time. These two moves shift whole
// stretches, which long routes need. Each draws pairs of neighbouring stops
// until joining one is cheap enough to be worth checking.

const (
	rearrangeDraws = 40
	rearrangeNear  = 8
)

// neighbourPair draws two stops that are near each other and on routes.
func (w *worker) neighbourPair() (a, b *node, ok bool) {
	w.work += 3
	a = w.anyEnd(w.anyJob())
	near := w.near.of(a, rearrangeNear)
	if len(near) == 0 {
		return nil, nil, false
	}
	b = &w.nodes[near[w.random.IntN(len(near))]]
	return a, b, a.route != nil && b.route != nil && a.next != b
}

// swapTails lets one route go on from a to b and the rest of b's route, which
// gets the rest of a's in return (2-opt*).
func (w *worker) swapTails(slack float64) bool {
	for range rearrangeDraws {
		a, b, ok := w.neighbourPair()
		if !ok || a.route == b.route {
			continue
		}
		c, r, q := b.prev, a.route, b.route
		ab, abTime := w.network.Leg(a.place, b.place)
		ca, caTime := w.network.Leg(c.place, a.next.place)
		if r.PerDistance*(ab+ca-a.leg-c.leg) >= slack || w.timed && (a.depart+abTime > b.latest || c.depart+caTime > a.next.latest) {
			continue
		}
		w.stretch = w.stretch[:0]
		mine, free := w.tail(a.next, q)
		if !free {
			continue
		}
		theirs, free := w.tail(b, r)
		if !free || r.start.load-mine.load+theirs.load > r.room || q.start.load-theirs.load+mine.load > q.room {
			continue
		}
		for _, n := range w.stretch {
			if n == n.job.anchor {
				w.account(n.job, n.route, -1)
			}
			w.unlink(n)
		}
		for i, n := range w.stretch {
			to := q
			if i >= mine.stops {
				to = r
			}
			w.link(n, to.end.prev)
			if n == n.job.anchor {
				w.account(n.job, to, 1)
			}
		}
		w.work += linkWork * len(w.stretch)
		return w.refreshTouched()
	}
	return false
}

type tail struct {
	stops int
	load  float64 // that the route starts with for it
}

// tail adds the nodes from n on to the stretch. They are free to move to
// another route if no job is split or tied to its vehicle.
func (w *worker) tail(n *node, to *route) (t tail, free bool) {
	open := 0
	for r := n.route; n != r.end; n = n.next {
		w.work++
		switch j := n.job; {
		case !to.takes(j), j.Kind == FromDepot && (r.Reloads || to.Reloads), j.Kind == ToDepot && (r.Unloads || to.Unloads):
			return t, false
		case j.Kind == FromDepot:
			t.load += j.Load
		case j.Kind == Paired && n == j.pickup:
			open++
		case j.Kind == Paired:
			if open--; open < 0 {
				return t, false
			}
		}
		t.stops++
		w.stretch = append(w.stretch, n)
	}
	return t, open == 0
}

// reverseStretch joins two stops of a route by reversing what lies between
// (2-opt). It is only drawn where no stop must precede another.
func (w *worker) reverseStretch(slack float64) bool {
	for range rearrangeDraws {
		a, b, ok := w.neighbourPair()
		if !ok || a.route != b.route || b.next == a {
			continue
		}
		if w.random.Uint32()&1 == 0 {
			a, b = a.prev, b.prev
		}
		r := a.route
		if r.PerDistance*(w.network.Distance(a.place, b.place)+w.network.Distance(a.next.place, b.next.place)-a.leg-b.leg) >= slack {
			continue
		}
		for x, y := a, b; x != b; x, y = x.next, y.next {
			w.work++
			if y == a || x == r.end {
				a, b = b, a
				break
			}
			if y == r.end {
				break
			}
		}
		if w.timed && (a.depart > b.close || b.open > a.next.close) {
			continue
		}
		w.reverse(a, b)
		return w.refreshTouched()
	}
	return false
}

// reverse turns around the nodes after a, up to b.
func (w *worker) reverse(a, b *node) {
	first, after := a.next, b.next
	w.saveRoute(a.route)
	w.save(a)
	w.save(after)
	for n := first; n != after; n = n.prev {
		w.save(n)
		n.next, n.prev = n.prev, n.next
	}
	a.next, b.prev, first.next, after.prev = b, a, after, first
	for n := a; n != after; n = n.next {
		w.measure(n)
		w.work += 2
	}
}
