package routing

import "github.com/replan/replan/planner/internal/alns"

// bargain is the walk that may leave a few jobs out for a while, at a price.
// On a tight fleet few feasible plans are one move apart, and this lets it
// pass between them. It needs a start that serves every job.
type bargain struct {
	*worker
	unit float64 // the cost of a mean leg
}

// excursion is a bargain's way since it last served every job.
type excursion struct {
	record
	iterations int
	// market scales all prices. It rises on an excursion and falls between them.
	market float64
}

const (
	// mostBargained is how many jobs a bargain leaves out at once, and
	// longestExcursion for how many iterations.
	mostBargained    = 4
	longestExcursion = 1000
	// The market rises three times as fast as it falls, so it settles where a
	// quarter of the iterations are spent on excursions.
	marketFall = 0.0003
	marketRise = 3 * marketFall
	// A job's own price rises by the iteration, and fades when it is drawn between excursions.
	priceRise = 0.01
	priceFade = 0.1
)

// price also rises for as long as the job itself stays out, until another takes its place.
func (w bargain) price(j *job) float64 { return w.unit * w.excursion.market * (1 + j.price) }

// Try implements [alns.Walk].
func (w bargain) Try(ruin, recreate int, slack float64) (alns.Outcome, int) {
	paid := w.haggle()
	w.start(len(w.absent))
	if !w.ruin(ruin, slack) {
		return w.reject()
	}
	w.order(recreate)
	if w.retried > 0 && w.random.Uint32()&1 == 0 {
		w.promote()
	}
	limit := w.before.Cost + paid + slack
	for _, j := range w.pending {
		tier := 0
		if w.score.Vehicles < w.before.Vehicles {
			// The emptied route may stay closed at any cost, or open again.
			if w.place(j, 0, inf) {
				continue
			}
			tier = 1
		}
		if !w.place(j, tier, limit-w.score.Cost) {
			if limit -= w.price(j); w.score.Cost > limit || j.Pinned || len(w.left) == mostBargained {
				return w.reject()
			}
			w.left = append(w.left, j)
		}
	}
	gain := limit - slack - w.score.Cost
	if closed := w.score.Vehicles < w.before.Vehicles; closed && len(w.left) == 0 {
		gain = inf
	} else if closed || w.score.Cost > limit || w.score.compareTiers(w.before) > 0 {
		return w.reject()
	}
	if e := &w.excursion; len(w.left) == 0 {
		e.clear()
	} else {
		w.extend(&e.record)
		if w.retried == 0 {
			e.before, e.iterations = w.before, 0
		}
	}
	return w.accept(gain)
}

// haggle moves the prices on by an iteration, and returns what the absent jobs cost.
func (w bargain) haggle() (paid float64) {
	e := &w.excursion
	if e.iterations++; e.iterations > longestExcursion {
		w.retreat()
	}
	if len(w.absent) == 0 {
		w.anyJob().price *= 1 - priceFade
		e.market = max(e.market*(1-marketFall), 1)
		return 0
	}
	e.market = min(e.market*(1+marketRise), 1e6)
	for _, j := range w.absent {
		j.price += priceRise
		paid += w.price(j)
	}
	return paid
}

// retreat gives up an excursion, if there is one: the way back may be too hard to find.
func (w *worker) retreat() {
	if e := &w.excursion; len(e.savedNodes) > 0 {
		w.restore(&e.record)
		w.absent = w.absent[:0]
		e.clear()
	}
}
