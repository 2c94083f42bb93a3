package routing

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/replan/replan/planner/internal/alns"
)

// Options steer a search.
type Options struct {
	// Budget is each thread's.
	Budget  alns.Budget
	Threads int
	Seed    uint64
	// Warm says that the plan is already good, and is to be refined rather than melted.
	Warm bool
	// Progress, if set, is told of the best plan now and then.
	Progress func(Result)
	// Cores, if set, is shared by searches that take turns. A thread fills a
	// slot of it for an epoch at a time.
	Cores chan struct{}
}

// Result is the best plan of a search.
type Result struct {
	Plan  Plan
	Score Score
	// Iterations sums all threads'.
	Iterations int
}

// Improve searches from a plan that [Repair] returned, until the budget is spent
// or ctx ends. The result is never worse. With a budget of iterations it
// depends only on the input, the seed and the number of threads.
func Improve(ctx context.Context, p *Problem, plan Plan, opts Options) Result {
	if len(p.Vehicles) == 0 {
		return Result{Plan: plan, Score: Score{Absent: weigh(newSolution(p).allJobs())}}
	}
	var t *team
	opts.onCore(func() { t = newTeam(ctx, p, plan, opts) })
	if len(t.workers[0].members) > 0 {
		t.makeRoom()
		t.anneal()
	}
	return t.result()
}

func (s *solution) allJobs() []*job {
	jobs := make([]*job, len(s.jobs))
	for i := range jobs {
		jobs[i] = &s.jobs[i]
	}
	return jobs
}

// team runs workers side by side. They meet after each epoch, a fixed share of
// the budget, and share nothing in between.
type team struct {
	Options
	problem  *Problem
	done     <-chan struct{}
	random   *rand.Rand
	workers  []*worker
	vehicles []int

	best state
	// hopeless weighs the jobs that no vehicle could serve, which the workers never see.
	hopeless float64
	// spent and epoch are shares of the budget.
	spent, epoch float64
}

// iterationTime is what a timed budget is assumed to buy, to size its epochs.
const iterationTime = 5 * time.Microsecond

func newTeam(ctx context.Context, p *Problem, plan Plan, opts Options) *team {
	iterations := opts.Budget.Size(iterationTime)
	p = p.tabulated(200 * iterations)
	near := newNeighbours(p)
	t := &team{
		Options: opts, problem: p, done: ctx.Done(), random: rand.New(rand.NewPCG(opts.Seed, 0)),
		vehicles: p.everyVehicle(), best: state{plan: plan},
		// Long enough that reloading the plan is a small part of an epoch.
		epoch: min(float64(1000+2*len(p.Jobs))/float64(max(iterations, 1)), 0.25),
	}
	for i := range max(opts.Threads, 1) {
		t.workers = append(t.workers, newWorker(p, near, opts.Seed, uint64(i+1)))
	}
	w := t.workers[0]
	w.load(plan, t.vehicles)
	for i := range w.jobs {
		switch j := &w.jobs[i]; {
		case j.anchor.route != nil:
		case w.driver.Obstacle(i) == None:
			t.best.absent = append(t.best.absent, i)
		default:
			t.hopeless += j.weight
		}
	}
	w.take(plan, t.vehicles, t.best.absent)
	t.best.score = w.score
	return t
}

func (t *team) result() Result {
	r := Result{Plan: t.best.plan, Score: t.best.score}
	r.Score.Absent += t.hopeless
	for _, w := range t.workers {
		r.Iterations += w.annealing.Iterations + w.squeezing.Iterations
	}
	return r
}

// stopped is asked every few iterations.
func (t *team) stopped() bool {
	select {
	case <-t.done:
		return true
	default:
		return false
	}
}

// runEpoch has every worker spend the next share of the budget.
func (t *team) runEpoch(share float64, run func(w *worker, budget alns.Budget)) {
	end := min(t.spent+share, 1)
	budget := t.Budget.Between(t.spent, end)
	var group sync.WaitGroup
	for _, w := range t.workers[1:] {
		group.Go(func() { t.onCore(func() { run(w, budget) }) })
	}
	t.onCore(func() { run(t.workers[0], budget) })
	group.Wait()
	t.spent = end
	if t.Progress != nil {
		t.Progress(t.result())
	}
}

func (o *Options) onCore(run func()) {
	if o.Cores != nil {
		o.Cores <- struct{}{}
		defer func() { <-o.Cores }()
	}
	run()
}

// gather joins the shares of some workers, as they are or at their best.
func (t *team) gather(best bool, workers ...*worker) state {
	s := state{plan: make(Plan, len(t.vehicles))}
	for _, w := range workers {
		w.give(&s, best)
	}
	return s
}

// harvest keeps the best plan of any worker that has a whole one.
func (t *team) harvest() (improved bool) {
	for _, w := range t.workers {
		if w.best.Beats(t.best.score, w.noise()) {
			t.best, improved = t.gather(true, w), true
		}
	}
	return improved
}

// meanLeg is the scale of temperatures and prices.
func (t *team) meanLeg(plan Plan) float64 {
	total, legs := 0.0, 0
	for i, stops := range plan {
		if v := &t.problem.Vehicles[i]; len(stops) > 0 {
			trip := t.workers[0].driver.drive(v, stops, lenient)
			total, legs = total+v.PerDistance*trip.distance+v.rules().PerSecond*trip.driving, legs+len(stops)+1
		}
	}
	return max(total/float64(max(legs, 1)), 1e-9)
}

