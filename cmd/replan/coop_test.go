package main

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/replan/replan/internal/coop"
)

func TestCoopSharesGivenCosts(t *testing.T) {
	costs := scratchFile(t, "costs.json", `{"A": 12, "B": 28, "A+B": 28}`)
	got := succeed(t, "coop", "--costs", costs, "--json")
	for _, want := range []string{`{"members":["A","B"],"heuristic":28,"cost":28,`, `"core_empty":false`, `"shapley":{"exists":true,"shares":{"A":6,"B":22}`, `"in_core":true`} {
		if !strings.Contains(got, want) {
			t.Errorf("%s lacks %s", got, want)
		}
	}
	got = succeed(t, "coop", "--costs", scratchFile(t, "vans.json", `{"A":6, "B":6, "C":6, "A+B":6, "A+C":6, "B+C":6, "A+B+C":13}`))
	for _, want := range []string{"saves 6.00 (33.3%)", "dearer than A+C and B apart, at 12.00", "the core is empty", "A+B would save 2.00 by leaving", "does not exist here"} {
		if !strings.Contains(got, want) {
			t.Errorf("%s lacks %s", got, want)
		}
	}
}

func TestCoopWritesAJointPlanThatPassesCheck(t *testing.T) {
	west := scratchFile(t, "fleet.dat", "2 2 50 1\n0 0 0 100 10 0.1\n1 90 0 0 10 0 10 0.2\n")
	east := scratchFile(t, "fleet.dat", "2 2 50 1\n0 100 0 100 10 0.1\n1 20 0 0 10 0 10 0.2\n")
	plan, fleet := filepath.Join(t.TempDir(), "plan.json"), filepath.Join(t.TempDir(), "fleet.jsonl")
	r := decodeJSON[coop.Report](t, succeed(t, "coop", west, east, "--iterations", "200", "--json", "--solution", plan, "--events", fleet))
	if r.Separate != 720 || r.Joint != 160 || r.Carriers[0] == r.Carriers[1] {
		t.Errorf("got %+v", r)
	}
	if got := succeed(t, "check", fleet, plan); !strings.HasPrefix(got, "feasible: 2 vehicles, cost 160") {
		t.Errorf("check says %s", got)
	}
	if got := succeed(t, "coop", west, west, "--time", "10ms"); !strings.Contains(got, "fleet+fleet-2") || !strings.Contains(got, "JOINT COST") {
		t.Errorf("got %s", got)
	}
}

func TestCoopRefusals(t *testing.T) {
	two := scratchFile(t, "two.dat", "2 2 50 1\n0 0 0 100 10 0.1\n1 90 0 0 10 0 10 0.2\n")
	three := scratchFile(t, "three.dat", "2 3 50 1\n0 0 0 100 10 0.1\n1 90 0 0 10 0 10 0.2\n")
	for want, args := range map[string][]string{
		"a file for each carrier, or --costs":                 nil,
		"--costs makes no plan":                               {"--costs", two, "--adapt"},
		"--time must be positive":                             {two, "--time", "0s"},
		"11 carriers, and the limit is 10":                    slices.Repeat([]string{two}, 11),
		"would replace a carrier's file":                      {two, "--solution", two},
		"three cannot be pooled with two: periods.count is 3": {two, three},
	} {
		if got := replan(t.Context(), append([]string{"coop"}, args...)...); got.status == 0 || got.stdout != "" || !strings.Contains(got.stderr, want) {
			t.Errorf("%v: got %+v, want %s", args, got, want)
		}
	}
}
