package alns

import (
	"math"
	"math/rand/v2"
	"testing"
)

// lottery is a walk whose operators win equally often, at different amounts of work.
type lottery struct {
	random *rand.Rand
	draws  [3]int
	slack  float64
}

func (l *lottery) Try(ruin, _ int, slack float64) (Outcome, int) {
	l.draws[ruin]++
	l.slack += slack
	if work := 1 + 9*ruin; l.random.IntN(10) > 0 {
		return Rejected, work
	}
	return Improved, 1 + 9*ruin
}

func TestWeightsFollowGainPerWork(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	walk, search := &lottery{random: random}, New(random, []float64{1, 1, 0}, []float64{1})
	search.Run(walk, Iterations(20_001), Cooling{From: 3, To: 3}, nil)
	if d := walk.draws; search.Iterations != 20_001 || d[0] < 4*d[1] || d[1] < 500 || d[2] > 0 {
		t.Errorf("%d iterations drew %v: want the cheap one most, the dear one still, and the last never", search.Iterations, d)
	}
	if mean := walk.slack / 20_001; math.Abs(mean-3) > 0.1 {
		t.Errorf("the mean slack is %v, want the temperature", mean)
	}
}

func TestPartsOfABudgetAddUp(t *testing.T) {
	total, budget := 0, Iterations(1000)
	for from := 0.0; from < 1; from += 0.0137 {
		total += budget.Between(from, min(from+0.0137, 1)).Size(1)
	}
	if total != 1000 {
		t.Errorf("the parts hold %d iterations", total)
	}
}

func TestCoolingIsGeometric(t *testing.T) {
	if got := (Cooling{From: 100, To: 1}).At(0.5); math.Abs(got-10) > 1e-9 {
		t.Errorf("halfway from 100 to 1 is %v", got)
	}
}
