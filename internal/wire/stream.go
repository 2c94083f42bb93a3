package wire

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// Message is a stored message.
type Message = jetstream.RawStreamMsg

// Reader delivers stored messages in stream order, and resumes by itself
// after a lost connection.
type Reader struct {
	// Backlog is how many messages awaited the reader when it was opened.
	Backlog uint64

	js       jetstream.JetStream
	stream   string
	consumer jetstream.Consumer
	messages jetstream.MessagesContext
}

// Open starts reading a stream.
func Open(ctx context.Context, js jetstream.JetStream, stream string, config jetstream.OrderedConsumerConfig) (*Reader, error) {
	config.InactiveThreshold = time.Minute
	consumer, err := js.OrderedConsumer(ctx, stream, config)
	if err != nil {
		return nil, fmt.Errorf("read %s: %w", stream, err)
	}
	r := &Reader{Backlog: consumer.CachedInfo().NumPending, js: js, stream: stream, consumer: consumer}
	if r.messages, err = consumer.Messages(); err != nil {
		return nil, fmt.Errorf("read %s: %w", stream, err)
	}
	return r, nil
}

// Next waits for a message, and also returns how many are stored behind it.
func (r *Reader) Next(ctx context.Context) (Message, uint64, error) {
	msg, err := r.messages.Next(jetstream.NextContext(ctx))
	if err != nil {
		return Message{}, 0, fmt.Errorf("read %s: %w", r.stream, err)
	}
	meta, err := msg.Metadata()
	if err != nil {
		return Message{}, 0, fmt.Errorf("read %s: %w", r.stream, err)
	}
	return Message{
		Subject: msg.Subject(), Sequence: meta.Sequence.Stream, Header: msg.Headers(), Data: msg.Data(), Time: meta.Timestamp,
	}, meta.NumPending, nil
}

// Stored yields the backlog, and ends without waiting for more.
func (r *Reader) Stored(ctx context.Context) iter.Seq2[Message, error] {
	return func(yield func(Message, error) bool) {
		for left := r.Backlog; left > 0; {
			msg, behind, err := r.Next(ctx)
			if !yield(msg, err) || err != nil {
				return
			}
			left = min(left-1, behind)
		}
	}
}

// Close frees the server's consumer, of which a stream allows only so many.
func (r *Reader) Close() {
	r.messages.Stop()
	if info := r.consumer.CachedInfo(); info != nil && r.js.Conn().IsConnected() {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		_ = r.js.DeleteConsumer(ctx, r.stream, info.Name) // it expires otherwise
	}
}

// Last returns the last message on a subject, or a zero Message if there is none.
func Last(ctx context.Context, stream jetstream.Stream, subject string) (Message, error) {
	msg, err := stream.GetLastMsgForSubject(ctx, subject)
	switch {
	case errors.Is(err, jetstream.ErrMsgNotFound):
		return Message{}, nil
	case err != nil:
		return Message{}, fmt.Errorf("read the last message on %s: %w", subject, err)
	}
	return *msg, nil
}
