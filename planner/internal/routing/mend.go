package routing

import (
	"slices"

	"github.com/replan/replan/planner/internal/travel"
)

// mend makes one route feasible: it orders the pinned stops to break as little
// as they can, and then drops other jobs until nothing more is broken. It adds
// the lateness that remains to late.
func (d *Driver) mend(v *Vehicle, stops []Stop, late *float64) []Stop {
	if v.idle(stops) {
		return stops
	}
	movable := func(s Stop) bool { return !d.problem.Jobs[s.Job()].Pinned }
	t := d.drive(v, stops, lenient)
	if !t.sound() {
		stops = slices.Clone(stops)
		if pinned := slices.DeleteFunc(slices.Clone(stops), movable); len(pinned) > 0 || v.Underway {
			d.problem.sort(pinned)
			d.hasten(v, pinned)
			d.thaw(v, pinned)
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
	for ; t.fault >= 0 && !v.idle(stops); t = d.drive(v, stops, lenient) {
		// The last movable stop up to the fault is the likeliest cause.
		i := lastIndex(stops[:min(t.fault+1, len(stops))], movable)
		if i < 0 {
			if i = slices.IndexFunc(stops, movable); i < 0 {
				break
			}
		}
		stops = without(stops, stops[i].Job())
	}
	if !v.idle(stops) {
		d.loosen(v, t)
	}
	return stops
}

// idle reports whether a route has nowhere to go, and so breaks no rule that would need loosening.
func (v *Vehicle) idle(stops []Stop) bool {
	return len(stops) == 0 && (!v.Underway || v.End == travel.Anywhere || v.End == v.Start)
}

func lastIndex(stops []Stop, matches func(Stop) bool) int {
	i := len(stops) - 1
	for i >= 0 && !matches(stops[i]) {
		i--
	}
	return i
}

func without(stops []Stop, job int) []Stop {
	return slices.DeleteFunc(stops, func(s Stop) bool { return s.Job() == job })
}

// thaw lets pinned stops go before frozen ones if nothing else gives them a road.
func (d *Driver) thaw(v *Vehicle, stops []Stop) {
	frozen := slices.DeleteFunc(slices.Clone(stops), func(s Stop) bool { return !d.problem.Visit(s).Frozen })
	if len(frozen) == 0 || d.drive(v, stops, lenient).blocked < 0 {
		return
	}
	freeze := func(on bool) {
		for _, stop := range frozen {
			d.problem.Visit(stop).Frozen = on
		}
	}
	freeze(false)
	order := slices.Clone(stops)
	d.hasten(v, order)
	if d.drive(v, order, lenient).blocked < 0 {
		copy(stops, order)
	} else {
		freeze(true)
	}
}

// unblock gives up the pinned jobs that no road leads to or back from, though
// cargo keeps its room. A vehicle that has no road to its end only delivers its cargo.
func (d *Driver) unblock(v *Vehicle, stops []Stop) []Stop {
	for {
		i := d.drive(v, stops, lenient).blocked
		switch {
		case i < 0 || len(stops) == 0 && !v.Underway:
			return stops
		case i == len(stops):
			if i = lastIndex(stops, func(s Stop) bool { return d.problem.Jobs[s.Job()].Kind != Aboard }); i < 0 {
				v.End, v.Closed = travel.Anywhere, true
				continue
			}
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
	if v.idle(stops) {
		return 0
	}
	t := d.drive(v, stops, lenient)
	d.loosen(v, t)
	return t.late
}

// loosen widens each rule to what the drive just made needs. Capacity stays,
// since other jobs would fill the room.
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
	if r := v.rules(); t.overLimit > 0 || t.duration > r.MaxDuration+timeSlack {
		r = v.OwnRules()
		r.MaxStops, r.MaxDistance, r.MaxDuration = max(r.MaxStops, t.visits), max(r.MaxDistance, t.distance), max(r.MaxDuration, t.duration)
	}
}

// OwnRules gives a vehicle a copy of its rules, which others may share, to change.
func (v *Vehicle) OwnRules() *Rules {
	v.Rules = new(*v.rules())
	v.Rules.Capacities = slices.Clone(v.Rules.Capacities)
	return v.Rules
}
