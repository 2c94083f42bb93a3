package live

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

// course is one route as its remaining stops find it.
type course struct {
	events.RouteRef
	*facts
	vehicle *vehicle
	roads   *check.Roads
	shift   events.Shift
	// exists is set if the vehicle has a route in the period, and takesWork if new work may go on it.
	exists, takesWork bool
	trip              trip
	leg               *leg

	driven float64

	// The rest is filled in from the published route.
	cargo []*order
	// began is zero unless the route is under way.
	began time.Time
	// committed is the stop on the leg, if there is one, and planned are those after it.
	committed, planned []step
	// pinned holds the orders that must stay on it.
	pinned map[*order]bool
	// frozen counts the planned tasks before which no other may go, and frozenTasks are those of the last revision.
	frozen      int
	frozenTasks []task
	// margin is added to the legs of a witness, which must not depend on the grace for rounding.
	margin float64
}

// step is a stop with its times.
type step struct {
	call
	rest                           int // which break it is
	setOut, arrival, start, finish time.Time
}

func (f *facts) courseOf(v *vehicle, period int) *course {
	w := &course{RouteRef: events.RouteRef{Period: period, Vehicle: v.ID}, facts: f, vehicle: v, roads: f.roads.Profile(v.Profile), pinned: map[*order]bool{}}
	w.shift, w.exists = f.shift(v, period)
	w.takesWork = w.exists && !v.removed && period >= v.reached() && period <= f.lastPeriod() && (w.shift.End.IsZero() || !f.Now.After(w.shift.End))
	if t := v.trips[period]; t != nil {
		w.trip = *t
		if t == v.trip {
			w.leg = f.legOf(v)
		}
	}
	for _, d := range w.trip.done {
		w.driven += d.distance
	}
	w.trip.at = cmp.Or(w.trip.at, v.Start)
	return w
}

// ready is the earliest time for a planned stop to be set out for.
func (w *course) ready() time.Time {
	ready := check.Latest(w.Now, w.trip.since, w.vehicle.delay)
	if !w.trip.out {
		return check.Latest(ready, w.shift.Start)
	}
	return ready
}

func load(cargo []*order) events.Load {
	var sum events.Load
	for _, o := range cargo {
		for i, amount := range o.Load {
			if i == len(sum) {
				sum = append(sum, 0)
			}
			sum[i] += amount
		}
	}
	return sum
}

// rest is a break with the windows that it has on one route.
type rest struct {
	events.Break
	index int
}

// owed returns the breaks not yet taken that could still start at a time, in order.
func (w *course) owed(from time.Time) (rests []rest) {
	n := w.Calendar.SinceFirst(w.vehicle.Shift, w.Period)
	for i, b := range w.vehicle.Breaks {
		b.Windows = w.Calendar.Recur(b.Windows, n)
		rests = append(rests, rest{b, i})
	}
	slices.SortStableFunc(rests, func(a, b rest) int { return a.opens().Compare(b.opens()) })
	for _, at := range w.trip.rested {
		if i := slices.IndexFunc(rests, func(r rest) bool { return !at.Before(r.opens()) && check.Lateness(r.Windows, at) == 0 }); i >= 0 {
			rests = slices.Delete(rests, i, i+1)
		}
	}
	return slices.DeleteFunc(rests, func(r rest) bool { return check.Lateness(r.Windows, from) > 0 })
}

func (r rest) opens() time.Time {
	return slices.MinFunc(r.Windows, func(a, b events.Window) int { return a.Open.Compare(b.Open) }).Open
}

func (w *course) violation(kind events.ViolationKind, order string, amount float64) events.Violation {
	return events.Violation{Vehicle: w.Vehicle, Period: w.Period, Kind: kind, Order: order, Amount: amount}
}

