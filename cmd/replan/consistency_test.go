package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestConsistencyReportsThreeAlgorithms(t *testing.T) {
	got := decodeJSON[struct {
		Algorithms map[string]struct {
			Level, Cost float64
			Beaten      []int
			Interval    []float64 `json:"level_interval"`
		}
	}](t, succeed(t, "consistency", sample("square.tsp"), "--plans=2", "--trials=2", "--iterations=50", "--periods=3", "--json"))
	for _, name := range []string{"alns", "dalns", "alns_equal_budget"} {
		if a := got.Algorithms[name]; a.Level != 1 || a.Cost != 40 || len(a.Beaten) != 2 || len(a.Interval) != 2 {
			t.Errorf("%s has %+v", name, a)
		}
	}
}

func TestConsistencyInPartsIsTheSameAsAtOnce(t *testing.T) {
	measure := func(args ...string) string {
		return succeed(t, append([]string{"consistency", "--plans=2", "--trials=1", "--iterations=50"}, args...)...)
	}
	stock, day, plot := sample("dimacs.dat"), sample("li-lim.txt"), filepath.Join(t.TempDir(), "plot.svg")
	merged := succeed(t, "consistency", "--merge", "--plot", plot, scratchFile(t, "a.json", measure(stock, "--json")), scratchFile(t, "b.json", measure(day, "--json")))
	if whole := measure(stock, day); merged != whole || !strings.Contains(whole, "inventory: 1 instance, 50 iterations") {
		t.Errorf("got\n%s for\n%s", merged, whole)
	}
	if !strings.Contains(contents(t, plot), "pickup-and-delivery (1)") {
		t.Errorf("the plot is %s", contents(t, plot))
	}
}

func TestConsistencyNamesWhatItRefuses(t *testing.T) {
	tsp := scratchFile(t, "square.tsp", contents(t, sample("square.tsp")))
	for want, args := range map[string][]string{
		"--plans must be":           {tsp, "--plans=0"},
		"--trials must be":          {tsp, "--trials=-1"},
		"--iterations must be":      {tsp, "--iterations=0"},
		"--periods must be from 2":  {tsp, "--periods=1"},
		"--threads must be":         {tsp, "--threads=0"},
		"is given twice":            {tsp, tsp},
		"would replace":             {tsp, "--plot", tsp},
		"square.tsp is not a":       {tsp, "--merge"},
		"absent.txt":                {tsp, "absent.txt"},
		"events.jsonl: it is an":    {sample("events.jsonl")},
		"a time-dependent route":    {sample("time-dependent.json")},
		"short.dat: it has one":     {scratchFile(t, "short.dat", strings.Replace(contents(t, sample("dimacs.dat")), "3\t3", "3\t1", 1))},
		"cut.json: the result for ": {"--merge", scratchFile(t, "cut.json", `{"instances":[{"file":"a"}]}`)},
	} {
		got := replan(t.Context(), append([]string{"consistency"}, args...)...)
		if got.status == 0 || got.stdout != "" || !strings.Contains(got.stderr, want) || strings.Count(got.stderr, "\n") != 1 {
			t.Errorf("%v: got %+v, want a line with %q", args, got, want)
		}
	}
}
