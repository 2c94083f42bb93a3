package routing

// pickupSlot is a position in which a pickup fits by itself.
type pickupSlot struct {
	after   *node
	index   int // of after in the route
	detour  float64
	arrival float64 // at the node that follows
}

// deliverySlot is a position for a delivery.
type deliverySlot struct {
	detour  float64 // infinite if it cannot fit even without the pickup
	least   float64 // of the detours from here on
	in, out float64 // the times of its two legs
}

// tryPair places a pickup and its delivery. Each stop's detours are measured
// once, and only pairs whose sum could win are driven through.
func (s *solution) tryPair(r *route) {
	s.listPickups(r)
	if len(s.pickups) == 0 {
		return
	}
	first := s.pickups[0]
	s.listDeliveries(first.after.next, r.end)
	d, room := s.job.delivery, r.room-s.job.Load
	for i := range s.pickups {
		slot := &s.pickups[i]
		if slot.index-first.index >= len(s.deliveries) {
			return
		}
		arrival, n, deliveries := slot.arrival, slot.after.next, s.deliveries[slot.index-first.index:]
		for k := 0; k < len(deliveries) && slot.detour+deliveries[k].least < s.bound && n.load <= room; k++ {
			s.work++
			depart, next := later(arrival, n.open)+n.service, &deliveries[k]
			if detour := slot.detour + next.detour; detour < s.bound {
				if start := later(depart+next.in, d.open); start <= d.close && start+d.service+next.out <= n.next.latest {
					s.offer(detour, slot.after, n)
				}
			}
			arrival, n = depart+n.legTime, n.next
		}
	}
}

// listPickups also offers the positions in which the delivery follows at once.
func (s *solution) listPickups(r *route) {
	p, d, room := s.job.pickup, s.job.delivery, r.room-s.job.Load
	from, to := &s.fromPickup, &s.toPickup
	direct := from.Distance(d.place)
	directTime := from.Time(d.place, direct)
	leaves, slots, index := p.open+p.service, s.pickups[:0], 0
	for a := r.start; a != r.end && a.depart <= p.close; a, index = a.next, index+1 {
		b := a.next
		if b.latest < leaves || a.load > room {
			continue
		}
		in := to.Distance(a.place)
		start := later(a.depart+to.Time(a.place, in), p.open)
		if start > p.close {
			continue
		}
		depart := start + p.service
		if start = later(depart+directTime, d.open); start <= d.close && start+d.service <= b.latest {
			out := s.fromDelivery.Distance(b.place)
			if detour := in + direct + out - a.leg; detour < s.bound && start+d.service+s.fromDelivery.Time(b.place, out) <= b.latest {
				s.offer(detour, a, p)
			}
		}
		out := from.Distance(b.place)
		detour, arrival := in+out-a.leg, depart+from.Time(b.place, out)
		if detour < s.bound && arrival <= b.latest && b != r.end {
			slots = append(slots, pickupSlot{a, index, detour, arrival})
		}
	}
	s.pickups = slots
	s.work += index
}

func (s *solution) listDeliveries(first, end *node) {
	d, from, to := s.job.delivery, &s.fromDelivery, &s.toDelivery
	leaves, slots := d.open+d.service, s.deliveries[:0]
	for a := first; a != end && a.depart <= d.close; a = a.next {
		b, slot := a.next, deliverySlot{detour: inf}
		if b.latest >= leaves {
			in, out := to.Distance(a.place), from.Distance(b.place)
			if slot.in, slot.out = to.Time(a.place, in), from.Time(b.place, out); d.fits(a, slot.in, slot.out) {
				slot.detour = in + out - a.leg
			}
		}
		slots = append(slots, slot)
	}
	least := inf
	for k := len(slots) - 1; k >= 0; k-- {
		least = earlier(least, slots[k].detour)
		slots[k].least = least
	}
	s.deliveries = slots
	s.work += len(slots)
}
