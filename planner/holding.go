package planner

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"
)

// holding is a fleet that the roster gives this replica. It outlasts the fleet's owners.
type holding struct {
	*term
	id     string
	serial int
	// surplus is set if the roster has no room for the fleet.
	surplus bool
	cancel  context.CancelFunc

	inbox    *inbox
	figures  figures
	auditDue signal
	// recovered tells the term that an owner has tried to recover the fleet. Only the first call counts.
	recovered  func()
	quarantine quarantine

	// retired is set once there is nothing to plan, as of lastEvent.
	retired   atomic.Bool
	lastEvent atomic.Uint64
}

// errRetired ends a holding.
var errRetired = errors.New("the fleet has no events")

func (t *term) hold(ctx context.Context, id string, surplus bool) {
	t.serial++
	h := &holding{term: t, id: id, serial: t.serial, surplus: surplus, inbox: t.feed.attach(id), auditDue: newSignal()}
	h.figures.inbox = h.inbox
	t.restoring.Add(1)
	h.recovered = sync.OnceFunc(func() {
		if t.restoring.Add(-1) == 0 {
			t.wake.raise()
		}
	})
	ctx, h.cancel = context.WithCancel(ctx)
	t.holdings[id] = h
	t.running.Go(func() { h.keep(ctx) })
}

// drop does not wait for the owner: the fences stop what it may still send.
func (t *term) drop(h *holding) {
	h.cancel()
	t.feed.detach(h.id)
	delete(t.holdings, h.id)
}

// keep gives the fleet one owner after another, more slowly the more often they fail.
func (h *holding) keep(ctx context.Context) {
	defer h.service.figures.CompareAndDelete(h.id, &h.figures)
	if !h.surplus {
		h.fleets.Add(ctx, 1)
		defer h.fleets.Add(ctx, -1)
		h.show()
	}
	const shortest, longest = 20 * time.Millisecond, 2 * time.Second
	defer h.recovered()
	for pause := shortest; ctx.Err() == nil; pause = min(2*pause, longest) {
		began := time.Now()
		err := h.own(ctx)
		h.recovered() // a fleet that fails must not keep the rest from being served
		if errors.Is(err, errRetired) {
			h.retired.Store(true)
			h.wake.raise()
			return
		}
		if time.Since(began) > longest {
			pause = shortest
		}
		// A fence may mean that the fleet has moved, and then it must not be claimed back.
		sleep(ctx, pause)
		h.confirmed(ctx)
		if ctx.Err() == nil {
			h.Logger.Warn("planning stopped, and starts again", "fleet", h.id, "error", err)
		}
	}
}

// show gives the fleet its series in the gauges.
func (h *holding) show() { h.service.figures.Store(h.id, &h.figures) }
