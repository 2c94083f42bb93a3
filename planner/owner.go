package planner

import (
	"context"
	"time"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/store"
	"github.com/replan/replan/internal/wire"
	"github.com/replan/replan/planner/internal/fleet"
)

// owner plans one fleet, on one goroutine. After any error it is thrown away,
// and a new one recovers from the streams.
type owner struct {
	*holding
	fleet  *fleet.Fleet
	source source
	// queue holds the events that have arrived and are not folded yet.
	queue []arrival
	// count is how many events the fleet has had.
	count uint64
	// refusal, if set, is the answer to every event.
	refusal *events.Error

	writer     *store.Writer
	publisher  *wire.Publisher
	checkpoint store.Checkpoint
	// rejected are still to be published.
	rejected []events.Rejection
	// since is when the first event that no revision answers yet was stored.
	since time.Time
	// recovering is set until the first revision, which rewrites Redis in full.
	recovering bool
	busy       bool

	suspects suspects
	archive  archive
	audits   audits
	search   search
	roads    roads
}

// own plans a fleet until ctx ends or something fails.
func (h *holding) own(ctx context.Context) (err error) {
	o := &owner{holding: h, fleet: fleet.New(h.id), recovering: true}
	defer o.contain(&err)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	o.setBusy(ctx, true)
	defer o.setBusy(ctx, false)
	defer o.source.close()
	began := time.Now()
	if err := o.recover(ctx); err != nil {
		return err
	}
	o.cores.noteWork(time.Since(began))
	o.cores.noteEvent()
	defer o.search.stop()
	quotes := make(chan *nats.Msg, maxQuotes)
	if o.refusal == nil {
		subscription, err := o.NATS.ChanSubscribe(wire.Quotes(o.id), quotes)
		if err != nil {
			return err
		}
		defer subscription.Unsubscribe() //nolint:errcheck // fails only on a closed connection
	}
	if err := o.catchUp(ctx); err != nil {
		return err
	}
	o.recovered()
	return o.serve(ctx, quotes)
}

func (o *owner) serve(ctx context.Context, quotes <-chan *nats.Msg) error {
	clock := time.NewTimer(0)
	defer clock.Stop()
	// place is nil unless the next round waits for one. leave gives it up, as the end of ctx does.
	var place <-chan struct{}
	leave := func() {}
	for {
		if o.search.results == nil && place == nil {
			leave()
			if !o.search.underway() && o.search.iterations > 0 {
				booking, cancel := context.WithCancel(ctx)
				place, leave = o.cores.book(booking), cancel
			}
		}
		if o.roads.estimated {
			o.survey(ctx, nil, 0)
		}
		o.setBusy(ctx, o.search.underway() || place != nil)
		clock.Stop()
		if next := o.fleet.NextTick(); !next.IsZero() {
			clock.Reset(max(time.Until(next), 10*time.Millisecond))
		}
		var err error
		select {
		case <-o.inbox.ready:
			err = o.answer(ctx)
		case <-place:
			place = nil
			o.resumeSearch(ctx)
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
			if !o.source.behind() {
				err = o.tick(ctx)
			}
		case <-o.auditDue:
			err = o.audit(ctx)
		case finish := <-o.archive.chore:
			o.archive.chore = nil
			finish()
		case <-ctx.Done():
			err = ctx.Err()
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

func (o *owner) span(ctx context.Context, name string, opts ...trace.SpanStartOption) (context.Context, trace.Span) {
	return o.tracer.Start(ctx, name, append(opts, trace.WithAttributes(attribute.String("replan.fleet", o.id)))...)
}
