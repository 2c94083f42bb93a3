package routing

import "github.com/replan/replan/planner/internal/alns"

// Temperatures, in mean legs.
var (
	fromCold = alns.Cooling{From: 1, To: 0.02}
	fromWarm = alns.Cooling{From: 0.3, To: 0.01}
)

const (
	// routesPerShare is the fewest routes that are worth a worker of their own.
	routesPerShare = 6
	// meetings is how often workers that each have the whole plan go on from the best.
	meetings = 10
)

// annealing is the schedule over what remains of a team's budget.
type annealing struct {
	*team
	cooling     alns.Cooling
	unit, began float64
	bargains    bool
}

// anneal spends the rest of the budget on cost.
func (t *team) anneal() {
	a := annealing{team: t, cooling: fromCold, unit: t.meanLeg(), began: t.spent, bargains: len(t.best.absent) == 0 && t.best.score.Delay == 0}
	if t.Warm {
		a.cooling = fromWarm
	}
	if len(t.workers) > 1 && t.best.plan.Used() >= routesPerShare*len(t.workers) {
		a.inShares()
	} else {
		a.sideBySide()
	}
}

// progress is the part of the schedule that is over when a share of the budget is spent.
func (a *annealing) progress(spent float64) float64 { return min((spent-a.began)/(1-a.began), 1) }

// run has a worker anneal for the epoch that is under way.
func (a *annealing) run(w *worker, budget alns.Budget) {
	var walk alns.Walk = descent{w}
	if a.bargains {
		walk = bargain{w, a.unit}
	}
	at := func(spent float64) float64 { return a.unit * a.cooling.At(a.progress(spent)) }
	if len(w.members) > 0 {
		w.annealing.Run(walk, budget, alns.Cooling{From: at(a.spent), To: at(a.spent + a.epoch)}, a.stopped)
	}
}

// inShares deals the routes out anew for each epoch. The workers' gains then
// add up, where those of rival searches would not.
func (a *annealing) inShares() {
	for current := a.best; a.spent < 1 && !a.stopped(); {
		vehicles, absent := a.divide(current)
		a.runEpoch(a.epoch, func(i int, w *worker, budget alns.Budget) {
			w.take(current.plan, vehicles[i], absent[i])
			a.run(w, budget)
			w.retreat()
		})
		if best := a.gather(true, a.workers...); best.score.Beats(a.best.score, 0) {
			a.best = best
		}
		current = a.gather(false, a.workers...)
	}
}

// sideBySide gives each worker the whole plan.
func (a *annealing) sideBySide() {
	for _, w := range a.workers {
		w.take(a.best.plan, a.vehicles, a.best.absent)
	}
	for met := 1; a.spent < 1 && !a.stopped(); {
		a.runEpoch(a.epoch, func(_ int, w *worker, budget alns.Budget) { a.run(w, budget) })
		a.harvest()
		if a.progress(a.spent)*meetings < float64(met) {
			continue
		}
		met++
		for _, w := range a.workers {
			if a.best.score.Beats(w.best, w.noise()) {
				w.take(a.best.plan, a.vehicles, a.best.absent)
			}
		}
	}
}
