package routing

import "slices"

// The orders in which pending jobs are inserted: the recreate operators.
const (
	atRandom = iota
	heaviestFirst
	furthestFirst
	nearestFirst
	narrowestFirst
)

func orderWeights(s *solution) []float64 {
	weights := []float64{atRandom: 4, heaviestFirst: 4, furthestFirst: 2, nearestFirst: 1, narrowestFirst: 0}
	if s.timed {
		weights[heaviestFirst], weights[narrowestFirst] = 2, 2
	}
	return weights
}

// order sorts the pending jobs, breaking ties at random.
func (w *worker) order(by int) {
	for i, j := range w.pending {
		k := w.random.IntN(i + 1)
		w.pending[i], w.pending[k] = w.pending[k], j
		switch by {
		case heaviestFirst:
			j.key = -j.Load
		case furthestFirst:
			j.key = -j.reach
		case nearestFirst:
			j.key = j.reach
		case narrowestFirst:
			j.key = j.width
		}
	}
	if by != atRandom {
		sortByKey(w.pending)
	}
}

// sortByKey is an insertion sort, which is quickest for a dozen jobs.
func sortByKey(jobs []*job) {
	for i, j := range jobs {
		for ; i > 0 && jobs[i-1].key > j.key; i-- {
			jobs[i] = jobs[i-1]
		}
		jobs[i] = j
	}
}

// promote moves the retried jobs to the front of pending.
func (w *worker) promote() {
	for i, j := range w.retries() {
		k := slices.Index(w.pending, j)
		copy(w.pending[i+1:k+1], w.pending[i:k])
		w.pending[i] = j
	}
}

// nearby is how many of a stop's neighbours lend their routes to its insertion.
const nearby = 10

// place inserts a job in its best position under the given tier and cost. It
// tries the routes that this attempt touched, those that pass nearby, and
// some empty ones.
func (w *worker) place(j *job, tier int, cost float64) bool {
	w.look(j, tier, cost)
	near := w.near.of(j.anchor, nearby)
	if j.Pinned {
		w.try(j.home, near)
	} else {
		if r := j.origin; r != nil && r.saved == w.epoch {
			w.try(r, near) // the likeliest, whose cost then rules out most others at a glance
		}
		for _, saved := range w.savedRoutes {
			w.try(saved.route, near)
		}
		w.tryBeside(near)
		if j.Kind == Paired {
			w.tryBeside(w.near.of(j.pickup, nearby))
		}
		if j.home != nil && j.home.start.route != nil {
			w.try(j.home, near)
		}
		w.trySome(near)
	}
	if w.found.route == nil {
		return false
	}
	w.insert(j, &w.found)
	return true
}

func (w *worker) tryBeside(near []Stop) {
	for _, stop := range near {
		if r := w.nodes[stop].route; r != nil && r.seen != w.visit {
			w.try(r, near)
		}
	}
}

// trySome tries an empty route of a few classes, and one route at random so
// that no position is out of the search's reach.
func (w *worker) trySome(near []Stop) {
	const looks, tries = 32, 4
	k, tried := 0, 0
	if len(w.classes) > tries {
		k = w.random.IntN(len(w.classes))
	}
	for range min(len(w.classes), looks) {
		if c := &w.classes[k]; c.empty > 0 {
			w.try(c.spare(), near)
			if tried++; tried == tries {
				break
			}
		}
		if k++; k == len(w.classes) {
			k = 0
		}
	}
	if w.found.route == nil {
		if r := w.anyJob().anchor.route; r != nil {
			w.try(r, near)
		}
	}
}

func (w *worker) anyJob() *job { return w.members[w.random.IntN(len(w.members))] }
