package alns

import "math/rand/v2"

var scores = [...]float64{Rejected: 0, Accepted: 13, Improved: 9, Best: 33}

const (
	segment  = 100  // draws between updates of the weights
	reaction = 0.02 // how far an update forgets what came before
	// floor is the share of its first weight that an operator keeps however it
	// does, so that it can be found useful again later.
	floor = 0.25
)

// wheel draws operators in proportion to their score per unit of work.
type wheel struct {
	operators []operator
	total     float64
	draws     int
}

type operator struct {
	prior, weight float64
	score, work   float64 // both fade by reaction
}

func newWheel(weights []float64) wheel {
	w := wheel{operators: make([]operator, len(weights))}
	for i, weight := range weights {
		w.operators[i] = operator{prior: weight, weight: weight}
		w.total += weight
	}
	return w
}

func (w *wheel) draw(random *rand.Rand) int {
	left := random.Float64() * w.total
	for i := range w.operators {
		if left -= w.operators[i].weight; left < 0 {
			return i
		}
	}
	return 0
}

func (w *wheel) reward(i int, outcome Outcome, work int) {
	w.operators[i].score += scores[outcome]
	w.operators[i].work += float64(work)
	if w.draws++; w.draws%segment == 0 {
		w.update()
	}
}

func (w *wheel) update() {
	var score, work float64
	for _, o := range w.operators {
		score, work = score+o.score, work+o.work
	}
	w.total = 0
	for i := range w.operators {
		o := &w.operators[i]
		// One imagined success at the mean rate keeps a rarely drawn operator
		// from being judged on a few draws.
		imagined := scores[Best]
		yield := (o.score + imagined) / (o.work*score/max(work, 1) + imagined)
		o.weight = o.prior * min(max(yield, floor), 1/floor)
		o.score *= 1 - reaction
		o.work *= 1 - reaction
		w.total += o.weight
	}
}
