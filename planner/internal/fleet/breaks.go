package fleet

import (
	"math"
	"slices"
	"time"

	"github.com/replan/replan/events"
)

// breaksDue lists the breaks of a duty that the vehicle has not taken, in
// order. taken holds the times of those it has.
func (c *clock) breaksDue(v *vehicle, d duty, taken []time.Time) []events.Break {
	if len(v.Breaks) == 0 {
		return nil
	}
	due := slices.Clone(v.Breaks)
	if v.Shift.Repeat {
		periods := d.period - c.calendar.unboundedPeriodOf(v.Shift.Start)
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
		if i := nearestBreak(due, at); i >= 0 {
			due = slices.Delete(due, i, i+1)
		}
	}
	return due
}

// nearestBreak returns the break that a rest at some time counts as, or -1.
// Drivers rest early and late, and sometimes not at all.
func nearestBreak(due []events.Break, at time.Time) int {
	nearest, least := -1, math.Inf(1)
	for i, b := range due {
		all := span(b.Windows)
		gap := max(seconds(at, all.Open), 0)
		if !all.Close.IsZero() {
			gap = max(gap, seconds(all.Close, at)-b.Duration)
		}
		if gap < least {
			nearest, least = i, gap
		}
	}
	return nearest
}
