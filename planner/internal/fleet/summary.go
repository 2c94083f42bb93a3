package fleet

import "github.com/replan/replan/events"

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
			ends += len(r.Stops[i].Orders)
			if r.Stops[i].Site != "" {
				ends++
			}
		}
	}
	return total / max(float64(ends)/2, 1)
}
