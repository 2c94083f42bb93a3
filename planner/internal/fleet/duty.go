package fleet

import (
	"math"
	"time"
)

// duty is a vehicle's time at work in one period. Its times are zero if the
// vehicle has no shift.
type duty struct {
	period     int
	start, end time.Time
}

func (d duty) over(now time.Time) bool { return !d.end.IsZero() && now.After(d.end) }

// dutyIn returns the vehicle's duty in a period, or its only one if it has no
// others. A repeating shift has none before its first. In inventory mode, a
// vehicle without a shift is on duty for each whole period.
func (c *clock) dutyIn(v *vehicle, period int) duty {
	d := duty{period: c.period, start: v.Shift.Start, end: v.Shift.End}
	if v.repeats() && d.start.IsZero() {
		period = max(period, 0)
		return duty{period, c.calendar.opens(period), add(c.calendar.opens(period+1), -1e-6)}
	}
	if v.repeats() {
		first := c.calendar.unboundedPeriodOf(d.start)
		period = max(period, first, 0)
		return duty{period, c.calendar.later(d.start, period-first), c.calendar.later(d.end, period-first)}
	}
	if v.hasShift() {
		d.period = c.calendar.periodOf(d.start)
	}
	if t := v.lastTrail(); t != nil {
		d.period = max(d.period, t.period) // a route never goes back a period
	}
	return d
}

// dutyOn returns the duty of a trail, which has no times if the shift has since been moved.
func (c *clock) dutyOn(v *vehicle, t *trail) duty {
	if d := c.dutyIn(v, t.period); d.period == t.period {
		return d
	}
	return duty{period: t.period}
}

// duties calls visit for each of a vehicle's duties that is not over and lies
// within the horizon.
func (c *clock) duties(v *vehicle, visit func(duty)) {
	from := c.period - 1 // a shift may run past its period's end
	if t := v.lastTrail(); t != nil {
		from = max(from, t.period)
	}
	for d := c.dutyIn(v, from); d.period < c.horizon(); d = c.dutyIn(v, d.period+1) {
		if !d.over(c.now) {
			visit(d)
		}
		if !v.repeats() {
			return
		}
	}
}

// dutyAt returns the duty that a report made at a time belongs to. Drivers
// start early and finish late, so that is the nearest one.
func (c *clock) dutyAt(v *vehicle, at time.Time) duty {
	from := min(c.calendar.periodOf(at), c.calendar.count) - 1
	if t := v.lastTrail(); t != nil {
		from = max(from, t.period)
	}
	var nearest duty
	least := math.Inf(1)
	for period := from; period <= from+2 && (period == from || period < c.calendar.count); period++ {
		d := c.dutyIn(v, period)
		if gap := max(seconds(at, d.start), seconds(d.end, at), 0); gap < least {
			nearest, least = d, gap
		}
	}
	return nearest
}

// liveTrail returns the vehicle's last trail while that still says where it
// is. A shift's trail lapses when the next shift starts, or once its shift and
// its period are both over, unless cargo would then have no route.
func (c *clock) liveTrail(v *vehicle) *trail {
	t := v.lastTrail()
	if t == nil || v.removed {
		return nil
	}
	if !v.hasShift() {
		return t
	}
	own, next := c.dutyIn(v, t.period), c.dutyIn(v, t.period+1)
	hasNext := next.period > t.period && next.period < c.horizon()
	past := t.period < c.period && (own.period != t.period || own.over(c.now))
	if hasNext && !c.now.Before(next.start) || past && (hasNext || len(v.cargo) == 0) {
		return nil
	}
	return t
}
