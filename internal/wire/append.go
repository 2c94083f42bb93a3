package wire

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Room is the largest body that the server takes, beside a message's headers.
func Room(nc *nats.Conn) int { return int(nc.MaxPayload()) - 1024 }

// Append stores messages in order, all in one round trip, and returns their
// sequences up to the first that failed. jetstream's asynchronous publish would
// do, but that its retries can reorder messages.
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
