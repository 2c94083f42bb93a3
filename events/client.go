package events

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/replan/replan/internal/wire"
)

var (
	// ErrNoPlanner means that no planner has ever run on the NATS server.
	ErrNoPlanner = errors.New("this NATS server has no replan streams; start replan serve on it first")
	// ErrNoPlan means that the fleet has no plan yet.
	ErrNoPlan = errors.New("the fleet has no plan yet")
)

const (
	// sendWindow bounds the events in flight.
	sendWindow = 256
	ackTimeout = 10 * time.Second
)

// Client talks to the planner about one fleet. It is cheap to make and safe
// for concurrent use. Traces go to the global OpenTelemetry provider.
type Client struct {
	js    jetstream.JetStream
	fleet string
}

// NewClient returns a client for a fleet, whose id is 1 to 64 letters, digits,
// _ or -. The caller keeps and closes the connection.
func NewClient(nc *nats.Conn, fleet string) (*Client, error) {
	if err := wire.CheckFleet(fleet); err != nil {
		return nil, &Error{Code: Invalid, Field: "fleet", Message: err.Error()}
	}
	js, err := jetstream.New(nc)
	if err != nil {
		return nil, err
	}
	return &Client{js: js, fleet: fleet}, nil
}

// Send appends events in order, and returns the last one's sequence once all
// are stored. If any is invalid or too large it sends none and returns an
// [*Error]. After any other error some may be stored; events with an ID can
// safely be sent again.
func (c *Client) Send(ctx context.Context, events ...Event) (uint64, error) {
	sequences, err := c.send(ctx, events)
	if err != nil {
		return 0, err
	}
	return slices.Max(sequences), nil
}

func (c *Client) send(ctx context.Context, events []Event) ([]uint64, error) {
	bodies, err := c.encode(events)
	if err != nil {
		return nil, err
	}
	ctx, span := c.span(ctx, "send", trace.SpanKindProducer)
	defer span.End()
	header := nats.Header{}
	wire.Inject(ctx, header)

	sequences := make([]uint64, 0, len(events))
	for window := range slices.Chunk(bodies, sendWindow) {
		messages := make([]*nats.Msg, len(window))
		for i, body := range window {
			messages[i] = &nats.Msg{Subject: wire.Events(c.fleet), Header: header, Data: body}
		}
		ctx, cancel := context.WithTimeout(ctx, ackTimeout)
		stored, err := wire.Append(ctx, c.js.Conn(), messages)
		cancel()
		sequences = append(sequences, stored...)
		if err != nil {
			span.RecordError(err)
			return nil, fmt.Errorf("send event %d of %d: %w", len(sequences)+1, len(events), explain(err))
		}
	}
	return sequences, nil
}

func (c *Client) encode(events []Event) ([][]byte, error) {
	if len(events) == 0 {
		return nil, &Error{Code: Malformed, Message: "there is no event to send"}
	}
	bodies := make([][]byte, len(events))
	limit := wire.Room(c.js.Conn())
	for i, e := range events {
		err := e.Validate()
		if err == nil {
			bodies[i], err = e.MarshalJSON()
		}
		if size := len(bodies[i]); limit > 0 && size > limit {
			err = &Error{Code: TooLarge, Message: fmt.Sprintf(
				"the event has %d bytes, and the NATS server's max_payload leaves room for %d", size, limit)}
		}
		if err != nil {
			return nil, fmt.Errorf("event %d: %w", i+1, err)
		}
	}
	return bodies, nil
}

// Receipt is the planner's answer to [Client.Apply].
type Receipt struct {
	// Sequence is that of the last event sent.
	Sequence uint64 `json:"sequence"`
	// Plan reflects all the events. Apply leaves out its Routes: see [Client.Plan].
	Plan Plan `json:"plan"`
	// Rejections lists those of the events that the planner refused.
	Rejections []Rejection `json:"rejections"`
}

// Apply sends events as [Client.Send] does, and waits for a plan that reflects
// them. If only the wait fails, the receipt's Sequence is set: they are stored.
func (c *Client) Apply(ctx context.Context, events ...Event) (Receipt, error) {
	stream, err := c.js.Stream(ctx, wire.PlanStream)
	if err != nil {
		return Receipt{}, explain(err)
	}
	sequences, err := c.send(ctx, events)
	if err != nil {
		return Receipt{}, err
	}
	receipt := Receipt{Sequence: slices.Max(sequences), Rejections: []Rejection{}}
	msg, err := wire.AwaitPlan(ctx, c.js.Conn(), stream, c.fleet, receipt.Sequence)
	if err != nil {
		return receipt, fmt.Errorf("wait for the planner: %w", err)
	}
	_, span := c.span(wire.Extract(ctx, msg.Header), "receive", trace.SpanKindConsumer)
	defer span.End()
	if err := json.Unmarshal(msg.Data, &receipt.Plan); err != nil {
		return receipt, fmt.Errorf("read the plan: %w", err)
	}
	for after := stream.CachedInfo().State.LastSeq; ; {
		next, err := stream.GetMsg(ctx, after+1, jetstream.WithGetMsgSubject(wire.Rejections(c.fleet)))
		if errors.Is(err, jetstream.ErrMsgNotFound) || err == nil && next.Sequence > msg.Sequence {
			return receipt, nil
		}
		var rejection Rejection
		if err == nil {
			err = json.Unmarshal(next.Data, &rejection)
		}
		if err != nil {
			return receipt, fmt.Errorf("read rejections: %w", err)
		}
		if _, ours := slices.BinarySearch(sequences, rejection.Sequence); ours {
			receipt.Rejections = append(receipt.Rejections, rejection)
		}
		after = next.Sequence
	}
}

func (c *Client) span(ctx context.Context, name string, kind trace.SpanKind) (context.Context, trace.Span) {
	return otel.Tracer("github.com/replan/replan/events").Start(ctx, name,
		trace.WithSpanKind(kind), trace.WithAttributes(attribute.String("replan.fleet", c.fleet)))
}

// explain names the likely cause of a missing stream.
func explain(err error) error {
	if errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrNoStreamResponse) {
		return fmt.Errorf("%w (%w)", ErrNoPlanner, err)
	}
	return err
}
