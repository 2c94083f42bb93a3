package routing

import (
	"math/rand/v2"

	"github.com/replan/replan/planner/internal/alns"
)

// worker is one thread's solution, or its share of one, and what it needs to
// ruin and recreate it without allocating.
type worker struct {
	*solution
	random *rand.Rand
	near   neighbours
	// Each way of walking learns its own operator weights.
	annealing, squeezing *alns.Search

	vehicles []int
	members  []*job // the jobs of its share, placed or absent
	absent   []*job
	// An attempt tries to place pending, which is what it removed and the last
	// retried of absent, and fails to place left.
	pending, left []*job
	retried       int
	stretch       []*node

	excursion excursion

	best       Score
	bestAbsent []*job
	dirty      []*node
}

// state is a plan and the jobs that it leaves out but might yet serve.
type state struct {
	plan   Plan
	absent []int
	score  Score
}

func newWorker(p *Problem, near neighbours, seed, stream uint64) *worker {
	s, random := newSolution(p), rand.New(rand.NewPCG(seed, stream))
	nodes, jobs := len(s.nodes), len(s.jobs)
	s.blink = random
	s.record = s.newRecord()
	s.seams, s.pickups, s.deliveries = make([]*node, 0, nodes), make([]pickupSlot, 0, nodes), make([]deliverySlot, 0, nodes)
	s.candidates, s.stops = make([]candidate, 0, searchCandidates+1), make([]Stop, 0, nodes)
	list := func() []*job { return make([]*job, 0, jobs) }
	w := &worker{
		excursion: excursion{record: s.newRecord(), market: 10}, solution: s, random: random, near: near,
		annealing: alns.New(random, ruinWeights(s), orderWeights(s)), squeezing: alns.New(random, ruinWeights(s), orderWeights(s)),
		members: list(), absent: list(), pending: list(), left: list(), bestAbsent: list(),
		stretch: make([]*node, 0, nodes), dirty: make([]*node, 0, nodes),
	}
	for i := range s.jobs {
		j := &s.jobs[i]
		j.reach = s.network.Distance(p.Vehicles[0].End, j.anchor.place)
		if j.Kind == Paired {
			j.reach += s.network.Distance(p.Vehicles[0].End, j.pickup.place)
		}
		j.width = min(j.pickup.close-j.pickup.open, j.delivery.close-j.delivery.open)
	}
	return w
}

// take starts from the given vehicles' part of a plan, with some absent jobs to place.
func (w *worker) take(plan Plan, vehicles, absent []int) {
	w.vehicles, w.members, w.absent = vehicles, w.members[:0], w.absent[:0]
	w.excursion.clear()
	w.load(plan, vehicles)
	for _, i := range absent {
		w.absent = append(w.absent, &w.jobs[i])
	}
	w.members = append(w.members, w.absent...)
	for i := range w.jobs {
		if w.jobs[i].anchor.route != nil {
			w.members = append(w.members, &w.jobs[i])
		}
	}
	w.score.Absent = weigh(w.absent)
	for i := range w.nodes {
		n := &w.nodes[i]
		n.best, n.dirty = n.next, false
	}
	w.dirty = w.dirty[:0]
	w.keepBest()
}

// give adds the worker's share, as it is or at its best, to a state.
func (w *worker) give(into *state, best bool) {
	score, absent := w.score, w.absent
	if best {
		score, absent = w.best, w.bestAbsent
	}
	w.plan(into.plan, w.vehicles, best)
	for _, j := range absent {
		into.absent = append(into.absent, j.anchor.stop.Job())
	}
	into.score = Score{
		into.score.Absent + score.Absent, into.score.Delay + score.Delay,
		into.score.Vehicles + score.Vehicles, into.score.Cost + score.Cost,
	}
}

// start begins an attempt that also retries up to so many absent jobs.
func (w *worker) start(retries int) {
	w.begin()
	w.work, w.seams, w.left, w.retried = attemptWork, w.seams[:0], w.left[:0], min(retries, len(w.absent))
	for i := range w.retried {
		last := len(w.absent) - 1 - i
		k := w.random.IntN(last + 1)
		w.absent[k], w.absent[last] = w.absent[last], w.absent[k]
	}
	w.pending = append(w.pending[:0], w.retries()...)
}

// attemptWork is the fixed part of an attempt's work, in positions judged.
const attemptWork = 30

func (w *worker) retries() []*job { return w.absent[len(w.absent)-w.retried:] }

func (w *worker) reject() (alns.Outcome, int) {
	w.undo()
	return alns.Rejected, w.work
}

// accept keeps the attempt, which gained so much by the walk's own measure.
func (w *worker) accept(gain float64) (alns.Outcome, int) {
	if w.retried+len(w.left) > 0 {
		w.absent = append(w.absent[:len(w.absent)-w.retried], w.left...)
		w.score.Absent = weigh(w.absent)
	}
	for i := range w.savedNodes {
		if n := w.savedNodes[i].node; !n.dirty && n.next != n.best {
			n.dirty, w.dirty = true, append(w.dirty, n)
		}
	}
	noise := w.noise()
	switch {
	case w.score.Beats(w.best, noise):
		w.keepBest()
		return alns.Best, w.work
	case gain > noise:
		return alns.Improved, w.work
	case gain < -noise:
		return alns.Accepted, w.work
	default:
		return alns.Rejected, w.work
	}
}

// noise is the rounding error that the running cost may have gathered.
func (w *worker) noise() float64 { return 1e-10 * w.before.Cost }

func (w *worker) keepBest() {
	for _, n := range w.dirty {
		n.best, n.dirty = n.next, false
	}
	w.best, w.dirty, w.bestAbsent = w.score, w.dirty[:0], append(w.bestAbsent[:0], w.absent...)
}
