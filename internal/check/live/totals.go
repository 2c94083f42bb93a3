package live

import (
	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

func (c *Checker) judgeTotals(plan events.Plan, sheets []*sheet) {
	var sum events.PlanCost
	vehicles := map[string]bool{}
	for _, s := range sheets {
		s.judgeTotals()
		r := s.route
		sum.Total, sum.Distance, sum.Duration, sum.CO2 = sum.Total+r.Cost, sum.Distance+r.Distance, sum.Duration+r.Duration, sum.CO2+r.CO2
		for _, stop := range r.Stops {
			sum.Lateness += stop.Late
		}
		vehicles[r.Vehicle] = true
	}
	sum.Vehicles = len(vehicles)
	if got := plan.Cost; !near(got.Total, sum.Total) || !near(got.Distance, sum.Distance) || !near(got.Duration, sum.Duration) ||
		!near(got.CO2, sum.CO2) || !near(got.Lateness, sum.Lateness) || got.Vehicles != sum.Vehicles {
		c.fault(Amounts, "the plan's cost is %+v, and its routes add up to %+v", got, sum)
	}
}

// judgeTotals adds up the published stops, which have been found right.
func (s *sheet) judgeTotals() {
	r, v := s.route, s.vehicle
	duration := max(check.Seconds(r.Stops[0].SetOut, r.Stops[len(r.Stops)-1].Finish), 0)
	distance, co2, idle, lateCost := 0.0, 0.0, duration, 0.0
	for i, stop := range r.Stops {
		m, perKilometre := s.measures[i], v.CO2.Empty
		if room := dimension(v.Capacity, 0); room > 0 {
			perKilometre += (check.ValueOr(v.CO2.Full, v.CO2.Empty) - v.CO2.Empty) * dimension(m.carried, 0) / room
		}
		distance, co2, lateCost = distance+stop.Distance, co2+perKilometre*stop.Distance/1000, lateCost+m.lateCost
		idle -= check.Seconds(stop.SetOut, stop.Arrival)
	}
	co2 += v.CO2.Idle * max(idle, 0) / 3600
	cost := v.Cost.Fixed + check.ValueOr(v.Cost.Distance, 1)*distance + v.Cost.Duration*duration + lateCost + s.co2Price*co2
	for _, total := range []struct {
		name      string
		got, want float64
	}{{"distance", r.Distance, distance}, {"duration", r.Duration, duration}, {"CO2", r.CO2, co2}, {"cost", r.Cost, cost}} {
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
