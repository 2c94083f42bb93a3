package travel

import (
	"cmp"
	"math"
	"slices"
)

const day = 86400

// Step multiplies speeds by Factor from a second of the local day on.
type Step struct{ From, Factor float64 }

// speeds is the steps of a day, in order from second 0.
type speeds struct {
	steps []Step
	// daily is how much of a leg's plain duration a whole day covers.
	daily float64
}

func newSpeeds(steps []Step) speeds {
	s := speeds{steps: slices.SortedFunc(slices.Values(steps), func(a, b Step) int { return cmp.Compare(a.From, b.From) })}
	if len(steps) == 0 || s.steps[0].From > 0 {
		s.steps = slices.Insert(s.steps, 0, Step{0, 1})
	}
	s.steps = append(s.steps, Step{From: day})
	for i, step := range s.steps[1:] {
		s.daily += (step.From - s.steps[i].From) * s.steps[i].Factor
	}
	return s
}

// WithTraffic returns a model whose speeds change over the day, after Ichoua,
// Gendreau and Potvin (2003). steps is by class. Without classes, which only a
// matrix can have, every leg is of class 0.
func (m *Model) WithTraffic(steps [][]Step, classes [][]float64) *Model {
	timed := *m
	timed.speeds, timed.fastest = make([]speeds, len(steps)), 0
	for class := range steps {
		timed.speeds[class] = newSpeeds(steps[class])
		for _, step := range timed.speeds[class].steps {
			timed.fastest = max(timed.fastest, step.Factor)
		}
	}
	if classes != nil {
		timed.classes = make([]uint8, m.table.size*m.table.size)
		for i, row := range classes {
			for j, class := range row {
				timed.classes[(i+1)*m.table.size+j+1] = uint8(class)
			}
		}
	}
	return &timed
}

// Clock turns a problem's times into seconds of the local day.
type Clock struct {
	// Offset is the second of the local day at time 0.
	Offset float64
	// Jump is how far daylight saving next moves the local time, and At when.
	Jump, At float64
}

// span returns the speed factor at t, and the stretch of time for which it
// holds. On a boundary, back picks the stretch that ends there.
func (s *speeds) span(c *Clock, t float64, back bool) (factor, from, to float64) {
	const nudge = 1e-7 // so that rounding cannot keep a walk on one boundary
	if back {
		t -= nudge
	} else {
		t += nudge
	}
	offset, jumped := c.Offset, t >= c.At
	if jumped {
		offset += c.Jump
	}
	midnight := math.Floor((t+offset)/day)*day - offset
	low, high := 0, len(s.steps)-1
	for high-low > 1 {
		if middle := (low + high) / 2; midnight+s.steps[middle].From <= t {
			low = middle
		} else {
			high = middle
		}
	}
	factor, from, to = s.steps[low].Factor, midnight+s.steps[low].From, midnight+s.steps[high].From
	switch {
	case c.Jump == 0:
		return factor, from, to
	case jumped:
		return factor, max(from, c.At), to
	default:
		return factor, from, min(to, c.At)
	}
}

// Road is one leg, with the speeds on it.
type Road struct {
	Distance float64
	duration float64 // at a factor of 1
	speeds   *speeds
	clock    *Clock
}

// farOff is a time so distant that seconds of the day have lost their digits.
const farOff = 1e8

// Arrive returns the time of arrival for a departure at t.
func (r *Road) Arrive(t float64) float64 {
	if r.speeds == nil {
		return t + r.duration
	}
	return r.walk(t, 1)
}

// Leave is the inverse of Arrive.
func (r *Road) Leave(t float64) float64 {
	if r.speeds == nil {
		return t - r.duration
	}
	return r.walk(t, -1)
}

// walk drives the leg from t, forwards (1) or backwards (-1) in time.
func (r *Road) walk(t, direction float64) float64 {
	left := r.duration
	if days := left / r.speeds.daily; days*day+math.Abs(t) > farOff {
		return t + direction*days*day
	}
	for {
		factor, from, to := r.speeds.span(r.clock, t, direction < 0)
		if direction < 0 {
			to = from
		}
		covered := factor * direction * (to - t)
		if left <= covered {
			return t + direction*left/factor
		}
		left, t = left-covered, to
	}
}

// Change returns the first time after t at which the speed may change.
func (r *Road) Change(t float64) float64 {
	if r.speeds == nil || math.Abs(t) > farOff {
		return math.Inf(1)
	}
	_, _, to := r.speeds.span(r.clock, t, false)
	return to
}
