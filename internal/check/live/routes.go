package live

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

// slide is how far a route's times may lag a wall clock before it is published again.
const slide = 30

// sheet is a published route under judgement.
type sheet struct {
	*course
	checker *Checker
	route   events.Route
	// broken and measures cover all its stops.
	broken   []events.Violation
	measures []measure
}

func (s *sheet) fault(rule Rule, format string, args ...any) {
	s.checker.fault(rule, "route %s.%d: %s", s.Vehicle, s.Period, fmt.Sprintf(format, args...))
}

func (s *sheet) stopFault(rule Rule, i int, format string, args ...any) {
	stop := s.route.Stops[i]
	s.fault(rule, "stop %d, %s %v: %s", i, stop.Kind, names(stop.StopRef), fmt.Sprintf(format, args...))
}

// judgeRoutes returns every route that the fleet has or could have.
func (c *Checker) judgeRoutes(plan events.Plan, routes []events.Route) (courses []*course) {
	var sheets []*sheet
	for _, v := range sorted(c.vehicles) {
		cargo := v.cargo
		for period := c.firstPeriod(v, routes); period <= max(c.lastPeriod(), v.reached()); period++ {
			w := c.courseOf(v, period)
			if stops := c.routes[w.RouteRef].Stops; len(stops) > 0 && stops[0].Status != events.Planned {
				w.began = stops[0].SetOut
			}
			i := slices.IndexFunc(routes, func(r events.Route) bool { return r.RouteRef == w.RouteRef })
			w.cargo = cargo
			if i >= 0 {
				s := &sheet{course: w, checker: c, route: routes[i]}
				cargo = s.judge()
				sheets = append(sheets, s)
			} else if w.leg != nil || len(w.trip.done) > 0 && period >= c.period() && (!v.removed || v.removedIn == c.period()) {
				c.fault(Reports, "route %s.%d has reports, and is not in the plan", v.ID, period)
			}
			courses = append(courses, w)
		}
	}
	if len(sheets) < len(routes) {
		c.fault(Shape, "a route is beyond the horizon, or of an unknown vehicle")
	}
	if len(c.faults) == 0 {
		c.judgeTotals(plan, routes, sheets)
		c.judgeViolations(plan, sheets)
	}
	return courses
}

func (c *Checker) firstPeriod(v *vehicle, routes []events.Route) int {
	first := max(c.period()-1, 0)
	if !v.Shift.Start.IsZero() && !v.Shift.Repeat {
		first = min(first, c.Calendar.Period(v.Shift.Start))
	}
	if i := slices.IndexFunc(routes, func(r events.Route) bool { return r.Vehicle == v.ID }); i >= 0 {
		return min(first, routes[i].Period)
	}
	return first
}

// judge returns what is aboard after the route.
func (s *sheet) judge() []*order {
	stops := s.route.Stops
	done := len(s.trip.done)
	listed := 0
	for listed < len(stops) && stops[listed].Status == events.Done {
		listed++
	}
	if listed != done {
		s.fault(Reports, "lists %d stops as done, and %d are reported", listed, done)
		return nil
	}
	for i, d := range s.trip.done {
		s.judgeDeed(i, d)
	}
	if !s.readSteps(done) {
		return nil
	}
	steps := slices.Concat(s.committed, s.planned)
	out := s.walk(steps)
	s.measures = append(s.measures, out.measures...)
	s.broken = slices.Concat(s.broken, out.settled, out.broken)
	for i, m := range s.measures {
		s.judgeAmounts(i, m)
	}
	s.judgeTimes(done, steps)
	s.judgeShape(steps, out)
	return out.cargo
}

func sameOrders(stop events.StopRef, tasks []task) bool {
	return len(names(stop)) == len(tasks) && !slices.ContainsFunc(tasks, func(t task) bool { return !slices.Contains(names(stop), t.order.ID) })
}

