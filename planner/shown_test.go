package planner_test

import (
	"iter"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
)

func TestARevisionTellsHowLongItsEventWaited(t *testing.T) {
	t.Parallel()
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	testkit.Apply(t, rig.Client, testkit.Plane("van")...)
	next, stop := iter.Pull2(rig.Client.Watch(testkit.Context(t)))
	defer stop()
	latency := func() float64 {
		revision, err, _ := next()
		testkit.Check(t, err)
		return revision.Latency
	}
	latency()
	testkit.Apply(t, rig.Client, testkit.Order("a", 1, 2))
	stored, plans := testkit.Stored(t, rig.Conn, wire.EventStream), testkit.Stored(t, rig.Conn, wire.PlanStream, wire.Plans(testkit.Fleet))
	if got, want := latency(), plans[len(plans)-1].Time.Sub(stored[len(stored)-1].Time).Seconds(); got != want || want <= 0 {
		t.Errorf("the latency is %g s, want %g", got, want)
	}
	rig.Stop()
	rig.StartPlanner()
	if got := latency(); got != 0 {
		t.Errorf("a recovery that answers no event has a latency of %g s", got)
	}
}

func TestRoutesShowTheirOriginAndWindows(t *testing.T) {
	t.Parallel()
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	between := func(open, closes time.Duration) events.Window {
		return events.Window{Open: testkit.Dawn.Add(open * time.Second), Close: testkit.Dawn.Add(closes * time.Second)}
	}
	shift := between(0, 1000)
	expect := func(data events.Data, origin events.Location, windows ...events.Window) events.Route {
		t.Helper()
		testkit.Apply(t, rig.Client, events.Event{Data: data})
		route := rig.Agreed().Routes[0]
		var got []events.Window
		for _, stop := range route.Stops {
			got = append(got, stop.Window)
		}
		if route.Origin != origin || testkit.JSON(t, got) != testkit.JSON(t, windows) {
			t.Errorf("after %s the route is %s", data.Type(), testkit.JSON(t, route))
		}
		return route
	}
	start, moved := events.XY(0, 0), events.XY(1, 0)
	testkit.Apply(t, rig.Client, append(testkit.Plane(), events.Event{Data: events.VehicleAdded{
		ID: "van", Start: start, Shift: events.Shift{Start: shift.Open, End: shift.Close},
	}})...)
	expect(events.OrderPlaced{
		ID: "a", Pickup: &events.Visit{Location: events.XY(50, 0), Windows: []events.Window{between(0, 10), between(200, 300), between(40, 100)}},
		Delivery: &events.Visit{Location: events.XY(60, 0)},
	}, start, between(40, 100), events.Window{}, shift)
	// No time changes, and yet the route does.
	wider := events.Set(events.VisitPatch{Windows: events.Set([]events.Window{between(40, 150)})})
	expect(events.OrderUpdated{ID: "a", Pickup: wider}, start, between(40, 150), events.Window{}, shift)
	route := expect(events.VehicleLocated{Vehicle: "van", Location: moved}, moved, between(40, 150), events.Window{}, shift)

	echo, err := events.Parse([]byte(`{"type":"stop.completed","data":{"vehicle":"van","stop":` + testkit.JSON(t, route.Stops[0]) + `}}`))
	testkit.Check(t, err)
	expect(echo.Data, start, events.Window{}, events.Window{}, shift)
}

func TestARecurringWindowWithNoEndCanBePublished(t *testing.T) {
	t.Parallel()
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	testkit.Apply(t, rig.Client,
		events.Event{Time: testkit.Dawn, Data: events.FleetConfigured{Mode: events.Inventory, Clock: events.EventClock, Periods: events.Periods{Timezone: "Europe/Berlin"}}},
		events.Event{Data: events.DepotAdded{ID: "d", Location: events.LatLon(52, 13)}},
		events.Event{Data: events.VehicleAdded{ID: "v", Depot: "d"}},
		events.Event{Data: events.SiteAdded{
			ID: "s", Location: events.LatLon(52.1, 13), Max: 10, Demand: events.Demand{9},
			Windows: []events.Window{{Open: testkit.Dawn, Close: time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC)}},
		}})
	if plan := rig.Agreed(); len(plan.Routes) < 3 {
		t.Errorf("got %s", testkit.JSON(t, plan))
	}
}
