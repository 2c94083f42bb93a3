package consistency

import (
	"encoding/xml"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/replan/replan/internal/testkit"
)

func near(got Interval, from, to float64) bool {
	return got != nil && math.Abs(got[0]-from) < 1e-3 && math.Abs(got[1]-to) < 1e-3
}

func TestIntervalsMatchTheTables(t *testing.T) {
	if e := estimate([]float64{1, 2, 3, 4, 5}); e.Mean != 3 || !near(e.Interval, 1.037, 4.963) {
		t.Errorf("Student's is %s", e.text("%g"))
	}
	// The variance is 0.25 with 8 degrees of freedom, however far apart the strata lie.
	if e := estimate([]float64{1, 2, 3, 4, 5}, []float64{101, 102, 103, 104, 105}); e.Mean != 53 || !near(e.Interval, 53-1.153, 53+1.153) {
		t.Errorf("Welch's is %s", e.text("%g"))
	}
	if e := estimateShare(slices.Repeat([]float64{1}, 10), 1000); e.Mean != 1 || !near(e.Interval, 0.722, 1) {
		t.Errorf("Wilson's for 10 of 10 is %s", e.text("%g"))
	}
	if estimate([]float64{1}).Interval != nil || estimateShare([]float64{0.5}, 2).Interval != nil {
		t.Error("one value has an interval")
	}
}

// An interval that took the trials as independent would cover about half the time.
func TestTheLevelsIntervalCoversWhenInstancesDiffer(t *testing.T) {
	const studies, instances, trials, level = 1000, 20, 25, 0.7
	random, covered := rand.New(rand.NewPCG(1, 1)), 0
	for range studies {
		shares := make([]float64, instances)
		for i := range shares {
			own := math.Pow(random.Float64(), 1/level-1) // whose mean is level
			for range trials {
				if random.Float64() < own {
					shares[i] += 1.0 / trials
				}
			}
		}
		if e := estimateShare(shares, instances*trials); e.Interval[0] <= level && level <= e.Interval[1] {
			covered++
		}
	}
	if covered < 930 || covered > 980 {
		t.Errorf("%d of %d intervals hold the level", covered, studies)
	}
}

// observed has plans that are all alike. Adaptation saves a share of their cost, and an equal budget a vehicle.
func observed(file string, plans int, cost, saved float64) Instance {
	return Instance{File: file, Kind: PickupAndDelivery, Iterations: 100, Periods: 4, Plans: slices.Repeat([]Replicate{{
		Plain:   Executed{Score: Score{Vehicles: 3, Cost: cost}, Beaten: []int{1, 3, 3, 0}},
		Adapted: Executed{Score: Score{Vehicles: 3, Cost: cost * (1 - saved)}, Beaten: []int{0, 0, 2, 0}},
		Equal:   Executed{Score: Score{Vehicles: 2, Cost: cost}, Beaten: []int{0, 0, 0, 0}},
	}}, plans)}
}

func TestEachInstanceCountsOnceWhateverItsPlansAndScale(t *testing.T) {
	r, err := Summarize([]Instance{observed("a", 9, 100, 0.01), observed("b", 1, 1e6, 0.03)})
	testkit.Check(t, err)
	plain, adapted := r.Algorithms.Plain, r.Algorithms.Adapted
	if plain.Level != 0.25 || adapted.Level != 0.75 || !slices.Equal(plain.Beaten, []int{10, 0, 20}) || plain.Cost != 500_050 ||
		!near(adapted.GapInterval, -2-12.706, -2+12.706) || r.OverPlain.Level.Mean != 0.5 || r.OverPlain.Better != 10 {
		t.Errorf("got %s", testkit.JSON(t, r.Summary))
	}
	if c := r.OverEqual; c.Gap.Mean >= 0 || c.Worse != 10 || c.Lead.Mean != -1 {
		t.Errorf("shorter plans with a vehicle more are %+v", c)
	}
	if text := r.Text(); !strings.Contains(text, "-2.00 [-14.71, +10.71]") || !strings.Contains(text, "vehicles") || !strings.Contains(text, "10 0 20") {
		t.Errorf("got\n%s", text)
	}
}

func TestThePlotHoldsEveryMark(t *testing.T) {
	large := observed("a", 1, 100, 0)
	large.Iterations = 1000
	for _, instances := range [][]Instance{{large}, {large, observed("a", 2, 100, 0.2), observed("b", 2, 100, -0.1)}} {
		r, err := Summarize(instances)
		testkit.Check(t, err)
		var plot struct {
			Dots []struct {
				X float64 `xml:"cx,attr"`
			} `xml:"circle"`
		}
		testkit.Check(t, xml.Unmarshal(r.SVG(), &plot))
		if len(plot.Dots) != 3+6*len(r.Groups) || r.Groups[len(r.Groups)-1].Iterations != 1000 {
			t.Errorf("%d groups have %d dots", len(r.Groups), len(plot.Dots))
		}
		for _, dot := range plot.Dots {
			if inside := dot.X >= levelLeft && dot.X <= gapLeft+panelWidth; !inside {
				t.Errorf("a dot is at %g", dot.X)
			}
		}
	}
}

func TestDamagedResultsAreRefused(t *testing.T) {
	for name, damage := range map[string]func(*Instance){
		"a repeat":       func(in *Instance) { in.File = "a" },
		"markup":         func(in *Instance) { in.Kind = "<script>" },
		"no plans":       func(in *Instance) { in.Plans = nil },
		"no trials":      func(in *Instance) { in.Plans[0].Equal.Beaten = nil },
		"a later period": func(in *Instance) { in.Periods = 3 },
	} {
		in := observed("b", 1, 100, 0)
		damage(&in)
		if _, err := Summarize([]Instance{observed("a", 1, 100, 0), in}); err == nil {
			t.Errorf("a result with %s is taken", name)
		}
	}
}
