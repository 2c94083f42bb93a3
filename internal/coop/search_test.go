package coop

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check/stock"
	"github.com/replan/replan/internal/city"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/internal/game"
	"github.com/replan/replan/planner"
)

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-7*(1+math.Abs(b)) }

func solved(t *testing.T, opts Options, carriers ...formats.Problem) *Report {
	t.Helper()
	return must(Solve(t.Context(), carriers, opts))(t)
}

func (a Allocations) all() []Allocation {
	return []Allocation{a.Shapley, a.Nucleolus, a.CostGap, a.EqualProfit}
}

// kinds are games of each mode. The fuel carriers have safety stock and a rolling horizon.
func kinds(t *testing.T) map[string][]formats.Problem {
	fuel := func(name string, seed uint64) formats.Problem {
		trade := city.Fuel{Seed: seed, Opens: dawn, Tankers: 2, Tanks: 6}
		return fromEvents(t, name, append(trade.Fleet(),
			events.Event{Time: dawn.Add(time.Duration(seed) * time.Minute), Data: events.StockMeasured{Site: "tank-01", Level: 6000}},
			events.Event{Data: events.SiteUpdated{ID: "tank-02", Level: events.Set(7000.0), Holding: events.Set(0.05)}},
			events.Event{Data: events.DemandChanged{Site: "tank-03", Demand: events.Demand{900, 2500, 1200}}},
			events.Event{Data: events.SiteRemoved{ID: "tank-04"}})...)
	}
	return map[string][]formats.Problem{
		"dimacs": {dimacs(t, "A", 1, 8), dimacs(t, "B", 2, 8), dimacs(t, "C", 3, 8)},
		"orders": {haulier(t, "A", 1), haulier(t, "B", 2), haulier(t, "C", 3)},
		"fuel":   {fuel("A", 1), fuel("B", 2), fuel("C", 3)},
	}
}

func TestCostsAreSubadditiveAndPaymentsAddUp(t *testing.T) {
	for kind, carriers := range kinds(t) {
		for _, adapt := range []bool{false, true} {
			r := solved(t, Options{Iterations: 40, Adapt: adapt}, carriers...)
			g := game.New(len(carriers))
			for i, s := range g.Coalitions() {
				g[s] = r.Coalitions[i].Cost
				if g[s] > r.Coalitions[i].Heuristic {
					t.Errorf("%s: %+v is dearer than the heuristic", kind, r.Coalitions[i])
				}
			}
			if !slices.Equal(g, g.Induced()) || r.Joint != r.Plan.Cost.Total || r.Joint >= r.Separate || len(r.Periods) < 3 || len(r.Unserved) > 0 {
				t.Errorf("%s: costs %v, a joint plan at %g, periods %v, unserved %v", kind, g, r.Plan.Cost.Total, r.Periods, r.Unserved)
			}
			for _, a := range r.Allocations.all() {
				if a.Exists {
					checkPayments(t, r, a)
				}
			}
		}
	}
}

func checkPayments(t *testing.T, r *Report, a Allocation) {
	t.Helper()
	paid := make([]float64, len(r.Periods))
	for _, name := range r.Carriers {
		total := 0.0
		for period, amount := range a.Payments[name] {
			total, paid[period] = total+amount, paid[period]+amount
		}
		if !near(total, a.Shares[name]) {
			t.Errorf("%s pays %v for a share of %g", name, a.Payments[name], a.Shares[name])
		}
	}
	for period, p := range r.Periods {
		if !near(paid[period], p.Cost) || p.Cost < -1e-6 {
			t.Errorf("%g is paid for %+v", paid[period], p)
		}
	}
}

func TestIterationsGiveTheSameReportOnAnyThreads(t *testing.T) {
	carriers := kinds(t)["dimacs"]
	one, three := solved(t, Options{Iterations: 30, Threads: 1}, carriers...), solved(t, Options{Iterations: 30, Threads: 3}, carriers...)
	if !reflect.DeepEqual(one, three) {
		t.Errorf("%+v\nand\n%+v", one.Coalitions, three.Coalitions)
	}
	if faults := stock.Plan(one.Events, one.Plan); len(faults) > 0 {
		t.Error(faults)
	}
}

