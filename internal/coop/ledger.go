package coop

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/game"
)

// ledger holds each coalition's cost, and the plan that backs it. One without a plan costs +Inf.
type ledger struct {
	costs game.Game
	plans []events.Plan
}

func newLedger(carriers int) ledger {
	l := ledger{game.New(carriers), make([]events.Plan, 1<<carriers)}
	for s := 1; s < len(l.costs); s++ {
		l.costs[s] = math.Inf(1)
	}
	return l
}

// offer keeps a plan if it is a coalition's cheapest so far.
func (l ledger) offer(s game.Coalition, plan events.Plan) bool {
	cheaper := plan.Cost.Total < l.costs[s]
	if cheaper {
		l.costs[s], l.plans[s] = plan.Cost.Total, plan
	}
	return cheaper
}

// split is the plan of a coalition's best split, if it has one.
func (l ledger) split(s game.Coalition) (events.Plan, bool) {
	part, _ := l.costs.BestSplit(s)
	return sideBySide(l.plans[part], l.plans[s^part]), part != 0
}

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
