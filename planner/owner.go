package planner

import (
	"context"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/store"
	"github.com/replan/replan/internal/wire"
	"github.com/replan/replan/planner/internal/fleet"
)

// maxBatch bounds the events that share a revision, and so how long the first waits for the last.
const maxBatch = 1024

// owner plans one fleet, on one goroutine. After any error it is thrown away,
// and a new one recovers from the streams.
type owner struct {
	*service
	id     string
	source jetstream.Stream
	fleet  *fleet.Fleet
	// queue holds the events that have arrived and are not folded yet.
	queue []arrival

	writer     *store.Writer
	checkpoint store.Checkpoint
	// stored holds the stream sequence of the last message on each subject.
	stored map[string]uint64
	// rejected are still to be published.
	rejected []events.Rejection
	// recovering is set until the first revision, which rewrites Redis in full.
	recovering bool
	busy       bool

	figures *figures
	search  search
	roads   roads
}

// own plans a fleet until ctx ends or something fails.
func (s *service) own(ctx context.Context, streams wire.Streams, id string, recovered func()) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("panic: %v\n%s", p, debug.Stack())
		}
	}()
	o := &owner{service: s, id: id, source: streams.Events, fleet: fleet.New(id), stored: map[string]uint64{}, recovering: true}
	o.figures = &figures{}
	s.figures.Store(id, o.figures)
	defer s.figures.Delete(id)
	o.setBusy(ctx, true)
	defer o.setBusy(ctx, false)
	reader, err := o.recover(ctx, streams)
	if err != nil {
		return err
	}
	defer reader.Close()
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	defer o.search.stop()
	quotes := make(chan *nats.Msg, maxQuotes)
	subscription, err := s.NATS.ChanSubscribe(wire.Quotes(id), quotes)
	if err != nil {
		return err
	}
	defer subscription.Unsubscribe() //nolint:errcheck // fails only on a closed connection
	if err := o.catchUp(ctx); err != nil {
		return err
	}
	recovered()

	// Events are parsed beside the owner, while it waits for the servers.
	inbox := make(chan arrival, maxBatch/4)
	defer start(ctx, func(ctx context.Context) {
		for {
			msg, _, err := reader.Next(ctx)
			if err != nil {
				fail(err)
				return
			}
			select {
			case inbox <- read(msg):
			case <-ctx.Done():
			}
		}
	})()
	return o.serve(ctx, inbox, quotes)
}

func (o *owner) serve(ctx context.Context, inbox <-chan arrival, quotes <-chan *nats.Msg) error {
	clock := time.NewTimer(0)
	defer clock.Stop()
	for {
		if o.resumeSearch(ctx); o.roads.estimated {
			o.survey(ctx, nil, 0)
		}
		o.setBusy(ctx, o.search.underway())
		clock.Stop()
		if next := o.fleet.NextTick(); !next.IsZero() {
			clock.Reset(max(time.Until(next), 10*time.Millisecond))
		}
		var err error
		select {
		case a := <-inbox:
			for o.queue = append(o.queue, a); len(inbox) > 0 && len(o.queue) < maxBatch; {
				o.queue = append(o.queue, <-inbox)
			}
			o.setBusy(ctx, true)
			o.cores.noteEvent()
			err = o.drain(ctx, len(inbox) > 0)
			o.search.turn.noteEvent(time.Now())
		case r := <-o.search.results:
			err = o.endRound(ctx, r)
		case <-o.search.turn.comes:
			err = o.improve(ctx, o.search.turn.held)
		case <-o.search.alarm:
			o.search.wake()
		case request := <-quotes:
			o.cores.noteEvent()
			err = o.quote(ctx, request)
		case result := <-o.roads.results:
			if o.learn(result) {
				err = o.correct(ctx)
			}
		case <-o.roads.retry:
			o.roads.retry = nil
		case <-clock.C:
			if len(inbox) == 0 {
				err = o.tick(ctx)
			}
		case <-ctx.Done():
			err = context.Cause(ctx)
		}
		if err != nil {
			return err
		}
	}
}

func (o *owner) setBusy(ctx context.Context, busy bool) {
	switch {
	case busy && !o.busy:
		o.busyFleets.Add(ctx, 1)
	case !busy && o.busy:
		o.busyFleets.Add(ctx, -1)
	}
	o.busy = busy
}

// drain covers the queued events with revisions. behind says that more are waiting.
func (o *owner) drain(ctx context.Context, behind bool) error {
	for len(o.queue) > 0 {
		if err := o.replan(ctx, behind); err != nil {
			return err
		}
	}
	return nil
}

// catchUp publishes the first revision, and covers all events found at the start.
func (o *owner) catchUp(ctx context.Context) error {
	if len(o.queue) == 0 {
		ctx, span := o.span(ctx, "replan")
		defer span.End()
		o.advance(ctx)
		return o.revise(ctx, events.ReasonRecovery)
	}
	return o.drain(ctx, false)
}

// replan answers the queued events with one revision. The first with a trace
// is the parent of its spans, and the others are linked.
func (o *owner) replan(ctx context.Context, behind bool) error {
	o.figures.lag.Store(int64(len(o.queue)))
	defer func() { o.figures.lag.Store(int64(len(o.queue))) }()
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
	// Each period that opens gets a revision of its own.
	for ; count < len(o.queue) && (count == 0 || !o.fleet.PeriodOpened()); count++ {
		if err := o.fold(ctx, o.queue[count], true); err != nil {
			end(err)
			return err
		}
	}
	batch := o.queue[:count]
	// Reports that are still on their way must not be overtaken by the clock.
	if o.queue = o.queue[count:]; len(o.queue) == 0 && !behind {
		o.queue = nil
		o.advance(ctx)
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
	o.checkpoint.Sequence = a.sequence
	o.fleet.Tick(a.received)
	fault := a.fault
	if fault == nil {
		fault = o.fleet.Apply(a.event, a.received)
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

// advance moves a wall clock to now, but not into a new period ahead of an
// event from the old one: folded again, that could come out differently.
func (o *owner) advance(ctx context.Context) {
	now := time.Now()
	if o.fleet.Opens(now) {
		if last, err := wire.Last(ctx, o.source, wire.Events(o.id)); err != nil || last.Sequence > o.checkpoint.Sequence {
			return
		}
	}
	o.fleet.Tick(now)
}

// tick lets the wall clock open periods and move times.
func (o *owner) tick(ctx context.Context) error {
	o.advance(ctx)
	r := o.fleet.Revise(o.checkpoint.Revision + 1)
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
	r := o.fleet.Revise(o.checkpoint.Revision + 1)
	end(nil)
	return o.release(ctx, r, reason)
}

func (o *owner) span(ctx context.Context, name string, opts ...trace.SpanStartOption) (context.Context, trace.Span) {
	return o.tracer.Start(ctx, name, append(opts, trace.WithAttributes(attribute.String("replan.fleet", o.id)))...)
}
