package consistency

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Report sums up all instances together, and each kind and budget apart.
type Report struct {
	Summary
	Groups    []Group    `json:"groups"`
	Instances []Instance `json:"instances"`
}

// Group is the instances of one kind at one budget.
type Group struct {
	Kind       Kind `json:"kind"`
	Iterations int  `json:"iterations"`
	Instances  int  `json:"instances"`
	Summary
}

// Summary weighs each instance the same.
type Summary struct {
	Algorithms ByAlgorithm[Figures] `json:"algorithms"`
	// OverPlain and OverEqual set the adapted algorithm against the others.
	OverPlain Contrast `json:"dalns_vs_alns"`
	OverEqual Contrast `json:"dalns_vs_alns_equal_budget"`
}

// Figures describe one algorithm.
type Figures struct {
	// Level is the share of trials in which no new run won.
	Level         float64  `json:"level"`
	LevelInterval Interval `json:"level_interval"`
	// Cost is the executed plans' mean, in the files' own units. Unlike the
	// others, its interval holds for these very files, as other files have other scales.
	Cost         float64  `json:"cost"`
	CostInterval Interval `json:"cost_interval"`
	// Gap is the percent by which that is over plain ALNS's, on the same instance.
	Gap         float64  `json:"gap"`
	GapInterval Interval `json:"gap_interval"`
	// Vehicles and Unserved are the means of a [Score]'s.
	Vehicles float64 `json:"vehicles,omitzero"`
	Unserved float64 `json:"unserved,omitzero"`
	// Beaten counts the trials that failed after one period, after two, and so on.
	Beaten []int `json:"beaten"`
	Trials int   `json:"trials"`
	// Runs and Unfit sum an [Executed]'s.
	Runs  int `json:"runs"`
	Unfit int `json:"unfit"`
}

// Contrast is the adapted algorithm's figures less another's, plan by plan.
type Contrast struct {
	Level Estimate `json:"level"`
	Gap   Estimate `json:"gap"`
	// Better, Same and Worse count its plans by the objective's ranking. Lead
	// is the share that are better, less the share that are worse.
	Better int      `json:"better"`
	Same   int      `json:"same"`
	Worse  int      `json:"worse"`
	Lead   Estimate `json:"lead"`
}

// Summarize takes the instances of one or more runs of the experiment.
func Summarize(instances []Instance) (Report, error) {
	if len(instances) == 0 {
		return Report{}, errors.New("there are no instances")
	}
	type group struct {
		kind       Kind
		iterations int
	}
	groups := map[group]sample{}
	for _, in := range instances {
		if err := in.validate(); err != nil {
			return Report{}, err
		}
		key := group{in.Kind, in.Iterations}
		if slices.ContainsFunc(groups[key], func(other Instance) bool { return other.File == in.File }) {
			return Report{}, fmt.Errorf("%s is there twice at %d iterations", in.File, in.Iterations)
		}
		groups[key] = append(groups[key], in)
	}
	r := Report{Summary: sample(instances).summary(), Instances: instances}
	for key, s := range groups {
		r.Groups = append(r.Groups, Group{key.kind, key.iterations, len(s), s.summary()})
	}
	slices.SortFunc(r.Groups, func(a, b Group) int {
		return cmp.Or(slices.Index(kinds, a.Kind)-slices.Index(kinds, b.Kind), a.Iterations-b.Iterations)
	})
	return r, nil
}

// MaxPeriods is the longest horizon that events allow.
const MaxPeriods = 366

// validate refuses what [Run] cannot have returned.
func (in Instance) validate() error {
	sound := slices.Contains(kinds, in.Kind) && in.Periods >= 2 && in.Periods <= MaxPeriods && len(in.Plans) > 0
	for _, r := range in.Plans {
		for _, x := range r.all() {
			sound = sound && len(x.Beaten) > 0 && slices.Min(x.Beaten) >= 0 && slices.Max(x.Beaten) < in.Periods
		}
	}
	if !sound {
		return fmt.Errorf("the result for %q is incomplete or damaged", in.File)
	}
	return nil
}

