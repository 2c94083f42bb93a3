package events

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel/trace"

	"github.com/replan/replan/internal/wire"
)

// Quote is what an order would add to the current plan.
type Quote struct {
	// Options holds the best insertion into each route with room, cheapest first.
	Options []Option `json:"options"`
	// Reason says why there is no option.
	Reason Cause `json:"reason,omitzero"`
}

// Option is one way to serve a quoted order.
type Option struct {
	Vehicle   string  `json:"vehicle"`
	Period    int     `json:"period"`
	AddedCost float64 `json:"added_cost"`
	// Pickup and Delivery are when service would start.
	Pickup   time.Time `json:"pickup,omitzero"`
	Delivery time.Time `json:"delivery,omitzero"`
}

// ParseOrder reads and validates the order of a quote, which needs no id. Its
// error is an [*Error].
func ParseOrder(body []byte) (OrderPlaced, error) {
	var members map[string]json.RawMessage
	if json.Unmarshal(withoutBOM(body), &members) == nil && members != nil {
		if id := members["id"]; absent(id) || string(id) == `""` {
			members["id"] = json.RawMessage(`"quote"`)
			body, _ = json.Marshal(members)
		}
	}
	var order OrderPlaced
	var c checker
	if c.fault = parseObject(body, &order, "data"); c.fault == nil {
		order.validate(&c)
	}
	return order, c.rootless("data")
}

// Quote asks what an order, which needs no ID, would add to the current plan.
// It changes nothing. An invalid order is an [*Error], and a fleet that nobody
// is planning [ErrNoPlan].
func (c *Client) Quote(ctx context.Context, order OrderPlaced) (Quote, error) {
	body, err := json.Marshal(order)
	if err != nil {
		return Quote{}, &Error{Code: Invalid, Message: err.Error()}
	}
	ctx, span := c.span(ctx, "quote", trace.SpanKindClient)
	defer span.End()
	ctx, cancel := context.WithTimeout(ctx, ackTimeout)
	defer cancel()
	request := &nats.Msg{Subject: wire.Quotes(c.fleet), Header: nats.Header{}, Data: body}
	wire.Inject(ctx, request.Header)
	reply, err := c.js.Conn().RequestMsgWithContext(ctx, request)
	if errors.Is(err, nats.ErrNoResponders) {
		return Quote{}, ErrNoPlan
	} else if err != nil {
		return Quote{}, fmt.Errorf("ask for a quote: %w", err)
	}
	var answer struct {
		Quote
		Error
	}
	if err := json.Unmarshal(reply.Data, &answer); err != nil {
		return Quote{}, fmt.Errorf("read the quote: %w", err)
	}
	if answer.Code != "" {
		return Quote{}, &answer.Error
	}
	return answer.Quote, nil
}
