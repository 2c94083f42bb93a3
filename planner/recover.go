package planner

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/store"
	"github.com/replan/replan/internal/wire"
)

// history is what earlier owners have published.
type history struct {
	plan events.Plan
	// revision is the greatest on any subject.
	revision uint64
	rejected map[uint64]bool
	// lastRejected is the greatest sequence in rejected.
	lastRejected uint64
}

// recover claims the fleet, folds its events again and takes up its plan from
// Redis or from the stream, whichever is ahead. It queues the events that no
// revision covers yet, and returns the reader of those to come.
func (o *owner) recover(ctx context.Context, streams wire.Streams) (*wire.Reader, error) {
	source, err := o.js.Stream(ctx, wire.EventStream)
	if err != nil {
		return nil, fmt.Errorf("open %s: %w", wire.EventStream, err)
	}
	created := source.CachedInfo().Created
	o.checkpoint.Stream = created.UTC().Format(time.RFC3339Nano)
	var left store.Checkpoint
	if o.writer, left, err = store.Claim(ctx, o.Redis, o.id); err != nil {
		return nil, err
	}
	published, err := o.readHistory(ctx, streams.Plans, created)
	if err != nil {
		return nil, err
	}
	newest, err := o.newestPlan(ctx, published, left)
	if err != nil {
		return nil, err
	}
	// A number is skipped, for an owner may have shown it in a Redis since lost.
	if o.checkpoint.Revision = max(published.revision, left.Revision); o.checkpoint.Revision > 0 {
		o.checkpoint.Revision++
	}

	reader, err := wire.Open(ctx, o.js, wire.EventStream, wire.Selection{Subjects: []string{wire.Events(o.id)}})
	if err != nil {
		return nil, err
	}
	for msg, err := range reader.Stored(ctx) {
		switch {
		case err != nil:
			reader.Close()
			return nil, err
		case published.rejected[msg.Sequence]:
			// It stays rejected, whatever this release would make of it.
			o.checkpoint.Sequence = msg.Sequence
			o.fleet.Tick(msg.Time)
		case msg.Sequence <= max(newest.Sequence, published.lastRejected):
			if err := o.fold(ctx, read(msg), msg.Sequence > published.lastRejected); err != nil {
				reader.Close()
				return nil, err
			}
		default:
			o.queue = append(o.queue, read(msg))
		}
	}
	o.fleet.HasServer = o.hasServer // only now: what was accepted stays so
	o.fleet.Restore(published.plan, newest)
	return reader, nil
}

// newestPlan prefers the plan in Redis, which is never half written or cut.
func (o *owner) newestPlan(ctx context.Context, published history, left store.Checkpoint) (events.Plan, error) {
	switch {
	case left.Revision == 0 || left.Revision < published.revision:
	case left.Stream != o.checkpoint.Stream:
		o.gaps.Add(ctx, 1)
		o.Logger.Error("the plan in Redis was made from another "+wire.EventStream+" stream, whose events are gone", "fleet", o.id)
	default:
		plan, err := store.Plan(ctx, o.Redis, o.id)
		if !errors.Is(err, events.ErrNoPlan) && !errors.Is(err, store.ErrDamaged) {
			return plan, err
		}
	}
	return published.plan, nil
}

// readHistory ignores the sequences in messages older than the event stream:
// they are those of an earlier stream of that name.
func (o *owner) readHistory(ctx context.Context, plans jetstream.Stream, created time.Time) (history, error) {
	h := history{rejected: map[uint64]bool{}}
	var routes []events.Route
	err := o.each(ctx, wire.Selection{Subjects: []string{wire.Routes(o.id), wire.Plans(o.id)}, Latest: true}, func(msg wire.Message) error {
		o.stored[msg.Subject] = msg.Sequence
		if msg.Subject != wire.Plans(o.id) {
			var route events.Route
			if err := json.Unmarshal(msg.Data, &route); err != nil {
				return err
			}
			routes, h.revision = append(routes, route), max(h.revision, route.Revision)
			return nil
		}
		err := json.Unmarshal(msg.Data, &h.plan)
		if h.revision = max(h.revision, h.plan.Revision); msg.Time.Before(created) {
			h.plan.Sequence = 0
		}
		return err
	})
	if h.plan.Routes = routes; err != nil {
		return h, err
	}
	if last, err := wire.Last(ctx, plans, wire.Rejections(o.id)); err != nil || last.Sequence == 0 {
		return h, err
	}
	err = o.each(ctx, wire.Selection{Subjects: []string{wire.Rejections(o.id)}}, func(msg wire.Message) error {
		var rejection events.Rejection
		err := json.Unmarshal(msg.Data, &rejection)
		if err == nil && !msg.Time.Before(created) {
			h.rejected[rejection.Sequence], h.lastRejected = true, max(h.lastRejected, rejection.Sequence)
		}
		return err
	})
	return h, err
}

// each reads stored messages of the plan stream. One that is not ours is
// passed over, so that a stray publisher cannot stop a fleet.
func (o *owner) each(ctx context.Context, selection wire.Selection, read func(wire.Message) error) error {
	reader, err := wire.Open(ctx, o.js, wire.PlanStream, selection)
	if err != nil {
		return err
	}
	defer reader.Close()
	for msg, err := range reader.Stored(ctx) {
		if err != nil {
			return err
		}
		if err := read(msg); err != nil {
			o.Logger.Warn("passing over a message that replan did not publish", "subject", msg.Subject, "error", err)
		}
	}
	return nil
}
