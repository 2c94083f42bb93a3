package routing

import "github.com/replan/replan/planner/internal/travel"

// The ruin operators. The last two rearrange routes and remove nothing.
const (
	removeStrings = iota
	removeSnippets
	removeRelated
	removeWorst
	removeRandom
	removeRoute
	swapTails
	reverseStretch
)

func ruinWeights(s *solution) []float64 {
	weights := []float64{
		removeStrings: 30, removeSnippets: 15, removeRelated: 6, removeWorst: 3, removeRandom: 3, removeRoute: 1.5,
		swapTails: 2, reverseStretch: 2,
	}
	if len(s.routes) == 1 {
		weights[swapTails], weights[removeRoute] = 0, 0
	}
	if s.flows {
		weights[reverseStretch] = 0
	}
	return weights
}

// ruin applies an operator, and reports whether the routes are still feasible.
// slack is how much dearer a rearrangement may make them.
func (w *worker) ruin(operator int, slack float64) bool {
	seed := w.seed()
	switch operator {
	case removeStrings:
		w.removeStrings(seed, longestString)
	case removeSnippets:
		w.removeStrings(seed, longestSnippet)
	case removeRelated:
		w.removeRelated(seed)
	case removeWorst:
		w.removeWorst(seed)
	case removeRandom:
		for range 1 + w.random.IntN(6) {
			w.evict(w.anyJob().anchor)
		}
	case removeRoute:
		w.removeRoute(seed)
	case swapTails:
		return w.swapTails(slack)
	case reverseStretch:
		return w.reverseStretch(slack)
	}
	return w.refreshTouched()
}

// seed picks the stop around which to ruin: often one that needs room.
func (w *worker) seed() *node {
	if w.retried > 0 && w.random.Uint32()&1 == 0 {
		return w.anyEnd(w.retries()[0])
	}
	return w.anyEnd(w.anyJob())
}

func (w *worker) anyEnd(j *job) *node {
	if j.Kind == Paired && w.random.Uint32()&1 == 0 {
		return j.pickup
	}
	return j.anchor
}

// evict removes a node's job, unless it is already off its route.
func (w *worker) evict(n *node) {
	if n.route == nil {
		return
	}
	if before := n.prev; before.saved != w.epoch {
		w.seams = append(w.seams, before)
	}
	w.remove(n.job)
	w.pending = append(w.pending, n.job)
	w.work += linkWork
}

const (
	// meanRemoved is how many stops the strings hold on average.
	meanRemoved = 10.0
	// Snippets are short strings from more routes, which suit narrow windows.
	longestString, longestSnippet = 10, 3
)

// removeStrings takes a string of stops from each of a few routes near the
// seed, after Christiaens and Vanden Berghe (2020).
func (w *worker) removeStrings(seed *node, longest float64) {
	scale, perRoute := w.scale(seed)
	removed := scale * meanRemoved
	longest = min(max(min(scale, 1)*longest, longestSnippet), perRoute)
	strings := int(1 + w.random.Float64()*(4*removed/(1+longest)-1))
	if longest < longestSnippet+1 {
		strings = (strings + 1) / 2
	}
	if seed.route != nil {
		w.removeString(seed, longest)
		strings--
	}
	for _, stop := range w.near.of(seed, travel.MostNeighbours) {
		if strings <= 0 {
			return
		}
		// A long route may pass the seed several times, and give a string each time.
		if n := &w.nodes[stop]; n.route != nil && (n.route.saved != w.epoch || n.route.stops > longRoute && n.saved != w.epoch) {
			w.removeString(n, longest)
			strings--
		}
	}
}

// scale sizes a ruin, and also returns about how many stops a route has. The
// work of placing a pair grows with the routes, so on long ones fewer are taken.
func (w *worker) scale(seed *node) (scale, perRoute float64) {
	perRoute = float64(len(w.members)) / float64(max(len(w.vehicles)-w.emptyRoutes(), 1))
	if seed.job.Kind != Paired {
		return 1, perRoute
	}
	return min(max(6/perRoute, 0.55), 1.3), 2 * perRoute
}

// emptyRoutes runs in every ruin, so it does not count where there are many classes.
func (w *worker) emptyRoutes() int {
	if len(w.classes) > 8 {
		return 0
	}
	empty := 0
	for i := range w.classes {
		empty += w.classes[i].empty
	}
	return empty
}

// removeString takes a string that holds n. Half the time it spares some stops in the middle.
func (w *worker) removeString(n *node, longest float64) {
	r := n.route
	length := min(int(1+w.random.Float64()*min(longest, float64(r.stops))), r.stops)
	spared := 0
	if length > 1 && length < r.stops && w.random.Uint32()&1 == 0 {
		for spared = 1; length+spared < r.stops && spared < 50 && w.random.Float64() > 0.01; {
			spared++
		}
	}
	first, last, span := n, n, 1
	for back := w.random.IntN(length + spared); back > 0 && first.prev != r.start; back-- {
		first, span = first.prev, span+1
	}
	for ; span < length+spared && last.next != r.end; span++ {
		last = last.next
	}
	for ; span < length+spared; span++ {
		first = first.prev
	}
	gap := length
	if spared > 0 {
		gap = 1 + w.random.IntN(length-1)
	}
	w.stretch = w.stretch[:0]
	for i := range span {
		if i < gap || i >= gap+spared {
			w.stretch = append(w.stretch, first)
		}
		first = first.next
	}
	for _, n := range w.stretch {
		w.evict(n)
	}
}

// removeRelated takes the jobs nearest to the seed.
func (w *worker) removeRelated(seed *node) {
	scale, _ := w.scale(seed)
	w.evict(seed)
	for _, stop := range w.near.of(seed, 1+int(scale*1.4*meanRemoved*w.random.Float64())) {
		w.evict(&w.nodes[stop])
	}
}

// removeWorst takes the stops near the seed that are the longest detours.
func (w *worker) removeWorst(seed *node) {
	near := w.near.of(seed, 24)
	for range 2 + w.random.IntN(6) {
		var worst *node
		most := 0.0
		for range min(4, len(near)) {
			if n := &w.nodes[near[w.random.IntN(len(near))]]; n.route != nil {
				if detour := n.prev.leg + n.leg - w.network.Distance(n.prev.place, n.next.place); worst == nil || detour > most {
					worst, most = n, detour
				}
			}
		}
		if worst != nil {
			w.evict(worst)
		}
	}
}

// removeRoute empties the seed's route if that is short, which also lets its
// jobs move to a cheaper vehicle.
func (w *worker) removeRoute(seed *node) {
	r := seed.route
	if r == nil || r.stops > 30 {
		w.removeStrings(seed, longestString)
		return
	}
	for r.stops > 0 {
		w.evict(r.start.next)
	}
}
