package stock

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/check/live"
)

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
		if shift, works := c.shift(v, route.Period); works || !v.Shift.Repeat { // which has none before its first
			s.shift = shift
		}
		s.pinned = c.mayBePinned(v, route.RouteRef)
		if s.judgeReports() && s.judgeShape() {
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
		work = work || stop.Kind == events.ReplenishStop
		switch {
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
	s.spare = min(room, s.vehicle.capacity()) - reported - planned
	if exceeds(planned, max(room-reported, 0)) {
		s.fault(Quantities, "is to deliver %g after %g, out of %g", planned, reported, room)
	}
}

func aboard(stop events.Stop) float64 { return check.Dimension(stop.Load, 0) }
