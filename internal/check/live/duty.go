package live

import (
	"slices"
	"time"

	"github.com/replan/replan/events"
)

func (f *facts) period() int { return f.PeriodAt(f.Now) }

// lastPeriod is the last that is planned.
func (f *facts) lastPeriod() int { return min(f.period()+f.Horizon, f.Count) - 1 }

// reached is the period of the vehicle's last report. Its routes never go back before that.
func (v *vehicle) reached() int {
	if v.trip == nil {
		return 0
	}
	return v.trip.period
}

// shift returns the vehicle's shift in a period, and whether it has a route there.
func (f *facts) shift(v *vehicle, period int) (events.Shift, bool) {
	n := f.Calendar.SinceFirst(v.Shift, period)
	switch {
	case v.Shift.Start.IsZero():
		return events.Shift{}, period == max(f.period(), v.reached())
	case v.Shift.Repeat && n >= 0:
		return f.Calendar.RecurShift(v.Shift, n), true
	case !v.Shift.Repeat && period == max(f.Calendar.Period(v.Shift.Start), v.reached()):
		return v.Shift, true
	}
	return events.Shift{}, false
}

// duty is the period of the route that a report belongs to: that of the nearest shift.
func (f *facts) duty(v *vehicle, at time.Time) int {
	if v.Shift.Start.IsZero() {
		return max(f.period(), v.reached())
	}
	return f.NearestShift(v.Shift, at, max(f.Calendar.Period(v.Shift.Start), v.reached()))
}

// following returns the trip that the vehicle is on, if any. A shift's is given
// up when the next starts, or once its period is over too and no cargo needs it.
func (f *facts) following(v *vehicle) *trip {
	t := v.trip
	if t == nil || v.Shift.Start.IsZero() {
		return t
	}
	own, exists := f.shift(v, t.period)
	past := t.period < f.period() && (!exists || f.Now.After(own.End))
	for period := t.period + 1; period <= f.lastPeriod(); period++ {
		if next, ok := f.shift(v, period); ok && (past || !f.Now.Before(next.Start)) {
			return nil
		}
	}
	if past && len(v.cargo) == 0 {
		return nil
	}
	return t
}

// legOf returns the stop that a vehicle is on its way to, if any.
func (f *facts) legOf(v *vehicle) *leg {
	if v == nil || f.following(v) == nil {
		return nil
	}
	return v.leg
}

func (v *vehicle) enter(period int) *trip {
	if v.trips[period] == nil {
		v.trips[period], v.leg = &trip{period: period}, nil
	}
	v.trip = v.trips[period]
	return v.trip
}

// carryOver takes a vehicle without a shift into the current period as it is.
func (f *facts) carryOver(v *vehicle) {
	if old, leg := v.trip, v.leg; old != nil && v.Shift.Start.IsZero() && old.period < f.period() {
		t := v.enter(f.period())
		t.at, t.since, t.out, t.detour = old.at, old.since, old.out, old.detour
		t.rested, t.lastRest = slices.Clone(old.rested), old.lastRest
		v.leg = leg
		if leg != nil {
			leg.trip = t
		}
	}
}