func (s *sheet) judgeDeed(i int, d deed) {
	stop := s.route.Stops[i]
	switch {
	case stop.Kind != d.kind || !sameOrders(stop.StopRef, d.tasks):
		s.stopFault(Reports, i, "the report was of %s %v", d.kind, d.tasks)
	case stop.Location != d.Location:
		s.stopFault(Reports, i, "is not where it was done")
	case !near(check.Seconds(stop.Finish, d.finish), 0):
		s.stopFault(Reports, i, "finishes %.6g s before its report", check.Seconds(stop.Finish, d.finish))
	case before(stop.Arrival, stop.SetOut) || before(stop.Start, stop.Arrival) || before(stop.Finish, stop.Start):
		s.stopFault(Times, i, "its times are out of order")
	}
	// A service is cut short only where the reports leave no time for it.
	if taken := check.Seconds(stop.Start, stop.Finish); taken > d.Service+slack || taken < d.Service-slack && before(stop.SetOut, stop.Start) {
		s.stopFault(Times, i, "its service takes %g s, not %g", d.Service, taken)
	}
	late, cost, broken := d.rules.rules(d.call, stop.Start, func(o *order) time.Time { return o.collected })
	s.measures = append(s.measures, measure{distance: d.distance, late: late, lateCost: cost, carried: d.carried, load: d.load})
	s.broken = slices.Concat(s.broken, broken, d.rules.overload(d.load))
}

// readSteps looks up the remaining stops, and reports whether they make sense.
func (s *sheet) readSteps(done int) bool {
	faults, at, owed := len(s.checker.faults), s.trip.at, s.owed(time.Time{})
	if s.leg != nil && done == len(s.route.Stops) {
		s.fault(Pinned, "lacks the %s that it has set out for", s.leg.kind)
	}
	for i := done; i < len(s.route.Stops); i++ {
		stop := s.route.Stops[i]
		tasks := s.tasks(stop.StopRef)
		step := step{call: s.vehicle.call(stop.Kind, tasks), setOut: stop.SetOut, arrival: stop.Arrival, start: stop.Start, finish: stop.Finish}
		committed := i == done && s.leg != nil
		if committed != (stop.Status == events.Committed) || stop.Status == events.Done || committed && (stop.Kind != s.leg.kind || !sameOrders(stop.StopRef, s.leg.tasks)) {
			s.stopFault(Pinned, i, "is %s, and the vehicle's leg is %+v", stop.Status, s.leg)
		}
		step.tasks = slices.DeleteFunc(tasks, func(t task) bool { return !t.open() })
		if void := len(step.tasks) == 0 && len(names(stop.StopRef)) > 0; void != stop.Cancelled || !committed && len(step.tasks) != len(names(stop.StopRef)) {
			s.stopFault(Coverage, i, "has %v to do, and cancelled is %t", step.tasks, stop.Cancelled)
		} else if void {
			step.Visit = events.Visit{Location: cmp.Or(step.Location, s.leg.Location)}
		}
		if stop.Kind == events.BreakStop {
			j := slices.IndexFunc(owed, func(r rest) bool {
				return near(r.Duration, check.Seconds(stop.Start, stop.Finish)) && near(check.Missed(r.Windows, stop.Start), stop.Late)
			})
			if j < 0 {
				s.stopFault(Breaks, i, "is none that the vehicle has yet to take")
				return false
			}
			step.rest, step.Visit = owed[j].index, events.Visit{Location: at, Windows: owed[j].Windows, Service: owed[j].Duration}
			owed = slices.Delete(owed, j, j+1)
		}
		at = step.Location
		if !s.roads.Same(stop.Location, at) {
			s.stopFault(Shape, i, "is at %v, not %v", stop.Location, at)
		}
		if committed {
			s.committed = append(s.committed, step)
		} else {
			s.planned = append(s.planned, step)
		}
	}
	return len(s.checker.faults) == faults
}

func (s *sheet) judgeAmounts(i int, m measure) {
	stop := s.route.Stops[i]
	if !near(stop.Distance, m.distance) {
		s.stopFault(Amounts, i, "its distance is %g, not %g", m.distance, stop.Distance)
	}
	if !near(stop.Late, m.late) {
		s.stopFault(Amounts, i, "it is %g s late, not %g", m.late, stop.Late)
	}
	for d := range max(len(stop.Load), len(m.load)) {
		if math.Abs(check.Dimension(stop.Load, d)-check.Dimension(m.load, d)) > 1e-6 {
			s.stopFault(Amounts, i, "its load is %v, not %v", m.load, stop.Load)
			break
		}
	}
}

