package routing

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/replan/replan/planner/internal/alns"
)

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
	p = p.Tabulated(200 * iterations)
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

func (t *team) release() {
	for _, w := range t.workers {
		w.release()
	}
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
func (t *team) runEpoch(share float64, run func(i int, w *worker, budget alns.Budget)) {
	end := min(t.spent+share, 1)
	budget := t.Budget.Between(t.spent, end)
	t.Cores.Run(len(t.workers), func(i int) { run(i, t.workers[i], budget) })
	t.spent = end
	if t.Progress != nil {
		t.Progress(t.result())
	}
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
func (t *team) harvest() {
	for _, w := range t.workers {
		if w.best.Beats(t.best.score, w.noise()) {
			t.best = t.gather(true, w)
		}
	}
}

// meanLeg is the scale of temperatures and prices.
func (t *team) meanLeg() float64 {
	total, legs := 0.0, 0
	for i, stops := range t.best.plan {
		if v := &t.problem.Vehicles[i]; len(stops) > 0 {
			trip := t.workers[0].driver.drive(v, stops, lenient)
			total, legs = total+v.PerDistance*trip.distance+v.rules().PerSecond*trip.driving, legs+len(stops)+1
		}
	}
	return max(total/float64(max(legs, 1)), 1e-9)
}
