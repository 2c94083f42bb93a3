// Package alns is the loop of an adaptive large neighbourhood search, after
// Ropke and Pisinger (2006). It draws operators, anneals and keeps the budget,
// and knows nothing of what is being searched.
package alns

import (
	"math"
	"math/rand/v2"
)

// Outcome is what became of one attempt to change a solution.
type Outcome uint8

// The outcomes, from worst to best.
const (
	Rejected Outcome = iota // or accepted without changing anything
	Accepted                // worse than before
	Improved
	Best
)

// Walk is a solution that operators change in place.
type Walk interface {
	// Try ruins and recreates part of the solution with the given operators.
	// It keeps the result if that is at most slack dearer, and undoes it
	// otherwise. Work is counted, not timed, so that seeded runs repeat.
	Try(ruin, recreate int, slack float64) (outcome Outcome, work int)
}

// Cooling is a temperature that falls geometrically over a budget.
type Cooling struct{ From, To float64 }

// At returns the temperature when a share of the budget is spent.
func (c Cooling) At(progress float64) float64 {
	if c.From == c.To {
		return c.From
	}
	return c.From * math.Pow(c.To/c.From, progress)
}

// Search holds what one thread has learned about its operators.
type Search struct {
	// Iterations counts the attempts of all runs, and Work sums theirs.
	Iterations, Work int
	// Temperature is the current one, for a walk that anneals within an attempt.
	Temperature float64

	random         *rand.Rand
	ruin, recreate wheel
}

// New returns a search that draws its operators by the given weights at first.
// An operator without weight is never drawn.
func New(random *rand.Rand, ruin, recreate []float64) *Search {
	return &Search{random: random, ruin: newWheel(ruin), recreate: newWheel(recreate)}
}

// stride is the iterations between looks at the clock.
const stride = 8

// Run anneals until the budget is spent or stop, which may be nil, says so.
func (s *Search) Run(walk Walk, budget Budget, cooling Cooling, stop func() bool) {
	for done := 0; ; {
		progress := budget.Progress(done)
		if progress >= 1 || stop != nil && stop() {
			return
		}
		s.Temperature = cooling.At(progress)
		for range budget.next(done, stride) {
			ruin, recreate := s.ruin.draw(s.random), s.recreate.draw(s.random)
			// With the threshold known in advance, a walk can give up early.
			outcome, work := walk.Try(ruin, recreate, s.Temperature*s.random.ExpFloat64())
			s.ruin.reward(ruin, outcome, work)
			s.recreate.reward(recreate, outcome, work)
			done++
			s.Iterations, s.Work = s.Iterations+1, s.Work+work
		}
	}
}
