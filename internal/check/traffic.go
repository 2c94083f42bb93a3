package check

import (
	"slices"
	"time"

	"github.com/replan/replan/events"
)

// Drive is the seconds that a leg takes from a given moment. It follows the
// vehicle from one change of speed to the next, by the local clock.
func (r *Roads) Drive(leg Leg, setOut time.Time, zone *time.Location) float64 {
	if len(r.settings.Traffic) == 0 {
		return leg.Duration
	}
	for taken, left := 0.0, leg.Duration; ; {
		local := After(setOut, taken).In(zone)
		h, m, s := local.Clock()
		factor, lasts := r.speed(leg.class, float64(h*3600+m*60+s)+float64(local.Nanosecond())/1e9)
		if _, change := local.ZoneBounds(); change.After(local) {
			lasts = min(lasts, Seconds(local, change))
		}
		if left <= factor*lasts {
			return taken + left/factor
		}
		lasts = max(lasts, 1e-6)
		taken, left = taken+lasts, left-factor*lasts
	}
}

// speed is the factor for a class at a second of the day, and how long it lasts.
func (r *Roads) speed(class int, second float64) (factor, lasts float64) {
	own := func(t events.Traffic) bool { return t.Class != nil && *t.Class == class }
	hasOwn := slices.ContainsFunc(r.settings.Traffic, own)
	factor, since, until := 1.0, -1.0, float64(secondsPerDay)
	for _, t := range r.settings.Traffic {
		switch {
		case hasOwn && !own(t), !hasOwn && t.Class != nil:
		case t.From > second:
			until = min(until, t.From)
		case t.From > since:
			factor, since = t.Factor, t.From
		}
	}
	return factor, until - second
}
