package wire

import (
	"context"
	"encoding/json"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// AwaitPlan returns the fleet's last plan message once it reflects the event
// with the given sequence.
func AwaitPlan(ctx context.Context, nc *nats.Conn, plans jetstream.Stream, fleet string, sequence uint64) (Message, error) {
	// A plain subscriber can miss a message, or hear of one before it is
	// stored, so it only says when to look at the stream.
	published := make(chan struct{}, 1)
	sub, err := nc.Subscribe(Plans(fleet), func(*nats.Msg) {
		select {
		case published <- struct{}{}:
		default:
		}
	})
	if err != nil {
		return Message{}, err
	}
	defer sub.Unsubscribe() //nolint:errcheck // fails only on a closed connection
	const soon, seldom = 500 * time.Microsecond, 250 * time.Millisecond
	for pause := 4 * soon; ; pause = min(2*pause, seldom) {
		msg, err := Last(ctx, plans, Plans(fleet))
		var plan struct {
			Sequence uint64 `json:"sequence"`
		}
		if err == nil && json.Unmarshal(msg.Data, &plan) == nil && plan.Sequence >= sequence {
			return msg, nil
		}
		if nc.IsClosed() {
			return Message{}, nats.ErrConnectionClosed
		}
		select {
		case <-published:
			pause = soon / 2
		case <-time.After(pause):
		case <-ctx.Done():
			return Message{}, ctx.Err()
		}
	}
}
