package stock

import (
	"cmp"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/check/live"
)

// slide is how far a route's times may lag a wall clock before it is published again.
const slide = 30

func (s *sheet) judgeTimes() {
	roads, at, free := s.roads.Profile(s.vehicle.Profile), s.depots[s.vehicle.Depot].Location, check.Latest(s.Now, s.vehicle.delay)
	if !s.trip.left {
		free = check.Latest(free, s.shift.Start)
	}
	if s.Wall {
		free = check.After(free, -slide)
	}
	// Where the first leg that remains begins is known unless the vehicle has been elsewhere.
	placed := s.vehicle.strayed.IsZero() || s.Period > s.PeriodAt(s.vehicle.strayed)+1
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
	case !near(taken, roads.Drive(leg, stop.SetOut, s.Calendar.Zone())):
		s.stopFault(live.Times, stop, "its leg takes %g s, not %g", roads.Drive(leg, stop.SetOut, s.Calendar.Zone()), taken)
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
		n := f.Calendar.Period(due) - f.periodOf(w)
		return slices.ContainsFunc([]int{n - 1, n, n + 1}, func(n int) bool {
			repeat := f.Calendar.Recur([]events.Window{w}, n)
			if stop.Late > 0 {
				return near(check.Seconds(repeat[0].Close, due), 0)
			}
			return check.Wait(repeat, due) <= slack && check.Lateness(repeat, due) <= slack
		})
	})
}

// periodOf is the period in which a window was given, and negative before the calendar.
func (f *facts) periodOf(w events.Window) int {
	return f.Calendar.SignedPeriod(cmp.Or(w.Open, w.Close, f.Calendar.Opens(0)))
}

func (s *sheet) judgeLimits() {
	v, last, stops, rests := s.vehicle, s.Stops[len(s.Stops)-1], 0, 0
	if last.Status != events.Planned {
		return
	}
	for _, stop := range s.Stops {
		switch stop.Kind {
		case events.ReplenishStop:
			stops++
		case events.BreakStop:
			rests++
		default:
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
		n := s.Calendar.SinceFirst(v.Shift, s.Period)
		if v.Shift.Start.IsZero() { // they repeat from the period of the first
			n = s.Period - s.periodOf(v.Breaks[0].Windows[0])
		}
		windows := s.Calendar.Recur(b.Windows, n)
		passes := func(t time.Time) bool { return check.Lateness(windows, t) > 0 }
		if !s.excused() && !passes(check.After(s.Stops[0].SetOut, slack)) && passes(check.After(last.Finish, -slack)) {
			rests--
		}
	}
	if rests < 0 {
		s.fault(live.Breaks, "goes without a break")
	}
}
