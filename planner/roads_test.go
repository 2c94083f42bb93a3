package planner_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
)

func at(data events.Data) events.Event { return events.Event{Time: testkit.Dawn, Data: data} }

func deliveryTo(id string, l events.Location) events.OrderPlaced {
	return events.OrderPlaced{ID: id, Delivery: &events.Visit{Location: l}}
}

func TestRoadsComeFromOSRMOrAreEstimated(t *testing.T) {
	rig, mock, ctx := testkit.NewRig(t, testkit.Miniredis(t)), testkit.StartOSRM(t), testkit.Context(t)
	rig.Stop()
	rig.OSRM = map[string]string{"car": mock.URL}
	stop := rig.StartPlanner()
	exact := func(distance float64) events.Plan {
		t.Helper()
		plan := testkit.Await(t, rig.Client, func(p events.Plan) bool { return !p.Estimated })
		if plan.Cost.Distance != distance {
			t.Fatalf("the plan drives %v m, want %v", plan.Cost.Distance, distance)
		}
		return plan
	}

	receipt, err := rig.Client.Apply(ctx,
		at(events.FleetConfigured{Clock: events.EventClock, Travel: events.Travel{Kind: events.OSRM, Profile: "boat"}}),
		at(events.FleetConfigured{Clock: events.EventClock, Travel: events.Travel{Kind: events.OSRM, Profile: "car"}}),
		at(events.VehicleAdded{ID: "van", Start: events.LatLon(50, 10)}),
		at(deliveryTo("a", events.LatLon(50.1, 10.1))), at(deliveryTo("sea", events.LatLon(-1, 10))))
	if err != nil || len(receipt.Rejections) != 1 || receipt.Rejections[0].Field != "data.travel.profile" {
		t.Fatalf("got %v and %+v, want the unknown profile refused", err, receipt.Rejections)
	}
	if plan := exact(41_000); len(plan.Unassigned) != 1 || plan.Unassigned[0].Reason != events.Unreachable {
		t.Errorf("unassigned: %+v", plan.Unassigned)
	}

	// A new location costs its row and its column, and a known one nothing.
	before := mock.Cells.Load()
	testkit.Apply(t, rig.Client, at(deliveryTo("b", events.LatLon(50.1, 10.2))), at(deliveryTo("c", events.LatLon(50.1, 10.1))))
	if exact(61_000); mock.Cells.Load()-before != 5 {
		t.Errorf("OSRM was asked for %d cells, want 5", mock.Cells.Load()-before)
	}

	mock.Failures.Store(1 << 30)
	// Apply may return an improvement that has followed the revision which took the order.
	sequence := testkit.Apply(t, rig.Client, at(deliveryTo("d", events.LatLon(50.1, 10.3)))).Sequence
	plans := testkit.Audit(t, rig.Conn, testkit.Fleet).Plans
	if plan := plans[slices.IndexFunc(plans, func(p events.Plan) bool { return p.Sequence == sequence })]; !plan.Estimated || len(plan.Changes) != 1 {
		t.Errorf("with OSRM down got %+v, want the order planned on estimates", plan)
	}
	mock.Failures.Store(0)
	exact(81_000)

	// What was driven keeps its length through a restart.
	testkit.Apply(t, rig.Client, at(events.StopCompleted{Vehicle: "van", Stop: events.StopRef{Kind: events.LoadStop, Orders: []string{"a", "b", "c", "d"}}}),
		at(events.StopCompleted{Vehicle: "van", Stop: events.StopRef{Kind: events.DeliveryStop, Order: "a"}}))
	want := testkit.Await(t, rig.Client, func(p events.Plan) bool { return p.Cost.Distance == 81_000 })
	stop()
	rig.StartPlanner()
	if got := exact(81_000); got.Revision <= want.Revision || got.Routes[0].Stops[1].Distance != 20_000 {
		t.Errorf("after a restart got %+v", got)
	}
}

func TestAFleetKeepsTheMatrixItWasConfiguredWith(t *testing.T) {
	rig, ctx := testkit.NewRig(t, testkit.Miniredis(t)), testkit.Context(t)
	configure := at(events.FleetConfigured{Clock: events.EventClock, Travel: events.Travel{Kind: events.MatrixTravel, Name: "town / north"}})
	upload := func(leg float64) {
		testkit.Check(t, events.PutMatrix(ctx, rig.Conn, "town / north", events.Matrices{Durations: events.Matrix{{0, leg}, {leg, 0}}}))
	}
	if receipt, err := rig.Client.Apply(ctx, configure); err != nil || len(receipt.Rejections) != 1 || receipt.Rejections[0].Code != events.NotFound {
		t.Fatalf("before the upload got %v and %+v", err, receipt.Rejections)
	}
	upload(5)
	testkit.Apply(t, rig.Client, configure, at(events.VehicleAdded{ID: "van", Start: events.Index(0)}), at(deliveryTo("a", events.Index(1))))
	upload(7)
	rig.Stop()
	rig.StartPlanner()
	if plan := rig.Agreed(); plan.Cost.Distance != 10 {
		t.Errorf("after another upload and a restart it drives %v, want 10", plan.Cost.Distance)
	}
	if plan := testkit.Apply(t, rig.Client, configure); plan.Cost.Distance != 14 {
		t.Errorf("configured again it drives %v, want 14", plan.Cost.Distance)
	}
}

func TestAQuoteMakesNoRevision(t *testing.T) {
	rig, ctx := testkit.NewRig(t, testkit.Miniredis(t)), testkit.Context(t)
	order := deliveryTo("", events.XY(3, 4))
	if _, err := rig.Client.Quote(ctx, order); !errors.Is(err, events.ErrNoPlan) {
		t.Errorf("without a fleet got %v", err)
	}
	before := testkit.Apply(t, rig.Client, testkit.Plane("van")...)
	quote, err := rig.Client.Quote(ctx, order)
	if want := `{"options":[{"vehicle":"van","period":0,"added_cost":10,"delivery":"2027-03-01T08:00:05Z"}]}`; err != nil || testkit.JSON(t, quote) != want {
		t.Errorf("got %s (%v), want %s", testkit.JSON(t, quote), err, want)
	}
	_, err = rig.Client.Quote(ctx, deliveryTo("", events.LatLon(3, 4)))
	if fault, ok := errors.AsType[*events.Error](err); !ok || fault.Field != "delivery.location" {
		t.Errorf("for the wrong kind of location got %v", err)
	}
	if after := rig.Agreed(); after.Revision != before.Revision {
		t.Errorf("the revision went from %d to %d", before.Revision, after.Revision)
	}
}
