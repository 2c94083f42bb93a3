package events

import (
	"context"
	"encoding/json"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/replan/replan/internal/wire"
)

// Matrices are the legs of [MatrixTravel], as they are uploaded under a name.
type Matrices struct {
	Durations Matrix `json:"durations"`
	Distances Matrix `json:"distances,omitzero"`
}

// ParseMatrices reads and validates an upload. Its error is an [*Error].
func ParseMatrices(body []byte) (Matrices, error) {
	var m Matrices
	var c checker
	if c.fault = parseObject(body, &m, "matrix"); c.fault == nil {
		m.validate(&c)
	}
	return m, c.rootless("matrix")
}

func (m Matrices) validate(c *checker) {
	Travel{Durations: m.Durations, Distances: m.Distances}.validate(c, "matrix")
}

// PutMatrix uploads matrices that are too large for one message, for any fleet
// to name in its [Travel]. Uploading again under a name changes only the
// fleets that are configured with it afterwards. Invalid input is an [*Error].
func PutMatrix(ctx context.Context, nc *nats.Conn, name string, m Matrices) error {
	var c checker
	c.id("matrix.name", name)
	c.require(m.Durations != nil, "matrix.durations", "is required")
	c.most("matrix.durations", len(m.Durations), MaxMatrixRows)
	m.validate(&c)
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
