package fleet

import (
	"reflect"
	"slices"
)

// ifOther returns a thing's first form, or nil if that is what it still is.
func ifOther[T any](first, now *T) *T {
	if reflect.DeepEqual(first, now) {
		return nil
	}
	return first
}

func (p *packer) order(o *order, forgotten bool) storedOrder {
	return storedOrder{
		OrderPlaced: o.OrderPlaced, First: ifOther(&o.first, &o.OrderPlaced), Forgotten: forgotten,
		Stage: storedStages[o.stage], Cancelled: o.cancelled, FinishedIn: o.finishedIn,
		Carrier: p.vehicles.ref(o.carrier), Deliverer: p.vehicles.ref(o.deliverer), Claimant: p.vehicles.ref(o.claimant),
		Collected: o.collected, LeftAt: o.leftAt, RetryPickup: o.retryPickup, RetryDelivery: o.retryDelivery, Assumed: o.assumed,
		Locks: storedLocks{Alone: p.vehicles.ref(o.locks.alone), InRoute: p.vehicles.ref(o.locks.inRoute)},
	}
}

func (u *unpacker) order(s *storedOrder) order {
	reached := slices.Index(storedStages, s.Stage)
	u.require(reached >= 0, "order %q is at stage %.40q", s.OrderPlaced.ID, s.Stage)
	return order{
		OrderPlaced: s.OrderPlaced, first: valueOr(s.First, s.OrderPlaced),
		stage: stage(reached), cancelled: s.Cancelled, finishedIn: s.FinishedIn,
		carrier: s.Carrier.in(u.vehicles, u), deliverer: s.Deliverer.in(u.vehicles, u), claimant: s.Claimant.in(u.vehicles, u),
		collected: s.Collected, leftAt: s.LeftAt, retryPickup: s.RetryPickup, retryDelivery: s.RetryDelivery, assumed: s.Assumed,
		locks: locks{alone: s.Locks.Alone.in(u.vehicles, u), inRoute: s.Locks.InRoute.in(u.vehicles, u)},
	}
}

func (u *unpacker) orderAt(r ref[order]) *order { return r.mustIn(u.orders, u) }

func (p *packer) vehicle(v *vehicle, forgotten bool) storedVehicle {
	return storedVehicle{
		VehicleAdded: v.VehicleAdded, First: ifOther(&v.first, &v.VehicleAdded), Forgotten: forgotten,
		Removed: v.removed, RemovedIn: v.removedIn, Cargo: convert(v.cargo, p.orders.ref),
		Delay: storedDelay{Reported: v.delay.reported, Until: v.delay.until}, Moved: v.moved, Trails: convert(v.trails, p.trail),
		SiteLock: storedSiteLock{Period: v.siteLock.period, Sites: convert(v.siteLock.sites, p.sites.ref)},
		Lock: convert(v.lock, func(l lockedStop) storedLockedStop {
			return storedLockedStop{Order: p.orders.ref(l.order), Pickup: l.pickup, Ordered: l.ordered}
		}),
	}
}

func (u *unpacker) vehicle(s *storedVehicle) vehicle {
	return vehicle{
		VehicleAdded: s.VehicleAdded, first: valueOr(s.First, s.VehicleAdded),
		removed: s.Removed, removedIn: s.RemovedIn, cargo: convert(s.Cargo, u.orderAt),
		delay: delay{reported: s.Delay.Reported, until: s.Delay.Until}, moved: s.Moved, trails: convert(s.Trails, u.trail),
		siteLock: siteLock{period: s.SiteLock.Period, sites: convert(s.SiteLock.Sites, u.siteAt)},
		lock: convert(s.Lock, func(l storedLockedStop) lockedStop {
			return lockedStop{task: task{order: u.orderAt(l.Order), pickup: l.Pickup}, ordered: l.Ordered}
		}),
	}
}

func (p *packer) trail(t *trail) storedTrail {
	s := storedTrail{
		Period: t.period, Done: t.done, Carried: t.carried, LateCost: t.lateCost, Overload: t.overload, Violations: t.violations,
		Rests: t.rests, Rested: t.rested, At: t.at, Free: t.free, Detour: t.detour, Out: t.out,
		Guesses: convert(t.guesses, func(g guess) storedGuess {
			return storedGuess{Stop: g.stop, From: g.from, To: g.to, Distance: g.distance}
		}),
	}
	if l := t.leg; l != nil {
		s.Leg = &storedLeg{Kind: l.kind, Orders: convert(l.orders, p.orders.ref), Site: p.sites.ref(l.site), Quantity: l.quantity, SetOut: l.setOut, Moving: l.moving, NotBefore: l.notBefore}
	}
	return s
}

func (u *unpacker) trail(s storedTrail) *trail {
	t := &trail{
		period: s.Period, done: s.Done, carried: s.Carried, lateCost: s.LateCost, overload: s.Overload, violations: s.Violations,
		rests: s.Rests, rested: s.Rested, at: s.At, free: s.Free, detour: s.Detour, out: s.Out,
		guesses: convert(s.Guesses, func(g storedGuess) guess {
			return guess{stop: g.Stop, from: g.From, to: g.To, distance: g.Distance}
		}),
	}
	if l := s.Leg; l != nil {
		stop := call{kind: l.Kind, orders: convert(l.Orders, u.orderAt), site: l.Site.in(u.sites, u), quantity: l.Quantity}
		t.leg = &leg{call: stop, setOut: l.SetOut, moving: l.Moving, notBefore: l.NotBefore}
	}
	return t
}