// rules judges one stop, given its start, by all but the load.
func (w *course) rules(c call, start time.Time, collected func(*order) time.Time) (late, cost float64, broken []events.Violation) {
	name := ""
	if isVisit(c.kind) {
		name = c.tasks[0].order.ID
	}
	late = check.Missed(c.Windows, start)
	if c.kind == events.EndStop {
		late = w.overtime(start)
	}
	if c.LateCost != nil {
		cost = late * *c.LateCost
	} else if late > 0 {
		broken = append(broken, w.violation(events.Late, name, late))
	}
	for _, t := range c.tasks {
		o := t.order
		if o.cancelled {
			continue
		}
		if t.kind == events.DeliveryStop && o.MaxRide != nil && !collected(o).IsZero() {
			if over := check.Seconds(collected(o), start) - *o.MaxRide; over > check.Grace {
				broken = append(broken, w.violation(events.RideTime, o.ID, over))
			}
		}
		if lacking := w.vehicle.lacks(o); lacking > 0 {
			broken = append(broken, w.violation(events.Skills, o.ID, float64(lacking)))
		}
	}
	return late, cost, broken
}

func (w *course) overtime(t time.Time) float64 {
	return check.Lateness([]events.Window{{Close: w.shift.End}}, t)
}

func (w *course) overload(load events.Load) (broken []events.Violation) {
	for i, room := range w.vehicle.Capacity {
		if i < len(load) && load[i] > room+1e-6 {
			broken = append(broken, w.violation(events.Overload, "", load[i]-room))
		}
	}
	return broken
}

func (v *vehicle) lacks(o *order) int { return check.Lacking(v.Skills, o.Skills) }

// setup bounds the time to prepare for a call, after some steps. Only the
// pickups and deliveries of one route are sure to share it.
func (w *course) setup(steps []step, c call) (least, most float64) {
	if c.Setup == 0 {
		return 0, 0
	}
	var stops []call
	if w.trip.detour == 0 {
		for _, d := range w.trip.done {
			stops = append(stops, d.call)
		}
	}
	stops = append(stops, call{Visit: events.Visit{Location: w.trip.at}})
	for _, s := range steps {
		stops = append(stops, s.call)
	}
	for _, s := range slices.Backward(stops) {
		if !w.roads.Same(s.Location, c.Location) {
			break
		}
		if isVisit(s.kind) {
			return 0, 0
		}
	}
	if len(steps)+len(w.trip.done) > 0 && w.roads.Same(stops[len(stops)-1].Location, c.Location) {
		return 0, c.Setup
	}
	return c.Setup, c.Setup
}

// measure is what follows from a step's place and times.
type measure struct {
	distance, late, lateCost float64
	carried, load            events.Load
	// noRoad is set if the leg cannot be driven.
	noRoad bool
}

// outcome is what follows from a route's remaining steps.
type outcome struct {
	measures []measure
	cargo    []*order
	// The reports have settled what the cargo and the committed stop break. What done stops broke is left out.
	settled, broken []events.Violation
}

// walk takes steps, which begin with the committed one, as they are timed.
func (w *course) walk(steps []step) outcome {
	out := outcome{cargo: slices.Clone(w.cargo)}
	at, detour, distance := w.trip.at, w.trip.detour, w.driven
	pickedUp := map[*order]time.Time{}
	collected := func(o *order) time.Time { return cmp.Or(pickedUp[o], o.collected) }
	if len(steps) > 0 || w.takesWork {
		out.settled = w.overload(load(out.cargo))
	}
	for i, s := range steps {
		leg, ok := w.roads.Leg(at, s.Location)
		if !ok {
			leg.Distance = 0 // the vehicle has found a road, of unknown length
		}
		m := measure{distance: detour + leg.Distance, carried: load(out.cargo), noRoad: !ok}
		for _, t := range s.tasks {
			if t.collects() {
				out.cargo, pickedUp[t.order] = append(out.cargo, t.order), s.finish
			} else {
				out.cargo = slices.DeleteFunc(out.cargo, func(o *order) bool { return o == t.order })
			}
		}
		m.load = load(out.cargo)
		var broken []events.Violation
		if len(s.tasks) > 0 || !isVisit(s.kind) {
			m.late, m.lateCost, broken = w.rules(s.call, s.start, collected)
		}
		// What is aboard may overload the vehicle, and a stop answers only for what it adds to.
		raised := slices.Clone(m.load)
		for d := range raised {
			if raised[d] <= check.Dimension(m.carried, d) {
				raised[d] = 0
			}
		}
		broken = append(broken, w.overload(raised)...)
		out.settled = append(out.settled, w.overload(m.load)...)
		out.measures = append(out.measures, m)
		if i < len(w.committed) {
			out.settled = append(out.settled, broken...)
		} else {
			out.broken = append(out.broken, broken...)
		}
		at, detour, distance = s.Location, 0, distance+m.distance
	}
	out.broken = append(out.broken, w.limits(steps, distance)...)
	return out
}

