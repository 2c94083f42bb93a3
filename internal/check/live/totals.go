package live

import (
	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

func (c *Checker) judgeTotals(plan events.Plan, routes []events.Route, sheets []*sheet) {
	for _, s := range sheets {
		s.judgeTotals()
	}
	sum := check.PlanCost(routes, 0)
	if got := plan.Cost; !near(got.Total, sum.Total) || !near(got.Distance, sum.Distance) || !near(got.Duration, sum.Duration) ||
		!near(got.CO2, sum.CO2) || !near(got.Lateness, sum.Lateness) || got.Vehicles != sum.Vehicles {
		c.fault(Amounts, "the plan's cost is %+v, and its routes add up to %+v", got, sum)
	}
}

// judgeTotals adds up the published stops, which have been found right.
func (s *sheet) judgeTotals() {
	r := s.route
	sum := check.AddUp(s.vehicle.VehicleAdded, r.Stops, func(i int) float64 { return check.Dimension(s.measures[i].carried, 0) })
	lateCost := 0.0
	for _, m := range s.measures {
		lateCost += m.lateCost
	}
	cost := sum.Running + lateCost + s.co2Price*sum.CO2
	for _, total := range []struct {
		name      string
		got, want float64
	}{{"distance", r.Distance, sum.Distance}, {"duration", r.Duration, sum.Duration}, {"CO2", r.CO2, sum.CO2}, {"cost", r.Cost, cost}} {
		if !near(total.got, total.want) {
			s.fault(Amounts, "its %s is %g, not %g", total.name, total.want, total.got)
		}
	}
}

func (c *Checker) judgeViolations(plan events.Plan, sheets []*sheet) {
	var broken []events.Violation
	for _, s := range sheets {
		broken = append(broken, s.broken...)
	}
	want, got := worst(broken), worst(plan.Violations)
	for _, v := range inOrder(want) {
		if !near(got[v], want[v]) {
			c.fault(Violations, "%s.%d breaks %s %s by %g, and the plan says %g", v.Vehicle, v.Period, v.Kind, v.Order, want[v], got[v])
		}
	}
	for _, v := range inOrder(got) {
		if want[v] == 0 && got[v] > slack {
			c.fault(Violations, "%s.%d does not break %s %s", v.Vehicle, v.Period, v.Kind, v.Order)
		}
	}
}
