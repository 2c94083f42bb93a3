package routing

import (
	"slices"

	"github.com/replan/replan/planner/internal/travel"
)

// Driver judges and times whole routes by every rule. It keeps scratch memory,
// so each goroutine needs its own.
type Driver struct {
	problem *Problem
	vehicle *Vehicle
	rules   *Rules

	steps  []step // the stops, and then the end
	breaks []step // those that can still be taken
	// line is the steps and breaks in the order in which they are made.
	line         []*step
	end          Visit
	rides        []ride
	labels       []label
	curve, spare []point
	// endBy is when the route must be over to go without its last breaks.
	endBy float64
}

// NewDriver returns a driver for a problem's routes.
func NewDriver(p *Problem) *Driver { return &Driver{problem: p} }

// step is a visit, and the leg to it.
type step struct {
	*Visit
	road  travel.Road
	setup float64
	// floor holds a pickup back so that its ride is short enough.
	floor float64
	// spared is, for a break, when a route must be over to go without it.
	spared float64
	// start is that of service, and waited sums the waiting up to then.
	start, waited float64
	// index is that of the stop or, for a break, of the stop that follows.
	index   int
	isBreak bool
	// riding keeps breaks out of the way to it.
	riding bool
}

// ride is a job with a longest ride, as indices of steps.
type ride struct {
	job              *Job
	pickup, delivery int
}

// mode is how a drive treats a broken rule.
type mode bool

const (
	strict  mode = true  // gives up at once
	lenient mode = false // goes on, measures it, and allows [Grace]
)

// Grace is the lateness, in seconds, that is put down to rounded times. A
// vehicle that obeys its route to the millisecond must not lose work over it.
const Grace = 0.005

func (m mode) slack() float64 {
	if m == strict {
		return timeSlack
	}
	return Grace
}

// trip is the result of a drive.
type trip struct {
	distance, duration, driving float64
	// extra is the cost beyond distance.
	extra float64
	// visits counts the stops that are not at a depot.
	visits float64
	// Each excess is summed over the route.
	late, overload, overRide float64
	// overLimit mixes stops, distance and time, and so only compares two orders of the same stops.
	overLimit  float64
	disordered bool
	// crowded is set if there are too many stops, in whatever order.
	crowded bool
	// fault is the first stop that breaks a rule, and blocked the first that no
	// road leads to: len(stops) for the end, and -1 for none.
	fault, blocked int
}

// sound reports whether no rule is broken, not even by pinned jobs.
func (t *trip) sound() bool { return t.fault < 0 && t.overload == 0 }

func (t *trip) blame(stop int) {
	if t.fault < 0 || stop < t.fault {
		t.fault = stop
	}
}

func (d *Driver) drive(v *Vehicle, stops []Stop, mode mode) trip {
	d.vehicle, d.rules = v, v.rules()
	t := trip{fault: -1, blocked: -1}
	d.measure(stops, &t)
	if t.fault >= 0 && mode == strict {
		return t
	}
	d.weigh(stops, &t)
	if t.fault >= 0 && mode == strict {
		return t
	}
	d.schedule(&t, mode)
	if t.fault >= 0 && mode == strict {
		return t
	}
	d.price(&t, mode)
	return t
}

// Judge returns what a route costs beyond its distance, and whether it breaks
// no rule. One that is already driven by is forgiven [Grace].
func (d *Driver) Judge(v *Vehicle, stops []Stop, forgiving bool) (extra float64, sound bool) {
	t := d.drive(v, stops, mode(!forgiving))
	return t.extra, t.sound()
}

// measure lays out the steps, and checks what does not depend on time or load.
func (d *Driver) measure(stops []Stop, t *trip) {
	p, v := d.problem, d.vehicle
	network, at, stopped := p.Networks[v.Profile], v.Start, v.Continues
	d.end = Visit{Place: v.End, Open: -Forever, Close: v.Due}
	d.steps, d.rides = slices.Grow(d.steps[:0], len(stops)+1)[:len(stops)+1], d.rides[:0]
	rank, thawed := 0, -1
	for i := range d.steps {
		visit, place := &d.end, v.End
		if i < len(stops) {
			visit, place = p.Visit(stops[i]), p.place(stops[i], v)
			if !visit.AtDepot {
				t.visits++
			}
			if job := &p.Jobs[stops[i].Job()]; job.HasMaxRide && !stops[i].IsPickup() {
				d.rides = append(d.rides, ride{job, slices.Index(stops[:i], PickupOf(stops[i].Job())), i})
			}
		}
		s := &d.steps[i]
		*s = step{Visit: visit, road: network.Road(at, place), floor: visit.Open, index: i}
		if place != at || !stopped {
			s.setup = visit.Setup
		}
		at, stopped, t.distance = place, true, t.distance+s.road.Distance
		if s.road.Distance >= travel.Never && t.blocked < 0 {
			t.blocked = i
			t.blame(i)
		}
		switch {
		case visit.Frozen && thawed >= 0:
			t.disordered = true
			t.blame(thawed)
		case visit.Rank > 0 && visit.Rank < rank:
			t.disordered = true
			t.blame(i)
		case !visit.Frozen && thawed < 0:
			thawed = i
		}
		rank = max(rank, visit.Rank)
	}
	if t.crowded = t.visits > d.rules.MaxStops; t.crowded || t.distance > d.rules.MaxDistance+timeSlack && t.blocked < 0 {
		t.overLimit = max(t.distance-d.rules.MaxDistance, t.visits-d.rules.MaxStops)
		t.blame(len(stops))
	}
}