func TestAdaptationImprovesAPoorPlan(t *testing.T) {
	for kind, carriers := range kinds(t) {
		p := must(newPool(t.Context(), carriers))(t)
		p.Periods.Count = p.Periods.Horizon // or the search weighs the stock that is left too
		l, all := newLedger(3), game.New(3).All()
		first := restated(must(firstPlan(t.Context(), p.events(all)))(t))
		l.offer(all, first)
		s := search{pool: p, Options: Options{Iterations: 1500}}
		if err := s.adapt(t.Context(), run{all, 1}, p.events(all), l); err != nil {
			t.Fatal(err)
		}
		executed := func(plan events.Plan) []events.Route {
			return slices.DeleteFunc(slices.Clone(plan.Routes), func(r events.Route) bool { return r.Period > 0 })
		}
		if !gains(l.costs[all], first.Cost.Total) || !reflect.DeepEqual(executed(first), executed(l.plans[all])) {
			t.Errorf("%s: %g became %g, or the first period changed", kind, first.Cost.Total, l.costs[all])
		}
	}
}

func TestRemainderIsWhereThePlanLeavesOff(t *testing.T) {
	for kind, carriers := range kinds(t) {
		p := must(newPool(t.Context(), carriers))(t)
		plan := restated(must(planner.Solve(t.Context(), p.events(7), planner.SolveOptions{Iterations: 200, Threads: 1}))(t))
		for past := 1; past < periods(plan); past++ {
			left := remainder{p, plan, past}
			rest := must(planner.Solve(t.Context(), left.events(7), planner.SolveOptions{Iterations: 1, Threads: 1, Start: left.routes(7)}))(t)
			if want := p.costFrom(plan, past); rest.Period != past || rest.Cost.Total > want+1e-3 || periods(rest) != periods(plan)-past {
				t.Errorf("%s: after %d periods %g remains, not %g in period %d", kind, past, want, rest.Cost.Total, rest.Period)
			}
			if err := p.judge(p.events(7), p.spliced(plan, rest)); err != nil {
				t.Errorf("%s: after %d periods: %v", kind, past, err)
			}
			for i, site := range rest.Sites {
				if was := plan.Sites[i]; !near(site.Level, was.Levels[past-1]) || len(was.Safety) > 0 && !slices.EqualFunc(site.Safety, was.Safety[past:], near) {
					t.Errorf("%s: after %d periods %+v has become %+v", kind, past, was, site)
				}
			}
		}
	}
}

func TestCarriersSwapCustomersWithTheSameIDs(t *testing.T) {
	id := strings.Repeat("é", maxID/2)
	r := solved(t, Options{Iterations: 50},
		fromData(t, "west", plane, van(0), delivery(id, 90)), fromData(t, strings.Repeat("east", 30), plane, van(100), delivery(id, 20)))
	if want := map[string]float64{"west": 40, r.Carriers[1]: 20}; r.Separate != 340 || r.Joint != 60 || !reflect.DeepEqual(r.Allocations.Shapley.Shares, want) {
		t.Errorf("got %+v", r)
	}
}

func TestALockKeepsACustomer(t *testing.T) {
	r := solved(t, Options{Iterations: 50},
		fromData(t, "west", plane, van(0), delivery("o", 90), events.OrderLocked{ID: "o", Vehicle: "van"}), fromData(t, "east", plane, van(100)))
	if r.Joint != 180 {
		t.Errorf("got %+v", r.Coalitions)
	}
}

func TestWallClockCarriersShareOneMoment(t *testing.T) {
	carrier := func(name string, lat float64) formats.Problem {
		return fromEvents(t, name, events.Event{Data: events.VehicleAdded{ID: "van", Start: events.LatLon(lat, 30)}},
			events.Event{Data: events.OrderPlaced{ID: "o", Delivery: &events.Visit{Location: events.LatLon(120-lat, 30)}}})
	}
	if r := solved(t, Options{Iterations: 20}, carrier("A", 59.9), carrier("B", 60.1)); r.Joint > 1 || r.Separate < 100_000 {
		t.Errorf("got %+v", r.Coalitions)
	}
}

