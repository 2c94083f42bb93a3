package check_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/formats"
)

func TestScheduleIsHeldToEachRule(t *testing.T) {
	const (
		instance = "3 3 30 1\n0 0 0 40 10 0.1\n1 3 4 10 30 0 10 0.2\n2 6 8 5 20 2 4 0.5\n"
		solution = "Day 1\nRoute 1: 0 - 1 (20) - 2 (9) - 0\nDay 2\nDay 3\n"
	)
	judge := func(old, with string) check.Result {
		problem, err := formats.Read([]byte(strings.Replace(instance, old, with, 1)))
		if err != nil {
			t.Fatal(err)
		}
		result, err := check.File(problem, []byte(strings.Replace(solution, old, with, 1)))
		if err != nil {
			t.Fatal(err)
		}
		return result
	}
	want := 20 + 0.1*(21+31+41) + 0.2*(20+10) + 0.5*(10+6+2)
	if got := judge("", ""); !got.Feasible() || got.Vehicles != 1 || math.Abs(got.Cost-want) > 1e-9 {
		t.Errorf("got %+v, want a cost of %v", got, want)
	}
	for _, c := range []struct {
		old, with string
		want      []check.Kind
	}{
		{"0 40 10", "0 19 10", nil}, // a period's production can go out in it
		{"0 40 10", "0 18 10", []check.Kind{check.DepotStock}},
		{"(9)", "(8)", []check.Kind{check.Shortage}},
		{"(9)", "(11)", []check.Kind{check.Overload}},
		{"(9)", "(9.5)", []check.Kind{check.Quantity}},
		{"(20)", "(21)", []check.Kind{check.Overflow}},
		{"(9)", "(9) - 1 (0)", []check.Kind{check.Repeated}},
		{"(9)", "(9) - 3 (1)", []check.Kind{check.UnknownNode}},
		{"(20) -", "(20) - 0\nRoute 2: 0 -", []check.Kind{check.FleetSize}},
		{"Day 3\n", "", []check.Kind{check.Periods}},
	} {
		var got []check.Kind
		for _, fault := range judge(c.old, c.with).Faults {
			got = append(got, fault.Kind)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("with %q: got %v, want %v", c.with, got, c.want)
		}
	}
}
