package fleet

import (
	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
	"github.com/replan/replan/planner/internal/travel"
)

// sum totals the routes as they are published, and lists what they break.
func (f *Fleet) sum(plan *events.Plan) {
	plan.Violations = []events.Violation{}
	used, routes := map[string]bool{}, f.Routes()
	for _, r := range routes {
		cost := &plan.Cost
		cost.Total, cost.Distance, cost.Duration, cost.CO2 = cost.Total+r.Cost, cost.Distance+r.Distance, cost.Duration+r.Duration, cost.CO2+r.CO2
		for i := range r.Stops {
			cost.Lateness += r.Stops[i].Late
		}
		used[r.Vehicle], plan.Violations = true, append(plan.Violations, f.routes[r.RouteRef].violations...)
	}
	plan.Cost.Vehicles, f.meanCost = len(used), meanCost(routes)
}

// meanCost is the routes' cost per replenishment, or per order, which has two ends.
func meanCost(routes []events.Route) float64 {
	total, ends := 0.0, 0
	for _, r := range routes {
		total, ends = total+r.Cost, ends+visits(r.Stops)
		for i := range r.Stops {
			if ends += len(r.Stops[i].Orders); r.Stops[i].Site != "" {
				ends++
			}
		}
	}
	return total / max(float64(ends)/2, 1)
}

var causes = map[routing.Obstacle]events.Cause{
	routing.NoVehicle: events.NoVehicle,
	routing.Unskilled: events.NoSkills,
	routing.LongRide:  events.LongRide,
	routing.OverLimit: events.OverLimit,
	routing.TooHeavy:  events.OverCapacity,
	routing.NoRoad:    events.Unreachable,
	routing.TooLate:   events.TimeWindow,
	routing.None:      events.FleetFull,
}

var explanations = map[events.Cause]string{
	events.NoVehicle:     "no vehicle that may take it is on duty within the horizon",
	events.OverCapacity:  "its load exceeds the capacity of every vehicle that could serve it",
	events.Unreachable:   "no vehicle that could carry it has a road there and back",
	events.TimeWindow:    "no vehicle that could carry it can meet its windows within its shift",
	events.NoSkills:      "no vehicle on duty has all its skills",
	events.LongRide:      "it cannot be delivered within its longest ride",
	events.OverLimit:     "it would take every vehicle that could serve it over a limit on stops, trips, distance or duration",
	events.FleetFull:     "it would fit on its own, but not beside the other orders",
	events.BeyondHorizon: "it is due after the periods being planned",
	events.Stranded:      "it was collected and is on no vehicle in service; give it a new pickup",
}

func unassigned(o *order, cause events.Cause) events.Unassigned {
	return events.Unassigned{Order: o.ID, Reason: cause, Message: explanations[cause]}
}

func (d *Draft) cause(job int) events.Cause { return causes[d.driver.ObstacleAmong(job, d.bare)] }

func (d *Draft) unassigned() []events.Unassigned {
	list := []events.Unassigned{}
	for _, j := range d.Problem.Absent(d.Plan) {
		list = append(list, unassigned(d.orders[j], d.cause(j)))
	}
	for i := range d.lanes {
		for _, o := range d.lanes[i].returns {
			if d.Problem.Vehicles[i].End == travel.Anywhere && !o.cancelled {
				list = append(list, unassigned(o, events.Unreachable))
			}
		}
	}
	return append(list, d.setAside...)
}