func TestWorkThatACarrierCannotDoAloneIsInNoCost(t *testing.T) {
	heavy, lorry := delivery("heavy", 500), van(100)
	heavy.Load, lorry.Capacity = events.Load{50}, events.Load{100}
	r := solved(t, Options{Iterations: 50}, fromData(t, "A", plane, van(0), delivery("o", 90), heavy), fromData(t, "B", plane, lorry))
	if r.Joint != 20 || len(r.Unserved) != 1 || r.Unserved[0].Orders[0].Order != "A/heavy" {
		t.Errorf("got %+v, without %+v", r.Coalitions, r.Unserved)
	}

	// A's vehicle carries half of what its site uses.
	r = solved(t, Options{Iterations: 50}, fromText(t, "A", "2 4 5 1\n0 0 0 100 10 0\n1 10 0 0 20 0 10 0\n"), dimacs(t, "B", 1, 3))
	if r.Joint > r.Separate || len(r.Unserved) != 1 || r.Unserved[0].Shortage != 20 {
		t.Errorf("got %+v, without %+v", r.Coalitions, r.Unserved)
	}
}

func TestRefusals(t *testing.T) {
	with := func(change func(*events.FleetConfigured), more ...events.Data) formats.Problem {
		settings := plane
		change(&settings)
		return fromData(t, "B", append([]events.Data{settings}, more...)...)
	}
	same := func(*events.FleetConfigured) {}
	wide := van(0)
	wide.Capacity = events.Load{1, 2}
	for want, other := range map[string]formats.Problem{
		`B cannot be pooled with A: mode is "inventory" for B and "orders" for A`: dimacs(t, "B", 1, 2),
		"periods.length is 3600 for B and 86400 for A":                            with(func(c *events.FleetConfigured) { c.Periods.Length = new(3600.0) }),
		"periods.count is 4 for B and not set for A":                              with(func(c *events.FleetConfigured) { c.Periods.Count = new(4) }),
		`periods.start is "2027-03-01T08:00:00Z" for B`:                           with(func(c *events.FleetConfigured) { c.Periods.Start = dawn }),
		"travel.speed is 2 for B and 1 for A":                                     with(func(c *events.FleetConfigured) { c.Travel.Speed = new(2.0) }),
		`travel.kind is "geodesic" for B`:                                         with(func(c *events.FleetConfigured) { c.Travel.Kind = "" }),
		"travel.profiles is":                                                      with(func(c *events.FleetConfigured) { c.Travel.Profiles = map[string]*events.Travel{"bike": {}} }),
		"B: only the service can ask OSRM":                                        with(func(c *events.FleetConfigured) { c.Travel = events.Travel{Kind: events.OSRM, Profile: "car"} }),
		"B: it has a report from the road (vehicle.delayed)":                      with(same, van(0), events.VehicleDelayed{Vehicle: "van", Until: dawn}),
		"B: event 2 (order.cancelled)":                                            with(same, events.OrderCancelled{ID: "none"}),
		"B cannot be pooled with A: data.capacity":                                with(same, wide),
		"the current period is 1 for B and 0 for A": fromEvents(t, "B",
			events.Event{Time: dawn, Data: plane}, events.Event{Time: dawn.AddDate(0, 0, 1), Data: events.ClockAdvanced{}}),
	} {
		_, err := Solve(t.Context(), []formats.Problem{fromData(t, "A", plane, van(0), delivery("o", 1)), other}, Options{Iterations: 1})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	spelt := with(func(c *events.FleetConfigured) { c.Travel.Speed, c.Periods.Horizon = new(1.0), new(2) })
	solved(t, Options{Iterations: 1}, fromData(t, "A", plane), spelt)
}

func TestACarrierThatWouldLoseOrdersToALaterClockIsRefused(t *testing.T) {
	morning := delivery("o", 1)
	morning.Delivery.Windows = []events.Window{{Open: dawn, Close: dawn.Add(time.Hour)}}
	late := fromEvents(t, "B", events.Event{Time: dawn.Add(5 * time.Hour), Data: plane})
	_, err := Solve(t.Context(), []formats.Problem{fromData(t, "A", plane, van(0), morning), late}, Options{Iterations: 1})
	if err == nil || !strings.Contains(err.Error(), "A cannot be pooled with B: its events end at") {
		t.Errorf("got %v", err)
	}
	solved(t, Options{Iterations: 1}, fromData(t, "A", plane, van(0), delivery("o", 1)), late)
}

func TestSolveStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	steps := 0
	_, err := Solve(ctx, kinds(t)["dimacs"], Options{Iterations: 5, Progress: func(string, int, int) { steps++; cancel() }})
	if !errors.Is(err, context.Canceled) || steps > 1 {
		t.Errorf("got %v after %d coalitions", err, steps)
	}
}
