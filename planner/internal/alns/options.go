package alns

import (
	"fmt"
	"runtime/debug"
	"sync"
)

// Options steer a search whose results are of type R.
type Options[R any] struct {
	// Budget is each thread's.
	Budget  Budget
	Threads int
	Seed    uint64
	// Warm says that the plan is already good, and is to be refined rather than melted.
	Warm bool
	// Progress, if set, is told of the best plan now and then.
	Progress func(R)
	Cores    Cores
}

// Retold returns the same options for a search whose results must be converted.
func Retold[R, S any](o Options[R], convert func(S) R) Options[S] {
	retold := Options[S]{Budget: o.Budget, Threads: o.Threads, Seed: o.Seed, Warm: o.Warm, Cores: o.Cores}
	if o.Progress != nil {
		retold.Progress = func(result S) { o.Progress(convert(result)) }
	}
	return retold
}

// Cores is nil, or shared by searches that take turns. A thread fills a
// slot of it for an epoch at a time.
type Cores chan struct{}

// Run runs so many threads side by side, each once it has a core. A panic in
// any of them is raised again in the caller, who alone can contain it.
func (c Cores) Run(threads int, run func(thread int)) {
	panics := make([]string, threads)
	thread := func(i int) {
		defer func() {
			if p := recover(); p != nil {
				panics[i] = fmt.Sprintf("%v\n%s", p, debug.Stack())
			}
		}()
		if c != nil {
			c <- struct{}{}
			defer func() { <-c }()
		}
		run(i)
	}
	var group sync.WaitGroup
	for i := 1; i < threads; i++ {
		group.Go(func() { thread(i) })
	}
	thread(0)
	group.Wait()
	for _, p := range panics {
		if p != "" {
			panic(p)
		}
	}
}
