package main

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

// dimacsOptimum brings 20 and 9 in the first period, on one route.
const dimacsOptimum = 20 + 0.1*(21+31+41) + 0.2*(20+10) + 0.5*(10+6+2)

func TestSolveAndCheckAgreeOnInventory(t *testing.T) {
	converted := scratchFile(t, "fleet.jsonl", succeed(t, "convert", sample("dimacs.dat"), "--to=events"))
	for _, file := range []string{sample("dimacs.dat"), converted} {
		out := filepath.Join(t.TempDir(), "out")
		solved := decodeJSON[solveResult](t, succeed(t, "solve", file, "--iterations=500", "--solution", out, "--json"))
		checked := decodeJSON[check.Result](t, succeed(t, "check", file, out, "--json"))
		if !solved.Checked || math.Abs(solved.Cost-dimacsOptimum) > 1e-6 || checked.Cost != solved.Cost {
			t.Errorf("%s: solve gives %v and check %v, want %v", file, solved.Cost, checked.Cost, dimacsOptimum)
		}
		less := strings.NewReplacer("( 9 )", "( 8 )", `"quantity": 9`, `"quantity": 8`).Replace(contents(t, out))
		wantFailure(t, "infeasible", "check", file, scratchFile(t, "less", less))
	}
	wantFailure(t, "not a plan in JSON", "check", converted, sample("dimacs.dat"))
	wantFailure(t, "VROOM cannot express", "convert", sample("dimacs.dat"), "--to=vroom")
}

func TestAShortageFailsAnInstanceButNotAFleet(t *testing.T) {
	small := scratchFile(t, "small.dat", strings.Replace(contents(t, sample("dimacs.dat")), "30\t2", "3\t2", 1))
	if got := replan(t.Context(), "solve", small, "--iterations=100"); got.status != exitFailure ||
		!strings.Contains(got.stdout, "SHORT") || !strings.Contains(got.stderr, "so it is infeasible") {
		t.Errorf("got %+v", got)
	}
	converted := scratchFile(t, "fleet.jsonl", succeed(t, "convert", small, "--to=events"))
	if got := replan(t.Context(), "solve", converted, "--iterations=100"); got.status != 0 ||
		!strings.Contains(got.stdout, "SHORT") || !strings.Contains(got.stderr, "shortage") {
		t.Errorf("got %+v", got)
	}
}

func TestBenchTakesInventoryInstances(t *testing.T) {
	t.Setenv(asMain, "1")
	folder := filepath.Dir(scratchFile(t, "dimacs.dat", contents(t, sample("dimacs.dat"))))
	got := decodeJSON[benchResult](t, succeed(t, "bench", folder, "--iterations=500", "--json"))
	if len(got.Results) != 1 || math.Abs(got.Results[0].Cost-dimacsOptimum) > 1e-6 {
		t.Errorf("got %+v", got)
	}
}

func TestReplayPlaysInventoryUnderEachPolicy(t *testing.T) {
	for _, policy := range []string{"replan", "once", "reorder-point"} {
		r := decodeJSON[stockResult](t, succeed(t, "replay", sample("dimacs.dat"), "--json", "--policy", policy))
		if r.Periods != 3 || r.Stockouts > 0 || r.Cost < dimacsOptimum-1e-6 || r.Cost > 2*dimacsOptimum || r.RedisChecked != (policy == replanPolicy) {
			t.Errorf("%s: got %+v", policy, r)
		}
	}
	got := succeed(t, "replay", sample("dimacs.dat"), "--periods=5", "--noise=0.1", "--service-level=0.99")
	for _, want := range []string{"5 periods played", "without a stockout", "p99", "no fault", "the same plan"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is not in %s", want, got)
		}
	}
	wantFailure(t, "no inventory file", "replay", sample("pankratz.pdp"), "--noise=0.1")
	wantFailure(t, "cannot cover 400 periods", "replay", sample("dimacs.dat"), "--policy=once", "--periods=400")
}

func TestNewsOfInventory(t *testing.T) {
	plan := events.Plan{
		Shortages: []events.Shortage{{Site: "a", Period: 1, Quantity: 2.5}},
		Changes: []events.Change{
			{Kind: events.ChangeQuantity, Site: "b", Vehicle: "v", Quantity: 7},
			{Kind: events.ChangeUnassigned, Site: "c", Vehicle: "v", Period: 2},
			{Kind: events.ChangeAssigned, Site: "d", Vehicle: "v", Quantity: 9},
		},
	}
	var desk newsdesk
	want := []string{"a short in period 1 by 2.5", "d (9) to v", "c off v in period 2", "b gets 7 from v"}
	for _, want := range [][]string{want, want[1:]} { // a shortage is news once
		if got, _ := desk.news(plan); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestDemoTurnsTheFuelFleetsPeriods(t *testing.T) {
	demo := inBackground(t, "demo", "--http=127.0.0.1:0", "--listen-nats=127.0.0.1:0", "--speed=1000000")
	natsURL := strings.Fields(demo.await("NATS "))[1]
	demo.await("l a day")
	if line := demo.await("fuel: period 2 opens"); strings.Contains(line, " 0 tanks") {
		t.Errorf("no tank was filled: %s", line)
	}
	if got := succeed(t, "plan", "--fleet", fuelFleet, "--nats", natsURL); !strings.Contains(got, "tank-01") || !strings.Contains(got, "END OF") {
		t.Errorf("got %s", got)
	}
	if status := demo.finish(); status != 0 {
		t.Errorf("Ctrl-C gave status %d", status)
	}
}
