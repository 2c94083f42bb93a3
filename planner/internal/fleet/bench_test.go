package fleet_test

import (
	"testing"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/planner/internal/alns"
	"github.com/replan/replan/planner/internal/fleet"
	"github.com/replan/replan/planner/internal/routing"
)

// BenchmarkFleet times the work on a fleet of 1,000 stops, without any server.
func BenchmarkFleet(b *testing.B) {
	const orders = 500
	for name, features := range map[string][]testkit.Feature{"plain": nil, "every-feature": {testkit.Everything}} {
		open := func(b *testing.B) (*day, *testkit.City, *fleet.Draft) {
			d, city := newDay(b, received), testkit.NewCity(1, received)
			city.Features = features
			for _, e := range city.Opening(orders) {
				if fault := d.apply(e); fault != nil {
					b.Fatal(fault)
				}
			}
			return d, city, d.revise().Draft
		}
		b.Run("order/"+name, func(b *testing.B) {
			d, city, _ := open(b)
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				d.accept(events.OrderCancelled{ID: testkit.OrderID(i)})
				d.accept(city.Order())
				d.revise()
			}
		})
		b.Run("quote/"+name, func(b *testing.B) {
			d, city, _ := open(b)
			for b.Loop() {
				if _, fault := d.fleet.Quote(city.Order()); fault != nil {
					b.Fatal(fault)
				}
			}
		})
		b.Run("search/"+name, func(b *testing.B) {
			_, _, draft := open(b)
			const iterations = 3000
			var result routing.Result
			for b.Loop() {
				result = routing.Improve(b.Context(), draft.Problem, draft.Plan, routing.Options{Budget: alns.Iterations(iterations), Warm: true})
			}
			b.ReportMetric(float64(b.N*iterations)/b.Elapsed().Seconds(), "iterations/s")
			b.ReportMetric(100*(1-result.Score.Cost/draft.Score.Cost), "%-saved")
		})
	}
}
