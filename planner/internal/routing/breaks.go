package routing

import "github.com/replan/replan/planner/internal/travel"

// mostBreaks is how many breaks a vehicle may have.
const mostBreaks = 16

// listBreaks finds the breaks that the route could span.
func (d *Driver) listBreaks() {
	d.breaks = d.breaks[:0]
	if len(d.rules.Breaks) == 0 {
		return
	}
	free, first := d.vehicle.Ready, &d.steps[0]
	first.start, _ = first.serve(free)
	began := free
	if !d.rules.Begun {
		began, _ = first.leg(free)
	}
	for i := range d.rules.Breaks {
		b := step{Visit: &d.rules.Breaks[i], isBreak: true, floor: d.rules.Breaks[i].Open}
		if start, _ := b.serve(free); start <= b.Close+Grace && began <= b.Close+Grace {
			// A driver whose route ends anywhere can rest after its last stop.
			b.spared = b.Close
			if d.vehicle.End != travel.Anywhere {
				b.spared, _ = b.serve(began)
			}
			d.breaks, free = append(d.breaks, b), start+b.Service
		}
	}
}

// label is the best way found to reach a point of the route with some number of breaks taken.
type label struct {
	late, free float64
	// before holds the step that each of those breaks comes before.
	before [mostBreaks]int32
}

// beats prefers the earlier break where nothing else decides, as that leaves room for delays.
func (l *label) beats(other *label) bool {
	return l.late < other.late-timeSlack || l.late <= other.late+timeSlack && l.free < other.free-timeSlack
}

// placeBreaks makes the line. Since leaving later never arrives earlier, it is
// enough to keep the earliest way to each step with each number of breaks. It
// fails only if rides leave a break no place.
func (d *Driver) placeBreaks() bool {
	best, taken := &label{}, 0
	d.endBy = Forever
	if len(d.breaks) > 0 {
		best, taken = d.bestLabel()
	}
	if best.late == inf {
		return false
	}
	if taken < len(d.breaks) {
		d.endBy = d.breaks[taken].spared
	}
	d.line = d.line[:0]
	for i, k := 0, 0; i < len(d.steps); i++ {
		for ; k < taken && int(best.before[k]) == i; k++ {
			d.breaks[k].index, d.line = i, append(d.line, &d.breaks[k])
		}
		d.line = append(d.line, &d.steps[i])
	}
	return true
}

func (d *Driver) bestLabel() (best *label, taken int) {
	d.labels = append(d.labels[:0], label{free: d.vehicle.Ready})
	for range d.breaks {
		d.labels = append(d.labels, label{late: inf})
	}
	for i := range d.steps {
		for k := range d.breaks {
			b, from, to := &d.breaks[k], &d.labels[k], &d.labels[k+1]
			if from.late == inf {
				continue
			}
			start, _ := b.serve(from.free)
			if start > b.Close+Grace {
				from.late = inf // it has missed this break
			} else if rested := (label{late: from.late, free: start + b.Service}); !d.steps[i].riding && rested.beats(to) {
				to.late, to.free, to.before = rested.late, rested.free, from.before
				to.before[k] = int32(i) //nolint:gosec // far fewer stops than 2^31
			}
		}
		for k := range d.labels {
			if l, s := &d.labels[k], &d.steps[i]; l.late < inf {
				start, _ := s.serve(l.free)
				l.free = start + s.Service
				if start > s.Close+timeSlack {
					l.late += start - s.Close
				}
			}
		}
	}
	// A route that is over before a break opens goes without it.
	for k := range d.breaks {
		if l := &d.labels[k]; l.free <= d.breaks[k].spared+timeSlack && l.late < inf {
			return l, k
		}
	}
	return &d.labels[len(d.breaks)], len(d.breaks)
}
