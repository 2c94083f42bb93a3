package travel

import (
	"cmp"
	"math"
	"slices"
)

const (
	day  = 86400
	slot = 600
)

// Step multiplies speeds by Factor from a second of the local day on.
type Step struct{ From, Factor float64 }

// speeds is the steps of a day, in order from second 0.
type speeds struct {
	steps []Step
	// daily is how much of a leg's plain duration a whole day covers.
	daily float64
	// first holds the step that is in force when each slot of the day begins.
	first [day / slot]int32
}

func newSpeeds(steps []Step) speeds {
	s := speeds{steps: slices.SortedFunc(slices.Values(steps), func(a, b Step) int { return cmp.Compare(a.From, b.From) })}
	if len(steps) == 0 || s.steps[0].From > 0 {
		s.steps = slices.Insert(s.steps, 0, Step{0, 1})
	}
	s.steps = append(s.steps, Step{From: day})
	for i, step := range s.steps[1:] {
		s.daily += (step.From - s.steps[i].From) * s.steps[i].Factor
		for k := int(math.Ceil(s.steps[i].From / slot)); float64(k*slot) < step.From; k++ {
			s.first[k] = int32(i) //nolint:gosec // events allow 10,000 steps
		}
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

// span is a stretch of time at one speed.
type span struct{ factor, from, to float64 }

// at returns the span that holds t.
func (s *speeds) at(c *Clock, t float64) span {
	offset, jumped := c.Offset, t >= c.At
	if jumped {
		offset += c.Jump
	}
	midnight := math.Floor((t+offset)*(1.0/day))*day - offset
	i := int(s.first[min(max(int((t-midnight)*(1.0/slot)), 0), len(s.first)-1)])
	for i+2 < len(s.steps) && midnight+s.steps[i+1].From <= t {
		i++
	}
	found := span{s.steps[i].Factor, midnight + s.steps[i].From, midnight + s.steps[i+1].From}
	if c.Jump != 0 && jumped {
		found.from = max(found.from, c.At)
	} else if c.Jump != 0 {
		found.to = min(found.to, c.At)
	}
	return found
}

// Road is one leg, with the speeds on it.
type Road struct {
	Distance float64
	duration float64 // at a factor of 1
	speeds   *speeds
	clock    *Clock
	// span is the last one looked up. A leg is mostly tried at times close together.
	span
}

// nudge keeps rounding from holding a walk on one boundary.
const nudge = 1e-7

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

// enter makes the road's span the one that holds t.
func (r *Road) enter(t float64) {
	if t < r.from || t >= r.to {
		r.span = r.speeds.at(r.clock, t)
	}
}

// walk drives the leg from t, forwards (1) or backwards (-1) in time.
func (r *Road) walk(t, direction float64) float64 {
	left := r.duration
	if left > r.speeds.daily*(farOff/day) || math.Abs(t) > farOff {
		return t + direction*left/r.speeds.daily*day
	}
	for {
		r.enter(t + direction*nudge)
		edge := r.to
		if direction < 0 {
			edge = r.from
		}
		covered := r.factor * direction * (edge - t)
		if left <= covered {
			return t + direction*left/r.factor
		}
		left, t = left-covered, edge
	}
}

// Change returns the first time after t at which the speed may change.
func (r *Road) Change(t float64) float64 {
	if r.speeds == nil || math.Abs(t) > farOff {
		return math.Inf(1)
	}
	r.enter(t + nudge)
	return r.to
}
