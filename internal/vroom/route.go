package vroom

import (
	"fmt"
	"math"
	"slices"

	"github.com/replan/replan/events"
)

func whole(x float64) uint64 { return uint64(math.Round(x)) }

// route takes its durations from the rounded times, so that the two agree to the second.
func (p *Problem) route(t trip) (Route, error) {
	calls, missed := t.timetable()
	if calls == nil {
		return Route{}, fmt.Errorf("the route of vehicle %d does not keep its time windows", t.ID)
	}
	r := Route{Vehicle: t.ID, Description: t.Description, Totals: p.noTotals()}
	if missed > 0 {
		r.Violations = append(r.Violations, Violation{"missing_break"})
	}
	aboard := slices.Clone(r.Delivery)
	for _, s := range t.stops {
		if s.kind == "job" && !s.collects {
			addAmount(aboard, s.order.load)
		}
	}
	metres, custom, free := 0.0, 0.0, whole(calls[0].start)
	for _, c := range calls {
		step := Step{Label: t.label(c), Setup: c.setup, Service: c.service, Arrival: whole(c.arrival), Violations: []Violation{}}
		step.WaitingTime = whole(c.start) - step.Arrival
		if s := c.stop; s != nil {
			step.Job = &s.ID
			r.serve(s, aboard)
		}
		metres, custom = metres+c.driven.metres, custom+c.driven.cost
		r.Duration += step.Arrival - free
		r.Setup += step.Setup
		r.Service += step.Service
		r.WaitingTime += step.WaitingTime
		free = whole(c.finish())
		if r.Distance != nil {
			r.Distance = new(whole(metres))
		}
		step.Load, step.Duration, step.Distance = slices.Clone(aboard), r.Duration, r.Distance
		r.Steps = append(r.Steps, step)
	}
	r.Amount = r.Delivery
	perSecond, perMetre := t.rates()
	r.Cost = t.Costs.Fixed + whole(perSecond*float64(r.Duration)+perMetre*math.Round(metres))
	if t.way.custom {
		r.Cost = t.Costs.Fixed + whole(custom)
	}
	return r, nil
}

// serve counts a stop, and moves its cargo.
func (r *Route) serve(s *stop, aboard []uint64) {
	r.Priority += s.order.priority
	if s.collects {
		addAmount(r.Pickup, s.order.load)
		addAmount(aboard, s.order.load)
		return
	}
	addAmount(r.Delivery, s.order.load)
	for i, n := range s.order.load {
		aboard[i] -= n
	}
}

// label puts the start or the end of a vehicle that lacks it at its first or last stop.
func (t trip) label(c *call) Label {
	first, last := t.stops[0], t.stops[len(t.stops)-1]
	switch {
	case c.stop != nil:
		return c.stop.label()
	case c.rest != nil:
		return Label{Type: "break", ID: &c.rest.ID, Description: c.rest.Description}
	case c.before == nil && t.start == events.Location{}:
		return Label{Type: "start", Location: first.Location, LocationIndex: first.LocationIndex}
	case c.before == nil:
		return Label{Type: "start", Location: t.Start, LocationIndex: t.StartIndex}
	case t.end == events.Location{}:
		return Label{Type: "end", Location: last.Location, LocationIndex: last.LocationIndex}
	}
	return Label{Type: "end", Location: t.End, LocationIndex: t.EndIndex}
}
