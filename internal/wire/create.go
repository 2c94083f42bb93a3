package wire

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The format of the streams' subjects and messages is noted in their metadata.
const (
	versionKey = "replan.version"
	version    = "1"
)

// maxConsumers lifts the server's default of 1,000: each fleet has a reader,
// and so has each watcher.
const maxConsumers = 100_000

// Streams are the two streams.
type Streams struct{ Events, Plans jetstream.Stream }

// CreateStreams makes the streams that are missing. Those that exist stay as
// their operator has set them.
func CreateStreams(ctx context.Context, js jetstream.JetStream) (s Streams, err error) {
	if s.Events, err = create(ctx, js, EventStream, Events(Any)); err != nil {
		return s, err
	}
	s.Plans, err = create(ctx, js, PlanStream, Routes(Any), Plans(Any), Rejections(Any))
	return s, err
}

func create(ctx context.Context, js jetstream.JetStream, name string, subjects ...string) (jetstream.Stream, error) {
	stream, err := js.Stream(ctx, name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stream, err = js.CreateStream(ctx, jetstream.StreamConfig{
			Name: name, Subjects: subjects, Storage: jetstream.FileStorage, MaxConsumers: maxConsumers,
			Discard:  jetstream.DiscardNew, // a full stream must refuse publishers, not drop what is unread
			Metadata: map[string]string{versionKey: version},
		})
	}
	if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) {
		return nil, fmt.Errorf("the NATS server has no JetStream; start it with -js (%w)", err)
	}
	if err != nil {
		return nil, fmt.Errorf("open the stream %s: %w", name, err)
	}
	if found := stream.CachedInfo().Config.Metadata[versionKey]; found != "" && found != version {
		return nil, fmt.Errorf("the stream %s has format version %s, and this release reads %s: upgrade replan", name, found, version)
	}
	return stream, nil
}
