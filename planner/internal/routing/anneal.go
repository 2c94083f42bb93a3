package routing

import "github.com/replan/replan/planner/internal/alns"

// descent is the walk that lowers cost and never lets the rest of the score worsen.
type descent struct{ *worker }

// Try implements [alns.Walk].
func (w descent) Try(ruin, recreate int, slack float64) (alns.Outcome, int) {
	w.start(w.random.IntN(3))
	if !w.ruin(ruin, slack) {
		return w.reject()
	}
	w.order(recreate)
	limit, room := w.before.Cost+slack, weigh(w.retries())
	for _, j := range w.pending {
		tier, bound := anyTier, inf
		if room == 0 && w.score.compareTiers(w.before) >= 0 {
			tier, bound = 0, limit-w.score.Cost // only cost can still decide
		}
		if !w.place(j, tier, bound) {
			if room -= j.weight; room < 0 || j.Pinned {
				return w.reject()
			}
			w.left = append(w.left, j)
		}
	}
	switch tiers := w.score.compareTiers(w.before); {
	case room > 0 || tiers < 0:
		return w.accept(inf)
	case tiers > 0 || w.score.Cost > limit:
		return w.reject()
	default:
		return w.accept(w.before.Cost - w.score.Cost)
	}
}

// bargain is the walk that may leave a job out for a while, at a price. On a
// tight fleet few feasible plans are one move apart, and this lets it pass
// between them. The price of a job rises for as long as it stays out.
type bargain struct {
	*worker
	unit float64 // the cost of a mean leg
}

// mostBargained is how many jobs a bargain leaves out at once.
const mostBargained = 4

// Try implements [alns.Walk].
func (w bargain) Try(ruin, recreate int, slack float64) (alns.Outcome, int) {
	paid := 0.0
	for _, j := range w.absent {
		j.price += kRise
	}
	if len(w.absent) == 0 {
		w.anyJob().price *= 1 - kFade
		w.market = max(w.market*(1-kAdapt), 1)
	} else {
		w.market = min(w.market*(1+kAdapt*kShare), 1e6)
	}
	for _, j := range w.absent {
		paid += w.price(j)
	}
	w.start(len(w.absent))
	if !w.ruin(ruin, slack) {
		return w.reject()
	}
	w.order(recreate)
	if w.random.Uint32()&1 == 0 {
		w.promote()
	}
	limit := w.before.Cost + paid + slack
	for _, j := range w.pending {
		tier, bound := 0, limit-w.score.Cost
		if w.score.Vehicles < w.before.Vehicles {
			// The emptied route may stay closed at any cost, or open again.
			if w.place(j, 0, inf) {
				continue
			}
			tier = 1
		}
		if !w.place(j, tier, bound) {
			if limit -= w.price(j); w.score.Cost > limit || j.Pinned || len(w.left) == mostBargained {
				return w.reject()
			}
			w.left = append(w.left, j)
		}
	}
	closed := w.score.Vehicles < w.before.Vehicles
	switch {
	case closed && len(w.left) == 0:
		return w.accept(inf)
	case closed || w.score.Cost > limit || w.score.compareTiers(w.before) > 0:
		return w.reject()
	default:
		return w.accept(limit - slack - w.score.Cost)
	}
}

func (w bargain) price(j *job) float64 { return w.unit * w.market * (kPrice + j.price) }