type sample []Instance

// measure is something about a replicate. base is plain ALNS's mean cost on its instance.
type measure func(r *Replicate, base float64) float64

// byFile measures every replicate.
func (s sample) byFile(of measure) (values [][]float64) {
	var files []string
	for _, in := range s {
		file := slices.Index(files, in.File)
		if file < 0 {
			file = len(files)
			files, values = append(files, in.File), append(values, nil)
		}
		base := 0.0
		for _, r := range in.Plans {
			base += r.Plain.Cost / float64(len(in.Plans))
		}
		for i := range in.Plans {
			values[file] = append(values[file], of(&in.Plans[i], cmp.Or(base, 1)))
		}
	}
	return values
}

// values returns independent observations. A plan's trials are not, nor are an
// instance's plans, so there is one for each file. A lone file has one for each
// plan, and what is estimated from them holds for that file only.
func (s sample) values(of measure) []float64 {
	files := s.byFile(of)
	if len(files) == 1 {
		return files[0]
	}
	means := make([]float64, len(files))
	for i, values := range files {
		means[i] = stat.Mean(values, nil)
	}
	return means
}

func (s sample) summary() (sum Summary) {
	for i, figures := range sum.Algorithms.all() {
		*figures = s.figures(func(r *Replicate) *Executed { return r.all()[i] })
	}
	sum.OverPlain = s.contrast(func(r *Replicate) *Executed { return &r.Plain })
	sum.OverEqual = s.contrast(func(r *Replicate) *Executed { return &r.Equal })
	return sum
}

func (s sample) figures(of func(*Replicate) *Executed) (f Figures) {
	for _, in := range s {
		f.Beaten = append(f.Beaten, make([]int, max(in.Periods-1-len(f.Beaten), 0))...)
		for _, r := range in.Plans {
			x := of(&r)
			f.Trials += len(x.Beaten)
			f.Runs += x.Runs
			f.Unfit += x.Unfit
			for _, period := range x.Beaten {
				if period > 0 {
					f.Beaten[period-1]++
				}
			}
		}
	}
	level := estimateShare(s.values(func(r *Replicate, _ float64) float64 { return of(r).level() }), f.Trials)
	cost := estimate(s.byFile(func(r *Replicate, _ float64) float64 { return of(r).Cost })...)
	gap := estimate(s.values(func(r *Replicate, base float64) float64 { return 100 * (of(r).Cost - r.Plain.Cost) / base }))
	f.Level, f.LevelInterval = level.Mean, level.Interval
	f.Cost, f.CostInterval = cost.Mean, cost.Interval
	f.Gap, f.GapInterval = gap.Mean, gap.Interval
	f.Vehicles = stat.Mean(s.values(func(r *Replicate, _ float64) float64 { return float64(of(r).Vehicles) }), nil)
	f.Unserved = stat.Mean(s.values(func(r *Replicate, _ float64) float64 { return of(r).Unserved }), nil)
	return f
}

func (s sample) contrast(other func(*Replicate) *Executed) (c Contrast) {
	c.Level = estimate(s.values(func(r *Replicate, _ float64) float64 { return r.Adapted.level() - other(r).level() })).within(-1, 1)
	c.Gap = estimate(s.values(func(r *Replicate, base float64) float64 { return 100 * (r.Adapted.Cost - other(r).Cost) / base }))
	c.Lead = estimate(s.values(func(r *Replicate, _ float64) float64 {
		switch {
		case r.Adapted.beats(other(r).Score):
			c.Better++
			return 1
		case other(r).beats(r.Adapted.Score):
			c.Worse++
			return -1
		}
		c.Same++
		return 0
	})).within(-1, 1)
	return c
}

func (x *Executed) level() float64 {
	held := 0
	for _, period := range x.Beaten {
		if period == 0 {
			held++
		}
	}
	return float64(held) / float64(len(x.Beaten))
}
