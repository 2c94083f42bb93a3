package vroom

import (
	"slices"

	"github.com/replan/replan/events"
)

// Response is VROOM's answer to a request that it takes.
type Response struct {
	Code       int          `json:"code"`
	Summary    Summary      `json:"summary"`
	Unassigned []Unassigned `json:"unassigned"`
	Routes     []Route      `json:"routes"`
}

// Failure is its answer to any other.
type Failure struct {
	Code  int    `json:"code"`
	Error string `json:"error"`
}

// Failure states a refusal as an error in the input.
func (r Refusal) Failure() Failure { return Failure{Code: 2, Error: r.Error()} }

// Totals are those of a route, or of all. Duration is travel alone, and Amount the old name of Delivery.
type Totals struct {
	Cost        uint64      `json:"cost"`
	Delivery    []uint64    `json:"delivery,omitzero"`
	Amount      []uint64    `json:"amount,omitzero"`
	Pickup      []uint64    `json:"pickup,omitzero"`
	Setup       uint64      `json:"setup"`
	Service     uint64      `json:"service"`
	Duration    uint64      `json:"duration"`
	WaitingTime uint64      `json:"waiting_time"`
	Priority    uint64      `json:"priority"`
	Distance    *uint64     `json:"distance,omitzero"`
	Violations  []Violation `json:"violations"`
}

// Summary sums the routes. Unassigned counts tasks.
type Summary struct {
	Totals
	Routes         int            `json:"routes"`
	Unassigned     int            `json:"unassigned"`
	ComputingTimes ComputingTimes `json:"computing_times"`
}

// ComputingTimes are in milliseconds.
type ComputingTimes struct {
	Loading int64 `json:"loading"`
	Solving int64 `json:"solving"`
	Routing int64 `json:"routing"`
}

// Violation is a rule that a route breaks.
type Violation struct {
	Cause string `json:"cause"`
}

// Label names a task or a step as the request did.
type Label struct {
	Type          string      `json:"type"`
	ID            *uint64     `json:"id,omitzero"`
	Description   string      `json:"description,omitzero"`
	Location      Coordinates `json:"location,omitzero"`
	LocationIndex *int        `json:"location_index,omitzero"`
}

// Unassigned is a task that is left out. Reason is replan's own addition.
type Unassigned struct {
	Label
	Reason events.Cause `json:"reason"`
}

// Route is one vehicle's.
type Route struct {
	Vehicle     uint64 `json:"vehicle"`
	Description string `json:"description,omitzero"`
	Totals
	Steps []Step `json:"steps"`
}

// Step has the Duration and the Distance of all travel up to it.
type Step struct {
	Label
	// Job is the old name of a task's id.
	Job         *uint64     `json:"job,omitzero"`
	Setup       uint64      `json:"setup"`
	Service     uint64      `json:"service"`
	WaitingTime uint64      `json:"waiting_time"`
	Load        []uint64    `json:"load,omitzero"`
	Arrival     uint64      `json:"arrival"`
	Duration    uint64      `json:"duration"`
	Distance    *uint64     `json:"distance,omitzero"`
	Violations  []Violation `json:"violations"`
}

// Respond states a plan for the problem's events as VROOM would. Its error means that the plan does not fit the request.
func (p *Problem) Respond(plan events.Plan) (Response, error) {
	r := Response{Summary: Summary{Totals: p.noTotals()}, Unassigned: []Unassigned{}, Routes: []Route{}}
	orders, routes := map[string]*order{}, map[string]events.Route{}
	for _, o := range p.orders {
		orders[o.id] = o
	}
	for _, route := range plan.Routes {
		routes[route.Vehicle] = route
	}
	for _, v := range p.vehicles {
		var stops []*stop
		for _, planned := range routes[name(v.ID)].Stops {
			if o := orders[planned.Order]; o != nil && planned.Kind == events.PickupStop {
				stops = append(stops, o.stops[0])
			} else if o != nil {
				stops = append(stops, o.stops[len(o.stops)-1])
			}
		}
		if len(stops) == 0 {
			continue
		}
		route, err := p.route(p.trip(v, stops))
		if err != nil {
			return r, err
		}
		r.Routes = append(r.Routes, route)
		r.Summary.add(route.Totals)
	}
	for _, u := range plan.Unassigned {
		for _, s := range orders[u.Order].stops {
			r.Unassigned = append(r.Unassigned, Unassigned{s.label(), u.Reason})
		}
	}
	r.Summary.Amount = r.Summary.Delivery
	r.Summary.Routes, r.Summary.Unassigned = len(r.Routes), len(r.Unassigned)
	return r, nil
}

func (p *Problem) noTotals() Totals {
	t := Totals{Violations: []Violation{}}
	if p.dimensions > 0 {
		t.Delivery, t.Pickup = make([]uint64, p.dimensions), make([]uint64, p.dimensions)
	}
	if len(p.matrices) == 0 || !slices.ContainsFunc(p.vehicles, func(v *vehicle) bool { return p.matrices[v.Profile].Distances == nil }) {
		t.Distance = new(uint64)
	}
	return t
}

func (t *Totals) add(other Totals) {
	t.Cost += other.Cost
	t.Setup += other.Setup
	t.Service += other.Service
	t.Duration += other.Duration
	t.WaitingTime += other.WaitingTime
	t.Priority += other.Priority
	t.Violations = append(t.Violations, other.Violations...)
	addAmount(t.Delivery, other.Delivery)
	addAmount(t.Pickup, other.Pickup)
	if t.Distance != nil {
		*t.Distance += *other.Distance
	}
}

func addAmount(total, amount []uint64) {
	for i, n := range amount {
		total[i] += n
	}
}

func (s *stop) label() Label {
	return Label{Type: s.kind, ID: &s.ID, Description: s.Description, Location: s.Location, LocationIndex: s.LocationIndex}
}
