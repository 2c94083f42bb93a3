package planner

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/replan/replan/internal/store"
	"github.com/replan/replan/internal/wire"
)

// audits is what an owner needs to check, every few beats, that the servers
// still have what it stored. Otherwise an idle fleet would never find out.
type audits struct {
	// released is the time of the last revision, and audited that of the last audit.
	released, audited time.Time
	// eventsRemoved is how many the event stream had lost when the anchor was last seen.
	eventsRemoved uint64
	// plansFirst is the plan stream's first sequence when the routes were last checked.
	plansFirst uint64
	// snapshots is what that stream had lost when the fleet's snapshot was last seen.
	snapshots losses
}

func removed(s jetstream.StreamState) uint64 { return s.LastSeq - s.Msgs }

// audit fails only if the fleet has to be recovered. A server that does not
// answer is for the replica to report.
func (o *owner) audit(ctx context.Context) error {
	a, states := &o.audits, o.states.Load()
	if o.refusal != nil && time.Since(a.released) > o.Retention && !o.source.behind() {
		return o.erase(ctx)
	}
	brief, cancel := context.WithTimeout(ctx, answerTime)
	defer cancel()
	// A commit is as good a check.
	if a.released.Before(a.audited) && errors.Is(o.writer.Verify(brief), store.ErrFenced) {
		return store.ErrFenced
	}
	a.audited = time.Now()
	if now := removed(states.events); now != a.eventsRemoved && o.checkAnchor(brief) == nil {
		a.eventsRemoved = now
	}
	if states.snapshots != a.snapshots && o.archive.chore == nil && o.checkSnapshot(brief) == nil {
		a.snapshots = states.snapshots
	}
	if first := states.plans.FirstSeq; first > max(a.plansFirst, 1) {
		a.plansFirst = first
		if o.oldestCurrent() < first {
			o.reportGap(ctx, wire.PlanStream+" has lost current routes, which will be published again: remove the stream's limits", "fleet", o.id)
			return errors.New("the plan stream was trimmed")
		}
	}
	o.maintain(ctx)
	return nil
}

// oldestCurrent returns the least stream sequence of the plan and its routes.
func (o *owner) oldestCurrent() uint64 {
	oldest := o.publisher.Last[wire.Plans(o.id)]
	for _, r := range o.fleet.Routes() {
		oldest = min(oldest, o.publisher.Last[wire.Route(o.id, r.Period, r.Vehicle)])
	}
	return oldest
}

// erase removes every trace of a fleet that was refused, so that such fleets do not pile up.
func (o *owner) erase(ctx context.Context) error {
	// The limit may have been raised, and the fleet be another replica's by now.
	err := o.writer.Verify(ctx)
	if err == nil {
		err = wire.MarkTrimmed(ctx, o.js)
	}
	if err == nil {
		err = o.streams.Erase(ctx, o.id, o.checkpoint.Sequence)
	}
	if err == nil {
		err = o.writer.Erase(ctx)
	}
	if err != nil {
		return err
	}
	o.lastEvent.Store(o.checkpoint.Sequence)
	return errRetired
}

// checkAnchor reports a trim that has reached the fleet's events.
func (o *owner) checkAnchor(ctx context.Context) error {
	anchor := o.archive.anchor
	if anchor == 0 {
		return nil
	}
	there, err := wire.Has(ctx, o.streams.Events, anchor)
	if err == nil && !there {
		o.reportGap(ctx, "the fleet's events were trimmed, and not by replan; any that were unread are lost", "fleet", o.id, "sequence", anchor)
		o.archive.anchor, o.archive.urgent = 0, true
	}
	return err
}

// checkSnapshot reports one that is gone, and has it taken again.
func (o *owner) checkSnapshot(ctx context.Context) error {
	if o.archive.Count == 0 || o.archive.urgent {
		return nil
	}
	there, err := wire.HasSnapshot(ctx, o.streams.Snapshots, o.id)
	if err == nil && !there {
		o.reportGap(ctx, "the fleet's snapshot is gone from "+wire.SnapshotStream+", and will be taken again", "fleet", o.id)
		o.archive.urgent = true
	}
	return err
}

// checkEnd compares the snapshot with the fleet's last event. If the stream has
// lost its end, as in a power cut or by a restore, new events take the
// sequences of lost ones, and must not be skipped.
func (o *owner) checkEnd(ctx context.Context, last wire.Message) error {
	mark := o.archive.Mark()
	if mark.Event == 0 || last.Sequence == mark.Event && !last.Time.After(mark.Received) {
		return nil
	}
	msg, err := o.streams.Events.GetMsg(ctx, mark.Event)
	if err == nil && !msg.Time.After(mark.Received) {
		return nil
	} else if err != nil && !errors.Is(err, jetstream.ErrMsgNotFound) {
		return err
	}
	o.reportGap(ctx, "the last event of the fleet's snapshot is gone, and later ones may be lost", "fleet", o.id, "sequence", mark.Event)
	o.archive.anchor, o.archive.urgent, o.source.cursor = 0, true, 0
	for msg, err := range wire.Through(ctx, o.js, wire.EventStream, wire.Selection{Subjects: []string{wire.Events(o.id)}}, last.Sequence) {
		if err != nil {
			return err
		}
		if msg.Time.After(mark.Received) {
			break
		}
		o.source.cursor = msg.Sequence
	}
	// The old marks would purge new events.
	o.archive.Marks, o.checkpoint.Sequence = nil, min(mark.Event, max(o.states.Load().events.LastSeq, 1))
	return nil
}

// checkCount compares the events that the published plan reflects with those
// that were found. The fleet goes on with what is left: there is always a plan.
func (o *owner) checkCount(ctx context.Context, published history, found uint64) {
	const missing = "events are missing from " + wire.EventStream + ", and the fleet goes on without them"
	switch {
	case found < published.count:
		o.reportGap(ctx, missing, "fleet", o.id, "events", published.count-found)
		o.count += published.count - found
		o.archive.urgent = true
	case published.count == 0 && o.checkpoint.Sequence < published.plan.Sequence:
		o.reportGap(ctx, missing, "fleet", o.id, "to", published.plan.Sequence)
		o.archive.urgent = true
	}
}
