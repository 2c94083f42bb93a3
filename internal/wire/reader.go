package wire

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Message is a stored message.
type Message = jetstream.RawStreamMsg

// Selection says what a [Reader] delivers.
type Selection struct {
	// Subjects may be empty, for all.
	Subjects []string
	// Latest starts with the last message on each subject, and not with the first.
	Latest bool
	// From is the sequence to start at otherwise.
	From uint64
}

const (
	// heartbeat finds a consumer that was lost while the connection stayed up.
	heartbeat = time.Second
	// A reader tries so often, and for so long each time, to go on where it was.
	resumeEvery, resumeTimeout = 100 * time.Millisecond, 2 * time.Second
	dueTimeout                 = 4 * time.Second
)

// Reader delivers stored messages in stream order, and resumes by itself after
// a lost connection. jetstream's ordered consumer would do, except that it heeds
// no context while it resumes, and tries for ever if the stream is gone.
type Reader struct {
	// Backlog is how many messages awaited the reader when it was opened.
	Backlog uint64

	js     jetstream.JetStream
	stream string
	config jetstream.ConsumerConfig

	consumer  string
	messages  jetstream.MessagesContext
	delivered uint64
	// stop ends messages, and the watch on the connection.
	stop func()
}

// Open starts reading a stream.
func Open(ctx context.Context, js jetstream.JetStream, stream string, s Selection) (*Reader, error) {
	r := &Reader{js: js, stream: stream, config: jetstream.ConsumerConfig{
		FilterSubjects: s.Subjects,
		AckPolicy:      jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: time.Minute,
	}}
	if len(s.Subjects) == 1 { // this form shows in the request's subject, where permissions apply
		r.config.FilterSubject, r.config.FilterSubjects = s.Subjects[0], nil
	}
	if s.Latest {
		r.config.DeliverPolicy = jetstream.DeliverLastPerSubjectPolicy
	} else if s.From > 0 {
		r.config.DeliverPolicy, r.config.OptStartSeq = jetstream.DeliverByStartSequencePolicy, s.From
	}
	ctx, cancel := context.WithTimeout(ctx, dueTimeout)
	defer cancel()
	var err error
	if r.Backlog, err = r.consume(ctx); err != nil {
		return nil, fmt.Errorf("read %s: %w", stream, err)
	}
	return r, nil
}

func (r *Reader) consume(ctx context.Context) (backlog uint64, err error) {
	nc := r.js.Conn()
	reconnected := nc.StatusChanged(nats.CONNECTED)
	consumer, err := r.js.CreateConsumer(ctx, r.stream, r.config)
	var messages jetstream.MessagesContext
	if err == nil {
		messages, err = consumer.Messages(jetstream.PullHeartbeat(heartbeat), jetstream.WithMessagesErrOnMissingHeartbeat(true))
	}
	if err != nil {
		nc.RemoveStatusListener(reconnected)
		return 0, err
	}
	stopped, stop := context.WithCancel(context.Background())
	go func() {
		select {
		case <-reconnected: // the consumer may be gone, or messages lost on the way
		case <-stopped.Done():
		}
		nc.RemoveStatusListener(reconnected)
		messages.Stop()
	}()
	info := consumer.CachedInfo()
	r.consumer, r.messages, r.delivered, r.stop = info.Name, messages, 0, stop
	return info.NumPending, nil
}

// Next waits for a message, and also returns how many are stored behind it.
// It fails once ctx ends, the connection is closed or the stream is gone.
func (r *Reader) Next(ctx context.Context) (Message, uint64, error) {
	for {
		msg, err := r.messages.Next(jetstream.NextContext(ctx))
		var meta *jetstream.MsgMetadata
		if err == nil {
			meta, err = msg.Metadata()
		}
		if err == nil && meta.Sequence.Consumer == r.delivered+1 {
			r.delivered++
			r.config.DeliverPolicy, r.config.OptStartSeq = jetstream.DeliverByStartSequencePolicy, meta.Sequence.Stream+1
			return Message{
				Subject: msg.Subject(), Sequence: meta.Sequence.Stream, Header: msg.Headers(), Data: msg.Data(), Time: meta.Timestamp,
			}, meta.NumPending, nil
		}
		if err := r.resume(ctx); err != nil {
			return Message{}, 0, fmt.Errorf("read %s: %w", r.stream, err)
		}
	}
}

// resume replaces the consumer with one that starts after the last message delivered.
func (r *Reader) resume(ctx context.Context) error {
	for nc := r.js.Conn(); ctx.Err() == nil; {
		if nc.IsClosed() {
			return nats.ErrConnectionClosed
		}
		if nc.IsConnected() {
			r.Close()
			attempt, cancel := context.WithTimeout(ctx, resumeTimeout)
			_, err := r.consume(attempt)
			cancel()
			if err == nil || errors.Is(err, jetstream.ErrStreamNotFound) {
				return err
			}
		}
		select {
		case <-time.After(resumeEvery):
		case <-ctx.Done():
		}
	}
	return ctx.Err()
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

// ErrStalled means that a message that was stored did not come.
var ErrStalled = errors.New("a stored message was not delivered")

// Due is [Reader.Next] for a message that is known to be stored. It may since
// have been removed, so Due gives up after a while with [ErrStalled].
func (r *Reader) Due(ctx context.Context) (Message, uint64, error) {
	wait, cancel := context.WithTimeout(ctx, dueTimeout)
	defer cancel()
	msg, behind, err := r.Next(wait)
	if err != nil && ctx.Err() == nil && wait.Err() != nil {
		err = fmt.Errorf("read %s: %w", r.stream, ErrStalled)
	}
	return msg, behind, err
}

// Through yields the selected messages up to one that is known to be stored.
// Unlike a reader's Backlog, that holds when a copy that lags serves them.
func Through(ctx context.Context, js jetstream.JetStream, stream string, s Selection, last uint64) iter.Seq2[Message, error] {
	return func(yield func(Message, error) bool) {
		if last == 0 || last < s.From {
			return
		}
		reader, err := Open(ctx, js, stream, s)
		if err != nil {
			yield(Message{}, err)
			return
		}
		defer reader.Close()
		for {
			if msg, _, err := reader.Due(ctx); !yield(msg, err) || err != nil || msg.Sequence >= last {
				return
			}
		}
	}
}

// Close frees the server's consumer, of which a stream allows only so many.
// It does not wait for the answer, as the consumer expires anyway.
func (r *Reader) Close() {
	r.stop()
	nc := r.js.Conn()
	_ = nc.PublishRequest(jetstream.DefaultAPIPrefix+"CONSUMER.DELETE."+r.stream+"."+r.consumer, nc.NewInbox(), nil)
}
