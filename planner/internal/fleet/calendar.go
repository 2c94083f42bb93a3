package fleet

import (
	"math"
	"time"

	"github.com/replan/replan/events"
)

const day = 86400

// calendar divides time into periods.
type calendar struct {
	// start is given or, failing that, found from the first event.
	given, start   time.Time
	length         float64
	zone           *time.Location
	horizon, count int
	// chosen is set once an event has given the horizon.
	chosen bool
}

var defaultHorizons = map[events.Mode]int{events.Orders: 2, events.Inventory: 6}

func defaultCalendar() calendar {
	return calendar{length: day, zone: time.UTC, horizon: defaultHorizons[events.Orders], count: math.MaxInt32}
}

// with returns the calendar as a valid event leaves it, and whether that
// moves any period.
func (c calendar) with(p events.Periods) (next calendar, moved bool) {
	next = c
	if !p.Start.IsZero() {
		next.given = p.Start
	}
	if p.Timezone != "" {
		next.zone, _ = time.LoadLocation(p.Timezone)
	}
	assign(&next.length, p.Length)
	assign(&next.horizon, p.Horizon)
	next.chosen = c.chosen || p.Horizon != nil
	assign(&next.count, p.Count)
	return next, next.length != c.length || next.zone.String() != c.zone.String() || !p.Start.IsZero() && !p.Start.Equal(c.start)
}

func (c *calendar) anchor(first time.Time) {
	if c.start = c.given; c.start.IsZero() {
		year, month, date := first.In(c.zone).Date()
		c.start = time.Date(year, month, date, 0, 0, 0, 0, c.zone)
	}
}

// later moves a time by whole periods. Days keep the local time of day, across
// changes to and from daylight saving.
func (c *calendar) later(t time.Time, periods int) time.Time {
	if days := c.length / day; days == math.Trunc(days) && c.zone != time.UTC && periods != 0 {
		return t.In(c.zone).AddDate(0, 0, periods*int(days)).UTC()
	}
	return add(t, float64(periods)*c.length)
}

func (c *calendar) opens(period int) time.Time { return c.later(c.start, period) }

// periodOf counts any time before the start to period 0.
func (c *calendar) periodOf(t time.Time) int { return max(c.unboundedPeriodOf(t), 0) }

func (c *calendar) unboundedPeriodOf(t time.Time) int {
	period := int(math.Floor(seconds(c.start, t) / c.length))
	// Daylight saving puts the estimate out by one at most.
	switch {
	case t.Before(c.opens(period)):
		return period - 1
	case !t.Before(c.opens(period + 1)):
		return period + 1
	default:
		return period
	}
}
