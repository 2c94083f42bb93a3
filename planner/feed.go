package planner

import (
	"context"
	"sync"
	"time"

	"github.com/replan/replan/internal/wire"
)

// feed is a replica's one reader of new events. It sorts them into its fleets'
// inboxes, and never waits for a fleet, so a flooded one holds up no other.
type feed struct {
	*service
	reader *wire.Reader

	mu      sync.Mutex
	inboxes map[string]*inbox
	// last holds the sequence of each fleet's last event, and fresh the fleets that are new to it.
	last  map[string]uint64
	fresh []string
}

func (s *service) openFeed(ctx context.Context, after uint64) (*feed, error) {
	reader, err := wire.Open(ctx, s.js, wire.EventStream, wire.Selection{From: after + 1})
	return &feed{service: s, reader: reader, inboxes: map[string]*inbox{}, last: map[string]uint64{}}, err
}

func (f *feed) run(ctx context.Context) error {
	defer f.reader.Close()
	var previous wire.Message
	for {
		msg, _, err := f.reader.Next(ctx)
		if err != nil {
			return err
		}
		// Older events may have been purged by their owners, while this replica was stalled.
		if msg.Sequence > previous.Sequence+1 && time.Since(previous.Time) < f.Retention {
			f.reportGap(ctx, "events were removed from "+wire.EventStream+" before they were read", "from", previous.Sequence+1, "to", msg.Sequence-1)
		}
		previous = msg
		f.sort(msg)
	}
}

func (f *feed) sort(msg wire.Message) {
	id := wire.FleetOf(msg.Subject)
	f.mu.Lock()
	defer f.mu.Unlock()
	if in := f.inboxes[id]; in != nil {
		in.put(msg)
	} else if f.last[id] == 0 {
		f.fresh = append(f.fresh, id)
		f.wake.raise()
	}
	f.last[id] = msg.Sequence
}

// discovered returns the fleets that have had their first event since the last call.
func (f *feed) discovered() (fleets []string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	fleets, f.fresh = f.fresh, nil
	return fleets
}

// attach returns an inbox for a fleet's events from now on.
func (f *feed) attach(id string) *inbox {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.inboxes[id] = &inbox{ready: newSignal(), passed: f.last[id]}
	return f.inboxes[id]
}

func (f *feed) detach(id string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	delete(f.inboxes, id)
}

// forget makes a fleet's next event its first.
func (f *feed) forget(id string) { f.retire(id, ^uint64(0)) }

// retire forgets a fleet, unless it has had an event after the given one.
func (f *feed) retire(id string, lastEvent uint64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.last[id] <= lastEvent {
		delete(f.last, id)
		return
	}
	f.fresh = append(f.fresh, id)
	f.wake.raise()
}
