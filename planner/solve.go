package planner

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/alns"
	"github.com/replan/replan/planner/internal/fleet"
)

// SolveOptions steer [Solve].
type SolveOptions struct {
	// Time is how long Solve takes, from the call; 10 seconds by default.
	Time time.Duration
	// Iterations, if set, is each thread's work, in place of Time. The same
	// events, Iterations, Threads and Seed always give the same plan.
	Iterations int
	// Threads defaults to the number of processors.
	Threads int
	Seed    uint64
	// Start, if it has routes, is a plan to go on from, as if it had been
	// published. It may be for fewer or earlier events. The result is its next
	// revision, and no worse than Start repaired to fit the events.
	Start events.Plan
	// Adapt searches as the service does when a period opens: it divides the
	// budget between refining Start and solving what remains from nothing.
	Adapt bool
	// Progress, if set, is called a few times a second, and at the end.
	Progress func(Progress)
}

// Progress describes the best plan so far.
type Progress struct {
	Elapsed time.Duration
	// Iterations sums all threads'.
	Iterations           int
	Unassigned, Vehicles int
	// Cost is that of the work that remains to be driven.
	Cost float64
}

const (
	defaultSolveTime = 10 * time.Second
	progressEvery    = 200 * time.Millisecond
)

// Solve plans one fleet without any server: it folds the events as the service
// does, and runs the same search. If ctx ends first, it returns the best plan
// so far. An event that the service would reject is an error that wraps an
// [*events.Error].
func Solve(ctx context.Context, input []events.Event, opts SolveOptions) (events.Plan, error) {
	began := time.Now()
	f := fleet.New("solve")
	f.Tick(began)
	for i, e := range input {
		if err := e.Validate(); err != nil {
			return events.Plan{}, fmt.Errorf("event %d: %w", i+1, err)
		}
		if fault := f.Apply(e, began); fault != nil {
			return events.Plan{}, fmt.Errorf("event %d (%s): %w", i+1, e.Data.Type(), fault)
		}
	}
	if len(opts.Start.Routes) > 0 {
		f.Restore(opts.Start, opts.Start)
	}
	draft := f.Draft()

	search := fleet.Options{Budget: alns.Iterations(opts.Iterations), Threads: cmp.Or(opts.Threads, runtime.GOMAXPROCS(0)), Seed: opts.Seed}
	if opts.Iterations <= 0 {
		// Writing the plan out takes less than reading the events and placing them did.
		spent := time.Since(began)
		search.Budget = alns.For(time.Now(), cmp.Or(opts.Time, defaultSolveTime)-spent-spent/4)
	}
	var told time.Time
	tell := func(p fleet.Proposal) {
		told = time.Now()
		opts.Progress(Progress{Elapsed: time.Since(began), Iterations: p.Iterations, Unassigned: p.Unassigned, Vehicles: p.Routes, Cost: p.Cost})
	}
	if opts.Progress != nil {
		search.Progress = func(p fleet.Proposal) {
			if time.Since(told) >= progressEvery {
				tell(p)
			}
		}
	}
	var result fleet.Proposal
	if opts.Adapt {
		result = draft.Adapt(ctx, freshStarts, search)
	} else {
		result = draft.Improve(ctx, search)
	}
	if opts.Progress != nil {
		tell(result)
	}

	f.Assign(result)
	plan := f.Revise(opts.Start.Revision + 1).Plan
	plan.Reason, plan.Sequence, plan.Routes = events.ReasonEvents, uint64(len(input)), f.Routes()
	return plan, nil
}
