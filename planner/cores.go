package planner

import (
	"context"
	"sync/atomic"
	"time"
)

// roomTime is how long after an event another is expected.
const roomTime = 250 * time.Millisecond

// cores shares the processors between the searches and the events. An event
// passes through a dozen goroutines, and on a full machine each of them may
// wait out a search thread's time slice.
type cores struct {
	// slots has one for each thread that may search.
	slots chan struct{}
	// events is nil if a processor is free anyway, or if there is only one.
	events  chan struct{}
	yielded atomic.Bool
}

func newCores(threads, processors int) *cores {
	c := &cores{slots: make(chan struct{}, threads)}
	if threads >= processors && threads > 1 {
		c.events = make(chan struct{}, 1)
	}
	return c
}

// threads is how many a search that starts now should use.
func (c *cores) threads() int {
	if c.yielded.Load() {
		return cap(c.slots) - 1
	}
	return cap(c.slots)
}

// noteEvent never waits.
func (c *cores) noteEvent() {
	select {
	case c.events <- struct{}{}:
	default:
	}
}

// makeRoom keeps one slot from the searches whenever events flow, until ctx ends.
func (c *cores) makeRoom(ctx context.Context) {
	var lull <-chan time.Time
	for {
		select {
		case <-c.events:
			if !c.yielded.Swap(true) {
				c.slots <- struct{}{} // within an epoch of some search
			}
			lull = time.After(roomTime)
		case <-lull:
			<-c.slots
			c.yielded.Store(false)
		case <-ctx.Done():
			return
		}
	}
}
