package check_test

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/replan/replan/internal/bench"
	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/planner"
)

func TestTimeDependentRoutesCostTheirLeastDuration(t *testing.T) {
	problem, err := formats.ReadFile("../formats/testdata/time-dependent.json")
	if err != nil {
		t.Fatal(err)
	}
	// The first leaves at 50, is done at 90, and drives 10 at full and 20 at
	// half speed: 90 in all. The second drives 20 each way and serves for 10.
	if got := check.Solution(problem.Instance, formats.Solution{{1}, {2}}); !got.Feasible() || math.Abs(got.Cost-140) > 1e-9 {
		t.Errorf("got %+v, want a cost of 140", got)
	}
	input, err := problem.Events()
	if err != nil {
		t.Fatal(err)
	}
	plan, err := planner.Solve(t.Context(), input, planner.SolveOptions{Iterations: 100, Threads: 1})
	if err != nil || math.Abs(plan.Cost.Total-140) > 1e-3 {
		t.Errorf("the planner's cost is %v (%v), want 140", plan.Cost.Total, err)
	}
}

// The planner's choice of departures is held against the checker's here too.
func TestPublishedTimeDependentSolutions(t *testing.T) {
	folder := filepath.Join(dataFolder(t), "time-dependent")
	suite, err := bench.Suite([]string{folder}, "")
	if err != nil || len(suite) == 0 {
		t.Fatal(len(suite), err)
	}
	for _, entry := range suite {
		if got := judgeFiles(t, entry.Path, filepath.Join(folder, "solutions.json")); !got.Feasible() || math.Abs(got.Cost-entry.Best.Cost) > 1e-2 {
			t.Errorf("%s: got %+v, want %v", entry.Name, got, entry.Best.Cost)
		}
		problem, _ := formats.ReadFile(entry.Path)
		input, _ := problem.Events()
		plan, err := planner.Solve(t.Context(), input, planner.SolveOptions{Iterations: 100, Threads: 1})
		if err == nil {
			_, _, err = check.Plan(problem.Instance, plan)
		}
		if err != nil {
			t.Errorf("%s: %v", entry.Name, err)
		}
	}
}
