package routing

// schedule gives every step its start: the earliest that keeps the rides short
// enough, unless setting out later makes the route shorter and that matters.
func (d *Driver) schedule(t *trip, mode mode) {
	d.listBreaks()
	d.placeBreaks()
	late := d.run(d.vehicle.Ready)
	if late > timeSlack && mode == strict {
		t.blame(0)
		return
	}
	if len(d.rides) > 0 && !d.shortenRides(late+mode.slack(), mode) && !d.restOutsideRides(late+mode.slack(), mode) {
		if mode == strict {
			t.blame(0)
			return
		}
		d.release()
		d.placeBreaks()
		d.run(d.vehicle.Ready)
		for _, r := range d.rides {
			if excess := d.excess(r); excess > Grace {
				t.overRide += excess
				t.blame(r.delivery)
			}
		}
	}
	for _, s := range d.line {
		if late := s.start - s.Close; late > timeSlack && !s.isBreak {
			t.late += late
			if late > mode.slack() {
				t.blame(s.index)
			}
		}
	}
	if r := d.rules; !r.Begun && t.blocked < 0 && (r.PerSecond > 0 || r.PerIdleSecond > 0 || r.MaxDuration < Forever) {
		d.delay()
	}
}

// serve returns the start of service for a vehicle that is free to go at t.
func (s *step) serve(t float64) (start, waiting float64) {
	ready := s.road.Arrive(t) + s.setup
	start = later(ready, s.floor)
	for _, gap := range s.Gaps {
		if start > gap.From+Grace {
			start = later(start, gap.To)
		}
	}
	return start, start - ready
}

// run times the line from a departure, and returns the sum of its lateness.
func (d *Driver) run(t float64) (late float64) {
	waited := 0.0
	for _, s := range d.line {
		start, waiting := s.serve(t)
		if start > s.Close+timeSlack && !s.isBreak { // which is placed within its grace
			late += start - s.Close
		}
		waited += waiting
		s.start, s.waited, t = start, waited, start+s.Service
	}
	return late
}

// excess is by how much a ride is too long.
func (d *Driver) excess(r ride) float64 {
	pickup := &d.steps[r.pickup]
	return d.steps[r.delivery].start - pickup.start - pickup.Service - r.job.MaxRide
}

// steady is how much later a ride must begin for one of its legs to begin or end at another speed.
func (d *Driver) steady(r ride) float64 {
	least := inf
	for i := r.pickup + 1; i <= r.delivery; i++ {
		s, setOut := &d.steps[i], d.steps[i-1].start+d.steps[i-1].Service
		arrival := s.road.Arrive(setOut)
		least = min(least, s.road.Change(setOut)-setOut, s.road.Leave(s.road.Change(arrival))-setOut)
	}
	return least
}

// release undoes what was tried for the rides.
func (d *Driver) release() {
	for i := range d.steps {
		d.steps[i].floor, d.steps[i].riding = d.steps[i].Open, false
	}
}

// restOutsideRides tries again with no break during a ride, which is often the
// quickest place for one, and may be all that makes the ride too long.
func (d *Driver) restOutsideRides(allowed float64, mode mode) bool {
	if len(d.breaks) == 0 {
		return false
	}
	d.release()
	for _, r := range d.rides {
		for i := r.pickup + 1; i <= r.delivery; i++ {
			d.steps[i].riding = true
		}
	}
	return d.placeBreaks() && d.run(d.vehicle.Ready) <= allowed && d.shortenRides(allowed, mode)
}

// shortenRides holds pickups back until their cargo need not wait aboard. Each
// round raises times no more than it must, so this finds the earliest schedule
// that works. It fails if the route would be later than allowed.
func (d *Driver) shortenRides(allowed float64, mode mode) bool {
	// Only traffic and moving a break can shorten a ride that has no waiting in it.
	traffic := d.problem.Networks[d.vehicle.Profile].Traffic()
	for range len(d.rides) + 8 {
		raised := false
		for _, r := range d.rides {
			pickup, excess := &d.steps[r.pickup], d.excess(r)
			if excess <= timeSlack {
				continue
			}
			if waiting := d.steps[r.delivery].waited - pickup.waited; excess > waiting+mode.slack() {
				if traffic {
					excess = later(excess, d.steady(r))
				} else if len(d.breaks) == 0 {
					return false
				}
			}
			if excess >= Forever {
				return false
			}
			pickup.floor, raised = pickup.start+excess, true
		}
		if !raised {
			return true
		}
		if !d.placeBreaks() || d.run(d.vehicle.Ready) > allowed {
			return false
		}
	}
	return false
}
