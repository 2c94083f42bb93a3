package check_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/formats"
)

// Both instances lie on a line, so that their distances can be read off.
const (
	pairs = `2 10 1
		0  0 0  0  0 100 0 0 0
		1 10 0  6  0  50 5 0 2
		2 20 0 -6  0  60 0 1 0
		3 15 0  6  0  50 0 0 4
		4 30 0 -6  0  90 0 3 0`
	deliveries = `VEHICLE
		NUMBER CAPACITY
		2 0.3
		CUSTOMER
		CUST NO.
		0  0 0 0    5 100  0
		1 10 0 0.1 40 100 10
		2 20 0 0.2  0  60  0
		3 40 0 0.1  0  99  0`
)

func instance(t *testing.T, text string) *formats.Instance {
	t.Helper()
	problem, err := formats.Read([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return problem.Instance
}

func TestSolution(t *testing.T) {
	type fault struct {
		kind        check.Kind
		route, node int
	}
	for _, c := range []struct {
		name, instance string
		solution       formats.Solution
		vehicles       int
		cost           float64
		faults         []fault
	}{
		{"one route", pairs, formats.Solution{{1, 2, 3, 4}}, 1, 70, nil},
		{"an empty route is no vehicle", pairs, formats.Solution{{1, 2}, {}, {3, 4}}, 2, 100, nil},
		{"on time to the second, and 0.1 + 0.2 fits in 0.3", deliveries, formats.Solution{{1, 2}, {3}}, 2, 120, nil},
		{"both aboard", pairs, formats.Solution{{1, 3, 2, 4}}, 1, 60, []fault{{check.Overload, 1, 3}}},
		{"late through service", pairs, formats.Solution{{3, 4, 1, 2}}, 1, 80, []fault{{check.Late, 1, 2}}},
		{"delivery first", pairs, formats.Solution{{3, 4}, {2, 1}}, 2, 100, []fault{{check.Unpaired, 2, 2}, {check.Unpaired, 2, 1}}},
		{"a pair on two routes", pairs, formats.Solution{{3, 4, 2}, {1}}, 2, 80, []fault{{check.Unpaired, 1, 2}, {check.Unpaired, 2, 1}}},
		{"left out", pairs, formats.Solution{{1, 2}}, 1, 40, []fault{{check.Missing, 0, 3}, {check.Missing, 0, 4}}},
		{"strangers", pairs, formats.Solution{{1, 2, 0, 3, 4, 5, -1}}, 1, 70, []fault{{check.UnknownNode, 1, 0}, {check.UnknownNode, 1, 5}, {check.UnknownNode, 1, -1}}},
		{"twice", deliveries, formats.Solution{{1, 2}, {3, 2}}, 2, 120, []fault{{check.Repeated, 2, 2}, {check.Late, 2, 2}}},
		{"home late through waiting", deliveries, formats.Solution{{1, 3}, {2}}, 2, 120, []fault{{check.Late, 1, 0}}},
		{"too much from the depot", deliveries, formats.Solution{{2, 3, 1}}, 1, 80, []fault{{check.Overload, 1, 0}}},
		{"too many routes", deliveries, formats.Solution{{1}, {2}, {3}}, 3, 140, []fault{{check.FleetSize, 0, 0}}},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := check.Solution(instance(t, c.instance), c.solution)
			var faults []fault
			for _, f := range got.Faults {
				faults = append(faults, fault{f.Kind, f.Route, f.Node})
			}
			if got.Vehicles != c.vehicles || got.Cost != c.cost || !reflect.DeepEqual(faults, c.faults) {
				t.Errorf("got %+v, want %d vehicles, cost %v and %v", got, c.vehicles, c.cost, c.faults)
			}
		})
	}
}

func TestPlanMustOwnUpToWhatItLeavesOut(t *testing.T) {
	route := events.Route{Stops: []events.Stop{
		{StopRef: events.StopRef{Kind: events.PickupStop, Order: "1"}},
		{StopRef: events.StopRef{Kind: events.DeliveryStop, Order: "1"}},
	}}
	for _, c := range []struct {
		unassigned []events.Unassigned
		distance   float64
		want       string
	}{
		{[]events.Unassigned{{Order: "3"}}, 40, ""},
		{nil, 40, "node 3 is not visited"},
		{[]events.Unassigned{{Order: "3"}}, 39, "its routes measure 40"},
	} {
		plan := events.Plan{Routes: []events.Route{route}, Unassigned: c.unassigned, Cost: events.PlanCost{Distance: c.distance}}
		_, _, err := check.Plan(instance(t, pairs), plan)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
