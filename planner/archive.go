package planner

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/wire"
)

// snapshotEvery is how many events or revisions make a snapshot due. Tests lower it.
var snapshotEvery uint64 = 1000

const (
	// bytesPerEvent is what a snapshot may cost for each event since the last,
	// and what makes a large event count as several.
	bytesPerEvent = 2 << 10
	// snapshotShare is the inverse of the share of its time that an owner spends on snapshots at most.
	snapshotShare = 50
	// choreRetry is the pause after a snapshot or a purge has failed.
	choreRetry = 5 * time.Second
)

// archive keeps a fleet's share of the streams bounded: it stores snapshots,
// and purges what lies before the last but one once that is old enough.
type archive struct {
	// Snapshot is the last one stored, without its facts, which had size bytes.
	wire.Snapshot
	size int
	// bytes counts those of the events since, and received is when the last was stored.
	bytes    int
	received time.Time
	// anchor is the oldest event that replan will not purge: the snapshot's last,
	// or else the fleet's first. Whatever trims a later one takes it too.
	anchor uint64
	// urgent is set when the stream no longer has all that the facts were made of.
	urgent bool
	// period is the last revision's.
	period int

	// chore is nil unless one is under way. It yields what the owner has to do to finish it.
	chore     chan func()
	notBefore time.Time
}

func (a *archive) adopt(s wire.Snapshot) {
	a.size, s.Facts = len(s.Facts), nil
	a.Snapshot = s
}

func (a *archive) note(sequence uint64, received time.Time, size int) {
	a.bytes, a.received = a.bytes+size, received
	if a.anchor == 0 {
		a.anchor, a.urgent = sequence, a.urgent || a.Count > 0
	}
}

// maintain starts the chore that is due, if any.
func (o *owner) maintain(ctx context.Context) {
	a := &o.archive
	if a.chore != nil || time.Now().Before(a.notBefore) {
		return
	}
	work := max(o.count-a.Count, o.checkpoint.Revision-a.Revision, uint64(a.bytes/bytesPerEvent)) //nolint:gosec // sizes are positive
	if a.urgent || work >= max(snapshotEvery, uint64(a.size/bytesPerEvent)) {                     //nolint:gosec // the same
		o.takeSnapshot(ctx)
	} else {
		o.purgeIfDue(ctx)
	}
}

// do runs a chore beside the owner.
func (o *owner) do(ctx context.Context, chore func() error, finish func()) {
	done := make(chan func(), 1)
	o.archive.chore = done
	o.running.Go(func() {
		if err := chore(); err != nil {
			finish = func() { o.postpone(ctx, err) }
		}
		done <- finish
	})
}

func (o *owner) postpone(ctx context.Context, err error) {
	o.archive.notBefore = time.Now().Add(choreRetry)
	if ctx.Err() == nil {
		o.Logger.Warn("the fleet's history grows until this is mended", "fleet", o.id, "error", err)
	}
}

// takeSnapshot runs between revisions, when every event that is folded is also covered.
func (o *owner) takeSnapshot(ctx context.Context) {
	a := &o.archive
	began := time.Now()
	facts, err := o.encodeFacts()
	a.notBefore = began.Add(snapshotShare * time.Since(began))
	if err != nil {
		o.postpone(ctx, err)
		return
	}
	marks := slices.Clone(a.Marks)
	if n := len(marks); n >= 3 && marks[n-2].Time.Sub(marks[n-3].Time) < o.Retention/2 {
		marks = slices.Delete(marks, n-2, n-1) // a few are enough, and each costs a purge
	}
	s := wire.Snapshot{Stream: o.checkpoint.Stream, Count: o.count, Revision: o.checkpoint.Revision, Facts: facts, Marks: append(marks, wire.Mark{
		Time: time.Now().UTC(), Event: o.checkpoint.Sequence, Received: a.received,
		Plans: wire.Identity(o.streams.Plans.CachedInfo()), Plan: o.publisher.Last[wire.Plans(o.id)],
	})}
	bytes, anchored := a.bytes, a.anchor > 0
	o.do(ctx, func() error { return wire.SaveSnapshot(ctx, o.NATS, o.streams.Snapshots, o.id, s) }, func() {
		a.adopt(s)
		a.bytes -= bytes
		// If the anchor came or went meanwhile, this snapshot is from before a gap.
		a.urgent = anchored != (a.anchor > 0)
		if anchored && a.anchor > 0 {
			a.anchor = s.Mark().Event
		}
		o.purgeIfDue(ctx)
	})
}

// encodeFacts only reads them, so a panic need not end the owner.
func (o *owner) encodeFacts() (facts []byte, err error) {
	defer func() {
		if p := recover(); p != nil {
			err = panicked(p)
		}
	}()
	return o.fleet.Snapshot()
}

// purgeIfDue removes the history before the newest mark that is old enough, and is not the last.
func (o *owner) purgeIfDue(ctx context.Context) {
	a, old := &o.archive, 0
	for old < len(a.Marks)-1 && time.Since(a.Marks[old].Time) > o.Retention {
		old++
	}
	if old == 0 {
		return
	}
	mark := a.Marks[old-1]
	if !o.ofThisPlanStream(mark) {
		mark.Plan = 0
	}
	// A route keeps its last message for as long as it can still change.
	before, past := map[string]uint64{}, map[string]uint64{}
	for subject, last := range o.publisher.Last {
		if period, vehicle, ok := wire.ParseRoute(subject); !ok {
			continue
		} else if last < mark.Plan && period < a.period && !o.fleet.Tracks(events.RouteRef{Period: period, Vehicle: vehicle}) {
			before[subject], past[subject] = mark.Plan, last
		} else {
			before[subject] = min(last, mark.Plan)
		}
	}
	o.do(ctx, func() error {
		release, err := acquire(ctx, o.sweeps)
		if err != nil {
			return err
		}
		defer release()
		return o.streams.Trim(ctx, o.js, o.id, mark, before)
	}, func() {
		a.Marks = a.Marks[old:]
		maps.DeleteFunc(o.publisher.Last, func(subject string, last uint64) bool { return past[subject] == last })
	})
}
