package coop

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/replan/replan/internal/game"
)

// run is the work on one coalition.
type run struct {
	game.Coalition
	threads int
}

// bySize works on coalitions in parallel, each once all smaller ones are done.
func (s *search) bySize(ctx context.Context, step string, coalitions []game.Coalition, work func(run) error) error {
	var telling sync.Mutex
	done := 0
	for size := 1; size <= len(s.carriers); size++ {
		level := slices.DeleteFunc(slices.Clone(coalitions), func(c game.Coalition) bool { return c.Size() != size })
		group, failed := errgroup.WithContext(ctx)
		group.SetLimit(max(s.Threads, 1))
		for _, c := range level {
			r := run{c, 1}
			if s.Iterations == 0 {
				r.threads = max(s.Threads/len(level), 1)
			}
			group.Go(func() error {
				if failed.Err() != nil {
					return failed.Err()
				}
				if err := work(r); err != nil {
					return fmt.Errorf("%s: %w", s.name(c), err)
				}
				telling.Lock()
				defer telling.Unlock()
				done++
				if s.Progress != nil {
					s.Progress(step, done, len(coalitions))
				}
				return ctx.Err()
			})
		}
		if err := group.Wait(); err != nil {
			return err
		}
	}
	return nil
}
