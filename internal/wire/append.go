package wire

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"sync"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Room is the largest body that the server takes, beside a message's headers.
func Room(nc *nats.Conn) int { return int(nc.MaxPayload()) - 1024 }

// Append stores messages in order, all in one round trip, and returns their
// sequences up to the first that failed. jetstream's asynchronous publish would
// do, except that its retries can reorder messages.
func Append(ctx context.Context, nc *nats.Conn, messages []*nats.Msg) ([]uint64, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	inbox := nc.NewInbox() + "."
	replies := make(chan *nats.Msg, len(messages))
	sub, err := nc.ChanSubscribe(inbox+"*", replies)
	if err != nil {
		return nil, err
	}
	defer sub.Unsubscribe() //nolint:errcheck // fails only on a closed connection
	for i, msg := range messages {
		msg.Reply = inbox + strconv.Itoa(i)
		if err := nc.PublishMsg(msg); err != nil {
			return nil, err
		}
	}
	sequences := make([]uint64, 0, len(messages))
	answers := map[string]*nats.Msg{}
	for _, msg := range messages {
		for answers[msg.Reply] == nil {
			select {
			case reply := <-replies:
				answers[reply.Subject] = reply
			case <-ctx.Done():
				return sequences, fmt.Errorf("NATS did not acknowledge: %w", ctx.Err())
			}
		}
		sequence, err := acknowledged(answers[msg.Reply])
		if err != nil {
			return sequences, err
		}
		sequences = append(sequences, sequence)
	}
	return sequences, nil
}

// maxAtomic is the server's limit on the messages of an atomic batch.
const maxAtomic = 1000

// appendAtomic is [Append] for all of the messages or none.
func appendAtomic(ctx context.Context, nc *nats.Conn, messages []*nats.Msg) ([]uint64, error) {
	if len(messages) == 1 {
		return Append(ctx, nc, messages)
	}
	id, last := rand.Text(), messages[len(messages)-1]
	for i, msg := range messages {
		msg.Header.Set("Nats-Batch-Id", id)
		msg.Header.Set("Nats-Batch-Sequence", strconv.Itoa(i+1))
	}
	last.Header.Set("Nats-Batch-Commit", "1")
	last.Reply = nc.NewInbox()
	replies := make(chan *nats.Msg, 1)
	sub, err := nc.ChanSubscribe(last.Reply, replies)
	if err != nil {
		return nil, err
	}
	defer sub.Unsubscribe() //nolint:errcheck // fails only on a closed connection
	if err := writeTogether(ctx, nc, messages); err != nil {
		return nil, err
	}
	select {
	case reply := <-replies:
		end, err := acknowledged(reply)
		if err != nil {
			return nil, err
		}
		sequences := make([]uint64, len(messages))
		for i := range sequences {
			sequences[i] = end - uint64(len(messages)-1-i)
		}
		return sequences, nil
	case <-ctx.Done():
		return nil, fmt.Errorf("NATS did not acknowledge: %w", ctx.Err())
	}
}

// writing keeps a process to one batch that has begun and is not committed. A stream allows 50.
var writing sync.Mutex

func writeTogether(ctx context.Context, nc *nats.Conn, messages []*nats.Msg) error {
	writing.Lock()
	defer writing.Unlock()
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, msg := range messages {
		if err := nc.PublishMsg(msg); err != nil {
			return err
		}
	}
	return nil
}

func acknowledged(reply *nats.Msg) (uint64, error) {
	if len(reply.Data) == 0 {
		return 0, jetstream.ErrNoStreamResponse
	}
	var ack struct {
		Error    *jetstream.APIError `json:"error"`
		Sequence uint64              `json:"seq"`
	}
	switch err := json.Unmarshal(reply.Data, &ack); {
	case ack.Error != nil:
		return 0, ack.Error
	case err != nil || ack.Sequence == 0:
		return 0, errors.Join(jetstream.ErrInvalidJSAck, err)
	}
	return ack.Sequence, nil
}
