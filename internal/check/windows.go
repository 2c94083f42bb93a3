package check

import (
	"math"
	"slices"
	"time"

	"github.com/replan/replan/events"
)

// Grace is the seconds by which a time may miss a bound without breaking it.
const Grace = 0.005

// Wait is the seconds from a moment until service may start. It is 0 within a
// window and after the last.
func Wait(windows []events.Window, t time.Time) float64 {
	wait := math.Inf(1)
	for _, w := range windows {
		switch {
		case !w.Close.IsZero() && Seconds(w.Close, t) > Grace:
		case w.Open.IsZero():
			return 0
		default:
			wait = min(wait, max(Seconds(t, w.Open), 0))
		}
	}
	if math.IsInf(wait, 1) {
		return 0
	}
	return wait
}

// Lateness is the seconds by which a start follows the last window.
func Lateness(windows []events.Window, start time.Time) float64 {
	late := math.Inf(1)
	for _, w := range windows {
		if w.Close.IsZero() {
			return 0
		}
		late = min(late, Seconds(w.Close, start))
	}
	if late < Grace || len(windows) == 0 {
		return 0
	}
	return late
}

// Missed is like [Lateness], but also counts a start between two windows as late for the first.
func Missed(windows []events.Window, start time.Time) float64 {
	return Lateness(slices.DeleteFunc(slices.Clone(windows), func(w events.Window) bool { return Seconds(start, w.Open) > Grace }), start)
}
