package check

import "github.com/replan/replan/events"

// Totals is what a route's published stops add up to.
type Totals struct {
	Distance, Duration, CO2 float64
	// Running is the vehicle's own cost, without the prices of lateness and CO2.
	Running float64
}

// AddUp takes a route's stops, and the load on the way to each in its first dimension.
func AddUp(v events.VehicleAdded, stops []events.Stop, carried func(stop int) float64) Totals {
	t := Totals{Duration: max(Seconds(stops[0].SetOut, stops[len(stops)-1].Finish), 0)}
	idle := t.Duration
	for i, stop := range stops {
		perKilometre := v.CO2.Empty
		if room := Dimension(v.Capacity, 0); room > 0 {
			perKilometre += (ValueOr(v.CO2.Full, v.CO2.Empty) - v.CO2.Empty) * carried(i) / room
		}
		t.Distance += stop.Distance
		t.CO2 += perKilometre * stop.Distance / 1000
		idle -= Seconds(stop.SetOut, stop.Arrival)
	}
	t.CO2 += v.CO2.Idle * max(idle, 0) / 3600
	t.Running = v.Cost.Fixed + ValueOr(v.Cost.Distance, 1)*t.Distance + v.Cost.Duration*t.Duration
	return t
}

// PlanCost is the sum of some routes' published totals, and of a cost of holding.
func PlanCost(routes []events.Route, holding float64) events.PlanCost {
	sum := events.PlanCost{Total: holding, Holding: holding}
	vehicles := map[string]bool{}
	for _, r := range routes {
		sum.Total += r.Cost
		sum.Distance += r.Distance
		sum.Duration += r.Duration
		sum.CO2 += r.CO2
		for _, stop := range r.Stops {
			sum.Lateness += stop.Late
		}
		vehicles[r.Vehicle] = true
	}
	sum.Vehicles = len(vehicles)
	return sum
}

// Dimension is a load's amount in one, which is 0 in those that it lacks.
func Dimension(load events.Load, d int) float64 {
	if d < len(load) {
		return load[d]
	}
	return 0
}
