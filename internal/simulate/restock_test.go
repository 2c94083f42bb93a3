package simulate_test

import (
	"context"
	"math"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/city"
	"github.com/replan/replan/internal/simulate"
)

type policy func(context.Context, []events.Event, simulate.StockOptions) (simulate.StockReport, error)

// playAll requires each policy to play without a fault.
func playAll(t *testing.T, list []events.Event, opts simulate.StockOptions) map[string]simulate.StockReport {
	t.Helper()
	live := func(ctx context.Context, list []events.Event, opts simulate.StockOptions) (simulate.StockReport, error) {
		return simulate.Restock(ctx, newFleet(t, startService(t)), list, opts)
	}
	reports := map[string]simulate.StockReport{}
	for name, play := range map[string]policy{"live": live, "once": simulate.PlanOnce, "reorder": simulate.ReorderPoint} {
		r, err := play(t.Context(), list, opts)
		if err != nil || len(r.Faults)+len(r.Refused) > 0 || r.Periods != opts.Periods {
			t.Fatalf("%s: got %+v, %v", name, r, err)
		}
		reports[name] = r
	}
	return reports
}

const oneTank = `
0 fleet.configured {"mode":"inventory","travel":{"kind":"euclidean"},"periods":{"length":100,"horizon":3}}
0 depot.added {"id":"d","location":{"x":0,"y":0}}
0 site.added {"id":"s","location":{"x":10,"y":0},"level":20,"max":30,"demand":10,"holding":0.1}`

const oneTruck = `
0 vehicle.added {"id":"v","depot":"d"}`

func TestOnlyThePlanMadeOnceMissesAChangeOfDemand(t *testing.T) {
	reports := playAll(t, parse(t, oneTank+oneTruck+"\n"+`200 demand.changed {"site":"s","demand":15}`), simulate.StockOptions{Periods: 8, Think: 5 * time.Millisecond})
	if reports["live"].Stockouts > 0 || reports["live"].Judged == 0 || reports["once"].Stockouts == 0 {
		t.Errorf("got %+v", reports)
	}
	// The rule fills the empty tank in periods 2, 4 and 6, and it ends the periods at 10, 0, and then 15 and 0 in turn.
	if r := reports["reorder"]; r.Deliveries != 3 || r.Delivered != 90 || r.Travel != 60 || math.Abs(r.Holding-5.5) > 1e-9 || r.CycleService != 1 {
		t.Errorf("got %+v", r)
	}
}

func TestEveryPolicyMeetsTheSameNoise(t *testing.T) {
	opts := simulate.StockOptions{Periods: 6, Noise: 0.3, Seed: 1}
	reports := playAll(t, parse(t, oneTank), opts)
	want := reports["live"].StockTally
	if want.Shortage == 40 || want.Cycles != 1 || want.CycleService != 0 || reports["once"].StockTally != want || reports["reorder"].StockTally != want {
		t.Errorf("without a vehicle: %+v", reports)
	}
	opts.Seed++
	if other, err := simulate.PlanOnce(t.Context(), parse(t, oneTank), opts); err != nil || other.Shortage == want.Shortage {
		t.Errorf("another seed gives %+v, %v", other, err)
	}
}

func TestNoiseHasTheSitesDeviation(t *testing.T) {
	// The tank stays empty, so each period's shortage is its demand.
	r, err := simulate.ReorderPoint(t.Context(), parse(t, oneTank), simulate.StockOptions{Periods: 1000, Noise: 1, Seed: 1})
	// For a standard normal Z, P(Z > −1) is 0.841 and the mean of max(1 + Z, 0) is 1.083.
	if err != nil || math.Abs(float64(r.Stockouts)-841) > 40 || math.Abs(r.Shortage-10830) > 900 {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestTheFuelTradeRunsWithoutAFault(t *testing.T) {
	fuel := city.Fuel{Seed: 1, Opens: time.Date(2027, 3, 1, 8, 0, 0, 0, time.UTC), Tankers: 2, Tanks: 12}
	list := fuel.Fleet()
	for day := range 4 {
		list = append(list, fuel.Day(day)...)
	}
	for name, r := range playAll(t, list, simulate.StockOptions{Periods: 6, Think: 5 * time.Millisecond}) {
		if r.Deliveries < 6 || name != "once" && r.CycleService < 0.7 {
			t.Errorf("%s: got %+v", name, r)
		}
	}
}
