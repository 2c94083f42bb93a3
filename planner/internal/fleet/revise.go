package fleet

import (
	"maps"
	"slices"
	"time"

	"github.com/replan/replan/events"
)

// publication is the plan as subscribers know it.
type publication struct {
	assigned  assignment
	scheduled schedule
	// earlier holds the assignments that improvements replaced, newest last.
	earlier []assignment
	// lateAnyway is set while lateness grows with the clock, which none of them would stop.
	lateAnyway bool
	// routes holds the last message of each route that may still change.
	routes map[events.RouteRef]route
	last   events.Plan
	// meanCost is the plan's cost per order.
	meanCost float64
	altered  bool
	sheet    sheet
	// restored is set once the history is folded, and the events are new.
	restored bool
}

// Revision is how a plan differs from the one before.
type Revision struct {
	// Plan lacks its Sequence and Routes. Its Reason is set only if a period has opened.
	Plan events.Plan
	// Routes have changed, and are to be published in this order.
	Routes []events.Route
	// Left are no longer part of the plan.
	Left []events.RouteRef
	// Draft is what a search would improve.
	Draft *Draft
	// Quiet is set if there is nothing new to tell.
	Quiet bool
	// Unaltered is set if every event since the last revision was refused or a repeat.
	Unaltered bool
}

// PeriodOpened reports whether the period has changed since the last revision.
func (f *Fleet) PeriodOpened() bool { return f.last.Revision > 0 && f.period > f.last.Period }

// Revise repairs the plan, and returns what has changed under the given
// revision number. Unless that is Quiet, it must be published.
func (f *Fleet) Revise(number uint64) Revision {
	d := f.Draft()
	r := Revision{Draft: d, Plan: events.Plan{
		Fleet: f.id, Revision: number, Time: f.now, Period: f.period, Clock: f.kind,
		Changed: []events.RouteRef{}, Shortages: []events.Shortage{}, Unassigned: []events.Unassigned{}, Estimated: d.estimated,
	}}
	if f.PeriodOpened() {
		r.Plan.Reason = events.ReasonPeriod
	}
	before := maps.Clone(f.routes)
	f.writeRoutes(&r, before)
	slices.SortFunc(r.Routes, func(a, b events.Route) int { return a.Compare(b.RouteRef) })
	for _, route := range r.Routes {
		r.Plan.Changed = append(r.Plan.Changed, route.RouteRef)
	}
	f.sum(&r.Plan)
	if d.stock == nil {
		r.Plan.Unassigned = d.unassigned()
		r.Plan.Changes = f.changes(&r, before)
	} else {
		r.Plan.Changes = visitChanges(&r, before)
		f.project(&r.Plan, d.stock)
		for _, s := range f.sites {
			s.revised = false
		}
	}

	r.Quiet = len(r.Routes)+len(r.Left) == 0 && f.period == f.last.Period && d.estimated == f.last.Estimated &&
		slices.Equal(r.Plan.Unassigned, f.last.Unassigned) && slices.Equal(r.Plan.Violations, f.last.Violations) &&
		slices.Equal(r.Plan.Shortages, f.last.Shortages)
	r.Unaltered, f.altered = !f.altered, false
	f.last = r.Plan
	f.Assign(d.solver().own())
	return r
}

// NextTick returns when the passing of time may next change the plan, or zero
// if only events move the clock.
func (f *Fleet) NextTick() time.Time {
	if f.kind != events.WallClock {
		return time.Time{}
	}
	next := f.now.Add(time.Hour)
	if f.period+1 < f.calendar.count {
		next = earliest(next, f.calendar.opens(f.period+1))
	}
	soon := f.now.Add(time.Second)
	if len(f.last.Unassigned) > 0 {
		next = earliest(next, f.now.Add(5*time.Second))
	}
	for _, r := range f.routes {
		if i := slices.IndexFunc(r.Stops, func(s events.Stop) bool { return s.Status != events.Done }); i >= 0 {
			next = earliest(next, latest(r.Stops[i].SetOut, soon))
		}
	}
	return next
}
