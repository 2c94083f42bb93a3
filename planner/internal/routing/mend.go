package routing

import (
	"slices"

	"github.com/replan/replan/planner/internal/travel"
)

// mend makes one route feasible: it orders the pinned stops to break as little
// as they can, and then drops other jobs until nothing more is broken. It adds
// the lateness that remains to late.
func (d *Driver) mend(v *Vehicle, stops []Stop, late *float64) []Stop {
	if len(stops) == 0 && !v.Underway {
		return stops
	}
	movable := func(s Stop) bool { return !d.problem.Jobs[s.Job()].Pinned }
	t := d.drive(v, stops, lenient)
	if t.fault >= 0 {
		stops = slices.Clone(stops)
		if pinned := slices.DeleteFunc(slices.Clone(stops), movable); len(pinned) > 0 || v.Underway {
			d.problem.sort(pinned)
			d.hasten(v, pinned)
			pinned = d.unblock(v, pinned)
			*late += d.excuse(v, pinned)
			stops = slices.DeleteFunc(stops, func(s Stop) bool {
				return movable(s) && v.Closed || !movable(s) && !slices.Contains(pinned, s)
			})
			for i := range stops {
				if !movable(stops[i]) {
					stops[i], pinned = pinned[0], pinned[1:]
				}
			}
			t = d.drive(v, stops, lenient)
		}
	}
	for ; t.fault >= 0 && (len(stops) > 0 || v.Underway); t = d.drive(v, stops, lenient) {
		// The last movable stop up to the fault is the likeliest cause.
		i := min(t.fault, len(stops)-1)
		for i >= 0 && !movable(stops[i]) {
			i--
		}
		if i < 0 {
			if i = slices.IndexFunc(stops, movable); i < 0 {
				break
			}
		}
		stops = without(stops, stops[i].Job())
	}
	if len(stops) > 0 || v.Underway {
		d.loosen(v, t)
	}
	return stops
}

func without(stops []Stop, job int) []Stop {
	return slices.DeleteFunc(stops, func(s Stop) bool { return s.Job() == job })
}

// unblock gives up the pinned jobs that no road leads to, though cargo keeps
// its room, and then the route's end if no road leads there.
func (d *Driver) unblock(v *Vehicle, stops []Stop) []Stop {
	for {
		i := d.drive(v, stops, lenient).blocked
		switch {
		case i < 0 || len(stops) == 0 && !v.Underway:
			return stops
		case i == len(stops):
			v.End = travel.Anywhere
			continue
		}
		if j := &d.problem.Jobs[stops[i].Job()]; j.Kind == Aboard {
			v.Capacity -= j.Load
			for k := range v.rules().Capacities {
				v.OwnRules().Capacities[k] -= j.load(k + 1)
			}
		}
		stops = without(stops, stops[i].Job())
	}
}

// excuse loosens the rules that a route breaks, and returns how late it is.
func (d *Driver) excuse(v *Vehicle, stops []Stop) (late float64) {
	if len(stops) == 0 && !v.Underway {
		return 0
	}
	t := d.drive(v, stops, lenient)
	d.loosen(v, t)
	return t.late
}

// loosen widens each rule to what the drive just made needs.
func (d *Driver) loosen(v *Vehicle, t trip) {
	for _, s := range d.line {
		switch {
		case s.start <= s.Close+timeSlack || s.isBreak:
		case s.Visit == &d.end:
			v.Due = s.start
		default:
			s.Close = s.start
		}
	}
	for _, r := range d.rides {
		if excess := d.excess(r); excess > timeSlack {
			r.job.MaxRide += excess
		}
	}
	if r := v.rules(); t.overLimit || t.duration > r.MaxDuration+timeSlack {
		r = v.OwnRules()
		r.MaxStops, r.MaxDistance, r.MaxDuration = max(r.MaxStops, t.visits), max(r.MaxDistance, t.distance), max(r.MaxDuration, t.duration)
	}
	if t.overload > 0 {
		// The room is for the pinned jobs alone.
		v.Capacity, v.Closed = max(v.Capacity, d.peaks[0]), true
		for k, peak := range d.peaks[1:] {
			capacities := v.OwnRules().Capacities
			capacities[k] = max(capacities[k], peak)
		}
	}
}

// OwnRules gives a vehicle a copy of its rules, which others may share, to change.
func (v *Vehicle) OwnRules() *Rules {
	v.Rules = new(*v.rules())
	v.Rules.Capacities = slices.Clone(v.Rules.Capacities)
	return v.Rules
}