// makeRoom places absent jobs and then, if they count, closes routes.
func (t *team) makeRoom() {
	heat := kSqTemp * t.meanLeg(t.best.plan)
	// race has the workers squeeze side by side until one beats the best plan's rank.
	race := func() bool {
		goal := t.best.score
		goal.Cost = 0
		for began := t.spent; t.spent < min(began+kSqueeze, 0.6) && !t.stopped(); {
			before := t.result().Iterations
			t.runEpoch(t.epoch/4, func(w *worker, budget alns.Budget) {
				w.squeezing.Run(squeeze{w}, budget, alns.Cooling{From: heat, To: heat}, func() bool {
					return w.best.Beats(goal, 0) || t.stopped()
				})
			})
			_ = before
			if t.harvest(); t.best.score.Beats(goal, 0) {
				if kDebug {
					fmt.Fprintln(os.Stderr, "won", t.spent, t.best.score, t.result().Iterations)
				}
				return true
			}
		}
		return false
	}
	for len(t.best.absent) > 0 {
		for _, w := range t.workers {
			w.take(t.best.plan, t.vehicles, t.best.absent)
		}
		if !race() {
			return
		}
	}
	for t.problem.FewestVehicles && t.best.score.Vehicles > t.problem.fewestRoutes(t.best.plan) {
		for _, w := range t.workers {
			if !w.closeRoute(t.best) {
				return
			}
		}
		if !race() {
			return
		}
	}
}

// anneal spends the rest of the budget on cost.
func (t *team) anneal() {
	unit, began := t.meanLeg(t.best.plan), t.spent
	cooling := alns.Cooling{From: kHot * unit, To: kCold * unit}
	if t.Warm {
		cooling = alns.Cooling{From: 0.3 * unit, To: 0.01 * unit}
	}
	bargains := kSoft > 0 && len(t.best.absent) == 0 && t.best.score.Delay == 0
	current := t.best
	split := len(t.workers) > 1 && current.plan.Used() >= int(kSplit)*len(t.workers)/2
	share := t.epoch
	for _, w := range t.workers {
		w.take(current.plan, t.vehicles, current.absent)
	}
	nextSync := kSync
	for t.spent < 1 && !t.stopped() {
		from, to := (t.spent-began)/(1-began), min((t.spent+share-began)/(1-began), 1)
		heat := alns.Cooling{From: cooling.At(from), To: cooling.At(to)}
		var vehicles, absent [][]int
		if split {
			vehicles, absent = t.divide(current)
		}
		t.runEpoch(share, func(w *worker, budget alns.Budget) {
			if split {
				i := slices.Index(t.workers, w)
				w.take(current.plan, vehicles[i], absent[i])
			}
			var walk alns.Walk = descent{w}
			if bargains {
				walk = bargain{w, unit}
			}
			if len(w.members) > 0 {
				w.annealing.Run(walk, budget, heat, t.stopped)
			}
		})
		if split {
			if best := t.gather(true, t.workers...); best.score.Beats(t.best.score, 0) {
				t.best = best
			}
			current = t.gather(false, t.workers...)
		} else if t.harvest(); to >= nextSync {
			nextSync += kSync
			leader := slices.MinFunc(t.workers, func(a, b *worker) int {
				if a.best.Beats(b.best, 0) {
					return -1
				}
				return 1
			})
			current = t.gather(true, leader)
			for _, w := range t.workers {
				if w == leader {
					now := t.gather(false, w)
					w.take(now.plan, t.vehicles, now.absent)
				} else {
					w.take(current.plan, t.vehicles, current.absent)
				}
			}
			if kDebug {
				fmt.Fprintln(os.Stderr, "sync", to, t.best.score, current.score)
			}
		}
	}
}

// divide deals a plan's routes and absent jobs out to the workers, in bands
// across a random direction, so that each gets routes that lie together.
func (t *team) divide(s state) (vehicles, absent [][]int) {
	w := t.workers[0]
	anywhere := func() *node { return w.jobs[t.random.IntN(len(w.jobs))].anchor }
	a, b := anywhere().place, anywhere().place
	along := func(j *job) float64 {
		return w.network.Distance(a, j.anchor.place) - w.network.Distance(b, j.anchor.place)
	}

	type item struct {
		vehicle, job, stops int
		position            float64
	}
	var items []item
	total := 0
	vehicles, absent = make([][]int, len(t.workers)), make([][]int, len(t.workers))
	turn := t.random.IntN(len(t.workers))
	for v, stops := range s.plan {
		if len(stops) == 0 {
			turn = (turn + 1) % len(t.workers)
			vehicles[turn] = append(vehicles[turn], v)
			continue
		}
		sum := 0.0
		for _, stop := range stops {
			sum += along(&w.jobs[stop.Job()])
		}
		items, total = append(items, item{vehicle: v, stops: len(stops), position: sum / float64(len(stops))}), total+len(stops)
	}
	for _, j := range s.absent {
		items = append(items, item{job: j, position: along(&w.jobs[j])})
	}
	slices.SortStableFunc(items, func(x, y item) int { return cmp.Compare(x.position, y.position) })
	passed := 0
	for _, it := range items {
		i := min((2*passed+it.stops)*len(t.workers)/(2*total+1), len(t.workers)-1)
		if passed += it.stops; it.stops > 0 {
			vehicles[i] = append(vehicles[i], it.vehicle)
		} else {
			absent[i] = append(absent[i], it.job)
		}
	}
	return vehicles, absent
}
