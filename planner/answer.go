package planner

import (
	"cmp"
	"context"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/wire"
)

// answer covers the events that have arrived.
func (o *owner) answer(ctx context.Context) error {
	done, err := o.cores.admit(ctx)
	if err != nil {
		return err
	}
	err = o.fetch(ctx)
	defer done(len(o.queue))
	if err != nil || len(o.queue) == 0 {
		return err
	}
	o.setBusy(ctx, true)
	o.cores.noteEvent()
	err = o.drain(ctx)
	o.search.turn.noteEvent(time.Now())
	return err
}

// fetch queues the next events, if there are any.
func (o *owner) fetch(ctx context.Context) error {
	batch, err := o.source.take(ctx)
	for _, msg := range batch {
		o.queue = append(o.queue, read(msg))
	}
	return err
}

// drain covers the queued events with revisions.
func (o *owner) drain(ctx context.Context) error {
	for len(o.queue) > 0 {
		if err := o.replan(ctx); err != nil {
			return err
		}
	}
	return nil
}

// catchUp publishes the first revision, and covers all events found at the start.
func (o *owner) catchUp(ctx context.Context) error {
	if len(o.queue) == 0 || o.quarantine.holds(o.queue[0]) {
		ctx, span := o.span(ctx, "replan")
		if len(o.queue) == 0 {
			o.advance(ctx)
		} else {
			o.fleet.Tick(o.queue[0].received)
		}
		err := o.revise(ctx, events.ReasonRecovery)
		span.End()
		if err != nil {
			return err
		}
	}
	for found := o.source.until; ; {
		if err := o.drain(ctx); err != nil || o.source.cursor >= found {
			return err
		}
		if err := o.fetch(ctx); err != nil {
			return err
		}
	}
}

// replan answers the queued events with one revision. The first with a trace
// is the parent of its spans, and the others are linked.
func (o *owner) replan(ctx context.Context) error {
	began := o.queue[0].received
	if now := time.Now(); began.After(now) { // by the NATS server's clock
		began = now
	}
	var links []trace.Link
	for _, a := range o.queue {
		switch parent := trace.SpanContextFromContext(ctx); {
		case !a.trace.IsValid() || a.trace.Equal(parent):
		case !parent.IsValid():
			ctx = trace.ContextWithRemoteSpanContext(ctx, a.trace)
		case len(links) == 0 || !a.trace.Equal(links[len(links)-1].SpanContext):
			links = append(links, trace.Link{SpanContext: a.trace})
		}
	}
	ctx, span := o.span(ctx, "replan", trace.WithTimestamp(began), trace.WithLinks(links...), trace.WithSpanKind(trace.SpanKindConsumer))
	defer span.End()
	_, end := o.stage(ctx, "queue wait", began)
	end(nil)

	_, end = o.stage(ctx, "fold", time.Now())
	reason, count := events.ReasonEvents, 0
	if o.recovering && o.checkpoint.Revision > 0 {
		reason = events.ReasonRecovery
	}
	// Each period that opens gets a revision of its own, as does an event under suspicion.
	alone := o.quarantine.holds(o.queue[0])
	for ; count < len(o.queue) && (count == 0 || !alone && !o.fleet.PeriodOpened()); count++ {
		o.suspects.unrevised++
		if err := o.fold(ctx, o.queue[count], true); err != nil {
			end(err)
			return err
		}
	}
	batch := o.queue[:count]
	o.since = batch[0].received
	// Reports that are still on their way must not be overtaken by the clock.
	o.queue = o.queue[count:]
	if len(o.queue) == 0 {
		o.queue = nil
		if !o.source.behind() {
			o.advance(ctx)
		}
	}
	end(nil)
	span.SetAttributes(attribute.Int("replan.events", count))

	if err := o.revise(ctx, reason); err != nil {
		return err
	}
	o.events.Add(ctx, int64(count))
	for _, a := range batch {
		o.latency.Record(ctx, max(time.Since(a.received).Seconds(), 0))
	}
	return nil
}

// fold applies an event, and queues its rejection if that is to be told.
func (o *owner) fold(ctx context.Context, a arrival, tell bool) error {
	if err := o.resolve(ctx, &a); err != nil {
		return err
	}
	o.pass(a.sequence, a.received, a.size)
	fault := cmp.Or(o.refusal, a.fault, o.quarantine.poisoned[a.sequence])
	if fault == nil {
		o.suspects.folding = a.sequence
		fault = applyEvent(o.fleet, a.event, a.received)
		o.suspects.folding = 0
	}
	if fault != nil && !tell {
		o.Logger.Error("an event that was accepted is refused when folded again", "fleet", o.id, "sequence", a.sequence, "error", fault)
	} else if fault != nil {
		o.rejected = append(o.rejected, events.Rejection{
			Fleet: o.id, Sequence: a.sequence, ID: a.event.ID[:min(len(a.event.ID), 128)],
			Code: fault.Code, Field: fault.Field, Message: fault.Message,
		})
	}
	return nil
}

// pass counts an event, whether it is applied or not.
func (o *owner) pass(sequence uint64, received time.Time, size int) {
	o.checkpoint.Sequence, o.count = sequence, o.count+1
	o.archive.note(sequence, received, size)
	o.fleet.Tick(received)
}

// advance moves a wall clock to now, but not into a new period ahead of an
// event from the old one: folded again, that could come out differently.
func (o *owner) advance(ctx context.Context) {
	now := time.Now()
	if o.fleet.Opens(now) {
		if last, err := wire.Last(ctx, o.streams.Events, wire.Events(o.id)); err != nil || last.Sequence > o.checkpoint.Sequence {
			return
		}
	}
	o.fleet.Tick(now)
}

// tick lets the wall clock open periods and move times.
func (o *owner) tick(ctx context.Context) error {
	o.advance(ctx)
	r := revisePlan(o.fleet, o.checkpoint.Revision+1)
	if r.Quiet {
		o.search.draft = r.Draft
		return nil
	}
	ctx, span := o.span(ctx, "replan")
	defer span.End()
	return o.release(ctx, r, events.ReasonClock)
}

// revise repairs the plan and releases it, changed or not.
func (o *owner) revise(ctx context.Context, reason events.Reason) error {
	if o.recovering {
		o.survey(ctx, nil, recoveryRoadPatience)
	} else {
		o.survey(ctx, nil, roadPatience)
	}
	_, end := o.stage(ctx, "repair", time.Now())
	r := revisePlan(o.fleet, o.checkpoint.Revision+1)
	end(nil)
	return o.release(ctx, r, reason)
}
