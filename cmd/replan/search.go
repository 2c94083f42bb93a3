package main

import (
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/replan/replan/planner"
)

// searchFlags bound and seed a search.
type searchFlags struct {
	Time       *time.Duration `xor:"limit" placeholder:"D" help:"Time for the whole run, reading and writing included (default: 10s)."`
	Iterations *int           `xor:"limit" placeholder:"N" help:"Stop after N iterations on each thread instead; the same seed and threads then give the same plan."`
	Threads    *int           `placeholder:"N" help:"Threads to search with (default: one for each core)."`
	Seed       uint64         `default:"1" placeholder:"S" help:"Seed of the search (default: 1)."`
}

const (
	defaultTime = 10 * time.Second
	maxThreads  = 1024
)

// options sets either Time or Iterations.
func (f searchFlags) options() (planner.SolveOptions, error) {
	o := planner.SolveOptions{Time: defaultTime, Threads: runtime.GOMAXPROCS(0), Seed: f.Seed}
	if f.Time != nil {
		o.Time = *f.Time
		if o.Time <= 0 {
			return o, errors.New("--time must be positive")
		}
	}
	if f.Iterations != nil {
		o.Time, o.Iterations = 0, *f.Iterations
		if o.Iterations < 1 {
			return o, errors.New("--iterations must be at least 1")
		}
	}
	if f.Threads != nil {
		o.Threads = *f.Threads
		if o.Threads < 1 || o.Threads > maxThreads {
			return o, fmt.Errorf("--threads must be from 1 to %d", maxThreads)
		}
	}
	return o, nil
}
