package fleet

import (
	"cmp"
	"time"

	"github.com/replan/replan/events"
)

// delay is the last report that a vehicle makes no progress for a while.
type delay struct{ reported, until time.Time }

// moves ends a delay that was reported before the vehicle did something.
func (v *vehicle) moves(at time.Time) {
	v.revised, v.moved = true, latest(v.moved, at)
	if !at.Before(v.delay.reported) {
		v.delay = delay{}
	}
}

func (f *Fleet) delayVehicle(r events.VehicleDelayed, at time.Time, c *clock) (change, *events.Error) {
	v, fault := f.findInService("data.vehicle", r.Vehicle, c)
	if fault != nil || at.Before(v.moved) { // it has ended already
		return nothing, fault
	}
	return func() {
		if t := f.liveTrail(v); t != nil && t.leg != nil {
			// The stop is judged as it stood at the time of the report, or of a later location.
			at := latest(at, t.free)
			until, earlier := latest(r.Until, at), latest(v.delay.until, at)
			then := *f
			then.now, t.leg.notBefore = at, earliest(t.leg.notBefore, at)
			if stop, _ := then.underway(v, f.dutyOn(v, t), t); at.Before(stop.Arrival) {
				t.leg.moving = latest(add(t.leg.moving, seconds(earlier, until)), t.leg.setOut)
			} else {
				t.leg.notBefore = add(until, -max(seconds(stop.Start, at), 0))
			}
		}
		v.delay, v.revised = delay{at, latest(r.Until, at)}, true
	}, nil
}

func (f *Fleet) locate(r events.VehicleLocated, at time.Time, c *clock) (change, *events.Error) {
	v, fault := f.findVehicle("data.vehicle", r.Vehicle, c)
	if fault = cmp.Or(fault, f.roads.check("data.location", r.Location)); fault != nil {
		return nil, fault
	}
	c.pinned = true
	return func() {
		t := f.liveTrail(v)
		if t == nil || !t.out {
			// Off duty it may be anywhere: its next route begins at its start, as every trip does at its depot.
			d := f.dutyAt(v, at)
			if v.removed || v.Depot != "" || v.hasShift() && (at.Before(d.start) || d.over(at)) {
				return
			}
			t = v.trailIn(d.period)
		}
		if at.Before(t.free) || t.leg != nil && at.Before(t.leg.setOut) {
			return // overtaken by a later report
		}
		if t.leg != nil {
			from := cmp.Or(t.at, v.Start)
			stop, _ := f.describe(v, t.leg.call, t, duty{}, at)
			if serving := r.Location == from && stop.Location == from; !serving {
				t.leg.moving = latest(at, v.delay.until)
			}
		}
		if t.out {
			t.detour += f.drive(v, t, r.Location, at).Distance
		}
		t.at, t.free = r.Location, add(at, 0)
		v.revised = true
	}, nil
}

func (f *Fleet) fail(r events.StopFailed, at time.Time, c *clock) (change, *events.Error) {
	v, stop, fault := f.readAttempt(r.Vehicle, r.Stop, at, c)
	if stop == nil {
		return nothing, fault
	}
	c.pinned = true
	return func() {
		d := f.dutyOf(v, *stop, at)
		t := v.trailIn(d.period)
		place, _ := f.describe(v, *stop, t, d, at)
		t.detour += f.drive(v, t, place.Location, at).Distance
		t.at, t.free, t.out, t.leg = place.Location, latest(t.free, add(at, 0)), t.out || stop.kind != events.BreakStop, nil
		v.moves(at)
		f.assumeCollected(v, *stop, at)
		for _, o := range stop.orders {
			if !o.cancelled || stop.kind == events.UnloadStop {
				*o.retry(stop.kind), o.revised = r.RetryAfter, true
			}
		}
		if s := stop.site; s != nil {
			s.retry, s.revised = r.RetryAfter, true
		}
		// These are not placed by the search, so the vehicle waits for them.
		if r.RetryAfter.After(at) && (stop.kind == events.UnloadStop || stop.kind == events.EndStop) {
			v.delay = delay{at, r.RetryAfter}
		}
	}, nil
}
