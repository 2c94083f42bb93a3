package routing

import (
	"slices"

	"github.com/replan/replan/planner/internal/travel"
)

// Grace is the lateness, in seconds, that is put down to rounded times. A
// vehicle that obeys its route to the millisecond must not lose work over it.
const Grace = 0.005

// mend makes one route feasible: it orders the cargo to be as little late as
// it can, and then drops other jobs until nothing is later than it must be.
// It adds that lateness to late.
func (p *Problem) mend(v *Vehicle, stops []Stop, late *float64) []Stop {
	if len(stops) == 0 && !v.Underway {
		return stops
	}
	movable := func(s Stop) bool { return p.Jobs[s.Job()].Kind != Aboard }
	t := p.drive(v, stops)
	if t.fault >= 0 {
		stops = slices.Clone(stops)
		if cargo := slices.DeleteFunc(slices.Clone(stops), movable); len(cargo) > 0 || v.Underway {
			p.hasten(v, cargo)
			cargo = p.unblock(v, cargo)
			*late += p.excuse(v, cargo)
			stops = slices.DeleteFunc(stops, func(s Stop) bool { return !movable(s) && !slices.Contains(cargo, s) })
			for i := range stops {
				if !movable(stops[i]) {
					stops[i], cargo = cargo[0], cargo[1:]
				}
			}
			t = p.drive(v, stops)
		}
	}
	for ; t.fault >= 0; t = p.drive(v, stops) {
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
		job := stops[i].Job()
		stops = slices.DeleteFunc(stops, func(s Stop) bool { return s.Job() == job })
	}
	if t.late > timeSlack && (len(stops) > 0 || v.Underway) {
		p.excuse(v, stops)
	}
	return stops
}

// unblock gives up the cargo that no road leads to, which keeps its room, and
// then the route's end if no road leads there.
func (p *Problem) unblock(v *Vehicle, cargo []Stop) []Stop {
	for {
		switch i := p.drive(v, cargo).blocked; i {
		case -1:
			return cargo
		case len(cargo):
			v.End = travel.Anywhere
		default:
			v.Capacity -= p.Jobs[cargo[i].Job()].Load
			cargo = slices.Delete(cargo, i, i+1)
		}
	}
}

// excuse widens the windows that a route misses, and returns by how much.
func (p *Problem) excuse(v *Vehicle, stops []Stop) (late float64) {
	p.Timetable(v, stops, func(i int, t Timing) {
		switch late += t.Late; {
		case t.Late == 0:
		case i == len(stops):
			v.Due = t.Start
		case stops[i].IsPickup():
			p.Jobs[stops[i].Job()].Pickup.Close = t.Start
		default:
			p.Jobs[stops[i].Job()].Delivery.Close = t.Start
		}
	})
	return late
}

// withCargo adds a delivery where it is the least detour.
func (p *Problem) withCargo(v *Vehicle, stops []Stop, delivery Stop) []Stop {
	place, from, best, least := p.Visit(delivery, v).Place, v.Start, 0, inf
	for i := 0; i <= len(stops); i++ {
		to := v.End
		if i < len(stops) {
			to = p.Visit(stops[i], v).Place
		}
		n := p.Network
		if detour := n.Distance(from, place) + n.Distance(place, to) - n.Distance(from, to); detour < least {
			best, least = i, detour
		}
		from = to
	}
	return slices.Insert(slices.Clone(stops), best, delivery)
}

// hastenEffort bounds the stops that hasten drives through, for it runs while
// an event waits. A longer route goes on improving with each revision.
const hastenEffort = 100_000

// hasten reorders deliveries for the least lateness: exactly if there are
// few, and otherwise by moving one at a time.
func (p *Problem) hasten(v *Vehicle, stops []Stop) {
	best, order := p.drive(v, stops).late, slices.Clone(stops)
	effort := hastenEffort
	consider := func() bool {
		effort -= len(order)
		late := p.drive(v, order).late
		if late < best-Grace {
			best = late
			copy(stops, order)
			return true
		}
		return false
	}
	if best <= Grace {
		return
	}
	if len(stops) <= 6 {
		permute(order, 0, func() { consider() })
		return
	}
	for improved := true; improved; {
		improved = false
		for shift := 1; shift < len(stops); shift++ {
			for i := 0; i+shift < len(stops); i++ {
				if best <= Grace || effort < 0 {
					return
				}
				for _, first := range [...]int{1, shift} { // the stretch's first stop to its end, and its last to its start
					copy(order, stops)
					stretch := stops[i : i+shift+1]
					copy(order[i+copy(order[i:], stretch[first:]):], stretch[:first])
					improved = consider() || improved
				}
			}
		}
	}
}

func permute(stops []Stop, from int, visit func()) {
	if from == len(stops) {
		visit()
	}
	for i := from; i < len(stops); i++ {
		stops[from], stops[i] = stops[i], stops[from]
		permute(stops, from+1, visit)
		stops[from], stops[i] = stops[i], stops[from]
	}
}
