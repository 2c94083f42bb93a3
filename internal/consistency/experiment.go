// Package consistency measures time consistency: how often what remains of a
// plan, after each period, is as good as what the search finds when it is run
// anew. Every plan comes from [planner.Solve], which is told what was carried
// out by the events that drivers send.
package consistency

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner"
)

// Options size the experiment. All but Seed must be positive, and Periods at least 2.
type Options struct {
	// Plans is for each instance and algorithm, and Trials for each plan.
	Plans, Trials int
	// Iterations is the budget of a plain run, of an adaptation step, and of a trial's new run.
	Iterations int
	// Periods slice a day of orders. An inventory problem has its own.
	Periods int
	Seed    uint64
	// Threads changes only how long the experiment takes.
	Threads int
	// Progress, if set, is told how many replicates are done.
	Progress func(done, of int)
}

// ByAlgorithm holds something for each algorithm.
type ByAlgorithm[T any] struct {
	// Plain plans once, and Adapted then takes the adaptation step as each period opens.
	Plain   T `json:"alns"`
	Adapted T `json:"dalns"`
	// Equal plans once, with all the iterations that Adapted is given.
	Equal T `json:"alns_equal_budget"`
}

var algorithmNames = [...]string{"ALNS", "adapted ALNS", "ALNS, equal budget"}

func (b *ByAlgorithm[T]) all() [len(algorithmNames)]*T {
	return [...]*T{&b.Plain, &b.Adapted, &b.Equal}
}

// Instance is what was observed on one file at one budget.
type Instance struct {
	File       string      `json:"file"`
	Kind       Kind        `json:"kind"`
	Iterations int         `json:"iterations"`
	Periods    int         `json:"periods"`
	Seed       uint64      `json:"seed"`
	Plans      []Replicate `json:"plans"`
}

// Replicate is a plan by each algorithm. They share their seeds, so that they can be compared in pairs.
type Replicate = ByAlgorithm[Executed]

// Executed is a plan that was carried out to its end, and its trials.
type Executed struct {
	Score
	// Beaten has, for each trial, after how many periods a new run first won, or 0 if none did.
	Beaten []int `json:"beaten"`
	// Runs counts the trials' new runs, and Unfit those that were late or served less than the plan.
	Runs  int `json:"runs"`
	Unfit int `json:"unfit"`
}

// Score ranks the plans for one instance, by its fields in order.
type Score struct {
	// Unserved is the orders left out, or the stock that is short.
	Unserved float64 `json:"unserved,omitzero"`
	// Vehicles is 0 unless the format ranks them before cost.
	Vehicles int     `json:"vehicles,omitzero"`
	Cost     float64 `json:"cost"`
}

// beats reports whether s ranks before other by more than rounding.
func (s Score) beats(other Score) bool {
	if rank := cmp.Or(cmp.Compare(s.Unserved, other.Unserved), s.Vehicles-other.Vehicles); rank != 0 {
		return rank < 0
	}
	return s.Cost < other.Cost-1e-9*math.Abs(other.Cost)
}

// Run does the experiment. An instance's result depends only on its content and
// name, and on the options. With an error come the instances that were finished.
func Run(ctx context.Context, subjects []*Subject, opts Options) ([]Instance, error) {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(opts.Threads)
	instances, done := make([]Instance, len(subjects)), 0
	var mutex sync.Mutex
	for i, s := range subjects {
		periods := s.periods(opts.Periods)
		instances[i] = Instance{s.file, s.kind, opts.Iterations, periods, opts.Seed, make([]Replicate, opts.Plans)}
		for n := range opts.Plans {
			group.Go(func() error {
				e := experiment{Subject: s, Options: opts, number: n, rivals: map[rivalKey]Score{}}
				replicate, err := e.replicate(ctx, periods)
				if err != nil {
					return fmt.Errorf("%s: %w", s.file, err)
				}
				mutex.Lock()
				defer mutex.Unlock()
				instances[i].Plans[n] = replicate
				done++
				if opts.Progress != nil {
					opts.Progress(done, len(subjects)*opts.Plans)
				}
				return nil
			})
		}
	}
	err := group.Wait()
	return slices.DeleteFunc(instances, func(in Instance) bool {
		return slices.ContainsFunc(in.Plans, func(r Replicate) bool { return r.Plain.Beaten == nil })
	}), err
}

