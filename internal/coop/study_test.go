package coop

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/replan/replan/internal/formats"
)

// studyGames is for each number of carriers.
const studyGames, studyIterations = 7, 2000

// studyGame draws carriers from eight DIMACS instances with different customers.
func studyGame(b *testing.B, carriers, number int) []formats.Problem {
	folder := os.Getenv("REPLAN_DATA")
	if folder == "" {
		b.Skip("REPLAN_DATA does not name the public instances")
	}
	var paths []string
	for _, i := range rand.New(rand.NewPCG(uint64(number), uint64(carriers))).Perm(8)[:carriers] {
		paths = append(paths, filepath.Join(folder, "irp", "small", fmt.Sprintf("S_abs%dn%d_2_%c6.dat", 1+i%2, 5+5*(i/2), "LH"[(carriers+number)%2])))
	}
	return must(ReadFiles(paths))(b)
}

// BenchmarkStudy reports means over the games. Its budgets are iterations, so
// only its time depends on the machine.
func BenchmarkStudy(b *testing.B) {
	for _, variant := range []struct {
		name string
		Options
	}{
		{"raw", Options{Iterations: studyIterations, Raw: true}},
		{"induced", Options{Iterations: studyIterations}},
		{"raw_adapted", Options{Iterations: studyIterations, Raw: true, Adapt: true}},
		{"induced_adapted", Options{Iterations: studyIterations, Adapt: true}},
		{"induced_doubled", Options{Iterations: 2 * studyIterations}},
	} {
		variant.Seed, variant.Threads = 1, 2
		for carriers := 3; carriers <= 5; carriers++ {
			b.Run(fmt.Sprint(variant.name, "/", carriers), func(b *testing.B) { study(b, carriers, variant.Options) })
		}
	}
}

func study(b *testing.B, carriers int, opts Options) {
	var totals map[string]float64
	for b.Loop() {
		totals = map[string]float64{}
		for number := range studyGames {
			tally(totals, must(Solve(b.Context(), studyGame(b, carriers, number), opts))(b))
		}
	}
	for unit, total := range totals {
		b.ReportMetric(total, unit)
	}
}

// tally adds a game to the means, and to the counts of games.
func tally(totals map[string]float64, r *Report) {
	count := func(unit string, holds bool) {
		totals[unit] += 0 // so that it is reported even if it never holds
		if holds {
			totals[unit]++
		}
	}
	totals["joint-cost"] += r.Joint / studyGames
	totals["saving-%"] += 100 * (1 - r.Joint/r.Separate) / studyGames
	breached := false
	for _, c := range r.Coalitions {
		breached = breached || c.Breach != nil
	}
	count("breached", breached)
	count("short", len(r.Unserved) > 0)
	count("core", !r.CoreEmpty)
	for i, rule := range []string{"shapley", "nucleolus", "cost-gap", "equal-profit"} {
		a := r.Allocations.all()[i]
		count(rule+"-in-core", a.InCore)
		count(rule+"-never-left", a.Exists && a.FirstLeaver == nil)
	}
}
