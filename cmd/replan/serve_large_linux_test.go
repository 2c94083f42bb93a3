package main

import (
	"slices"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
)

// BenchmarkLargeFleet gives the service 2,000 vehicles and 20,000 stops, and then times further orders.
//
//	go test ./cmd/replan -run '^$' -bench LargeFleet -benchtime 50x
func BenchmarkLargeFleet(b *testing.B) {
	const orders = 10_000
	f := openBenchFleet(b, buildReplan(b), func(c *testkit.City) { c.Vehicles = 2000 })
	var rest []events.Event
	for range orders - benchOrders {
		rest = append(rest, events.Event{Data: f.city.Order()})
	}
	began := time.Now()
	for batch := range slices.Chunk(rest, 5000) {
		testkit.Apply(b, f.client, batch...)
	}
	loading, replan := time.Since(began), f.viaSubscription()
	var took []time.Duration
	for b.Loop() {
		began := time.Now()
		replan(events.Event{Data: f.city.Order()})
		took = append(took, time.Since(began))
	}
	plan, err := f.client.Plan(b.Context())
	testkit.Check(b, err)
	if listed := len(testkit.Orders(plan)); listed != orders+len(took) || len(plan.Unassigned) > 0 {
		b.Fatalf("the plan lists %d orders, and leaves out %d", listed, len(plan.Unassigned))
	}
	f.reportTimes(took)
	b.ReportMetric(loading.Seconds(), "s-to-load")
	b.ReportMetric(float64(len(plan.Routes)), "routes")
	b.ReportMetric(f.peakMemory(), "peak-MB")
}
