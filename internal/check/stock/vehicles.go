package stock

import (
	"math"
	"time"

	"github.com/replan/replan/events"
)

type vehicle struct {
	events.VehicleAdded
	presence
	// trips holds what it has reported, by period. reached is the period of the last report.
	trips   map[int]*trip
	reached int
	// lock holds the sites of its route lock, which is for the route of period lockedIn.
	lock     []string
	lockedIn int
	// delay is until when it makes no progress, and moved when it last reported on a stop.
	delay, moved time.Time
	// strayed is when it last said that it was somewhere other than at a stop that it made.
	strayed time.Time
}

// trip is what a vehicle has reported of one route.
type trip struct {
	// done holds its deliveries.
	done []deed
	// leg is its departure for a site or its end. If it has rested since, that may have lapsed.
	leg    *deed
	rested bool
	// at is its last stop, and free when it was through with that.
	at   events.Location
	free time.Time
	// It has left with loaded aboard, and is out until it has ended.
	left, out, ended bool
	loaded           float64
}

// deed is a completed stop, or a departure for one.
type deed struct {
	events.StopRef
	at time.Time
}

func (d *deed) is(stop events.StopRef) bool {
	return d != nil && d.Kind == stop.Kind && d.Site == stop.Site
}

func (v *vehicle) trip(period int) *trip {
	if v.trips[period] == nil {
		v.trips[period] = &trip{}
	}
	return v.trips[period]
}

func (v *vehicle) capacity() float64 {
	if len(v.Capacity) == 0 {
		return math.Inf(1)
	}
	return v.Capacity[0]
}

// shift returns when a vehicle works in a period, and whether it does.
func (f *facts) shift(v *vehicle, period int) (events.Shift, bool) {
	n := f.Calendar.SinceFirst(v.Shift, period)
	switch {
	case v.Shift.Start.IsZero():
		return events.Shift{Start: f.Calendar.Opens(period), End: f.Calendar.Opens(period + 1).Add(-time.Microsecond)}, true
	case v.Shift.Repeat:
		return f.Calendar.RecurShift(v.Shift, n), n >= 0
	}
	return v.Shift, period == max(f.Calendar.Period(v.Shift.Start), v.reached)
}

// running reports whether a route has yet to lapse.
func (f *facts) running(v *vehicle, period int) bool {
	shift, works := f.shift(v, period)
	return period >= f.period || works && !v.Shift.Start.IsZero() && !f.Now.After(shift.End)
}

// duty is the period of the route that a report belongs to: that of the nearest shift, from some period on.
func (f *facts) duty(v *vehicle, at time.Time, from int) int {
	if v.Shift.Start.IsZero() {
		return max(f.PeriodAt(at), from)
	}
	from = max(from, f.Calendar.Period(v.Shift.Start))
	if v.Shift.Repeat {
		from = max(from, f.PeriodAt(at)-1)
	}
	return f.NearestShift(v.Shift, at, from)
}

// following reports whether the vehicle is still on the route of its last report.
func (f *facts) following(v *vehicle) bool {
	next, works := f.shift(v, v.reached+1)
	return f.running(v, v.reached) && (!works || v.reached+1 >= f.period+f.periods() || f.Now.Before(next.Start))
}

// takesWork reports whether deliveries may be planned on a route.
func (f *facts) takesWork(v *vehicle, period int) bool {
	shift, works := f.shift(v, period)
	t := v.trip(period)
	homeward := t.ended || t.leg.is(events.StopRef{Kind: events.EndStop}) && !t.rested
	return works && !v.removed && period >= v.reached && period < f.period+f.periods() && !f.Now.After(shift.End) && !homeward
}
