package planner

import (
	"context"
	"encoding/json"
	"errors"
	"strings"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel/trace"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/wire"
)

// maxQuotes is how many requests may wait for a fleet. Further ones time out.
const maxQuotes = 256

// quote answers a request with an [events.Quote] or an [events.Error].
func (o *owner) quote(ctx context.Context, request *nats.Msg) error {
	ctx, span := o.span(wire.Extract(ctx, request.Header), "quote", trace.WithSpanKind(trace.SpanKindServer))
	defer span.End()
	answered := false
	defer func() {
		if !answered { // it has panicked
			body, _ := json.Marshal(events.Error{Code: events.Invalid, Message: "replan failed on this order; its log has the cause"})
			_ = request.Respond(body)
		}
	}()
	order, err := events.ParseOrder(request.Data)
	fault, _ := errors.AsType[*events.Error](err)
	var quote events.Quote
	learned := false
	if fault == nil {
		o.advance(ctx)
		learned = o.survey(ctx, &order, roadPatience)
		quote, fault = o.fleet.Quote(order)
	}
	body, err := json.Marshal(quote)
	if fault != nil {
		// The order is the whole body here, not an event's data.
		fault.Field, fault.Message = strings.TrimPrefix(fault.Field, "data."), strings.TrimPrefix(fault.Message, "data.")
		body, err = json.Marshal(fault)
	}
	answered = true
	if err == nil {
		err = request.Respond(body)
	}
	if err != nil {
		o.Logger.Debug("a quote was not answered", "fleet", o.id, "error", err)
	}
	if learned {
		return o.correct(ctx)
	}
	return nil
}