// experiment makes one replicate.
type experiment struct {
	*Subject
	Options
	number int
	// opens is when each period but the first does.
	opens []time.Time
	// rivals keeps the new runs, since plans that began alike meet the same ones.
	rivals map[rivalKey]Score
}

type rivalKey struct {
	reports string
	trial   int
}

func (e *experiment) replicate(ctx context.Context, periods int) (r Replicate, err error) {
	if err := ctx.Err(); err != nil {
		return r, err
	}
	var plans ByAlgorithm[outcome]
	first := planner.SolveOptions{Iterations: e.Iterations, Seed: e.seed("plan", 0, 0)}
	if plans.Plain, err = e.solve(ctx, events.Plan{}, nil, first); err != nil {
		return r, err
	}
	e.opens = e.openings(plans.Plain.plan, periods)
	if plans.Adapted, err = e.adapt(ctx, plans.Plain); err != nil {
		return r, err
	}
	first.Iterations *= periods
	if plans.Equal, err = e.solve(ctx, events.Plan{}, nil, first); err != nil {
		return r, err
	}
	for i, o := range plans.all() {
		if *r.all()[i], err = e.try(ctx, *o); err != nil {
			return r, err
		}
	}
	return r, nil
}

// seed is unrelated to that of any other run.
func (e *experiment) seed(use string, trial, period int) uint64 {
	hash := fnv.New64a()
	_, _ = fmt.Fprintln(hash, e.Seed, e.problem.Name, e.number, trial, period, use)
	return hash.Sum64()
}

// adapt carries a plan out, with the service's adaptation step as each period opens.
func (e *experiment) adapt(ctx context.Context, current outcome) (outcome, error) {
	for t, now := range e.opens {
		reports := e.reports(current.plan, now)
		next, err := e.solve(ctx, current.plan, reports,
			planner.SolveOptions{Iterations: e.Iterations, Seed: e.seed("step", 0, t), Start: current.plan, Adapt: true})
		switch {
		case err != nil:
			return current, err
		case current.beats(next.Score):
			return current, fmt.Errorf("adaptation turned %+v into %+v, which is a bug in replan", current.Score, next.Score)
		case spell(e.reports(next.plan, now)) != spell(reports):
			return current, errors.New("adaptation changed what was carried out, which is a bug in replan")
		case next.beats(current.Score):
			current = next
		}
	}
	return current, nil
}

// try walks each trial through the periods, until a new run wins.
func (e *experiment) try(ctx context.Context, o outcome) (Executed, error) {
	x := Executed{Score: o.Score, Beaten: make([]int, e.Trials)}
	for t, now := range e.opens {
		reports := e.reports(o.plan, now)
		key := rivalKey{reports: spell(reports)}
		for key.trial = range e.Trials {
			if x.Beaten[key.trial] != 0 {
				continue
			}
			rival, known := e.rivals[key]
			if !known {
				run, err := e.solve(ctx, o.plan, reports, planner.SolveOptions{Iterations: e.Iterations, Seed: e.seed("trial", key.trial, t)})
				if errors.Is(err, errLate) {
					run.Unserved = math.Inf(1)
				} else if err != nil {
					return x, err
				}
				rival, e.rivals[key] = run.Score, run.Score
			}
			x.Runs++
			if rival.Unserved > o.Unserved {
				x.Unfit++
			} else if rival.beats(o.Score) {
				x.Beaten[key.trial] = t + 1
			}
		}
	}
	return x, nil
}

// spell gives equal reports one text.
func spell(reports []events.Event) string {
	text, _ := json.Marshal(reports) // events that were made from a plan always can be
	return string(text)
}
