package simulate

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/planner"
)

// PlanOnce plays what [Restock] does with one plan for all the periods, made at
// the start with the same safety and all the periods' time to think. Drivers
// deliver its quantities as far as they fit.
func PlanOnce(ctx context.Context, recorded []events.Event, opts StockOptions) (StockReport, error) {
	s, err := newSeason(recorded, opts)
	if err != nil {
		return StockReport{}, err
	}
	var plan *events.Plan
	return s.finish(ctx, s.play(ctx, func(known []events.Event, now time.Time) ([]events.Route, error) {
		if plan != nil {
			return plan.Routes, nil
		}
		whole := events.Event{Time: now, Data: events.FleetConfigured{
			Periods: events.Periods{Horizon: &s.Periods, Count: new(s.stocks.books.Current().Number + s.Periods)},
		}}
		if whole.Validate() != nil {
			return nil, fmt.Errorf("one plan cannot cover %d periods", s.Periods)
		}
		made, err := s.solve(ctx, append(slices.Clone(known), whole), time.Duration(s.Periods)*s.Think)
		plan = &made
		return plan.Routes, err
	}))
}

// ReorderPoint plays what [Restock] does by an (s, S) rule. As a period opens,
// each site that would not last through it at the service level is filled to
// its max, on routes that the solver optimises.
func ReorderPoint(ctx context.Context, recorded []events.Event, opts StockOptions) (StockReport, error) {
	s, err := newSeason(recorded, opts)
	if err != nil {
		return StockReport{}, err
	}
	return s.finish(ctx, s.play(ctx, func(known []events.Event, now time.Time) ([]events.Route, error) {
		return s.reorder(ctx, known, now)
	}))
}

func (s *season) solve(ctx context.Context, input []events.Event, limit time.Duration) (events.Plan, error) {
	return planner.Solve(ctx, input, planner.SolveOptions{Time: max(limit, time.Millisecond), Threads: s.Threads, Seed: s.Seed})
}

// play runs the periods without a service. As each opens, the policy gets the
// script so far, and the routes that it has for that period are driven.
func (s *season) play(ctx context.Context, policy func(known []events.Event, now time.Time) ([]events.Route, error)) error {
	var deliveries []events.Event
	sent, books := 0, s.stocks.books
	// pass lets the events and deliveries before a time happen, in order.
	pass := func(until time.Time) {
		for {
			scripted := sent < len(s.script) && s.script[sent].Time.Before(until)
			switch due := len(deliveries) > 0 && deliveries[0].Time.Before(until); {
			case scripted && (!due || !s.script[sent].Time.After(deliveries[0].Time)):
				s.stocks.record(s.script[sent])
				sent++
			case due:
				s.deliver(deliveries[0])
				deliveries = deliveries[1:]
			default:
				return
			}
		}
	}
	for now := s.script[0].Time; ctx.Err() == nil; s.tell() {
		pass(now.Add(time.Microsecond))
		routes, err := policy(s.script[:sent], now)
		if err != nil {
			return err
		}
		period := books.Current()
		for _, route := range routes {
			if route.Period != period.Number {
				continue
			}
			s.driven[route.RouteRef] = route
			for _, stop := range route.Stops {
				deliveries = append(deliveries, events.Event{Time: stop.Finish, Data: events.StopCompleted{Vehicle: route.Vehicle, Stop: stop.StopRef}})
			}
		}
		slices.SortStableFunc(deliveries, func(a, b events.Event) int { return a.Time.Compare(b.Time) })
		now = period.Closes
		pass(now)
		opening := s.stocks.turn(now)
		if opening == nil {
			break
		}
		for _, e := range opening {
			s.stocks.record(e)
		}
	}
	return nil
}

// deliver leaves at a site what it has room for.
func (s *season) deliver(e events.Event) {
	done, _ := e.Data.(events.StopCompleted)
	if site, present := s.stocks.books.Site(done.Stop.Site); present {
		done.Stop.Quantity = new(max(min(*done.Stop.Quantity, site.Max-site.Level), 0))
		s.stocks.record(events.Event{Time: e.Time, Data: done})
	}
}

// request is a site under its reorder point. need lifts it to that, and want fills it.
type request struct {
	events.SiteAdded
	need, want float64
}

// reorder routes one period's requests. Where the vehicles or the depots cannot
// fill them all, each gets its need and an equal share of the rest.
func (s *season) reorder(ctx context.Context, known []events.Event, now time.Time) ([]events.Route, error) {
	fleet, serviceLevel := s.standing(known, now)
	z := max(math.Sqrt2*math.Erfinv(2*serviceLevel-1), 0)
	var requests []request
	needed, wanted := 0.0, 0.0
	for _, site := range s.stocks.books.Sites() {
		want := site.Max - site.Level
		if need := min(site.Min+site.Demand[0]+z*site.Deviation-site.Level, want); need > 0 {
			requests = append(requests, request{site, need, want})
			needed += need
			wanted += want
		}
	}
	if len(requests) == 0 {
		return nil, nil
	}
	share := 1.0
	if supply := s.supply(); supply < wanted {
		share = max(supply-needed, 0) / (wanted - needed)
	}
	for attempt := 1; ; attempt, share = attempt+1, 0.75*share {
		input := slices.Clone(fleet)
		spare := map[string]float64{} // what each site asks for beyond its need
		for _, r := range requests {
			// With no room above its min, the least shortage is just the quantity asked for.
			site, quantity := r.SiteAdded, min(r.need+share*(r.want-r.need)+1, r.want)
			site.Level, site.Min, site.Max = 0, quantity, quantity
			site.Demand, site.Deviation, site.Holding = events.Demand{0}, 0, 0
			input = append(input, events.Event{Time: now, Data: site})
			spare[r.ID] = quantity - r.need
		}
		plan, err := s.solve(ctx, input, s.Think)
		const attempts = 4
		if err != nil || attempt == attempts || share == 0 ||
			!slices.ContainsFunc(plan.Shortages, func(short events.Shortage) bool { return short.Quantity > max(spare[short.Site], 1) }) {
			return plan.Routes, err
		}
	}
}

// standing returns the events of the fleet without its sites, for the current period alone.
func (s *season) standing(known []events.Event, now time.Time) (fleet []events.Event, serviceLevel float64) {
	serviceLevel = 0.95
	for _, e := range known {
		if c, ok := e.Data.(events.FleetConfigured); ok {
			fleet = append(fleet, e)
			serviceLevel = check.ValueOr(c.Inventory.ServiceLevel, serviceLevel)
		}
	}
	books := s.stocks.books
	add := func(data events.Data) { fleet = append(fleet, events.Event{Time: now, Data: data}) }
	add(events.FleetConfigured{
		Periods: events.Periods{Horizon: new(1), Count: new(books.Current().Number + 1)}, Inventory: events.Stocking{Policy: events.MaxLevel},
	})
	for _, depot := range books.Depots() {
		if depot.Level != nil {
			*depot.Level = max(*depot.Level, 0)
		}
		add(depot)
	}
	for _, vehicle := range books.Vehicles() {
		add(vehicle)
	}
	return fleet, serviceLevel
}

// supply is the most that the vehicles can take from their depots in a period.
func (s *season) supply() (total float64) {
	room := map[string]float64{}
	for _, v := range s.stocks.books.Vehicles() {
		if len(v.Capacity) == 0 {
			v.Capacity = events.Load{math.Inf(1)}
		}
		room[v.Depot] += v.Capacity[0]
	}
	for _, depot := range s.stocks.books.Depots() {
		total += min(room[depot.ID], check.ValueOr(depot.Level, math.Inf(1))+depot.Production)
	}
	return total
}
