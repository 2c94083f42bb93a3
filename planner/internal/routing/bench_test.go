package routing_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/planner/internal/alns"
	"github.com/replan/replan/planner/internal/fleet"
	"github.com/replan/replan/planner/internal/routing"
)

func draft(b *testing.B, input []events.Event) *fleet.Draft {
	b.Helper()
	f := fleet.New("bench")
	for _, e := range input {
		if fault := f.Apply(e, time.Unix(0, 0)); fault != nil {
			b.Fatal(fault)
		}
	}
	return f.Draft()
}

// search reports the speed of one thread over a whole search of the given length.
func search(b *testing.B, d *fleet.Draft, iterations int) {
	b.Helper()
	done := 0
	for b.Loop() {
		done += routing.Improve(b.Context(), d.Problem, d.Plan, routing.Options{Budget: alns.Iterations(iterations)}).Iterations
	}
	b.ReportMetric(float64(done)/b.Elapsed().Seconds(), "iterations/s")
}

// BenchmarkLiLim200 has a target of 100,000 iterations a second.
func BenchmarkLiLim200(b *testing.B) {
	files, _ := filepath.Glob(filepath.Join(os.Getenv("REPLAN_DATA"), "li-lim", "200", "*.txt"))
	if len(files) == 0 {
		b.Skip("REPLAN_DATA has no li-lim/200")
	}
	for _, file := range files {
		b.Run(strings.TrimSuffix(filepath.Base(file), ".txt"), func(b *testing.B) {
			input, err := formats.ReadFileEvents(file)
			if err != nil {
				b.Fatal(err)
			}
			search(b, draft(b, input), 100_000)
		})
	}
}

// BenchmarkScale has the target that ten times the stops take at most three times as long an iteration.
func BenchmarkScale(b *testing.B) {
	for _, stops := range []int{1000, 10_000} {
		b.Run(fmt.Sprint(stops), func(b *testing.B) { search(b, draft(b, city(stops)), 100_000) })
	}
}

// BenchmarkFirstPlan has a target of 2 seconds from the events to a published plan of 10,000 stops.
func BenchmarkFirstPlan(b *testing.B) {
	input := city(10_000)
	b.ReportAllocs()
	for b.Loop() {
		f := fleet.New("bench")
		for _, e := range input {
			if fault := f.Apply(e, time.Unix(0, 0)); fault != nil {
				b.Fatal(fault)
			}
		}
		if left := f.Revise(1).Plan.Unassigned; len(left) > 0 {
			b.Fatalf("%d orders are left out", len(left))
		}
	}
}

// city is a day of paired orders with two-hour windows, and a van for every ten stops.
func city(stops int) []events.Event {
	random := rand.New(rand.NewPCG(1, 2))
	anywhere := func() events.Location { return events.LatLon(50+0.2*random.Float64(), 10+0.3*random.Float64()) }
	hour := func(h float64) time.Time { return time.Unix(int64(h*3600), 0) }
	var input []events.Event
	for i := range stops / 10 {
		input = append(input, events.Event{Data: events.VehicleAdded{
			ID: fmt.Sprint(i), Start: events.LatLon(50.1, 10.15), Capacity: events.Load{10}, Shift: events.Shift{Start: hour(7), End: hour(19)},
		}})
	}
	for i := range stops / 2 {
		visit := func(open float64) *events.Visit {
			return &events.Visit{Location: anywhere(), Service: 180, Windows: []events.Window{{Open: hour(open), Close: hour(open + 2)}}}
		}
		open := 8 + 7*random.Float64()
		input = append(input, events.Event{Data: events.OrderPlaced{
			ID: fmt.Sprint(i), Load: events.Load{float64(1 + random.IntN(3))}, Pickup: visit(open), Delivery: visit(open + 1),
		}})
	}
	return input
}
