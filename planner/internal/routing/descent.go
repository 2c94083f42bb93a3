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
