package inventory

import (
	"context"
	"slices"
	"time"

	"github.com/replan/replan/planner/internal/alns"
)

// Options steer a search.
type Options = alns.Options[Result]

// Temperatures, in travel costs of a visit.
var (
	fromCold = alns.Cooling{From: 1, To: 0.05}
	fromBest = alns.Cooling{From: 0.3, To: 0.02}
	fromWarm = alns.Cooling{From: 0.1, To: 0.01}
)

var (
	// A search from cold spends startShare on up to mostStarts fresh anneals a thread, each of at least startPerCell iterations.
	startShare, mostStarts, startPerCell = 0.6, 8, 40.0
)

// iterationTime is what a timed budget is assumed to buy.
const iterationTime = 10 * time.Microsecond

// team runs workers side by side. They meet after each epoch, and share nothing in between.
type team struct {
	Options
	ctx     context.Context
	workers []*worker
	best    Result
	// unit is the scale of temperatures; spent and epoch are shares of the budget.
	unit, spent, epoch float64
}

// Improve searches from a plan that [Repair] returned, until the budget is spent
// or ctx ends. The result is never worse and, if the search is warm, costs no
// more unless it lacks less. With a budget of iterations it depends only on the
// input, the seed and the number of threads.
func Improve(ctx context.Context, p *Problem, plan Plan, opts Options) Result {
	t := &team{Options: opts, ctx: ctx}
	opts.Cores.Run(1, func(int) { t.gather(p, plan) })
	if len(p.Sites) == 0 || len(p.Trips) == 0 {
		return t.best
	}
	if opts.Warm {
		t.anneal(1, fromWarm, (*team).resume)
		return t.result()
	}
	iterations := float64(opts.Budget.Size(iterationTime))
	starts := min(int(startShare*iterations/startPerCell/float64(len(p.Sites)*p.Periods)), mostStarts)
	for i := range starts {
		t.anneal(startShare*float64(i+1)/float64(starts), fromCold, (*team).restart)
	}
	t.anneal(1, fromBest, (*team).resume)
	return t.result()
}

// Restart is [Improve] from a new first plan.
func Restart(ctx context.Context, p *Problem, opts Options) Result {
	var first Result
	opts.Cores.Run(1, func(int) {
		s := newSolution(newModel(p), newRandom(opts.Seed, 0))
		s.construct()
		first = s.result()
	})
	return Improve(ctx, p, first.Plan, opts)
}

// construct makes a first plan, site by site in a random order.
func (s *solution) construct() {
	s.overload = s.forbidden
	s.load(nil)
	for _, site := range s.random.Perm(len(s.sites)) {
		s.retry(site)
	}
}

func (t *team) gather(p *Problem, plan Plan) {
	iterations, quick := t.Budget.Size(iterationTime), *p
	quick.Roads = p.Roads.Tabulated(1000 * iterations)
	m := newModel(&quick)
	nearest := m.newNeighbours()
	for i := range max(t.Threads, 1) {
		t.workers = append(t.workers, newWorker(newSolution(m, newRandom(t.Seed, uint64(i+1))), nearest))
	}
	first := t.workers[0]
	first.take(plan)
	t.best, t.epoch = first.result(), min(1000/float64(max(iterations, 1)), 1)
	travel, visits := 0.0, 0
	for i := range first.routes {
		travel, visits = travel+first.routes[i].score.Cost, visits+len(first.routes[i].stops)-1
	}
	if t.unit = travel / float64(max(visits, 1)); t.unit == 0 {
		t.unit = m.reach / 10
	}
	for _, w := range t.workers {
		if w.softPrice = tune.price * t.unit / m.lot; t.Warm {
			w.ceiling = new(t.best.Score)
		}
	}
}

func (t *team) resume(w *worker) { w.take(t.best.Plan) }

func (t *team) restart(w *worker) {
	w.construct()
	w.begin()
}

// anneal has every worker begin somewhere, and cool until a share of the budget is spent.
func (t *team) anneal(until float64, cooling alns.Cooling, begin func(*team, *worker)) {
	from := t.spent
	at := func(spent float64) float64 { return t.unit * cooling.At((spent-from)/(until-from)) }
	stopped := func() bool { return t.ctx.Err() != nil }
	for t.spent < until && !stopped() {
		end := min(t.spent+t.epoch, until)
		t.Cores.Run(len(t.workers), func(i int) {
			if t.spent == from {
				begin(t, t.workers[i])
			}
			t.workers[i].run(t.Budget.Between(t.spent, end), alns.Cooling{From: at(t.spent), To: at(end)}, stopped)
		})
		for _, w := range t.workers {
			if w.best.Score.Gain(t.best.Score) > 1e-9*w.reach {
				t.best = Result{Plan: make(Plan, len(w.routes)), Score: w.best.Score}
				for i, deliveries := range w.best.Plan {
					t.best.Plan[i] = slices.Clone(deliveries)
				}
			}
		}
		if t.spent = end; t.Progress != nil {
			t.Progress(t.result())
		}
	}
}

func (t *team) result() Result {
	r := t.best
	for _, w := range t.workers {
		r.Iterations += w.annealing.Iterations
	}
	return r
}

var tune = struct{ price float64 }{3}
