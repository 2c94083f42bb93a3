package coop

import (
	"cmp"
	"errors"
	"slices"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check/live"
	"github.com/replan/replan/internal/check/stock"
)

// judge has the independent checker of the mode look at a fleet's first plan.
func (p *pool) judge(list []events.Event, plan events.Plan) error {
	var faults []live.Fault
	if p.Mode == events.Inventory {
		faults = stock.Plan(list, plan)
	} else {
		checker := live.New()
		for _, e := range list {
			checker.Event(e, plan.Time, false)
		}
		faults = checker.Revision(plan, plan.Routes)
	}
	if len(faults) > 0 {
		return errors.New(faults[0].String())
	}
	return nil
}

// restated makes a plan its fleet's first revision, with the totals of its routes.
func restated(plan events.Plan) events.Plan {
	plan.Revision, plan.Changed, plan.Changes = 1, []events.RouteRef{}, []events.Change{}
	plan.Routes = slices.SortedFunc(slices.Values(plan.Routes), func(a, b events.Route) int { return a.Compare(b.RouteRef) })
	sum := events.PlanCost{Holding: plan.Cost.Holding}
	vehicles, orders := map[string]bool{}, map[string]bool{}
	for i, r := range plan.Routes {
		plan.Routes[i].Revision = 1
		plan.Changed = append(plan.Changed, r.RouteRef)
		vehicles[r.Vehicle] = true
		sum.Total += r.Cost
		sum.Distance += r.Distance
		sum.Duration += r.Duration
		sum.CO2 += r.CO2
		for _, stop := range r.Stops {
			sum.Lateness += stop.Late
			change := events.Change{Kind: events.ChangeAssigned, Order: stop.Order, Site: stop.Site, Vehicle: r.Vehicle, Period: r.Period}
			if stop.Quantity != nil {
				change.Quantity = *stop.Quantity
			}
			if stop.Site != "" || stop.Order != "" && !orders[stop.Order] {
				plan.Changes, orders[stop.Order] = append(plan.Changes, change), true
			}
		}
	}
	sum.Total += sum.Holding
	sum.Vehicles = len(vehicles)
	plan.Cost = sum
	return plan
}

// sideBySide is the plan in which two coalitions each go their own way.
func sideBySide(a, b events.Plan) events.Plan {
	both := a
	both.Routes, both.Sites, both.Depots = slices.Concat(a.Routes, b.Routes), slices.Concat(a.Sites, b.Sites), slices.Concat(a.Depots, b.Depots)
	both.Shortages, both.Violations = append(slices.Clip(a.Shortages), b.Shortages...), append(slices.Clip(a.Violations), b.Violations...)
	both.Cost.Holding += b.Cost.Holding
	both = restated(both)
	both.Cost.Total = a.Cost.Total + b.Cost.Total // to the last bit, for subadditivity
	return both
}

// spliced follows a plan until a later one, for what then remains, takes over.
func (p *pool) spliced(plan, rest events.Plan) events.Plan {
	past := rest.Period - plan.Period
	plan.Routes = followed(plan.Routes, rest.Routes, func(r events.Route) bool { return r.Period < rest.Period })
	plan.Shortages = followed(plan.Shortages, rest.Shortages, func(s events.Shortage) bool { return s.Period < rest.Period })
	plan.Violations = followed(plan.Violations, rest.Violations, func(v events.Violation) bool { return v.Period < rest.Period })
	plan.Sites, plan.Depots = slices.Clone(plan.Sites), slices.Clone(plan.Depots)
	sites, depots := map[string][]float64{}, map[string][]float64{}
	for _, s := range rest.Sites {
		sites[s.Site] = s.Levels
	}
	for _, d := range rest.Depots {
		depots[d.Depot] = d.Levels
	}
	for i, s := range plan.Sites {
		plan.Sites[i].Levels = slices.Concat(s.Levels[:past], sites[s.Site])
	}
	for i, d := range plan.Depots {
		plan.Depots[i].Levels = slices.Concat(d.Levels[:min(past, len(d.Levels))], depots[d.Depot])
	}
	plan.Cost.Holding = p.holdingFrom(plan, 0)
	return restated(plan)
}

// followed keeps what is past of one list, and goes on with another.
func followed[T any](list, rest []T, past func(T) bool) []T {
	return append(slices.DeleteFunc(slices.Clone(list), func(item T) bool { return !past(item) }), rest...)
}

// periods counts those in which a plan has costs, from its first.
func periods(plan events.Plan) int {
	count := 1
	for _, r := range plan.Routes {
		count = max(count, r.Period-plan.Period+1)
	}
	for _, s := range plan.Sites {
		count = max(count, len(s.Levels))
	}
	return count
}

// costFrom is what a plan still costs when some of its periods are past.
func (p *pool) costFrom(plan events.Plan, past int) float64 {
	cost := p.holdingFrom(plan, past)
	for _, r := range plan.Routes {
		if r.Period >= plan.Period+past {
			cost += r.Cost
		}
	}
	return cost
}

func (p *pool) holdingFrom(plan events.Plan, past int) (cost float64) {
	hold := func(levels []float64, price float64) {
		for _, level := range levels[min(past, len(levels)):] {
			cost += price * level
		}
	}
	for _, s := range plan.Sites {
		hold(s.Levels, p.siteHolding[s.Site])
	}
	for _, d := range plan.Depots {
		hold(d.Levels, p.depotHolding[d.Depot])
	}
	return cost
}

// undone is each carrier's unserved orders, or its shortage from some period on.
func (p *pool) undone(plan events.Plan, from int) []float64 {
	amounts := make([]float64, len(p.carriers))
	for _, u := range plan.Unassigned {
		amounts[p.owner(u.Order)]++
	}
	for _, s := range plan.Shortages {
		if s.Period >= from {
			amounts[p.owner(s.Site)] += s.Quantity
		}
	}
	return amounts
}

// doesItsWork reports whether a plan leaves no carrier with more undone than
// is allowed. Otherwise it might be cheap only because it does less.
func (p *pool) doesItsWork(plan events.Plan, allowed []float64) bool {
	const grain = 1e-6
	for i, amount := range p.undone(plan, plan.Period) {
		if amount > allowed[i]+grain*cmp.Or(allowed[i], 1) {
			return false
		}
	}
	return true
}
