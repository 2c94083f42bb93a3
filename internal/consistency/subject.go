package consistency

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/planner"
)

// Kind is a family of problems.
type Kind string

// The kinds of problem.
const (
	Inventory         Kind = "inventory"
	PickupAndDelivery Kind = "pickup-and-delivery"
	VRPTW             Kind = "vrptw"
	CVRP              Kind = "cvrp"
	TSP               Kind = "tsp"
)

var kinds = []Kind{Inventory, PickupAndDelivery, VRPTW, CVRP, TSP}

// Subject is an instance that is ready for the experiment.
type Subject struct {
	problem formats.Problem
	file    string
	kind    Kind
	// opening states the problem, all at the time at which its day begins.
	opening []events.Event
}

// Read refuses a file whose remainders the checker could not judge. Its errors name the file.
func Read(file string) (*Subject, error) {
	p, err := formats.ReadFile(file)
	if err != nil {
		return nil, err
	}
	s := &Subject{problem: p, file: file}
	if s.kind, err = kindOf(p); err == nil {
		s.opening, err = p.StaticEvents()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	// A charge for moving work would protect a plan from its rivals.
	s.opening = append(s.opening, events.Event{Data: events.FleetConfigured{Objective: events.Objective{Stability: new(0.0)}}})
	return s, nil
}

func kindOf(p formats.Problem) (Kind, error) {
	switch in := p.Instance; {
	case p.Inventory != nil && p.Inventory.Periods < 2:
		return "", errors.New("it has one period, so nothing remains after the first")
	case p.Inventory != nil:
		return Inventory, nil
	case in == nil:
		return "", errors.New("it is an event file; give an inventory, pickup-and-delivery, VRPTW, CVRP or TSP instance")
	case in.Speeds != nil:
		return "", errors.New("a time-dependent route costs what it does from its best departure, which a route under way cannot choose")
	case p.Format == formats.TSPLIB:
		return TSP, nil
	case slices.ContainsFunc(in.Nodes, func(n formats.Node) bool { return n.Pickup != 0 }):
		return PickupAndDelivery, nil
	case slices.ContainsFunc(in.Nodes, func(n formats.Node) bool { return !math.IsInf(n.Close, 1) }):
		return VRPTW, nil
	}
	return CVRP, nil
}

// periods is an inventory problem's own number of them, or else the one asked for.
func (s *Subject) periods(asked int) int {
	if in := s.problem.Inventory; in != nil {
		return in.Periods
	}
	return asked
}

// openings returns when each period but the first opens. For orders they slice
// the vehicles' shift or, where there is none, the time that the plan takes.
func (s *Subject) openings(plan events.Plan, periods int) []time.Time {
	from := s.opening[0].Time
	until := from
	for _, r := range plan.Routes {
		if last := r.Stops[len(r.Stops)-1].Finish; last.After(until) {
			until = last
		}
	}
	for _, e := range s.opening {
		if c, ok := e.Data.(events.FleetConfigured); ok && c.Mode == events.Inventory {
			until = from.Add(time.Duration(periods) * time.Duration(*c.Periods.Length) * time.Second)
		} else if v, ok := e.Data.(events.VehicleAdded); ok && !v.Shift.End.IsZero() {
			from, until = v.Shift.Start, v.Shift.End
		}
	}
	times, length := make([]time.Time, periods-1), (until.UnixMicro()-from.UnixMicro())/int64(periods)
	for t := range times {
		times[t] = time.UnixMicro(from.UnixMicro() + int64(t+1)*length).UTC()
	}
	return times
}

// reports is what vehicles that follow a plan have reported by some time.
func (s *Subject) reports(plan events.Plan, now time.Time) (list []events.Event) {
	for _, r := range plan.Routes {
		visits := 0
		for _, stop := range r.Stops {
			if !stop.SetOut.Before(now) {
				break
			}
			list = append(list, events.Event{Time: stop.SetOut, Data: events.VehicleDeparted{Vehicle: r.Vehicle, Stop: stop.StopRef}})
			if !stop.Finish.After(now) {
				list = append(list, events.Event{Time: stop.Finish, Data: events.StopCompleted{Vehicle: r.Vehicle, Stop: stop.StopRef}})
			}
			if stop.Order != "" {
				visits++
			} else if stop.Kind == events.EndStop && s.kind != Inventory {
				// The service would send it out again, and the instances allow one tour.
				list = append(list, events.Event{Time: stop.SetOut, Data: events.VehicleUpdated{ID: r.Vehicle, MaxStops: events.Set(visits)}})
			}
		}
	}
	return append(list, events.Event{Time: now, Data: events.ClockAdvanced{}})
}

// outcome is a plan for the whole horizon, with its rank.
type outcome struct {
	plan events.Plan
	Score
}

// errLate is for a plan that delivers cargo late, as the service's may where it finds no better.
var errLate = errors.New("the plan breaks a window")

// solve plans what remains after the reports, and has the checker judge that
// together with what was carried out. followed is the plan that they are of.
func (s *Subject) solve(ctx context.Context, followed events.Plan, reports []events.Event, opts planner.SolveOptions) (outcome, error) {
	opts.Threads = 1
	plan, err := planner.Solve(ctx, slices.Concat(s.opening, reports), opts)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return outcome{}, err
	}
	if slices.ContainsFunc(plan.Violations, func(v events.Violation) bool { return v.Kind == events.Late }) {
		return outcome{}, errLate
	}
	var verdict check.Result
	if s.kind == Inventory {
		plan = s.withPast(plan, followed)
		_, verdict, err = check.InventoryPlan(s.problem.Inventory, plan)
	} else {
		_, verdict, err = check.Plan(s.problem.Instance, plan)
	}
	if err != nil {
		return outcome{}, fmt.Errorf("a plan failed its check, which is a bug in replan: %w", err)
	}
	o := outcome{plan, Score{Unserved: float64(len(plan.Unassigned)), Cost: verdict.Cost}}
	for _, short := range plan.Shortages {
		o.Unserved += short.Quantity
	}
	if in := s.problem.Instance; in != nil && in.FewestVehicles {
		o.Vehicles = verdict.Vehicles
	}
	return o, nil
}

// withPast gives an inventory plan the periods that have left it, from one that has them all.
func (s *Subject) withPast(plan, whole events.Plan) events.Plan {
	now, stores := plan.Period, s.problem.Inventory.Stores
	if now == 0 {
		return plan
	}
	past := slices.DeleteFunc(slices.Clone(whole.Routes), func(r events.Route) bool { return r.Period >= now })
	for _, r := range past {
		plan.Cost.Total += r.Cost
	}
	hold := func(store formats.Store, all, ahead []float64) []float64 {
		for _, level := range all[:now] {
			plan.Cost.Total += store.Holding * level
		}
		return slices.Concat(all[:now], ahead)
	}
	plan.Depots[0].Levels = hold(stores[0], whole.Depots[0].Levels, plan.Depots[0].Levels)
	for i, site := range plan.Sites {
		index, _ := strconv.Atoi(site.Site) // the instance's events name a site so
		plan.Sites[i].Levels = hold(stores[index], whole.Sites[i].Levels, site.Levels)
	}
	plan.Routes = append(past, plan.Routes...)
	plan.Shortages = append(slices.DeleteFunc(slices.Clone(whole.Shortages), func(s events.Shortage) bool { return s.Period >= now }), plan.Shortages...)
	return plan
}
