package stock

import (
	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/check/live"
)

func (c *Checker) judgeTotals(plan events.Plan, sheets []*sheet, holding float64) {
	for _, s := range sheets {
		s.judgeTotals()
	}
	sum := check.PlanCost(plan.Routes, holding)
	if got := plan.Cost; !near(got.Total, sum.Total) || !near(got.Distance, sum.Distance) || !near(got.Duration, sum.Duration) ||
		!near(got.CO2, sum.CO2) || !near(got.Lateness, sum.Lateness) || !near(got.Holding, sum.Holding) || got.Vehicles != sum.Vehicles {
		c.fault(live.Amounts, "the plan's cost is %+v, and its routes and stocks add up to %+v", got, sum)
	}
}

// judgeTotals adds up the published stops.
func (s *sheet) judgeTotals() {
	sum := check.AddUp(s.vehicle.VehicleAdded, s.Stops, func(i int) float64 { return aboard(s.Stops[i]) + quantity(s.Stops[i].StopRef) })
	lateCost, priced := 0.0, true
	for _, stop := range s.Stops {
		if site := s.sites[stop.Site]; site != nil {
			lateCost += stop.Late * check.ValueOr(site.LateCost, 0)
			priced = priced && (stop.Status != events.Done || stop.Late == 0) // its price may have changed since
		}
	}
	cost := sum.Running + lateCost + s.co2Price*s.CO2
	if !near(s.Distance, sum.Distance) || !near(s.Duration, sum.Duration) || !s.trip.left && !near(s.CO2, sum.CO2) || priced && !near(s.Cost, cost) {
		s.fault(live.Amounts, "its distance, duration, CO2 and cost are %v, not %v",
			[]float64{sum.Distance, sum.Duration, sum.CO2, cost}, []float64{s.Distance, s.Duration, s.CO2, s.Cost})
	}
}
