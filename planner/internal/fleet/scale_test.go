package fleet_test

import (
	"runtime"
	"strconv"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/planner/internal/fleet"
)

// heap is the megabytes in use.
func heap() float64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	return float64(m.HeapAlloc) / 1e6
}

// BenchmarkLarge times each step in the life of a fleet of real size, and of one at the limits.
func BenchmarkLarge(b *testing.B) {
	repeating := func(horizon int) testkit.Feature {
		return testkit.Feature{
			Fleet:   func(_ *testkit.City, f *events.FleetConfigured) { f.Periods.Horizon = &horizon },
			Vehicle: func(_ *testkit.City, v *events.VehicleAdded) { v.Shift.Repeat = true },
		}
	}
	for _, size := range []struct {
		name             string
		orders, vehicles int
		feature          testkit.Feature
	}{
		{"plain", 10_000, 2000, testkit.Feature{}},
		{"every-feature", 10_000, 2000, testkit.Everything},
		{"most-routes", 10_000, 2000, repeating(15)},
		{"most-orders", 29_999, 5000, testkit.Feature{}},
	} {
		b.Run(size.name, func(b *testing.B) {
			for b.Loop() {
				step := func(unit string, times int, do func()) {
					began := time.Now()
					for range times {
						do()
					}
					b.ReportMetric(time.Since(began).Seconds()*1000/float64(times), unit+"-ms")
				}
				before, d, city := heap(), newDay(b, received), testkit.NewCity(1, received)
				city.Vehicles, city.Features = size.vehicles, []testkit.Feature{size.feature}
				d.fleet.Restore(events.Plan{}, events.Plan{})
				step("first-plan", 1, func() {
					for _, e := range city.Opening(size.orders) {
						if fault := d.apply(e); fault != nil {
							b.Fatal(fault)
						}
					}
					d.revise()
				})
				cancelled := 0
				step("order", 5, func() {
					d.accept(city.Order())
					d.accept(events.OrderCancelled{ID: testkit.OrderID(cancelled)})
					cancelled++
					d.revise()
				})
				step("quote", 5, func() { _, _ = d.fleet.Quote(city.Order()) })
				b.ReportMetric(heap()-before, "MB")
				b.ReportMetric(float64(len(d.last.Unassigned)), "unassigned")
				var snapshot []byte
				step("snapshot", 1, func() { snapshot = snapshotOf(b, d.fleet) })
				b.ReportMetric(float64(len(snapshot))/1e3, "snapshot-kB")
				step("load", 1, func() { d.fleet = load(b, snapshot) })
				step("restore", 1, func() { restart(d.fleet, d.known()) })
			}
		})
	}
}

// BenchmarkMillionIDs weighs the ids of one very busy day.
func BenchmarkMillionIDs(b *testing.B) {
	for b.Loop() {
		before, f := heap(), fleet.New("test")
		for i := range 1_000_000 {
			if fault := f.Apply(events.Event{ID: strconv.Itoa(i), Data: events.ClockAdvanced{}}, received); fault != nil {
				b.Fatal(fault)
			}
		}
		b.ReportMetric(heap()-before, "MB")
		b.ReportMetric(float64(len(snapshotOf(b, f)))/1e6, "snapshot-MB")
	}
}
