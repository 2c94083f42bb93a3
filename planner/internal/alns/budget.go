package alns

import (
	"math"
	"time"
)

// Budget is a span of time or a number of iterations. Only the second makes a
// search repeatable.
type Budget struct {
	start      time.Time
	duration   time.Duration
	iterations int
}

// For is the time d from start.
func For(start time.Time, d time.Duration) Budget { return Budget{start: start, duration: d} }

// Iterations is n iterations.
func Iterations(n int) Budget { return Budget{iterations: n} }

// Progress is the share spent after so many iterations; 1 or more at the end.
func (b Budget) Progress(done int) float64 {
	switch {
	case b.duration > 0:
		return float64(time.Since(b.start)) / float64(b.duration)
	case b.iterations > 0:
		return float64(done) / float64(b.iterations)
	default:
		return 1
	}
}

// Size is about how many iterations the budget holds, if one takes so long.
func (b Budget) Size(iteration time.Duration) int {
	return b.iterations + int(b.duration/iteration)
}

// Between is the part of the budget from one share of it to another.
func (b Budget) Between(from, to float64) Budget {
	at := func(share float64) time.Duration { return time.Duration(share * float64(b.duration)) }
	return Budget{
		start:      b.start.Add(at(from)),
		duration:   at(to) - at(from),
		iterations: int(math.Round(to*float64(b.iterations)) - math.Round(from*float64(b.iterations))),
	}
}

// next is how many of up to n further iterations are allowed.
func (b Budget) next(done, n int) int {
	if b.duration > 0 {
		return n
	}
	return min(n, b.iterations-done)
}