// weigh checks the loads. Cargo that is aboard may overload the vehicle. So may
// pinned jobs, which is measured, but is a fault only with other cargo beside them.
func (d *Driver) weigh(stops []Stop, t *trip) {
	v := d.vehicle
	for k := range 1 + len(d.rules.Capacities) {
		limit := room(v.Capacity)
		if k > 0 {
			limit = room(d.rules.Capacities[k-1])
		}
		load, loaded, movable := 0.0, -1, 0
		// carry reports whether the job has any load in this dimension.
		carry := func(j *Job, sign int) bool {
			amount := j.load(k)
			load += float64(sign) * amount
			if amount > 0 && !j.Pinned {
				movable += sign
			}
			return amount > 0
		}
		check := func(i int) {
			if load > limit {
				t.overload += load - limit
				if movable > 0 {
					t.blame(i)
				}
			}
		}
		for i, stop := range stops {
			switch j := &d.problem.Jobs[stop.Job()]; {
			case j.Kind == Aboard:
				carry(j, 1)
			case j.Kind == FromDepot && !v.Reloads:
				if carry(j, 1) {
					loaded = i
				}
			}
		}
		if loaded >= 0 {
			check(loaded)
		}
		for i := range d.steps {
			if k == 0 {
				t.extra += d.rules.PerLoad * load * d.steps[i].road.Distance
			}
			if i == len(stops) {
				break
			}
			if j := &d.problem.Jobs[stops[i].Job()]; !stops[i].IsPickup() {
				carry(j, -1)
			} else if carry(j, 1) {
				check(i)
			}
		}
	}
}

func (j *Job) load(dimension int) float64 {
	switch {
	case dimension == 0:
		return j.Load
	case dimension <= len(j.Loads):
		return j.Loads[dimension-1]
	default:
		return 0
	}
}

// price adds the costs of time, and checks the route's duration.
func (d *Driver) price(t *trip, mode mode) {
	rules := d.rules
	began, free := d.vehicle.Ready, d.vehicle.Ready
	for i, s := range d.line {
		setOut, arrival := s.leg(free)
		if i == 0 && !rules.Begun {
			began = setOut
		}
		t.driving, free = t.driving+arrival-setOut, s.start+s.Service
		t.extra += s.LateCost * later(s.start-s.Promised, 0)
	}
	t.duration = free - began
	t.extra += rules.PerSecond*t.duration + rules.PerIdleSecond*(t.duration-t.driving)
	if t.duration > rules.MaxDuration+mode.slack() && t.blocked < 0 {
		t.overLimit += t.duration - rules.MaxDuration
		t.blame(len(d.steps) - 1)
	}
}

// leg times the way to a scheduled step for a vehicle that is free to go. It
// waits before the leg rather than after it, which costs no time and leaves
// the leg open to change.
func (s *step) leg(free float64) (setOut, arrival float64) {
	arrival = s.start - s.setup
	return later(free, s.road.Leave(arrival)), arrival
}

// Timing is when one stop of a route is served.
type Timing struct {
	// Stop is an index into the route's stops, or their number for the end. A
	// break has that of the stop that follows it.
	Stop  int
	Break bool
	// Distance is that of the leg to the stop.
	Distance                       float64
	SetOut, Arrival, Start, Finish float64
}

// Timetable calls visit for each stop and break of a route, and then for its end.
func (d *Driver) Timetable(v *Vehicle, stops []Stop, visit func(Timing)) {
	d.drive(v, stops, lenient)
	free := v.Ready
	for _, s := range d.line {
		t := Timing{Stop: s.index, Break: s.isBreak, Distance: s.road.Distance, Start: s.start, Finish: s.start + s.Service}
		t.SetOut, t.Arrival = s.leg(free)
		t.Arrival, free = later(t.Arrival, t.SetOut), t.Finish
		visit(t)
	}
}
