package planner

import (
	"context"
	"errors"
	"fmt"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/store"
	"github.com/replan/replan/internal/wire"
	"github.com/replan/replan/planner/internal/fleet"
)

// recover claims the fleet, folds the events since its snapshot and takes up
// its plan from Redis or from the stream, whichever is ahead. It queues the
// first of the events that no revision covers yet.
func (o *owner) recover(ctx context.Context) error {
	release, err := acquire(ctx, o.recoveries)
	if err != nil {
		return err
	}
	defer release()
	o.checkpoint.Stream = wire.Identity(o.streams.Events.CachedInfo())
	var left store.Checkpoint
	if o.writer, left, err = store.Claim(ctx, o.Redis, o.id); err != nil {
		return err
	}
	if err := o.loadSnapshot(ctx); err != nil {
		return err
	}
	published, err := o.readHistory(ctx)
	if err != nil {
		return err
	}
	newest, err := o.newestPlan(ctx, published, left)
	if err != nil {
		return err
	}
	// A number is skipped, for an owner may have shown it in a Redis since lost.
	if o.checkpoint.Revision = max(published.revision, left.Revision, o.archive.Revision); o.checkpoint.Revision > 0 {
		o.checkpoint.Revision++
	}
	o.admit(published)

	if err := o.refold(ctx, published, max(newest.Sequence, published.lastRejected)); err != nil {
		return err
	}
	if published.outdated || left.Revision > 0 && left.Stream != o.checkpoint.Stream {
		o.reportGap(ctx, "the fleet's plan was made from an earlier "+wire.EventStream+", whose events are lost", "fleet", o.id)
	}
	if o.checkpoint.Sequence == 0 && len(o.queue) == 0 {
		o.lastEvent.Store(o.source.cursor)
		return errRetired // its routes stay as they are
	}
	if o.checkpoint.Sequence < published.plan.Sequence && published.plan.Sequence <= o.states.Load().events.LastSeq {
		o.checkpoint.Sequence = published.plan.Sequence // though that event is lost
	}
	o.fleet.HasServer = o.hasServer // only now: what was accepted stays so
	if o.quarantine.cold {
		newest = events.Plan{}
	}
	o.fleet.Restore(published.plan, newest)
	return nil
}

// admit decides whether the fleet may have a plan. One that has had one keeps
// it, whatever the limit is by now.
func (o *owner) admit(published history) {
	established := !published.refused && (published.plan.Revision > 0 || o.archive.Count > 0)
	if err := wire.CheckFleet(o.id); err != nil {
		o.refusal = &events.Error{Code: events.Invalid, Field: "fleet", Message: err.Error()}
	} else if o.surplus && !established {
		o.refusal = &events.Error{Code: events.TooLarge, Field: "fleet", Message: fmt.Sprintf(
			"there is no room for another fleet: the limit is %d (--max-fleets)", o.MaxFleets)}
	} else {
		o.show()
	}
}

// loadSnapshot passes over one that was made from an earlier event stream.
func (o *owner) loadSnapshot(ctx context.Context) error {
	snapshot, err := wire.LoadSnapshot(ctx, o.streams.Snapshots, o.id)
	if err != nil || snapshot.Stream != o.checkpoint.Stream {
		return err
	}
	loaded, err := fleet.Load(o.id, snapshot.Facts)
	if err != nil {
		return fmt.Errorf("read %s: %w", wire.SnapshotStream, err)
	}
	o.fleet, o.count, o.checkpoint.Sequence = loaded, snapshot.Count, snapshot.Mark().Event
	o.archive.adopt(snapshot)
	o.archive.anchor, o.archive.received = snapshot.Mark().Event, snapshot.Mark().Received
	return nil
}

// refold folds the events up to the one that is covered, and queues some that follow.
func (o *owner) refold(ctx context.Context, published history, covered uint64) error {
	last, err := wire.Last(ctx, o.streams.Events, wire.Events(o.id))
	if err != nil {
		return err
	}
	o.source = source{holding: o.holding, cursor: o.checkpoint.Sequence, until: last.Sequence}
	if err := o.checkEnd(ctx, last); err != nil {
		return err
	}
	told, counted := max(published.plan.Sequence, published.lastRejected), o.count
	for len(o.queue) == 0 && o.source.behind() {
		batch, err := o.source.take(ctx)
		for i := 0; i < len(batch) && err == nil; i++ {
			switch msg := batch[i]; {
			case published.rejected[msg.Sequence]:
				// It stays rejected, whatever this release would make of it.
				o.pass(msg.Sequence, msg.Time, len(msg.Data))
			case msg.Sequence <= covered:
				err = o.fold(ctx, read(msg), msg.Sequence > told)
			default:
				o.queue = append(o.queue, read(msg))
			}
			if batch[i].Sequence <= published.plan.Sequence {
				counted = o.count
			}
		}
		if err != nil {
			return err
		}
	}
	o.inbox.cover(len(o.queue) + o.source.unread)
	o.checkCount(ctx, published, counted)
	return nil
}

// newestPlan prefers the plan in Redis, which is never half written or cut.
func (o *owner) newestPlan(ctx context.Context, published history, left store.Checkpoint) (events.Plan, error) {
	if left.Revision == 0 || left.Revision < published.revision || left.Stream != o.checkpoint.Stream {
		return published.plan, nil
	}
	plan, err := store.Plan(ctx, o.Redis, o.id)
	// Redis may have been rolled back since the claim.
	if errors.Is(err, events.ErrNoPlan) || errors.Is(err, store.ErrDamaged) || err == nil && plan.Revision < left.Revision {
		return published.plan, nil
	}
	return plan, err
}
