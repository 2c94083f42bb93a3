package routing

import "github.com/replan/replan/planner/internal/travel"

// Timing is when one stop of a route is served.
type Timing struct {
	// Distance is that of the leg to the stop.
	Distance                       float64
	SetOut, Arrival, Start, Finish float64
	// Late is how long after the window's close service starts.
	Late float64
}

// Timetable calls visit for each stop of a route, and then for its end. It
// shares nothing with the caches of the search. A vehicle waits before a leg
// rather than after it, which costs no time and leaves the leg open to change.
func (p *Problem) Timetable(v *Vehicle, stops []Stop, visit func(i int, t Timing)) {
	at, clock := v.Start, v.Ready
	for i := 0; i <= len(stops); i++ {
		next := Visit{Place: v.End, Open: -Forever, Close: v.Due}
		if i < len(stops) {
			next = p.Visit(stops[i], v)
		}
		distance, duration := p.Network.Leg(at, next.Place)
		start := later(clock+duration, next.Open)
		visit(i, Timing{
			Distance: distance, SetOut: later(clock, start-duration), Arrival: start, Start: start, Finish: start + next.Service,
			Late: later(start-next.Close, 0),
		})
		at, clock = next.Place, start+next.Service
	}
}

// trip is the result of driving a route stop by stop.
type trip struct {
	distance float64
	late     float64 // summed over the stops and the end
	// fault is the first stop that is late or overloaded, and blocked the first
	// that no road leads to: len(stops) for the end, and -1 for none.
	fault, blocked int
}

func (p *Problem) drive(v *Vehicle, stops []Stop) trip {
	t, load := trip{fault: -1, blocked: -1}, 0.0
	for _, stop := range stops {
		if pickup, _ := p.Jobs[stop.Job()].Ends(v); !pickup {
			load += p.Jobs[stop.Job()].Load
		}
	}
	room := v.room()
	startsOver := load > room
	p.Timetable(v, stops, func(i int, at Timing) {
		t.distance, t.late = t.distance+at.Distance, t.late+at.Late
		fault := at.Late > Grace
		if i < len(stops) {
			if j := &p.Jobs[stops[i].Job()]; stops[i].IsPickup() {
				load += j.Load
				fault = fault || load > room && j.Load > 0
			} else {
				load -= j.Load
				fault = fault || startsOver && j.Kind == FromDepot && !v.Reloads
			}
		}
		if fault && t.fault < 0 {
			t.fault = i
		}
		if at.Distance >= travel.Never && t.blocked < 0 {
			t.blocked = i
		}
	})
	return t
}
