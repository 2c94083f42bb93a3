package stock

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/check/live"
)

// slide is how far a route's times may lag a wall clock before it is published again.
const slide = 30

// sheet is a published route under judgement.
type sheet struct {
	events.Route
	*Checker
	vehicle *vehicle
	trip    *trip
	shift   events.Shift
	// slot is the planned period, from 0, in which its remaining deliveries count.
	slot int
	// pinned holds the sites that a lock or the freeze may be keeping on it.
	pinned map[string]bool
	// spare is how much more it could deliver.
	spare      float64
	violations []events.Violation
}

func (s *sheet) fault(rule live.Rule, format string, args ...any) {
	s.Checker.fault(rule, "route %s.%d: %s", s.Vehicle, s.Period, fmt.Sprintf(format, args...))
}

func (s *sheet) stopFault(rule live.Rule, stop events.Stop, format string, args ...any) {
	s.fault(rule, "%s: %s", cmp.Or(stop.Site, string(stop.Kind)), fmt.Sprintf(format, args...))
}

func (c *Checker) judgeRoutes(plan events.Plan) (sheets []*sheet) {
	found := map[events.RouteRef]bool{}
	for _, route := range plan.Routes {
		v := c.vehicles[route.Vehicle]
		if v == nil || c.depots[v.Depot] == nil || found[route.RouteRef] || route.Period >= c.period+c.periods() && route.Period > v.reached {
			c.fault(live.Shape, "route %s.%d is listed twice, is beyond the horizon, or is of an unknown vehicle", route.Vehicle, route.Period)
			continue
		}
		found[route.RouteRef] = true
		s := &sheet{Route: route, Checker: c, vehicle: v, trip: v.trip(route.Period), slot: min(max(route.Period-c.period, 0), c.periods()-1), violations: plan.Violations}
		s.shift, _ = c.shift(v, route.Period)
		if s.pinned = c.mayBePinned(v, route.RouteRef); s.judgeReports() && s.judgeShape() {
			s.judgeLoads()
			s.judgeTimes()
			s.judgeLimits()
		}
		sheets = append(sheets, s)
	}
	for _, v := range sorted(c.vehicles) {
		maps.DeleteFunc(v.trips, func(period int, _ *trip) bool {
			return period < c.period && !c.running(v, period) && period < v.reached
		})
		for _, period := range slices.Sorted(maps.Keys(v.trips)) {
			t := v.trips[period]
			if reported := len(t.done) > 0 && period >= c.period || c.leg(v, period) != nil; reported && !found[events.RouteRef{Period: period, Vehicle: v.ID}] {
				c.fault(live.Reports, "route %s.%d has reports, and is not in the plan", v.ID, period)
			}
		}
	}
	return sheets
}

// judgeReports requires the deliveries that are done and committed to be just as they were reported.
func (s *sheet) judgeReports() bool {
	faults, done, leg := len(s.faults), s.trip.done, s.leg(s.vehicle, s.Period)
	for i, stop := range s.Stops {
		var report *deed
		switch {
		case i > 0 && stop.Status != events.Planned && s.Stops[i-1].Status != events.Done:
			s.stopFault(live.Reports, stop, "is %s after a stop that is not done", stop.Status)
			continue
		case stop.Kind == events.BreakStop || stop.Status == events.Planned || stop.Kind == events.EndStop && stop.Status == events.Done && s.trip.ended:
			continue
		case stop.Status == events.Committed:
			report, leg = s.trip.leg, nil
		case len(done) > 0:
			report, done = &done[0], done[1:]
		}
		switch {
		case !report.is(stop.StopRef) || !stop.Cancelled && !same(quantity(stop.StopRef), quantity(report.StopRef)):
			s.stopFault(live.Reports, stop, "is %s with %g, which was not reported", stop.Status, quantity(stop.StopRef))
		case stop.Status == events.Done && !near(check.Seconds(stop.Finish, report.at), 0):
			s.stopFault(live.Reports, stop, "finishes %.6g s before its report", check.Seconds(stop.Finish, report.at))
		}
	}
	if len(done) > 0 || leg != nil {
		s.fault(live.Reports, "lacks a stop that it has made or set out for")
	}
	return len(s.faults) == faults
}

// leg returns the departure that a route must show, if any.
func (f *facts) leg(v *vehicle, period int) *deed {
	if t := v.trip(period); period == v.reached && !v.removed && !t.rested && f.following(v) {
		return t.leg
	}
	return nil
}

