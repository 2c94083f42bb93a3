package planner_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"testing"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/metric/noop"
	"go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
)

// recordSums replaces the global provider, so its test cannot be parallel.
func recordSums(t *testing.T) (sum func(name string) float64) {
	reader := metric.NewManualReader()
	otel.SetMeterProvider(metric.NewMeterProvider(metric.WithReader(reader)))
	t.Cleanup(func() { otel.SetMeterProvider(noop.NewMeterProvider()) })
	return func(name string) float64 {
		var all metricdata.ResourceMetrics
		testkit.Check(t, reader.Collect(t.Context(), &all))
		for _, m := range all.ScopeMetrics[0].Metrics {
			if counter, ok := m.Data.(metricdata.Sum[int64]); ok && m.Name == name {
				return float64(counter.DataPoints[0].Value)
			}
			if counter, ok := m.Data.(metricdata.Sum[float64]); ok && m.Name == name {
				return counter.DataPoints[0].Value
			}
		}
		t.Fatalf("there is no metric %s", name)
		return 0
	}
}

func improved(p events.Plan) bool { return p.Reason == events.ReasonImprovement }

func TestTheSearchPublishesItsGainsAndThenRests(t *testing.T) {
	sum := recordSums(t)
	rig, town := testkit.NewRig(t, testkit.Miniredis(t)), testkit.Town(3)
	rest := func() (iterations float64) {
		testkit.Eventually(t, func() error {
			if sum("replan.fleets.busy") > 0 {
				return errors.New("the search goes on")
			}
			return nil
		})
		return sum("replan.search.iterations")
	}
	opening := town.Opening(townOrders)
	testkit.Apply(t, rig.Client, opening...)
	spent := rest()
	testkit.CheckOrders(t, rig.Agreed(), townOrders)
	plans := testkit.Audit(t, rig.Conn, testkit.Fleet).Plans
	if !slices.ContainsFunc(plans, improved) {
		t.Fatal("nothing was improved")
	}
	for i, plan := range plans {
		if improved(plan) && (plan.Cost.Total >= plans[i-1].Cost.Total || plan.Sequence != plans[i-1].Sequence || len(plan.Changes) == 0) {
			t.Errorf("%+v does not improve on %+v", plan, plans[i-1])
		}
	}

	covering(t, rig.Client, publishRaw(t, rig, "replan.events.test", "not an event"))
	if now := rest(); now != spent {
		t.Errorf("a bad message cost %g iterations", now-spent)
	}
	testkit.Apply(t, rig.Client, events.Event{Data: town.Order()})
	if rest() == spent {
		t.Error("an order did not wake the search")
	}
}

func TestWhatAdaptationSavesIsCounted(t *testing.T) {
	const day = 24 * time.Hour
	sum := recordSums(t)
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	opening := append(testkit.Plane(), events.Event{Data: events.VehicleAdded{
		ID: "van", Start: events.XY(0, 0), Shift: events.Shift{Start: testkit.Dawn, End: testkit.Dawn.Add(8 * time.Hour), Repeat: true},
	}})
	// The horizon reaches these as the next period opens, so the step is the first search to see them.
	for i := range 40 {
		opening = append(opening, events.Event{Data: events.OrderPlaced{ID: testkit.OrderID(i), Delivery: &events.Visit{
			Location: events.XY(float64(i*i*37%101), float64(i*i*i*59%103)),
			Windows:  []events.Window{{Open: testkit.Dawn.Add(2 * day), Close: testkit.Dawn.Add(2*day + 8*time.Hour)}},
		}}})
	}
	testkit.Apply(t, rig.Client, opening...)
	testkit.Apply(t, rig.Client, events.Event{Time: testkit.Dawn.Add(day - time.Hour), Data: events.ClockAdvanced{}})
	testkit.Await(t, rig.Client, improved)
	plans := testkit.Audit(t, rig.Conn, testkit.Fleet).Plans
	at := slices.IndexFunc(plans, improved)
	want := plans[at-1].Cost.Total - plans[at].Cost.Total
	if steps, saved := sum("replan.adaptations"), sum("replan.adaptation.gain"); steps != 1 || math.Abs(saved-want) > 1e-3 {
		t.Errorf("%g steps saved %g, and the plan %g", steps, saved, want)
	}
}

func TestAFloodOfEventsDoesNotStarveTheSearch(t *testing.T) {
	t.Parallel()
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	testkit.Apply(t, rig.Client, testkit.Town(4).Opening(3*townOrders)...)
	ctx := testkit.Context(t)
	var flood sync.WaitGroup
	defer flood.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	flood.Go(func() {
		for err := error(nil); err == nil; {
			_, err = rig.Client.Apply(ctx, events.Event{Data: events.ClockAdvanced{}})
		}
	})
	testkit.Eventually(t, func() error {
		if !slices.ContainsFunc(testkit.Audit(t, rig.Conn, testkit.Fleet).Plans, improved) {
			return errors.New("nothing was improved")
		}
		return nil
	})
}
