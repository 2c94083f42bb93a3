package wire

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The format of the streams' subjects and messages is noted in their metadata.
const (
	versionKey = "replan.version"
	bornKey    = "replan.born"
	version    = "1"
	// trimmedVersion is that of an event stream that has lost its oldest events
	// to snapshots. A release that would fold only what is left refuses it.
	trimmedVersion = "2"
)

// maxConsumers lifts the server's default of 1,000: each watcher has a reader.
const maxConsumers = 100_000

// errCodeNotClustered answers a request for copies on a server that is alone.
const errCodeNotClustered jetstream.ErrorCode = 10074

// Streams are the three streams. They are safe for concurrent use, but for
// their Info method: see [Info].
type Streams struct{ Events, Plans, Snapshots jetstream.Stream }

// CreateStreams makes the streams that are missing, with three copies in a
// cluster. Those that exist stay as their operator has set them, except that
// the plan stream is allowed atomic batches.
func CreateStreams(ctx context.Context, js jetstream.JetStream) (s Streams, err error) {
	copies := 1
	if js.Conn().ConnectedClusterName() != "" {
		copies = 3
	}
	if s.Events, err = create(ctx, js, EventStream, copies, Events(Any)); err != nil {
		return s, err
	}
	copies = s.Events.CachedInfo().Config.Replicas
	if s.Plans, err = create(ctx, js, PlanStream, copies, Routes(Any), Plans(Any), Rejections(Any)); err != nil {
		return s, err
	}
	s.Snapshots, err = create(ctx, js, SnapshotStream, copies, snapshotParts(Any))
	return s, err
}

func create(ctx context.Context, js jetstream.JetStream, name string, copies int, subjects ...string) (jetstream.Stream, error) {
	stream, err := js.Stream(ctx, name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stream, err = js.CreateStream(ctx, jetstream.StreamConfig{
			Name: name, Subjects: subjects, Storage: jetstream.FileStorage, Replicas: copies, MaxConsumers: maxConsumers,
			Discard:  jetstream.DiscardNew, // a full stream must refuse publishers, not drop what is unread
			Metadata: map[string]string{versionKey: version},
		})
	}
	if refusal, ok := errors.AsType[*jetstream.APIError](err); ok && refusal.ErrorCode == errCodeNotClustered && copies > 1 {
		return create(ctx, js, name, 1, subjects...)
	}
	if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) { // another replica was quicker
		stream, err = js.Stream(ctx, name)
	}
	if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) {
		return nil, fmt.Errorf("the NATS server has no JetStream; start it with -js (%w)", err)
	}
	if err != nil {
		return nil, fmt.Errorf("open the stream %s: %w", name, err)
	}
	info := stream.CachedInfo()
	if found := info.Config.Metadata[versionKey]; found != "" && found != version && (name != EventStream || found != trimmedVersion) {
		return nil, fmt.Errorf("the stream %s has format version %s, which this release cannot read: upgrade replan", name, found)
	}
	if name == PlanStream && !info.Config.AllowAtomicPublish {
		allowBatches(ctx, js, &info.Config)
	}
	info.Config.AllowDirect = false // in this handle alone: only the leader is sure to have the last message
	return stream, nil
}

// allowBatches does without them where the server is too old or says no.
func allowBatches(ctx context.Context, js jetstream.JetStream, config *jetstream.StreamConfig) {
	var major, minor int
	if _, err := fmt.Sscanf(js.Conn().ConnectedServerVersion(), "%d.%d", &major, &minor); err != nil || major == 2 && minor < 12 {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second) // a lack of permission gets no answer
	defer cancel()
	wanted := *config
	wanted.AllowAtomicPublish = true
	if updated, err := js.UpdateStream(ctx, wanted); err == nil {
		*config = updated.CachedInfo().Config
	}
}

// Info asks for a stream's present state.
func Info(ctx context.Context, js jetstream.JetStream, name string) (*jetstream.StreamInfo, error) {
	stream, err := js.Stream(ctx, name)
	if err != nil {
		return nil, fmt.Errorf("open the stream %s: %w", name, err)
	}
	return stream.CachedInfo(), nil
}

// Counts returns how many messages a stream has on each subject that matches.
func Counts(ctx context.Context, js jetstream.JetStream, name, filter string) (map[string]uint64, error) {
	stream, err := js.Stream(ctx, name)
	var info *jetstream.StreamInfo
	if err == nil {
		info, err = stream.Info(ctx, jetstream.WithSubjectFilter(filter))
	}
	if err != nil {
		return nil, fmt.Errorf("list %s: %w", filter, err)
	}
	return info.State.Subjects, nil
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

// Has reports whether a stream still has a message.
func Has(ctx context.Context, stream jetstream.Stream, sequence uint64) (bool, error) {
	_, err := stream.GetMsg(ctx, sequence)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return false, nil
	}
	return err == nil, err
}

// Fleets lists, in order, the ids that have events or a plan. Not all need be valid.
func Fleets(ctx context.Context, js jetstream.JetStream) ([]string, error) {
	found := map[string]bool{}
	for stream, prefix := range map[string]string{EventStream: eventPrefix, PlanStream: planPrefix} {
		subjects, err := Counts(ctx, js, stream, prefix+Any)
		if err != nil {
			return nil, err
		}
		for subject := range subjects {
			found[subject[len(prefix):]] = true
		}
	}
	return slices.Sorted(maps.Keys(found)), nil
}

// Born is when a stream was first created. NATS gives one that is restored from a
// backup a new time, so a stream that snapshots depend on notes its own.
func Born(info *jetstream.StreamInfo) time.Time {
	if born, err := time.Parse(time.RFC3339Nano, info.Config.Metadata[bornKey]); err == nil {
		return born
	}
	return info.Created
}

// Identity tells a stream from an earlier one of the same name.
func Identity(info *jetstream.StreamInfo) string { return Born(info).UTC().Format(time.RFC3339Nano) }
