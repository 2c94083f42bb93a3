package fleet

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/replan/replan/events"
)

// breaksDue lists the breaks of a duty that the vehicle has not taken, in
// order. taken is from [clock.rest].
func (c *clock) breaksDue(v *vehicle, d duty, taken []time.Time) []events.Break {
	if len(v.Breaks) == 0 {
		return nil
	}
	due := slices.Clone(v.Breaks)
	if v.repeats() {
		first := span(due[0].Windows)
		periods := d.period - c.calendar.unboundedPeriodOf(cmp.Or(v.Shift.Start, first.Open, first.Close))
		later := func(t time.Time) time.Time {
			if t.IsZero() {
				return t
			}
			return c.calendar.later(t, periods)
		}
		for i := range due {
			due[i].Windows = slices.Clone(due[i].Windows)
			for k, w := range due[i].Windows {
				due[i].Windows[k] = events.Window{Open: later(w.Open), Close: later(w.Close)}
			}
		}
	}
	slices.SortStableFunc(due, func(a, b events.Break) int { return span(a.Windows).Open.Compare(span(b.Windows).Open) })
	for _, at := range taken {
		if i := slices.IndexFunc(due, func(b events.Break) bool { return into(b, at).Equal(at) }); i >= 0 {
			due = slices.Delete(due, i, i+1)
		}
	}
	return due
}

// into moves a time into the span of a break's windows.
func into(b events.Break, at time.Time) time.Time {
	all := span(b.Windows)
	return latest(all.Open, earliest(cmp.Or(all.Close, at), at))
}

// rest adds a break taken at some time to those of a duty. It is kept as a time
// within the break that it counts as, so that it does not pass for a later one
// that an update brings.
func (c *clock) rest(v *vehicle, d duty, taken []time.Time, at time.Time) []time.Time {
	due := c.breaksDue(v, d, taken)
	if i := nearestBreak(due, at); i >= 0 {
		return append(slices.Clip(tail(taken, keptRests-1)), into(due[i], at))
	}
	return taken
}

// nearestBreak returns the break that a rest at some time counts as, or -1.
// Drivers rest early and late, and sometimes not at all.
func nearestBreak(due []events.Break, at time.Time) int {
	nearest, least := -1, math.Inf(1)
	for i, b := range due {
		late := seconds(into(b, at), at)
		if gap := max(-late, late-b.Duration, 0); gap < least {
			nearest, least = i, gap
		}
	}
	return nearest
}
