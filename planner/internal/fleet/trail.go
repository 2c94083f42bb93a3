package fleet

import (
	"cmp"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
)

// trail is what a vehicle has reported on one route.
type trail struct {
	period int
	done   []events.Stop
	// carried is the first dimension of what was aboard on the way to each.
	carried []float64
	// What they cost and broke is judged by the rules of their time.
	lateCost, overload float64
	violations         []events.Violation
	// rests stand for the breaks that it has taken, the last of them at rested.
	rests  []time.Time
	rested time.Time

	// at is where it was last reported, and free when; both zero before that.
	at   events.Location
	free time.Time
	// detour is what it has driven since its last done stop, up to at.
	detour float64
	// guesses are the stretches that it has driven and OSRM has yet to measure.
	guesses []guess
	// out is set from when it sets out until it reports its end.
	out bool
	leg *leg
}

// stopped reports whether the vehicle is still where it made its last stop.
func (t *trail) stopped() bool { return len(t.done) > 0 && t.done[len(t.done)-1].Location == t.at }

// visits counts the pickups, deliveries and replenishments that are done, and that of a leg, which may be nil.
func (t *trail) visits(l *leg) int {
	count := visits(t.done)
	if l != nil && (l.kind == events.PickupStop || l.kind == events.DeliveryStop || l.site != nil) {
		count++
	}
	return count
}

// cameBack reports whether the vehicle has gone to load or unload after a visit.
func (t *trail) cameBack() bool {
	first := slices.IndexFunc(t.done, func(s events.Stop) bool { return s.Order != "" })
	return first >= 0 && (t.leg != nil && (t.leg.kind == events.LoadStop || t.leg.kind == events.UnloadStop) ||
		slices.ContainsFunc(t.done[first:], func(s events.Stop) bool { return len(s.Orders) > 0 }))
}

func visits(stops []events.Stop) int {
	count := 0
	for i := range stops {
		if stops[i].Order != "" || stops[i].Site != "" {
			count++
		}
	}
	return count
}

// call is a stop as a report names it.
type call struct {
	kind     events.StopKind
	orders   []*order
	site     *site
	quantity float64
}

// collects reports whether cargo comes aboard at a kind of stop.
func collects(kind events.StopKind) bool { return kind == events.PickupStop || kind == events.LoadStop }

func (c call) same(other call) bool {
	return c.kind == other.kind && c.site == other.site && (c.kind != events.PickupStop && c.kind != events.DeliveryStop || slices.Equal(c.orders, other.orders))
}

// void reports whether cancellations or a removal have left nothing to do at a stop.
func (c call) void() bool {
	return c.site != nil && c.site.removed || len(c.orders) > 0 && !slices.ContainsFunc(c.orders, func(o *order) bool {
		return !o.cancelled || c.kind == events.UnloadStop && o.stage == aboard
	})
}

// leg is a stop that a vehicle has set out for.
type leg struct {
	call
	setOut time.Time
	// moving is when it would have left the trail's place, had nothing held it
	// up since. notBefore holds up the start of service instead.
	moving, notBefore time.Time
}

func (v *vehicle) lastTrail() *trail {
	if len(v.trails) == 0 {
		return nil
	}
	return v.trails[len(v.trails)-1]
}

// trailIn returns the trail for a report in a period that is not before the last.
func (v *vehicle) trailIn(period int) *trail {
	t := v.lastTrail()
	if t == nil || t.period < period {
		if t != nil {
			t.leg = nil
		}
		t = &trail{period: period}
		v.trails = append(v.trails, t)
	}
	return t
}

// carryOver moves the running route of a vehicle without a shift into a new period.
func (v *vehicle) carryOver(period int) {
	if old := v.lastTrail(); old != nil && old.period < period && !v.hasShift() {
		v.trails = append(v.trails, &trail{
			period: period, rests: old.rests, rested: old.rested, at: old.at, free: old.free, detour: old.detour, out: old.out, leg: old.leg,
		})
		old.leg = nil
	}
}

// headingFor returns the vehicle that is on its way to a stop of the order.
func (c *clock) headingFor(o *order) *vehicle {
	if v := o.claimant; v != nil {
		if t := c.liveTrail(v); t != nil && t.leg != nil && slices.Contains(t.leg.orders, o) {
			return v
		}
	}
	return nil
}

// describe names a stop that is made at about the given time, and says where
// it is and what it asks for. The end's window closes with the duty.
func (c *clock) describe(v *vehicle, at call, t *trail, d duty, when time.Time) (events.Stop, events.Visit) {
	stop := events.Stop{StopRef: events.StopRef{Kind: at.kind}, Location: v.end()}
	var visit events.Visit
	switch at.kind {
	case events.PickupStop, events.DeliveryStop:
		o := at.orders[0]
		stop.Order = o.ID
		if own, ok := visitOf(&o.OrderPlaced, at.kind); ok {
			visit = *own
		}
		if at.kind == events.PickupStop && o.leftAt != (events.Location{}) {
			visit.Location, visit.Windows = o.leftAt, nil
		}
		stop.Location = cmp.Or(visit.Location, v.Start)
	case events.ReplenishStop:
		visit = c.calendar.visitIn(at.site, d.period, d.end)
		stop.Site, stop.Quantity, stop.Location = at.site.ID, new(at.quantity), visit.Location
	case events.LoadStop:
		stop.Location, stop.Orders = v.Start, ids(at.orders)
	case events.UnloadStop:
		stop.Orders = ids(at.orders)
	case events.BreakStop:
		stop.Location = cmp.Or(t.at, v.Start)
		due := c.breaksDue(v, d, t.rests)
		if i := nearestBreak(due, when); i >= 0 {
			visit = events.Visit{Windows: due[i].Windows, Service: due[i].Duration}
		}
	case events.EndStop:
	}
	return stop, visit
}

