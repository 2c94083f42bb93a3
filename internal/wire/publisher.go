package wire

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Publisher stores one fleet's revisions, until another has stored one.
//
// Every message is fenced by the fleet's last plan message, so the first plan
// of a successor shuts out all that a stalled owner still has to send. That
// first revision is an atomic batch, so that nothing comes between its messages.
// In a cluster every revision is, as only one write at a time may test a subject.
// On a stream without batches, each message is fenced by its own subject instead.
type Publisher struct {
	// Last holds the sequence of the last message on each of the fleet's route
	// subjects, and on its plan subject.
	Last map[string]uint64

	js     jetstream.JetStream
	stream jetstream.Stream
	fleet  string
	// settled is set once its first revision is stored.
	settled bool
	// lastRoute is the greatest sequence of a route.
	lastRoute uint64
}

// NewPublisher returns one that must read [Publisher.Current] before it publishes.
func NewPublisher(js jetstream.JetStream, plans jetstream.Stream, fleet string) *Publisher {
	return &Publisher{Last: map[string]uint64{}, js: js, stream: plans, fleet: fleet}
}

// Current yields the last plan message, if any, and then the last message of
// each route. A later one on a subject replaces an earlier.
func (p *Publisher) Current(ctx context.Context) iter.Seq2[Message, error] {
	return func(yield func(Message, error) bool) {
		plan, err := Last(ctx, p.stream, Plans(p.fleet))
		if (err != nil || plan.Sequence > 0) && !p.found(plan, err, yield) {
			return
		}
		route, err := Last(ctx, p.stream, Routes(p.fleet))
		if err != nil {
			yield(route, err)
			return
		}
		for msg, err := range Through(ctx, p.js, PlanStream, Selection{Subjects: []string{Routes(p.fleet)}, Latest: true}, route.Sequence) {
			if !p.found(msg, err, yield) {
				return
			}
		}
	}
}

// found notes and yields what was read, and reports whether to go on.
func (p *Publisher) found(msg Message, err error, yield func(Message, error) bool) bool {
	if err == nil {
		p.note(msg.Subject, msg.Sequence)
	}
	return yield(msg, err) && err == nil
}

func (p *Publisher) note(subject string, sequence uint64) {
	if strings.HasPrefix(subject, routePrefix) {
		p.lastRoute = sequence
	}
	if !strings.HasPrefix(subject, rejectionPrefix) {
		p.Last[subject] = sequence
	}
}

// Publish stores a revision's messages, of which the plan is the last. They
// must have headers. After an error the publisher is of no more use.
func (p *Publisher) Publish(ctx context.Context, messages []*nats.Msg) error {
	config, plans := &p.stream.CachedInfo().Config, Plans(p.fleet)
	messages[len(messages)-1].Header.Set(PreviousHeader, strconv.FormatUint(p.Last[plans], 10))
	if !config.AllowAtomicPublish {
		for _, msg := range messages {
			if msg.Subject != Rejections(p.fleet) {
				fence(msg, msg.Subject, p.Last[msg.Subject])
			}
		}
		return p.store(ctx, Append, messages)
	}
	// The fence keeps a message from being stored twice. Its id would also keep it from being stored again after a purge.
	for _, msg := range messages {
		msg.Header.Del(jetstream.MsgIDHeader)
	}
	if p.settled && config.Replicas <= 1 {
		for _, msg := range messages {
			fence(msg, plans, p.Last[plans])
		}
		return p.store(ctx, Append, messages)
	}
	for batch := range slices.Chunk(messages, maxAtomic) {
		if !p.settled && len(batch) > 1 {
			fence(batch[0], Routes(p.fleet), p.lastRoute)
		}
		fence(batch[len(batch)-1], plans, p.Last[plans])
		if err := p.store(ctx, appendAtomic, batch); err != nil {
			return err
		}
	}
	return p.settle(ctx)
}

// settle finds a route that an earlier owner slipped in before a first revision
// whose plan message was alone, and so had no room for a second fence.
func (p *Publisher) settle(ctx context.Context) error {
	if p.settled {
		return nil
	}
	p.settled = true
	route, err := Last(ctx, p.stream, Routes(p.fleet))
	if err == nil && route.Sequence != p.lastRoute {
		err = errors.New("another planner has published a route")
	}
	return err
}

func fence(msg *nats.Msg, subject string, last uint64) {
	msg.Header.Set(jetstream.ExpectedLastSubjSeqHeader, strconv.FormatUint(last, 10))
	if subject != msg.Subject {
		msg.Header.Set(jetstream.ExpectedLastSubjSeqSubjHeader, subject)
	}
}

func (p *Publisher) store(ctx context.Context, how func(context.Context, *nats.Conn, []*nats.Msg) ([]uint64, error), messages []*nats.Msg) error {
	sequences, err := how(ctx, p.js.Conn(), messages)
	if err != nil {
		return fmt.Errorf("append to %s: %w", PlanStream, err)
	}
	for i, msg := range messages {
		p.note(msg.Subject, sequences[i])
	}
	return nil
}
