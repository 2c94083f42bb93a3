package main

import "testing"

func TestCheckGivesItsVerdictAndStatus(t *testing.T) {
	for solution, want := range map[string]outcome{
		"Route #1: 1 2\nRoute #2: 3\nCost 1\n": {status: 0, stdout: "feasible: 2 vehicles, cost 28.4\n"},
		"Route #1: 2 3\n": {status: exitFailure, stdout: "infeasible: 1 vehicle, cost 23.6\n" +
			"  overload: route 1: the load on leaving the depot is 11 and the capacity 10\n" +
			"  missing: node 1 is not visited\n"},
	} {
		got := replan(t.Context(), "check", sample("solomon.txt"), scratchFile(t, "x.sol", solution))
		if got.status != want.status || got.stdout != want.stdout {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}