func (s *sheet) judgeShape() bool {
	faults, work, home := len(s.faults), false, s.depots[s.vehicle.Depot].Location
	for i, stop := range s.Stops {
		site := s.sites[stop.Site]
		switch work = work || stop.Kind == events.ReplenishStop; {
		case stop.Status != events.Planned:
		case s.vehicle.removed || !s.running(s.vehicle, s.Period):
			s.stopFault(live.Shape, stop, "is planned on a route that has lapsed")
		case stop.Kind == events.BreakStop:
		case stop.Kind == events.EndStop:
			if i < len(s.Stops)-1 || !s.roads.Same(stop.Location, home) {
				s.stopFault(live.Shape, stop, "is not the last stop, at the depot")
			}
		case stop.Kind != events.ReplenishStop || stop.Quantity == nil || site == nil || site.removed:
			s.stopFault(live.Shape, stop, "is no delivery to a site of the fleet")
		case slices.ContainsFunc(s.Stops[:i], func(earlier events.Stop) bool { return earlier.Site == stop.Site }):
			s.stopFault(live.Coverage, stop, "is on the route twice")
		case !s.takesWork(s.vehicle, s.Period):
			s.stopFault(live.Shape, stop, "is planned for a vehicle that does not work then")
		case !s.roads.Same(stop.Location, site.Location):
			s.stopFault(live.Shape, stop, "is at %v, not %v", site.Location, stop.Location)
		}
	}
	last := s.Stops[len(s.Stops)-1]
	switch {
	case !work && s.Stops[0].Status == events.Planned && !s.trip.left:
		s.fault(live.Shape, "has stops and no work")
	case last.Kind != events.EndStop && !s.vehicle.Open && work && (!s.roads.Gaps() || !s.excused()) && s.takesWork(s.vehicle, s.Period):
		s.fault(live.Shape, "has no end")
	}
	return len(s.faults) == faults
}

// excused reports whether reports or pins may be forcing the route to break a rule.
func (s *sheet) excused() bool {
	return s.trip.left || s.Stops[0].Status != events.Planned || slices.ContainsFunc(s.Stops, func(stop events.Stop) bool { return s.pinned[stop.Site] })
}

// broken requires an excuse for a broken rule, and that the plan owns up to it.
func (s *sheet) broken(kind events.ViolationKind, excused bool, format string, args ...any) {
	switch what := fmt.Sprintf(format, args...); {
	case !excused:
		s.fault(live.Excuses, "%s", what)
	case !slices.ContainsFunc(s.violations, func(v events.Violation) bool { return v.Kind == kind && v.Vehicle == s.Vehicle && v.Period == s.Period }):
		s.fault(live.Violations, "%s, and the plan lists no such violation", what)
	}
}

func (s *sheet) judgeLoads() {
	reported, planned := 0.0, 0.0
	for _, stop := range slices.Backward(s.Stops) {
		if aboard := aboard(stop); stop.Status == events.Planned && (exceeds(planned, aboard) || !s.trip.left && exceeds(aboard, planned)) {
			s.stopFault(live.Amounts, stop, "has %g aboard, with %g to deliver", aboard, planned)
		}
		if stop.Status == events.Planned {
			planned += quantity(stop.StopRef)
		} else {
			reported += quantity(stop.StopRef)
		}
	}
	room := s.vehicle.capacity()
	if s.trip.left && !s.alone {
		room = s.trip.loaded
	}
	if s.spare = min(room, s.vehicle.capacity()) - reported - planned; exceeds(planned, max(room-reported, 0)) {
		s.fault(Quantities, "is to deliver %g after %g, out of %g", planned, reported, room)
	}
}

func aboard(stop events.Stop) float64 {
	if len(stop.Load) == 0 {
		return 0
	}
	return stop.Load[0]
}

func (s *sheet) judgeTimes() {
	roads, at, free := s.roads.Profile(s.vehicle.Profile), s.depots[s.vehicle.Depot].Location, check.Latest(s.now, s.vehicle.delay)
	if !s.trip.left {
		free = check.Latest(free, s.shift.Start)
	}
	if s.wall {
		free = check.After(free, -slide)
	}
	// Where the first leg that remains begins is known unless the vehicle has been elsewhere.
	placed := s.vehicle.strayed.IsZero() || s.Period > s.periodAt(s.vehicle.strayed)+1
	for _, stop := range s.Stops {
		if before(stop.Arrival, stop.SetOut) || before(stop.Start, stop.Arrival) || before(stop.Finish, stop.Start) {
			s.stopFault(live.Times, stop, "its times are out of order")
		}
		if stop.Status == events.Planned {
			if before(stop.SetOut, free) {
				s.stopFault(live.Times, stop, "sets out %.6g s before the vehicle is free", check.Seconds(stop.SetOut, free))
			}
			if placed && roads.Known() {
				s.judgeLeg(roads, at, stop)
			}
			s.judgeService(stop, placed && !roads.Same(at, stop.Location))
		}
		if stop.Status != events.Done {
			free, placed = check.Latest(free, stop.Finish), true
		}
		at = stop.Location
	}
}

