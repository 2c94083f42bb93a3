package main

import (
	"strings"
	"testing"
)

func TestBenchRunsReplanAsAProcess(t *testing.T) {
	t.Setenv(asMain, "1")
	best := scratchFile(t, "best.csv", "instance,vehicles,cost\nsquare,,32\n")
	got := decodeJSON[benchResult](t, succeed(t, "bench", sample("square.tsp"), "--iterations=100", "--bks", best, "--no-peers", "--json"))
	if len(got.Results) != 1 || got.Results[0].Cost != 40 || *got.Summary[0].MeanGap != 25 || got.Summary[0].MeanSeconds <= 0 {
		t.Errorf("got %+v", got)
	}
}

func TestBenchFailsWhenAnInstanceIsNotServed(t *testing.T) {
	t.Setenv(asMain, "1")
	heavy := scratchFile(t, "heavy.vrp", strings.Replace(contents(t, sample("vrptw.vrp")), "4 6", "4 60", 1))
	got := replan(t.Context(), "bench", heavy, "--iterations=100", "--no-peers")
	if got.status != exitFailure || !strings.Contains(got.stdout, "node 3 is not visited") {
		t.Errorf("got %+v", got)
	}
}