func (s *sheet) judgeTimes(done int, steps []step) {
	at, free := s.trip.at, s.ready()
	if s.Wall {
		free = check.After(free, -slide)
	}
	for j, step := range steps {
		i := done + j
		setup, longest := s.setup(steps[:j], step.call)
		leg, road := s.roads.Leg(at, step.Location)
		taken := check.Seconds(step.setOut, step.arrival)
		switch {
		case check.Wait(step.Windows, step.start) > slack && (j >= len(s.committed) || check.Missed(step.Windows, step.start) == 0), before(step.start, step.retry()):
			s.stopFault(Times, i, "starts too early")
		case check.Seconds(step.start, step.finish) < step.Service-slack:
			s.stopFault(Times, i, "its service is cut short")
		case j < len(s.committed):
			s.judgeLeg(i, step, leg, road, setup)
		case check.Seconds(step.setOut, free) > slack:
			s.stopFault(Times, i, "sets out %.6g s before the vehicle is free", check.Seconds(step.setOut, free))
		case road && !near(taken, s.drive(leg, step.setOut)):
			s.stopFault(Times, i, "its leg takes %g s, not %g", s.drive(leg, step.setOut), taken)
		case !near(check.Seconds(step.arrival, step.start), setup) && !near(check.Seconds(step.arrival, step.start), longest):
			s.stopFault(Times, i, "starts %g s after arriving, with a setup of %g s", check.Seconds(step.arrival, step.start), setup)
		case !near(check.Seconds(step.start, step.finish), step.Service):
			s.stopFault(Times, i, "its service takes too long")
		}
		at, free = step.Location, check.Latest(free, step.finish)
	}
}

// judgeLeg bounds a committed stop: how far a delayed vehicle has come is not known.
func (s *sheet) judgeLeg(i int, step step, leg check.Leg, road bool, setup float64) {
	from := check.Latest(s.leg.setOut, s.trip.since)
	resumed := check.Latest(from, s.vehicle.delay, s.vehicle.delayed)
	switch {
	case !near(check.Seconds(step.setOut, s.leg.setOut), 0):
		s.stopFault(Pinned, i, "sets out %.6g s after the vehicle did", check.Seconds(s.leg.setOut, step.setOut))
	case check.Seconds(step.arrival, step.start) < setup-slack:
		s.stopFault(Times, i, "its setup is cut short")
	case !road:
	case leg.Duration > 0 && before(step.arrival, check.After(from, s.drive(leg, from))):
		s.stopFault(Times, i, "arrives too soon")
	case before(check.Latest(s.Now, check.After(resumed, s.drive(leg, resumed))), step.arrival):
		s.stopFault(Times, i, "arrives later than it need")
	}
}

func (w *course) drive(leg check.Leg, setOut time.Time) float64 {
	return w.roads.Drive(leg, setOut, w.Calendar.Zone())
}

// retry is the time before which a failed stop is not tried again.
func (c call) retry() (t time.Time) {
	for _, task := range c.tasks {
		t = check.Latest(t, *task.retry())
	}
	return t
}

func (w *course) leadsHome(from events.Location) bool {
	_, road := w.roads.Leg(from, cmp.Or(w.vehicle.End, w.vehicle.Start))
	return road
}

func (s *sheet) judgeShape(steps []step, out outcome) {
	v := s.vehicle
	if len(steps) == 0 {
		if !v.Open && !v.removed && s.trip.out && s.leadsHome(s.trip.at) && s.following(v) == v.trips[s.Period] {
			s.fault(Shape, "has no end")
		}
		return
	}
	last := steps[len(steps)-1]
	switch {
	case v.removed:
		s.fault(Shape, "is of a removed vehicle")
	case !v.Open && last.kind != events.EndStop && (s.trip.out || len(s.planned) > 0) && s.leadsHome(last.Location):
		s.fault(Shape, "has no end")
	case v.Open && len(s.planned) > 0 && (last.kind == events.EndStop || last.kind == events.BreakStop):
		s.fault(Shape, "is open, and ends with %s", last.kind)
	case slices.ContainsFunc(s.planned[:max(len(s.planned)-1, 0)], func(s step) bool { return s.kind == events.EndStop }):
		s.fault(Shape, "goes on after its end")
	case slices.ContainsFunc(out.cargo, s.dueHere) && s.takesWork && !s.roads.Gaps():
		s.fault(Cargo, "ends with order %q aboard", out.cargo[0].ID)
	case s.began.IsZero() && !s.trip.out && !slices.ContainsFunc(steps, func(s step) bool { return len(s.tasks) > 0 }):
		s.fault(Shape, "has stops and no work")
	}
	for _, r := range s.skipped(steps, slack) {
		if s.takesWork && len(s.planned) > 0 {
			s.fault(Breaks, "goes without break %d", r.index)
		}
	}
}
