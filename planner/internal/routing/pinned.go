package routing

import "slices"

// withJob adds each of a job's stops where it is the least detour.
func (p *Problem) withJob(v *Vehicle, stops []Stop, job int) []Stop {
	network, first := p.Networks[v.Profile], 0
	stops = slices.Clone(stops)
	for _, stop := range p.stops(job, v) {
		place, from, best, least := p.place(stop, v), v.Start, first, inf
		for i := 0; i <= len(stops); i++ {
			to := v.End
			if i < len(stops) {
				to = p.place(stops[i], v)
			}
			if detour := network.Distance(from, place) + network.Distance(place, to) - network.Distance(from, to); detour < least && i >= first {
				best, least = i, detour
			}
			from = to
		}
		stops, first = slices.Insert(stops, best, stop), best+1
	}
	return stops
}

// sort puts stops in an order that their ranks allow, and otherwise keeps theirs.
func (p *Problem) sort(stops []Stop) {
	for i := range stops {
		rest := stops[i:]
		var next *Visit // the ranked stop that is due
		for _, stop := range rest {
			if v := p.Visit(stop); v.Rank > 0 && (next == nil || v.Rank < next.Rank) {
				next = v
			}
		}
		if next == nil && pickupsFirst(rest) {
			return
		}
		k := slices.IndexFunc(rest, func(s Stop) bool {
			v := p.Visit(s)
			return (v == next || v.Rank == 0 && (next == nil || !next.Frozen)) && (s.IsPickup() || !slices.Contains(rest, PickupOf(s.Job())))
		})
		if k > 0 {
			rotate(rest[:k+1], k)
		}
	}
}

func pickupsFirst(stops []Stop) bool {
	for i, stop := range stops {
		if stop.IsPickup() && slices.Contains(stops[:i], DeliveryOf(stop.Job())) {
			return false
		}
	}
	return true
}

// rotate makes stops[first] the first.
func rotate(stops []Stop, first int) {
	slices.Reverse(stops[:first])
	slices.Reverse(stops[first:])
	slices.Reverse(stops)
}

// hastenEffort bounds the stops that hasten drives through, for it runs while
// an event waits. A longer route goes on improving with each revision.
const hastenEffort = 30_000

// hasten reorders pinned stops for the least overload and then the least
// lateness: exactly if there are few, and otherwise by moving one at a time.
func (d *Driver) hasten(v *Vehicle, stops []Stop) {
	best, order, effort := d.drive(v, stops, lenient), slices.Clone(stops), hastenEffort
	consider := func() bool {
		effort -= len(order)
		if !pickupsFirst(order) {
			return false
		}
		t := d.drive(v, order, lenient)
		if t.disordered || !t.breaksLess(&best) {
			return false
		}
		best = t
		copy(stops, order)
		return true
	}
	if !best.sound() && len(stops) <= 6 {
		permute(order, 0, func() { consider() })
		return
	}
	for improved := true; improved; {
		improved = false
		for shift := 1; shift < len(stops); shift++ {
			for i := 0; i+shift < len(stops); i++ {
				if best.sound() || effort < 0 {
					return
				}
				for _, first := range [...]int{1, shift} { // the stretch's first stop to its end, and its last to its start
					copy(order, stops)
					rotate(order[i:i+shift+1], first)
					improved = consider() || improved
				}
			}
		}
	}
}

func (t *trip) breaksLess(other *trip) bool {
	late, otherLate := t.late+t.overRide, other.late+other.overRide
	switch {
	case (t.blocked < 0) != (other.blocked < 0):
		return t.blocked < 0
	case t.overload != other.overload:
		return t.overload < other.overload
	case late < otherLate-Grace || late > otherLate+Grace:
		return late < otherLate
	default:
		return t.overLimit < other.overLimit-Grace && late <= otherLate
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
