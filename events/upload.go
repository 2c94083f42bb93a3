package events

import (
	"context"
	"encoding/json"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/replan/replan/internal/wire"
)

// PutMatrix uploads matrices that are too large for one message, for any fleet
// to name in its [Travel]. Uploading again under a name changes only the
// fleets that are configured with it afterwards. Invalid input is an [*Error].
func PutMatrix(ctx context.Context, nc *nats.Conn, name string, m Matrices) error {
	var c checker
	c.id("matrix.name", name)
	c.require(m.Durations != nil, "matrix.durations", "is required")
	c.most("matrix.durations", len(m.Durations), MaxMatrixRows)
	Travel{Durations: m.Durations, Distances: m.Distances}.validate(&c, "matrix")
	if err := c.rootless("matrix"); err != nil {
		return err
	}
	js, err := jetstream.New(nc)
	if err != nil {
		return err
	}
	body, err := json.Marshal(m)
	if err != nil {
		return err
	}
	return explain(wire.PutMatrix(ctx, js, name, body))
}
