package routing

// pickupSlot is a position in which a pickup fits by itself.
type pickupSlot struct {
	after  *node
	index  int // of after in the route
	detour float64
	// arrival is at the node that follows, and onward the time of the leg there.
	arrival, onward float64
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
	if p := s.job.pickup; p.open > p.close {
		return
	}
	s.listPickups(r)
	if len(s.pickups) == 0 {
		return
	}
	first := s.pickups[0]
	s.listDeliveries(first.after.next, r.end)
	d, room, longest := s.job.delivery, r.room-s.job.Load, inf
	if s.job.HasMaxRide {
		longest = s.job.MaxRide + timeSlack
	}
	for i := range s.pickups {
		slot := &s.pickups[i]
		if slot.index-first.index >= len(s.deliveries) {
			return
		}
		ride := slot.onward // at the least: without any waiting
		arrival, n, deliveries := slot.arrival, slot.after.next, s.deliveries[slot.index-first.index:]
		for k := 0; k < len(deliveries) && slot.detour+deliveries[k].least < s.bound && n.load <= room && ride <= longest; k++ {
			s.work++
			depart, next := later(arrival, n.open)+n.service, &deliveries[k]
			if detour := slot.detour + next.detour; detour < s.bound && ride+n.service+next.in <= longest {
				if start := later(depart+next.in, d.open); start <= d.close && start+d.service+next.out <= n.next.latest {
					s.offer(detour, slot.after, n)
				}
			}
			arrival, ride, n = depart+n.legTime, ride+n.service+n.legTime, n.next
		}
	}
}

// listPickups also offers the positions in which the delivery follows at once.
func (s *solution) listPickups(r *route) {
	p, room := s.job.pickup, r.room-s.job.Load
	from, to := &s.fromPickup, &s.toPickup
	a, end, index := r.start, r.end, 0
	for leaves := p.open + p.service; a != end && a.next.latest < leaves; {
		a = a.next
	}
	s.pickups = s.pickups[:0]
	if !s.triangular {
		// The way on through the delivery may be quicker than the direct one.
		for a := a; a != end && a.depart <= p.close; a = a.next {
			if a.load <= room {
				s.tryTogether(a)
			}
		}
	}
	for ; a != end && a.depart <= p.close; a, index = a.next, index+1 {
		b := a.next
		in, out := to.Distance(a.place), from.Distance(b.place)
		detour, arrival, onward := in+out-a.leg, a.depart+to.Time(a.place, in), p.service+from.Time(b.place, out)
		if anyNegative(s.bound-detour, p.close-arrival, b.latest-onward-arrival, b.latest-onward-p.open, room-a.load) {
			continue
		}
		if s.triangular {
			s.tryTogether(a)
		}
		if b != end {
			s.pickups = append(s.pickups, pickupSlot{a, index, detour, later(arrival, p.open) + onward, onward - p.service})
		}
	}
	s.work += index
}

// tryTogether puts both stops after a.
func (s *solution) tryTogether(a *node) {
	p, d, b := s.job.pickup, s.job.delivery, a.next
	in, direct, out := s.toPickup.Distance(a.place), s.fromPickup.Distance(d.place), s.fromDelivery.Distance(b.place)
	if detour := in + direct + out - a.leg; detour < s.bound {
		first := later(a.depart+s.toPickup.Time(a.place, in), p.open)
		second := later(first+p.service+s.fromPickup.Time(d.place, direct), d.open)
		if first <= p.close && second <= d.close && second+d.service+s.fromDelivery.Time(b.place, out) <= b.latest {
			s.offer(detour, a, p)
		}
	}
}

func (s *solution) listDeliveries(first, end *node) {
	d, from, to := s.job.delivery, &s.fromDelivery, &s.toDelivery
	slots := s.deliveries[:0]
	for a := first; a != end && a.depart <= d.close; a = a.next {
		b := a.next
		in, out := to.Distance(a.place), from.Distance(b.place)
		slot := deliverySlot{detour: in + out - a.leg, in: to.Time(a.place, in), out: from.Time(b.place, out)}
		arrival, latest := a.depart+slot.in, b.latest-slot.out-d.service
		if anyNegative(s.bound-slot.detour, d.close-arrival, latest-arrival, latest-d.open, 0) {
			slot.detour = inf
		}
		slots = append(slots, slot)
	}
	least := inf
	for k := len(slots) - 1; k >= 0; k-- {
		least = min(least, slots[k].detour)
		slots[k].least = least
	}
	s.deliveries = slots
	s.work += len(slots)
}