func (s *sheet) judgeLeg(roads *check.Roads, from events.Location, stop events.Stop) {
	leg, road := roads.Leg(from, stop.Location)
	switch taken := check.Seconds(stop.SetOut, stop.Arrival); {
	case !road && !s.excused():
		s.stopFault(live.Shape, stop, "no road leads there")
	case !road:
	case !near(stop.Distance, leg.Distance):
		s.stopFault(live.Amounts, stop, "its distance is %g, not %g", leg.Distance, stop.Distance)
	case !near(taken, roads.Drive(leg, stop.SetOut, s.calendar.Zone())):
		s.stopFault(live.Times, stop, "its leg takes %g s, not %g", roads.Drive(leg, stop.SetOut, s.calendar.Zone()), taken)
	}
}

func (s *sheet) judgeService(stop events.Stop, moved bool) {
	taken := check.Seconds(stop.Start, stop.Finish)
	switch site := s.sites[stop.Site]; {
	case stop.Kind == events.BreakStop:
		if !slices.ContainsFunc(s.vehicle.Breaks, func(b events.Break) bool { return near(taken, b.Duration) && s.keeps(b.Windows, stop) }) {
			s.stopFault(live.Breaks, stop, "is none of the vehicle's")
		} else if stop.Late > slack {
			s.broken(events.Late, s.excused(), "a break is %g s late", stop.Late)
		}
	case site == nil:
	case !near(taken, site.Service) || moved && check.Seconds(stop.Arrival, stop.Start) < site.Setup-slack:
		s.stopFault(live.Times, stop, "its service or its setup takes another time")
	case before(stop.Start, site.retry):
		s.stopFault(live.Times, stop, "is tried again too early")
	case !s.keeps(site.Windows, stop):
		s.stopFault(live.Times, stop, "its start and its lateness of %g s fit none of its windows", stop.Late)
	case stop.Late > slack && site.LateCost == nil:
		s.broken(events.Late, s.pinned[stop.Site], "%s is %g s late", stop.Site, stop.Late)
	}
}

// keeps reports whether a stop starts within some period's repeat of a window, or as late after one as it says.
func (f *facts) keeps(windows []events.Window, stop events.Stop) bool {
	due := check.After(stop.Start, -stop.Late)
	return len(windows) == 0 && stop.Late == 0 || slices.ContainsFunc(windows, func(w events.Window) bool {
		n := f.calendar.Period(due) - f.periodOf(w)
		return slices.ContainsFunc([]int{n - 1, n, n + 1}, func(n int) bool {
			repeat := f.calendar.Recur([]events.Window{w}, n)
			if stop.Late > 0 {
				return near(check.Seconds(repeat[0].Close, due), 0)
			}
			return check.Wait(repeat, due) <= slack && check.Lateness(repeat, due) <= slack
		})
	})
}

// periodOf is the period in which a window was given, and negative before the calendar.
func (f *facts) periodOf(w events.Window) int {
	start := f.calendar.Opens(0)
	at := cmp.Or(w.Open, w.Close, start)
	if at.Before(start) {
		return -1 - f.calendar.Recurrences(at, start.Add(-time.Microsecond))
	}
	return f.calendar.Period(at)
}

func (s *sheet) judgeLimits() {
	v, last, stops, rests := s.vehicle, s.Stops[len(s.Stops)-1], 0, 0
	if last.Status != events.Planned {
		return
	}
	for _, stop := range s.Stops {
		if stop.Kind == events.ReplenishStop {
			stops++
		} else if stop.Kind == events.BreakStop {
			rests++
		}
	}
	if over := check.Seconds(s.shift.End, last.Finish); over > slack && !s.shift.End.IsZero() {
		s.broken(events.Late, s.excused(), "it ends %g s late", over)
	}
	if stops > check.ValueOr(v.MaxStops, stops) || s.Distance > check.ValueOr(v.MaxDistance, s.Distance)+slack ||
		s.Duration > check.ValueOr(v.MaxDuration, s.Duration)+slack {
		s.broken(events.VehicleLimit, s.excused(), "it is over a limit with %d stops, a distance of %g and %g s", stops, s.Distance, s.Duration)
	}
	for _, b := range v.Breaks {
		n := s.recurrence(v, s.Period)
		if v.Shift.Start.IsZero() { // they repeat from the period of the first
			n = s.Period - s.periodOf(v.Breaks[0].Windows[0])
		}
		windows := s.calendar.Recur(b.Windows, n)
		passes := func(t time.Time) bool { return check.Lateness(windows, t) > 0 }
		if !s.excused() && !passes(check.After(s.Stops[0].SetOut, slack)) && passes(check.After(last.Finish, -slack)) {
			rests--
		}
	}
	if rests < 0 {
		s.fault(live.Breaks, "goes without a break")
	}
}
