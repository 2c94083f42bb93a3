package planner

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel/trace"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/wire"
)

// arrival is a stored event, or the reason that it is none.
type arrival struct {
	sequence uint64
	received time.Time
	size     int
	trace    trace.SpanContext
	event    events.Event
	fault    *events.Error
}

func read(msg wire.Message) (a arrival) {
	a = arrival{sequence: msg.Sequence, received: msg.Time, size: len(msg.Data)}
	defer func() {
		if p := recover(); p != nil {
			a.fault = poison(p)
		}
	}()
	var err error
	a.event, err = events.Parse(msg.Data)
	a.fault, _ = errors.AsType[*events.Error](err)
	a.trace = trace.SpanContextFromContext(wire.Extract(context.Background(), msg.Header))
	if attribute := a.event.Extensions["traceparent"]; attribute != nil && !a.trace.IsValid() {
		var parent string
		_ = json.Unmarshal(attribute, &parent) // a broken trace is no reason to refuse an event
		a.trace = trace.SpanContextFromContext(wire.Extract(context.Background(), nats.Header{"traceparent": {parent}}))
	}
	return a
}
