package check

import (
	"errors"
	"fmt"
	"math"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/formats"
)

// Breakdown is the parts of an inventory solution's cost.
type Breakdown struct {
	Travel       float64 `json:"travel"`
	SiteHolding  float64 `json:"site_holding"`
	DepotHolding float64 `json:"depot_holding"`
}

// Schedule judges a solution to an inventory problem. Vehicles is the most
// that any period uses. Demand that a site cannot meet is lost.
func Schedule(in *formats.Inventory, schedule formats.Schedule) Result {
	a := audit{in: in, Result: Result{Faults: []Fault{}, Breakdown: &Breakdown{}}}
	for _, store := range in.Stores {
		a.levels = append(a.levels, store.Level)
	}
	if len(schedule) != in.Periods {
		a.fault(Periods, 0, "the solution has %d days and the instance %d", len(schedule), in.Periods)
	}
	for p := range in.Periods {
		a.day = p + 1
		if p < len(schedule) {
			a.deliver(schedule[p])
		}
		a.consume()
	}
	a.Cost = a.Breakdown.Travel + a.Breakdown.SiteHolding + a.Breakdown.DepotHolding
	return a.Result
}

// InventoryPlan judges a plan made from the problem's events, and returns its
// routes. A plan may have the shortages that it lists. Any other fault is an
// error, and so is a cost other than the checker's.
func InventoryPlan(in *formats.Inventory, plan events.Plan) (formats.Schedule, Result, error) {
	schedule, err := in.Schedule(plan)
	if err != nil {
		return nil, Result{}, err
	}
	listed := map[events.Shortage]bool{}
	for _, s := range plan.Shortages {
		listed[events.Shortage{Site: s.Site, Period: s.Period}] = true
	}
	result := Schedule(in, schedule)
	for _, fault := range result.Faults {
		if fault.Kind != Shortage || !listed[events.Shortage{Site: fmt.Sprint(fault.Node), Period: fault.Day - 1}] {
			return schedule, result, errors.New(fault.Message)
		}
	}
	if len(result.Faults) != len(plan.Shortages) {
		return schedule, result, fmt.Errorf("the plan lists %d shortages, and its routes leave %d", len(plan.Shortages), len(result.Faults))
	}
	if math.Abs(plan.Cost.Total-result.Cost) > 1e-3+tolerance*result.Cost {
		return schedule, result, fmt.Errorf("the plan gives its cost as %.10g, and it comes to %.10g", plan.Cost.Total, result.Cost)
	}
	return schedule, result, nil
}

type audit struct {
	Result
	in         *formats.Inventory
	levels     []float64
	day, route int
}

func (a *audit) deliver(trips []formats.Trip) {
	used, visited := 0, map[int]bool{}
	for r, trip := range trips {
		a.route = r + 1
		here, load := 0, 0.0
		for _, d := range trip {
			if d.Site < 1 || d.Site >= len(a.levels) {
				a.fault(UnknownNode, d.Site, "node %d is not a site of the instance", d.Site)
				continue
			}
			if visited[d.Site] {
				a.fault(Repeated, d.Site, "site %d is visited again", d.Site)
			}
			visited[d.Site] = true
			a.unload(d)
			a.Breakdown.Travel += a.in.Distance(here, d.Site)
			here, load = d.Site, load+d.Quantity
		}
		a.Breakdown.Travel += a.in.Distance(here, 0)
		if load > a.in.Capacity+tolerance {
			a.fault(Overload, 0, "the load is %.10g and the capacity %.10g", load, a.in.Capacity)
		}
		if len(trip) > 0 {
			used++
		}
	}
	a.route, a.Vehicles = 0, max(a.Vehicles, used)
	if used > a.in.Vehicles {
		a.fault(FleetSize, 0, "there are %d routes for a fleet of %d", used, a.in.Vehicles)
	}
}

func (a *audit) unload(d formats.Delivery) {
	if d.Quantity < 0 || d.Quantity != math.Trunc(d.Quantity) {
		a.fault(Quantity, d.Site, "site %d gets %.10g, which is not a whole number from 0 up", d.Site, d.Quantity)
	}
	a.levels[0] -= d.Quantity
	a.levels[d.Site] += d.Quantity
	if level, most := a.levels[d.Site], a.in.Stores[d.Site].Max; level > most+tolerance {
		a.fault(Overflow, d.Site, "site %d is filled to %.10g and its max is %.10g", d.Site, level, most)
	}
}

func (a *audit) consume() {
	for i, store := range a.in.Stores {
		level := a.levels[i] + store.Production - store.Demand
		a.levels[i] = max(level, 0)
		holding := &a.Breakdown.SiteHolding
		switch {
		case i == 0:
			holding = &a.Breakdown.DepotHolding
			if level < -tolerance {
				a.fault(DepotStock, 0, "the depot lacks %.10g of what is delivered", -level)
			}
		case level < store.Min-tolerance:
			a.fault(Shortage, i, "site %d is short by %.10g", i, store.Min-level)
		}
		*holding += a.levels[i] * store.Holding
	}
}

func (a *audit) fault(kind Kind, node int, format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	switch {
	case a.route > 0:
		message = fmt.Sprintf("day %d, route %d: %s", a.day, a.route, message)
	case a.day > 0:
		message = fmt.Sprintf("day %d: %s", a.day, message)
	}
	a.Faults = append(a.Faults, Fault{Kind: kind, Day: a.day, Route: a.route, Node: node, Message: message})
}
