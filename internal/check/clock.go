package check

import (
	"cmp"
	"math"
	"time"

	"github.com/replan/replan/events"
)

// memory is how long an event's id marks another as a repeat.
const memory = 24 * time.Hour

// Clock is a fleet's time and periods, as its accepted events have set them.
type Clock struct {
	// Now is zero before the first event. Wall is set unless the events' own times move it.
	Now      time.Time
	Wall     bool
	Calendar Calendar
	// Horizon is how many periods are planned at once, and Count how many there are.
	Horizon, Count int

	// seen holds when each source and id was received.
	seen map[[2]string]time.Time
}

// NewClock returns that of a fleet that has had no event, with its mode's default horizon.
func NewClock(horizon int) Clock {
	return Clock{Wall: true, Horizon: horizon, Count: math.MaxInt32, seen: map[[2]string]time.Time{}}
}

// Seen reports whether an event's id is remembered, so that it does not even move the clock.
func (c *Clock) Seen(e events.Event, received time.Time) bool {
	return received.Sub(c.seen[[2]string{e.Source, e.ID}]) < memory
}

// Accept notes an event, and returns the time to which it moves the clock. The
// caller does the moving, since more than Now changes when a period opens.
func (c *Clock) Accept(e events.Event, received time.Time) time.Time {
	if e.ID != "" {
		c.seen[[2]string{e.Source, e.ID}] = received
	}
	if configured, ok := e.Data.(events.FleetConfigured); ok && configured.Clock != "" {
		c.Wall = configured.Clock == events.WallClock
	}
	to := cmp.Or(e.Time, c.Now, received)
	if c.Wall {
		to = received
	}
	if c.Now.IsZero() {
		c.Calendar = NewCalendar(to)
	}
	return to
}

// SetPeriods applies the periods of an accepted fleet.configured.
func (c *Clock) SetPeriods(p events.Periods) {
	c.Calendar.Configure(p)
	c.Horizon, c.Count = ValueOr(p.Horizon, c.Horizon), ValueOr(p.Count, c.Count)
}

// PeriodAt is the period in which a time lies, or the last once the calendar has ended.
func (c *Clock) PeriodAt(t time.Time) int { return min(c.Calendar.Period(t), c.Count-1) }

// NearestShift is the period, from a given one on, in which a shift is nearest
// to a time. For one that does not repeat, it is the given period.
func (c *Clock) NearestShift(first events.Shift, at time.Time, from int) int {
	nearest, least := from, math.Inf(1)
	for period := from; first.Repeat && period < c.Count; period++ {
		shift := c.Calendar.RecurShift(first, c.Calendar.SinceFirst(first, period))
		gap := max(Seconds(at, shift.Start), Seconds(shift.End, at), 0)
		if gap >= least {
			break
		}
		nearest, least = period, gap
	}
	return nearest
}
