package fleet

import (
	"cmp"
	"math"
	"time"

	"github.com/replan/replan/events"
)

// maxAhead is how far an event's time may run ahead of the wall clock.
const maxAhead = 5 * time.Minute

// clock is a fleet's time and calendar. It is a value, so that an event can be
// judged by a copy.
type clock struct {
	kind     events.Clock
	calendar calendar
	now      time.Time
	period   int

	wall time.Time
	// firstReceived, firstTime and latestTime are of the events applied.
	firstReceived, firstTime, latestTime time.Time
	// pinned is set by the first report from the road. Until then a change of
	// settings may still move now backwards and number the periods anew.
	pinned bool
}

func (c *clock) tick(wall time.Time) {
	if c.kind == "" {
		c.kind, c.calendar = events.WallClock, defaultCalendar()
	}
	c.wall = latest(c.wall, wall)
	c.settle()
}

// observe notes an event's own time, which may be zero, and that of its arrival.
func (c *clock) observe(happened, received time.Time) {
	c.firstReceived = cmp.Or(c.firstReceived, received)
	c.firstTime = cmp.Or(c.firstTime, happened)
	c.latestTime = latest(c.latestTime, happened)
	c.settle()
}

func (c *clock) settle() {
	now, first := c.wall, cmp.Or(c.firstReceived, c.wall)
	if c.kind == events.EventClock {
		first = cmp.Or(c.firstTime, c.calendar.given, first)
		now = cmp.Or(c.latestTime, first)
	}
	if c.pinned {
		now = latest(now, c.now)
	} else {
		c.calendar.anchor(first)
	}
	c.now = now.UTC().Truncate(time.Microsecond)
	c.period = min(c.calendar.periodOf(c.now), c.calendar.count-1)
}

// horizon is the first period that is not planned.
func (c *clock) horizon() int { return min(c.period+c.calendar.horizon, c.calendar.count) }

// until is the seconds from now to t: the planner's own time, which is the
// same in any year.
func (c *clock) until(t time.Time) float64 { return seconds(c.now, t) }

// after is the inverse of until.
func (c *clock) after(s float64) time.Time { return add(c.now, s) }

// seconds is to.Sub(from) without the limit of 292 years.
func seconds(from, to time.Time) float64 { return float64(to.UnixMicro()-from.UnixMicro()) / 1e6 }

// add stops at the ends of what RFC 3339 can write.
func add(t time.Time, s float64) time.Time {
	const first, last = -62135510400e6, 253402214400e6
	micro := t.UnixMicro() + int64(math.Round(min(max(s, -1e12), 1e12)*1e6))
	return time.UnixMicro(min(max(micro, first), last)).UTC()
}

func latest(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

func earliest(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}
