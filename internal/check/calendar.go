package check

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/replan/replan/events"
)

const secondsPerDay = 86400

// Calendar divides a fleet's time into periods.
type Calendar struct {
	first, start time.Time
	length       float64
	zone         *time.Location
}

// NewCalendar returns the default calendar of a fleet whose first event has the given time.
func NewCalendar(first time.Time) Calendar {
	return Calendar{first: first, length: secondsPerDay, zone: time.UTC}
}

// Configure applies the periods of an accepted fleet.configured.
func (c *Calendar) Configure(p events.Periods) {
	c.start, c.length = cmp.Or(p.Start, c.start), ValueOr(p.Length, c.length)
	if zone, err := time.LoadLocation(p.Timezone); err == nil && p.Timezone != "" {
		c.zone = zone
	}
}

// Opens is when a period begins.
func (c *Calendar) Opens(period int) time.Time {
	year, month, day := c.first.In(c.zone).Date()
	return c.Later(cmp.Or(c.start, time.Date(year, month, day, 0, 0, 0, 0, c.zone)), period)
}

// Zone is that of the local day.
func (c *Calendar) Zone() *time.Location { return c.zone }

// Period is the one in which a time lies.
func (c *Calendar) Period(t time.Time) int { return c.Recurrences(c.Opens(0), t) }

// SignedPeriod is like [Calendar.Period], but negative before the calendar's start.
func (c *Calendar) SignedPeriod(t time.Time) int {
	if start := c.Opens(0); t.Before(start) {
		return -1 - c.Recurrences(t, start.Add(-time.Microsecond))
	}
	return c.Period(t)
}

// SinceFirst counts the periods from a repeating shift's first, which may lie
// before the calendar. It is 0 for a shift that does not repeat.
func (c *Calendar) SinceFirst(shift events.Shift, period int) int {
	if !shift.Repeat {
		return 0
	}
	return period - c.SignedPeriod(shift.Start)
}

// Recurrences counts how often something that first happens at one time, and
// again each period, has recurred by another.
func (c *Calendar) Recurrences(first, by time.Time) int {
	n := int(Seconds(first, by)/c.length) + 1 // daylight saving may bring one forward
	for n > 0 && c.Later(first, n).After(by) {
		n--
	}
	return max(n, 0)
}

// Later moves a time on by periods. It keeps the local time of day if they are whole days.
func (c *Calendar) Later(t time.Time, periods int) time.Time {
	if math.Mod(c.length, secondsPerDay) == 0 {
		return t.In(c.zone).AddDate(0, 0, periods*int(c.length/secondsPerDay)).UTC()
	}
	return After(t, float64(periods)*c.length)
}

// Recur moves windows on by periods.
func (c *Calendar) Recur(windows []events.Window, periods int) []events.Window {
	later := slices.Clone(windows)
	for i := range later {
		for _, side := range []*time.Time{&later[i].Open, &later[i].Close} {
			if !side.IsZero() {
				*side = c.Later(*side, periods)
			}
		}
	}
	return later
}

// RecurShift moves a shift on by periods.
func (c *Calendar) RecurShift(shift events.Shift, periods int) events.Shift {
	return events.Shift{Start: c.Later(shift.Start, periods), End: c.Later(shift.End, periods)}
}

// Seconds is the time from one moment to another. Unlike a time.Duration, it
// does not end at 292 years.
func Seconds(from, to time.Time) float64 { return float64(to.UnixMicro()-from.UnixMicro()) / 1e6 }

// After is the inverse of [Seconds], to the microsecond that plans keep.
func After(t time.Time, seconds float64) time.Time {
	return time.UnixMicro(t.UnixMicro() + int64(math.Round(seconds*1e6))).UTC()
}

// Latest is the latest of some times.
func Latest(first time.Time, others ...time.Time) time.Time {
	for _, t := range others {
		if t.After(first) {
			first = t
		}
	}
	return first
}
