package coop

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/formats"
)

// awkward is a carrier of either mode with too few vehicles as often as not,
// and with shifts that may be missing or run into the next period.
func awkward(t *testing.T, rng *rand.Rand, name string, mode events.Mode) formats.Problem {
	place := func() events.Location { return events.XY(8000*rng.Float64(), 8000*rng.Float64()) }
	settings := plane
	settings.Mode, settings.Periods.Horizon = mode, new(3)
	data := []events.Data{settings}
	if mode == events.Inventory {
		data = append(data, events.DepotAdded{ID: "1", Location: place(), Level: new(20 * rng.Float64()), Production: 30 * rng.Float64(), Holding: 20})
	}
	for i := range 1 + rng.IntN(2) {
		v := events.VehicleAdded{ID: fmt.Sprint(i), Capacity: events.Load{float64(4 + rng.IntN(20))}, Cost: events.VehicleCost{Duration: 0.1 * float64(rng.IntN(2))}}
		v.Depot = "1"
		if mode == events.Orders {
			v.Depot, v.Start, v.Open = "", place(), rng.IntN(4) == 0
		}
		if start := dawn.Add(time.Duration(rng.IntN(15)) * time.Hour); rng.IntN(4) > 0 {
			v.Shift = events.Shift{Start: start, End: start.Add(12 * time.Hour), Repeat: rng.IntN(5) > 0}
		}
		data = append(data, v)
	}
	for i := range 5 {
		visit := events.Visit{Location: place(), Service: 600}
		if opens := dawn.Add(time.Duration(rng.IntN(70)) * time.Hour); rng.IntN(3) > 0 {
			visit.Windows = []events.Window{{Open: opens, Close: opens.Add(14 * time.Hour)}}
		}
		order := events.OrderPlaced{ID: fmt.Sprint(i), Load: events.Load{float64(1 + rng.IntN(5))}, Delivery: &visit}
		switch {
		case mode == events.Inventory:
			data = append(data, events.SiteAdded{
				ID: order.ID, Location: visit.Location, Service: visit.Service, Level: 8 * rng.Float64(), Min: 1, Max: 12,
				Demand: events.Demand{5 * rng.Float64(), 5 * rng.Float64()}, Deviation: 0.3 * float64(rng.IntN(2)), Holding: 30,
			})
		case i%2 == 0:
			order.Pickup = &events.Visit{Location: place()}
			fallthrough
		default:
			data = append(data, order)
		}
	}
	return fromData(t, name, data...)
}

// Solve fails if a plan that it relies on does not pass the checker.
func TestAwkwardCarriers(t *testing.T) {
	for seed := range uint64(24) {
		rng := rand.New(rand.NewPCG(seed, 2))
		mode := []events.Mode{events.Orders, events.Inventory}[seed%2]
		carriers := []formats.Problem{awkward(t, rng, "A", mode), awkward(t, rng, "B", mode), awkward(t, rng, "C", mode)}
		r, err := Solve(t.Context(), carriers, Options{Iterations: 20, Seed: seed, Adapt: seed%4 > 1})
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
			continue
		}
		checkPayments(t, r, r.Allocations.Nucleolus)
		if r.Joint > r.Separate+1e-6 || r.Allocations.Nucleolus.InCore == r.CoreEmpty {
			t.Errorf("seed %d: %+v", seed, r)
		}
	}
}
