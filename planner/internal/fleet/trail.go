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
	period   int
	done     []events.Stop
	distance float64
	// at is where it last finished a stop, and free when; both zero before the first.
	at   events.Location
	free time.Time
	// out is set from its first report until it reports its end.
	out bool
	leg *leg
}

// call is a stop as a report names it.
type call struct {
	kind   events.StopKind
	orders []*order
}

// collects reports whether cargo comes aboard at the stop.
func (c call) collects() bool { return c.kind == events.PickupStop || c.kind == events.LoadStop }

func (c call) same(other call) bool {
	return c.kind == other.kind && (c.kind != events.PickupStop && c.kind != events.DeliveryStop || slices.Equal(c.orders, other.orders))
}

// leg is a stop that a vehicle has set out for.
type leg struct {
	call
	setOut time.Time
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
		v.trails = append(v.trails, &trail{period: period, at: old.at, free: old.free, out: old.out, leg: old.leg})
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

// describe names a stop and says where it is. The visit is zero at a stop
// that has no windows or service of its own.
func (v *vehicle) describe(c call, t *trail) (events.Stop, events.Visit) {
	stop := events.Stop{StopRef: events.StopRef{Kind: c.kind}, Location: v.end()}
	switch c.kind {
	case events.PickupStop, events.DeliveryStop:
		stop.Order = c.orders[0].ID
		if visit, ok := visitOf(c.orders[0].OrderPlaced, c.kind); ok {
			stop.Location = visit.Location
			return stop, *visit
		}
		stop.Location = cmp.Or(t.at, v.Start) // stranded cargo, found at some place unknown
	case events.LoadStop:
		stop.Location, stop.Orders = v.Start, ids(c.orders)
	case events.UnloadStop:
		stop.Orders = ids(c.orders)
	default:
	}
	return stop, events.Visit{}
}

func ids(orders []*order) []string {
	list := make([]string, len(orders))
	for i, o := range orders {
		list[i] = o.ID
	}
	return list
}

// lateness is the seconds by which a stop misses its window or, at the end, the duty's.
func lateness(stop *events.Stop, visit *events.Visit, d duty) float64 {
	due := window(visit).Close
	if stop.Kind == events.EndStop {
		due = d.end
	}
	if late := seconds(due, stop.Start); !due.IsZero() && late > routing.Grace {
		return late
	}
	return 0
}

// record adds a stop finished at the given time, once its cargo has moved.
// What the reports leave open is filled in from the travel and service times.
func (f *Fleet) record(v *vehicle, d duty, c call, finish time.Time) {
	t := v.trailIn(d.period)
	stop, visit := v.describe(c, t)
	distance, duration := f.roads.leg(cmp.Or(t.at, v.Start), stop.Location)
	departed, since := t.leg != nil && t.leg.same(c), t.free
	if departed {
		since = t.leg.setOut
	}
	stop.Finish = add(finish, 0)
	since = earliest(since, stop.Finish)
	stop.Start = latest(add(finish, -visit.Service), since)
	if stop.Arrival, stop.SetOut = stop.Start, latest(add(stop.Start, -duration), since); departed {
		stop.Arrival, stop.SetOut = earliest(add(since, duration), stop.Start), since
	}
	stop.Status, stop.Load, stop.Late = events.Done, events.Load{tidy(v.load())}, lateness(&stop, &visit, d)
	t.done, t.distance = append(t.done, stop), t.distance+distance
	t.at, t.free, t.out, t.leg = stop.Location, latest(t.free, stop.Finish), c.kind != events.EndStop, nil
}

// underway returns the committed stop of a trail that has a leg, and the leg's
// length. Until it is reported done, it finishes no earlier than now.
func (f *Fleet) underway(v *vehicle, d duty, t *trail) (events.Stop, float64) {
	stop, visit := v.describe(t.leg.call, t)
	distance, duration := f.roads.leg(cmp.Or(t.at, v.Start), stop.Location)
	stop.Status, stop.SetOut, stop.Arrival = events.Committed, t.leg.setOut, add(t.leg.setOut, duration)
	if stop.Cancelled = stop.Order != "" && t.leg.orders[0].cancelled; stop.Cancelled {
		visit = events.Visit{}
	}
	stop.Start = add(latest(latest(stop.Arrival, window(&visit).Open), f.after(-visit.Service)), 0)
	stop.Finish, stop.Late = add(stop.Start, visit.Service), lateness(&stop, &visit, d)
	return stop, distance
}