// limits judges a whole route.
func (w *course) limits(steps []step, distance float64) (broken []events.Violation) {
	var all []step
	for _, d := range w.trip.done {
		all = append(all, step{call: d.call, finish: d.finish})
	}
	if all = append(all, steps...); len(all) == 0 {
		return nil
	}
	v, last := w.vehicle, all[len(all)-1]
	if over := w.overtime(last.finish); last.kind != events.EndStop && over > 0 {
		broken = append(broken, w.violation(events.Late, "", over))
	}
	stops, reloads, back := 0, 0, false
	for _, s := range all {
		if !isVisit(s.kind) {
			back = back || stops > 0 && atDepot(s.kind)
			continue
		}
		if back && v.SingleTrip {
			reloads++
		}
		stops, back = stops+1, false
	}
	duration := check.Seconds(cmp.Or(w.began, all[0].setOut), last.finish)
	for _, over := range []float64{
		float64(reloads),
		float64(stops - check.ValueOr(v.MaxStops, stops)),
		distance - check.ValueOr(v.MaxDistance, distance),
		duration - check.ValueOr(v.MaxDuration, duration),
	} {
		if over > check.Grace {
			broken = append(broken, w.violation(events.VehicleLimit, "", over))
		}
	}
	return broken
}

// skipped returns the breaks that the steps owe and do not take, leaving out
// those that they would owe by less than a margin, which may be negative.
func (w *course) skipped(steps []step, margin float64) []rest {
	if len(steps) == 0 {
		return nil
	}
	from := w.ready()
	if w.began.IsZero() {
		from = check.Latest(from, steps[0].setOut)
	} else if len(w.committed) > 0 {
		from = check.Latest(from, w.committed[0].finish)
	}
	end := check.After(steps[len(steps)-1].finish, -margin)
	// Where a route has no end to drive to, a break can follow its last stop. One to unload at may count as an end.
	last := steps[len(steps)-1]
	open := w.vehicle.Open && (margin > 0 || last.kind != events.UnloadStop) || !w.leadsHome(last.Location)
	return slices.DeleteFunc(w.owed(check.After(from, margin)), func(r rest) bool {
		return !check.After(from, check.Wait(r.Windows, from)).Before(end) || open && check.Lateness(r.Windows, end) == 0 ||
			slices.ContainsFunc(steps, func(s step) bool { return s.kind == events.BreakStop && s.rest == r.index })
	})
}

// worst keeps the greatest amount of each violation.
func worst(broken []events.Violation) map[events.Violation]float64 {
	amounts := map[events.Violation]float64{}
	for _, v := range broken {
		amount := v.Amount
		v.Amount = 0
		amounts[v] = max(amounts[v], amount)
	}
	return amounts
}

func inOrder(amounts map[events.Violation]float64) []events.Violation {
	return slices.SortedFunc(maps.Keys(amounts), func(a, b events.Violation) int {
		return cmp.Or(cmp.Compare(a.Period, b.Period), cmp.Compare(a.Vehicle, b.Vehicle), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Order, b.Order))
	})
}

// dueHere reports whether cargo can be delivered before the route's shift ends.
// What cannot may ride along, for a later shift.
func (w *course) dueHere(o *order) bool {
	if o.Delivery == nil || o.cancelled || !w.vehicle.Shift.Repeat {
		return true
	}
	from := check.Latest(w.Now, o.retryExit)
	open := slices.DeleteFunc(slices.Clone(o.Delivery.Windows), func(window events.Window) bool {
		return !window.Close.IsZero() && window.Close.Before(from)
	})
	return !from.After(w.shift.End) && (len(open) == 0 || slices.ContainsFunc(open, func(window events.Window) bool { return !window.Open.After(w.shift.End) }))
}
