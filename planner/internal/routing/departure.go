package routing

// point is a corner of the piecewise linear function from the time of setting
// out to the time at some step.
type point struct{ departure, time float64 }

// delay reschedules the route from the departure that makes it shortest. Every
// step stays in the window that it has, and none gets later than it may be.
func (d *Driver) delay() {
	ready, last := d.vehicle.Ready, d.line[len(d.line)-1]
	latest := ready + last.waited
	if d.problem.Networks[d.vehicle.Profile].Traffic() {
		latest += 86400 // any hour may be the quickest
	}
	if latest <= ready+timeSlack {
		return
	}
	d.curve = append(d.curve[:0], point{ready, ready}, point{latest, latest})
	for _, s := range d.line {
		limit := s.limit()
		if s == last {
			limit = later(earlier(limit, d.endBy), s.start)
		}
		d.pass(s, limit)
	}
	best := d.curve[0]
	for _, p := range d.curve[1:] {
		if p.time-p.departure < best.time-best.departure-timeSlack {
			best = p
		}
	}
	d.run(best.departure)
	for _, r := range d.rides {
		if d.excess(r) > timeSlack { // in heavier traffic
			d.run(ready)
			return
		}
	}
}

// limit is the latest start that costs no more than the scheduled one.
func (s *step) limit() float64 {
	limit := s.Close
	if s.LateCost > 0 {
		limit = earlier(limit, s.Promised)
	}
	for _, gap := range s.Gaps {
		if s.start < gap.To {
			limit = earlier(limit, gap.From)
			break
		}
	}
	return later(limit, s.start)
}

// pass carries the curve over a step: its leg, where each change of speed
// makes a corner, its waiting, and its limit, where the curve ends.
func (d *Driver) pass(s *step, limit float64) {
	out := d.spare[:0]
	var before point
	// add returns false once the curve has ended.
	add := func(p point) bool {
		p.time = s.road.Arrive(p.time) + s.setup
		if len(out) == 0 {
			out, before = append(out, point{p.departure, s.start + s.Service}), p
			return true
		}
		if before.time < s.start && p.time > s.start {
			out = append(out, point{before.towards(p, s.start), s.start + s.Service})
		}
		if p.time > limit {
			if before.time < limit {
				out = append(out, point{before.towards(p, limit), limit + s.Service})
			}
			return false
		}
		out, before = append(out, point{p.departure, later(p.time, s.start) + s.Service}), p
		return true
	}
	more := add(d.curve[0])
	for i := 1; more && i < len(d.curve); i++ {
		from, to := d.curve[i-1], d.curve[i]
		for t := from.time; more; {
			next := s.road.Change(t)
			if next < inf {
				next = earlier(next, s.road.Leave(s.road.Change(s.road.Arrive(t))))
			}
			if next >= to.time || next <= t {
				break
			}
			t, more = next, add(point{from.towards(to, next), next})
		}
		more = more && add(to)
	}
	d.curve, d.spare = out, d.curve
}

// towards returns the departure at which the line from p to q reaches a time.
func (p point) towards(q point, time float64) float64 {
	return p.departure + (q.departure-p.departure)*(time-p.time)/(q.time-p.time)
}
