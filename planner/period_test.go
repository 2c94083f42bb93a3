package planner_test

import (
	"slices"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
)

func TestEachPeriodOnTheEventsClockOpensWithItsRoutes(t *testing.T) {
	t.Parallel()
	const day = 24 * time.Hour
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	due := func(id string, period time.Duration) events.Event {
		opens := testkit.Dawn.Add(period * day)
		return events.Event{Data: events.OrderPlaced{ID: id, Delivery: &events.Visit{
			Location: events.XY(10, 0), Windows: []events.Window{{Open: opens, Close: opens.Add(time.Hour)}},
		}}}
	}
	plan := testkit.Apply(t, rig.Client, append(testkit.Plane(), events.Event{Data: events.VehicleAdded{
		ID: "van", Start: events.XY(0, 0), Shift: events.Shift{Start: testkit.Dawn, End: testkit.Dawn.Add(8 * time.Hour), Repeat: true},
	}}, due("a", 1), due("b", 2))...)
	if len(plan.Unassigned) != 1 || plan.Unassigned[0].Reason != events.BeyondHorizon {
		t.Fatalf("at first %+v are unassigned", plan.Unassigned)
	}

	// Events that arrive together must not hide a period's opening.
	testkit.Apply(t, rig.Client,
		events.Event{Time: testkit.Dawn.Add(day - time.Hour), Data: events.ClockAdvanced{}},
		events.Event{Time: testkit.Dawn.Add(2*day - time.Hour), Data: events.ClockAdvanced{}})
	var opened []int
	for _, p := range testkit.Audit(t, rig.Conn, testkit.Fleet).Plans {
		if p.Reason == events.ReasonPeriod {
			opened = append(opened, p.Period)
			if !slices.Contains(p.Changed, events.RouteRef{Period: p.Period, Vehicle: "van"}) {
				t.Errorf("period %d opens with %v", p.Period, p.Changed)
			}
		}
	}
	if got := testkit.Outline(rig.Agreed().Routes...); !slices.Equal(opened, []int{1, 2}) || got != "2/van: load -b end" {
		t.Errorf("periods %v opened, and left %s", opened, got)
	}
}

func TestAPeriodOnTheWallClockOpensWithoutAnEvent(t *testing.T) {
	t.Parallel()
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	first := testkit.Apply(t, rig.Client,
		events.Event{Data: events.FleetConfigured{
			Travel: events.Travel{Kind: events.Euclidean}, Periods: events.Periods{Start: time.Now(), Length: new(1.0)},
		}},
		events.Event{Data: events.VehicleAdded{ID: "van", Start: events.XY(0, 0)}}, testkit.Order("a", 1000, 2000))
	plan := testkit.Await(t, rig.Client, func(p events.Plan) bool { return p.Reason == events.ReasonPeriod && p.Period > first.Period })
	if plan.Sequence != first.Sequence || len(plan.Routes) != 1 || len(plan.Routes[0].Stops) != 3 ||
		plan.Routes[0].Period != plan.Period || plan.Routes[0].Revision != plan.Revision {
		t.Errorf("the period opens with %s", testkit.JSON(t, plan))
	}
	testkit.Audit(t, rig.Conn, testkit.Fleet)
}
