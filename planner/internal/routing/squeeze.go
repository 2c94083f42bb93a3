package routing

import "github.com/replan/replan/planner/internal/alns"

// squeeze is the walk that makes room for absent jobs. It accepts leaving out
// others that have been absent less often, so that the hard jobs end up placed
// (Christiaens and Vanden Berghe, 2020).
type squeeze struct {
	*worker
	unit float64 // the cost of a mean leg
	// thrifty trades absences against cost, which keeps routes compact and so
	// leaves slack where there are many short ones. Otherwise cost only breaks ties.
	thrifty bool
}

// mostRetried bounds an attempt's work when many jobs are absent.
const mostRetried = 4

// Try implements [alns.Walk].
func (w squeeze) Try(ruin, recreate int, slack float64) (alns.Outcome, int) {
	w.start(mostRetried)
	for _, j := range w.retries() {
		j.absences++
	}
	if !w.ruin(ruin, slack) {
		return w.reject()
	}
	w.order(recreate)
	if w.random.Uint32()&1 == 0 {
		for _, j := range w.pending {
			j.key = -j.absences
		}
		sortByKey(w.pending)
	}
	if w.thrifty {
		return w.byPrice(slack)
	}
	return w.byAbsences(slack)
}

func (w squeeze) byPrice(slack float64) (alns.Outcome, int) {
	price := func(j *job) float64 { return w.unit * (10 + j.absences/10) }
	limit := w.before.Cost + slack
	for _, j := range w.retries() {
		limit += price(j)
	}
	for _, j := range w.pending {
		if !w.place(j, anyTier, limit-w.score.Cost) {
			if limit -= price(j); j.Pinned || w.score.Cost > limit {
				return w.reject()
			}
			w.left = append(w.left, j)
		}
	}
	return w.accept(limit - slack - w.score.Cost)
}

func (w squeeze) byAbsences(slack float64) (alns.Outcome, int) {
	before, after := 0.0, 0.0
	for _, j := range w.retries() {
		before += j.absences
	}
	for _, j := range w.pending {
		if !w.place(j, anyTier, inf) {
			after, w.left = after+j.absences, append(w.left, j)
			if j.Pinned || len(w.left) >= w.retried && after > before {
				return w.reject()
			}
		}
	}
	switch {
	case len(w.left) < w.retried || after < before:
		return w.accept(inf)
	case len(w.left) > w.retried || w.score.Cost > w.before.Cost+slack:
		return w.reject()
	default:
		return w.accept(w.before.Cost - w.score.Cost)
	}
}
