package inventory

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/replan/replan/planner/internal/alns"
)

// Options steer a search.
type Options = alns.Options[Result]

// Temperatures, in the team's unit.
var (
	fromCold = alns.Cooling{From: 0.9, To: 0.02}
	fromBest = alns.Cooling{From: 0.3, To: 0.015}
	fromWarm = alns.Cooling{From: 0.1, To: 0.01}
)

const (
	// A search from cold spends startShare on up to mostStarts fresh anneals a
	// thread, each of at least startPerCell iterations for each site and period.
	startShare, mostStarts, startPerCell = 0.4, 8, 10
	// One in finalistsIn of them is annealed again, in finalShare.
	finalistsIn, finalShare = 4, 0.22
	// shortRoute is the number of visits above which routes need more heat.
	shortRoute = 8
	// firstPrice is that of a usual delivery's overload at first, in the team's unit.
	firstPrice = 6
)

// iterationTime is what a timed budget is assumed to buy.
const iterationTime = 10 * time.Microsecond

// team runs workers side by side. They meet after each epoch, and share nothing in between.
type team struct {
	Options
	ctx     context.Context
	workers []*worker
	best    Result
	// finished holds the best plan of each anneal.
	finished []Result
	// unit is about the travel cost of a visit.
	unit float64
	// spent and epoch are shares of the budget.
	spent, epoch float64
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
		t.anneal(1, fromWarm, t.resume)
		return t.result()
	}
	iterations := float64(opts.Budget.Size(iterationTime))
	starts := min(int(startShare*iterations/startPerCell/float64(len(p.Sites)*p.Periods)), mostStarts)
	for i := range starts {
		t.anneal(startShare*float64(i+1)/float64(starts), fromCold, t.restart)
	}
	// A short anneal says little of where it could lead, so the best few get a second.
	heats := starts / finalistsIn
	slices.SortStableFunc(t.finished, func(a, b Result) int { return cmp.Compare(a.Score.Total(), b.Score.Total()) })
	for i, finalists := 0, t.finished; i < heats; i++ {
		t.anneal(startShare+finalShare*float64(i+1)/float64(heats), fromBest, func(thread int) {
			t.workers[thread].take(finalists[i*len(t.workers)+thread].Plan)
		})
	}
	t.anneal(1, fromBest, t.resume)
	return t.result()
}

// Restart is [Improve] from a new first plan.
func Restart(ctx context.Context, p *Problem, opts Options) Result {
	var first Result
	opts.Cores.Run(1, func(int) {
		m := newModel(p)
		w := newWorker(newSolution(m, newRandom(opts.Seed, 0)), m.newNeighbours())
		w.construct()
		first = w.best
	})
	return Improve(ctx, p, first.Plan, opts)
}

// construct makes a first plan, site by site in a random order.
func (w *worker) construct() {
	w.overload = w.forbidden
	w.load(nil)
	w.retryAll(w.random.Perm(len(w.sites)), len(w.sites))
	w.begin()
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
	t.best, t.epoch = first.best, min(1000/float64(max(iterations, 1)), 1)
	t.unit = first.temperatureUnit()
	for _, w := range t.workers {
		w.softPrice = firstPrice * t.unit / m.lot
		if t.Warm {
			w.ceiling = new(t.best.Score)
		}
	}
}

// temperatureUnit is the travel cost of a visit, and more on long routes: the
// legs to the depot then add little to it, and yet must be overcome.
func (s *solution) temperatureUnit() float64 {
	travel, visits, routes := 0.0, 0.0, 0.0
	for i := range s.routes {
		if r := &s.routes[i]; !r.empty() {
			travel, visits, routes = travel+r.score.Cost, visits+float64(len(r.stops)-1), routes+1
		}
	}
	if travel == 0 {
		return s.reach / 10
	}
	return travel / visits * min(max(math.Sqrt(visits/routes/shortRoute), 1), 2.5)
}

func (t *team) resume(thread int) { t.workers[thread].take(t.best.Plan) }

func (t *team) restart(thread int) { t.workers[thread].construct() }

// anneal has every worker begin somewhere, and cool until a share of the budget is spent.
func (t *team) anneal(until float64, cooling alns.Cooling, begin func(thread int)) {
	from := t.spent
	at := func(spent float64) float64 { return t.unit * cooling.At((spent-from)/(until-from)) }
	stopped := func() bool { return t.ctx.Err() != nil }
	for t.spent < until && !stopped() {
		end := min(t.spent+t.epoch, until)
		t.Cores.Run(len(t.workers), func(i int) {
			if t.spent == from {
				begin(i)
			}
			w := t.workers[i]
			w.annealing.Run(w, t.Budget.Between(t.spent, end), alns.Cooling{From: at(t.spent), To: at(end)}, stopped)
		})
		for _, w := range t.workers {
			if w.best.Score.Gain(t.best.Score) > 1e-9*w.reach {
				t.best = Result{Plan: make(Plan, len(w.routes)), Score: w.best.Score}
				for i, deliveries := range w.best.Plan {
					t.best.Plan[i] = slices.Clone(deliveries)
				}
			}
		}
		t.spent = end
		if t.Progress != nil {
			t.Progress(t.result())
		}
	}
	for _, w := range t.workers {
		t.finished = append(t.finished, w.best)
	}
}

func (t *team) result() Result {
	r := t.best
	for _, w := range t.workers {
		r.Iterations += w.annealing.Iterations
	}
	return r
}
