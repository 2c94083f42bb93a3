package main

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/replan/replan/internal/check"
)

func TestSolveFindsTheOptimumInEveryFormat(t *testing.T) {
	for name, want := range map[string]float64{
		"li-lim.txt":         10 + math.Sqrt(40) + math.Sqrt2 + math.Sqrt(122),
		"sartori-buriol.txt": 13,
		"solomon.txt":        28.4,
		"vrptw.vrp":          28.4,
		"explicit.vrp":       10,
		"square.tsp":         40,
		"pankratz.pdp":       10 + math.Sqrt(40) + math.Sqrt2 + math.Sqrt(122),
		"mitrovic-minic.txt": 10 + math.Sqrt(205) + 15,
	} {
		t.Run(name, func(t *testing.T) {
			out := filepath.Join(t.TempDir(), "out")
			solved := decodeJSON[solveResult](t, succeed(t, "solve", sample(name), "--iterations=500", "--solution", out, "--json"))
			checked := decodeJSON[check.Result](t, succeed(t, "check", sample(name), out, "--json"))
			if !solved.Checked || math.Abs(solved.Cost-want) > 1e-6 || checked.Cost != solved.Cost {
				t.Errorf("solve gives %v and check %v, want %v", solved.Cost, checked.Cost, want)
			}

			converted := scratchFile(t, "day.jsonl", succeed(t, "convert", sample(name), "--to=events"))
			again := decodeJSON[solveResult](t, succeed(t, "solve", converted, "--iterations=500", "--json"))
			if math.Abs(again.Cost-want) > 1e-3 || again.Unassigned != 0 {
				t.Errorf("as events it costs %v with %d left out, want %v", again.Cost, again.Unassigned, want)
			}
		})
	}
}

func TestSolveKnowsAnEventFilesOrdersFromTheStart(t *testing.T) {
	got := succeed(t, "solve", sample("events.jsonl"), "--iterations=100")
	if !strings.Contains(got, "café") || !strings.Contains(got, "1 vehicle, distance 20.00, cost 20.00, 0 unassigned") {
		t.Errorf("got\n%s", got)
	}
}

func TestSolveSaysWhatIsLeftOutAndWhy(t *testing.T) {
	heavy := strings.Replace(contents(t, sample("vrptw.vrp")), "4 6", "4 60", 1)
	got := replan(t.Context(), "solve", scratchFile(t, "heavy.vrp", heavy), "--iterations=100")
	if got.status != 0 || !strings.Contains(got.stdout, "3         capacity") || !strings.Contains(got.stderr, "leaves out 1 order") {
		t.Errorf("got %+v", got)
	}
}

func TestInterruptedSolveKeepsItsPlan(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	out := scratchFile(t, "out", "old")
	got := replan(ctx, "solve", sample("square.tsp"), "--time=1h", "--solution", out)
	if got.status != 0 || !strings.Contains(got.stdout, "square: feasible") || !strings.Contains(contents(t, out), "TOUR_SECTION") {
		t.Errorf("got %+v and the file %q", got, contents(t, out))
	}
}

func TestUnwritableSolutionFailsBeforeTheSearch(t *testing.T) {
	problem := scratchFile(t, "square.tsp", contents(t, sample("square.tsp")))
	for out, want := range map[string]string{
		filepath.Join(t.TempDir(), "absent", "out"): "cannot write",
		t.TempDir(): "it is a folder",
		problem:     "would replace the problem",
	} {
		if got := replan(t.Context(), "solve", problem, "--time=1h", "--solution", out); got.status != exitFailure || !strings.Contains(got.stderr, want) {
			t.Errorf("got %+v, want %q", got, want)
		}
	}
}

func TestFailedSolveLeavesTheOldSolution(t *testing.T) {
	refused := scratchFile(t, "refused.json", `{"type":"order.cancelled","data":{"id":"ghost"}}`)
	out := scratchFile(t, "out", "old")
	got := replan(t.Context(), "solve", refused, "--iterations=1", "--solution", out)
	beside, err := os.ReadDir(filepath.Dir(out))
	if got.status != exitFailure || !strings.Contains(got.stderr, "ghost") || contents(t, out) != "old" || err != nil || len(beside) != 1 {
		t.Errorf("got %+v, the file %q, and in its folder %v, %v", got, contents(t, out), beside, err)
	}
}

func TestSolutionIsWrittenThroughALink(t *testing.T) {
	target, link := scratchFile(t, "target", "old"), filepath.Join(t.TempDir(), "link")
	if err := os.Symlink(target, link); err != nil {
		t.Skip(err)
	}
	succeed(t, "solve", sample("square.tsp"), "--iterations=1", "--solution", link)
	if info, err := os.Stat(target); err != nil || info.Mode().Perm() != 0o600 || contents(t, target) == "old" {
		t.Errorf("the target holds %q and is %v, %v", contents(t, target), info, err)
	}
}