func ids(orders []*order) []string {
	list := make([]string, len(orders))
	for i, o := range orders {
		list[i] = o.ID
	}
	return list
}

// windowOf is the window that a stop is judged by: of those that have opened by
// its start, the last to close. The end's is the duty.
func windowOf(stop *events.Stop, visit *events.Visit, d duty) (last events.Window) {
	if stop.Kind == events.EndStop {
		return events.Window{Open: d.start, Close: d.end}
	}
	for _, w := range visit.Windows {
		switch {
		case seconds(stop.Start, w.Open) > routing.Grace:
		case w.Close.IsZero():
			return w
		case w.Close.After(last.Close):
			last = w
		}
	}
	return last
}

// lateness is the seconds by which a stop follows its window.
func lateness(stop *events.Stop, visit *events.Visit, d duty) float64 {
	due := windowOf(stop, visit, d).Close
	if late := seconds(due, stop.Start); !due.IsZero() && late > routing.Grace {
		return late
	}
	return 0
}

// setup is how long a vehicle prepares for a visit at a location.
func (t *trail) setup(visit *events.Visit, at events.Location) float64 {
	if t.stopped() && t.at == at {
		return 0
	}
	return visit.Setup
}

// record adds a stop finished at the given time, once its cargo has moved.
// What the reports leave open is filled in from the travel and service times.
func (f *Fleet) record(v *vehicle, d duty, c call, finish time.Time, loadBefore float64) {
	t := v.trailIn(d.period)
	finish = add(finish, 0)
	stop, visit := f.describe(v, c, t, d, finish)
	road := f.drive(v, t, stop.Location, finish)
	departed, since := t.leg != nil && t.leg.same(c), t.free
	if departed {
		since = t.leg.setOut
	}
	since = earliest(since, finish)
	stop.Start, stop.Finish = latest(add(finish, -visit.Service), since), finish
	stop.Arrival = latest(add(stop.Start, -t.setup(&visit, stop.Location)), since)
	if stop.SetOut = latest(add(finish, road.Leave(seconds(finish, stop.Arrival))), since); departed {
		stop.SetOut, stop.Arrival = since, earliest(add(finish, road.Arrive(seconds(finish, t.leg.moving))), stop.Arrival)
		stop.Arrival = latest(stop.Arrival, since)
	}
	stop.Status, stop.Distance, stop.Load, stop.Late = events.Done, t.detour+road.Distance, f.aboard(v), lateness(&stop, &visit, d)
	t.carried = append(t.carried, loadBefore)
	var collected time.Time
	if c.kind == events.DeliveryStop {
		collected = c.orders[0].collected
	}
	t.lateCost, t.overload = t.lateCost+stop.Late*valueOr(visit.LateCost, 0), max(t.overload, excess(stop.Load, v.Capacity))
	t.violations = v.breaches(t.violations, c, &stop, &visit, collected)
	if c.kind == events.BreakStop {
		t.rests, t.rested = f.rest(v, d, t.rests, finish), finish
	} else {
		t.out = c.kind != events.EndStop
	}
	t.done, t.at, t.free, t.detour, t.leg = append(t.done, stop), stop.Location, latest(t.free, finish), 0, nil
}

// underway returns the committed stop of a trail that has a leg. Until it is
// reported done, it finishes no earlier than now.
func (f *Fleet) underway(v *vehicle, d duty, t *trail) (events.Stop, events.Visit) {
	l := t.leg
	stop, visit := f.describe(v, l.call, t, d, l.setOut)
	road := f.road(v, cmp.Or(t.at, v.Start), stop.Location, l.moving)
	stop.Status, stop.Distance, stop.SetOut, stop.Arrival = events.Committed, t.detour+road.Distance, l.setOut, add(l.moving, road.Arrive(0))
	ready := l.notBefore
	for _, o := range l.orders {
		ready = latest(ready, *o.retry(l.kind))
	}
	if l.site != nil {
		ready = latest(ready, l.site.retry)
	}
	if stop.Cancelled = l.void(); stop.Cancelled {
		visit, ready = events.Visit{}, l.notBefore
	}
	ready = opening(visit.Windows, latest(ready, add(stop.Arrival, t.setup(&visit, stop.Location))))
	stop.Start = add(latest(ready, f.after(-visit.Service)), 0)
	stop.Finish, stop.Late = add(stop.Start, visit.Service), lateness(&stop, &visit, d)
	return stop, visit
}
