package fleet

import (
	"math"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
)

// sum totals the routes as they are published, and lists what they break.
func (f *Fleet) sum(plan *events.Plan) {
	plan.Violations = []events.Violation{}
	used, ends := map[string]bool{}, 0
	for _, r := range f.Routes() {
		cost := &plan.Cost
		cost.Total, cost.Distance, cost.Duration = cost.Total+r.Cost, cost.Distance+r.Distance, cost.Duration+r.Duration
		v, heaviest := f.vehicleByID[r.Vehicle], 0.0
		if !used[r.Vehicle] {
			used[r.Vehicle], heaviest = true, v.load()
		}
		for i := range r.Stops {
			stop := &r.Stops[i]
			if stop.Late > 0 {
				cost.Lateness += stop.Late
				plan.Violations = append(plan.Violations, events.Violation{
					Vehicle: r.Vehicle, Period: r.Period, Kind: events.Late, Order: stop.Order, Amount: stop.Late,
				})
			}
			if ends += len(stop.Orders); stop.Order != "" {
				ends++
			}
			heaviest = max(heaviest, stop.Load[0])
		}
		if capacity := amount(v.Capacity, math.Inf(1)); heaviest > capacity+1e-8*max(capacity, 1) {
			plan.Violations = append(plan.Violations, events.Violation{
				Vehicle: r.Vehicle, Period: r.Period, Kind: events.Overload, Amount: tidy(heaviest - capacity),
			})
		}
	}
	plan.Cost.Vehicles = len(used)
	f.meanCost = plan.Cost.Total / max(float64(ends)/2, 1) // every order has two ends
}

var causes = map[routing.Obstacle]events.Cause{
	routing.NoVehicle: events.NoVehicle,
	routing.TooHeavy:  events.OverCapacity,
	routing.NoRoad:    events.Unreachable,
	routing.TooLate:   events.TimeWindow,
	routing.None:      events.FleetFull,
}

var explanations = map[events.Cause]string{
	events.NoVehicle:     "no vehicle is on duty within the horizon",
	events.OverCapacity:  "its load exceeds the capacity of every vehicle on duty",
	events.Unreachable:   "no vehicle that could carry it has a road there and back",
	events.TimeWindow:    "no vehicle that could carry it can meet its windows within its shift",
	events.FleetFull:     "it would fit on its own, but not beside the other orders",
	events.BeyondHorizon: "it is due after the periods being planned",
	events.Stranded:      "it was collected and is on no vehicle in service; give it a new pickup",
}

func unassigned(o *order, cause events.Cause) events.Unassigned {
	return events.Unassigned{Order: o.ID, Reason: cause, Message: explanations[cause]}
}

func (d *Draft) unassigned() []events.Unassigned {
	list := []events.Unassigned{}
	for _, j := range d.Problem.Absent(d.Plan) {
		list = append(list, unassigned(d.orders[j], causes[d.Problem.Obstacle(j)]))
	}
	return append(list, d.setAside...)
}

// Count returns how many orders a plan for the draft leaves out, and how many routes it uses.
func (d *Draft) Count(plan routing.Plan) (unassigned, routes int) {
	return len(d.Problem.Absent(plan)) + len(d.setAside), plan.Used()
}
