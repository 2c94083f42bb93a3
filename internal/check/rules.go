package check

import (
	"slices"
	"time"

	"github.com/replan/replan/events"
)

// tour is what a vehicle has driven of one route.
type tour struct {
	// period is that of the route, and began when it set out on it.
	period   int
	began    time.Time
	stops    int
	distance float64
	// overLimit is set once that has been said.
	overLimit bool
}

// judgeOrder checks what an order asks of the vehicle at one of its stops.
func (d *Day) judgeOrder(v *vehicle, c *call, o *order, start time.Time) {
	if c.collects() && Lacking(v.Skills, o.Skills) > 0 {
		d.breach(v.excusesStops(), Unskilled, v.ID, o.ID, "makes %v without the skills %v", c, o.Skills)
	}
	if c.Kind == events.DeliveryStop && o.MaxRide != nil && o.stage == aboard {
		if ride := Seconds(o.collected, start); ride > *o.MaxRide+slack {
			d.breach(v.excusesStops(), LongRide, v.ID, o.ID, "carries order %q for %.6g s, and may for %.6g s", o.ID, ride, *o.MaxRide)
		}
	}
}

// Lacking counts the skills needed that a vehicle does not have.
func Lacking(has, needed []string) int {
	needed = slices.Compact(slices.Sorted(slices.Values(needed)))
	return len(slices.DeleteFunc(needed, func(skill string) bool { return slices.Contains(has, skill) }))
}

func (d *Day) judgeLimits(v *vehicle, c *call) {
	if c.Order != "" {
		v.stops++
	}
	duration := Seconds(v.began, d.now)
	if !v.overLimit && (v.stops > ValueOr(v.MaxStops, v.stops) || v.distance > ValueOr(v.MaxDistance, v.distance)+slack ||
		duration > ValueOr(v.MaxDuration, duration)+slack) {
		v.overLimit = true
		d.breach(v.excusesRoute(), OverLimit, v.ID, "", "is over a limit with %d stops, a distance of %.10g and %.10g s", v.stops, v.distance, duration)
	}
}

// owed returns the breaks of the vehicle's shift that it has not taken.
func (d *Day) owed(v *vehicle) (owed []events.Break) {
	for _, b := range v.Breaks {
		if v.Shift.Repeat {
			b.Windows = d.calendar.Recur(b.Windows, d.calendar.Recurrences(v.Shift.Start, d.now))
		}
		if !slices.ContainsFunc(v.rests, func(start time.Time) bool { return within(b.Windows, start) }) {
			owed = append(owed, b)
		}
	}
	return owed
}

func within(windows []events.Window, t time.Time) bool {
	return Wait(windows, t) <= slack && Lateness(windows, t) <= slack
}

// rest finds the break that ends now. Without one that is due, it is a pause.
func (d *Day) rest(v *vehicle) events.Visit {
	for _, b := range d.owed(v) {
		if start := After(d.now, -b.Duration); within(b.Windows, start) {
			v.rests = append(v.rests, start)
			return events.Visit{Service: b.Duration}
		}
	}
	return events.Visit{}
}

// judgeBreaks finds those whose windows have all gone by while the vehicle was at work.
func (d *Day) judgeBreaks(v *vehicle) {
	for _, b := range d.owed(v) {
		if Lateness(b.Windows, After(v.outSince, slack)) == 0 && Lateness(b.Windows, d.now) > slack {
			v.rests = append(v.rests, After(v.outSince, Wait(b.Windows, v.outSince))) // so that it is said once
			d.breach(v.excusesRoute(), NoBreak, v.ID, "", "has gone without a break of %.6g s", b.Duration)
		}
	}
}
