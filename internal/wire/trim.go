package wire

import (
	"context"
	"fmt"
	"maps"
	"math"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// purgeTimeout is long, as the server reads every block that has the subject.
const purgeTimeout = 30 * time.Second

// Trim purges a fleet's events, plan messages and rejections before a mark, and
// the messages of each route before the sequence that is given for its subject.
func (s Streams) Trim(ctx context.Context, js jetstream.JetStream, fleet string, mark Mark, routes map[string]uint64) error {
	if err := MarkTrimmed(ctx, js); err != nil {
		return err
	}
	if err := Purge(ctx, s.Events, Events(fleet), mark.Event); err != nil {
		return err
	}
	// Plan messages go first: a watcher that finds one finds its routes too.
	for _, subject := range []string{Plans(fleet), Rejections(fleet)} {
		if err := Purge(ctx, s.Plans, subject, mark.Plan); err != nil {
			return err
		}
	}
	common := mark.Plan
	for _, before := range routes {
		common = min(common, before)
	}
	if err := Purge(ctx, s.Plans, Routes(fleet), common); err != nil {
		return err
	}
	counts, err := Counts(ctx, js, PlanStream, Routes(fleet))
	if err != nil {
		return err
	}
	for subject, before := range routes {
		// A bound that is short of the mark is the route's current message.
		if before > common && (counts[subject] > 1 || before == mark.Plan) {
			if err := Purge(ctx, s.Plans, subject, before); err != nil {
				return err
			}
		}
	}
	return nil
}

// Erase removes a fleet that has no routes, but for its events after the given one.
func (s Streams) Erase(ctx context.Context, fleet string, lastEvent uint64) error {
	// The events go first: left alone, they would be folded and accepted.
	if err := Purge(ctx, s.Events, Events(fleet), lastEvent+1); err != nil {
		return err
	}
	if err := Purge(ctx, s.Snapshots, snapshotParts(fleet), math.MaxInt64); err != nil {
		return err
	}
	if err := Purge(ctx, s.Plans, Rejections(fleet), math.MaxInt64); err != nil {
		return err
	}
	return Purge(ctx, s.Plans, Plans(fleet), math.MaxInt64)
}

// Purge removes the messages on a subject that come before a sequence.
func Purge(ctx context.Context, stream jetstream.Stream, subject string, before uint64) error {
	if before <= 1 { // to the server, 0 means all
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, purgeTimeout)
	defer cancel()
	if err := stream.Purge(ctx, jetstream.WithPurgeSubject(subject), jetstream.WithPurgeSequence(before)); err != nil {
		return fmt.Errorf("purge %s: %w", subject, err)
	}
	return nil
}

// Trimmed reports whether an event stream has the mark of [MarkTrimmed].
func Trimmed(info *jetstream.StreamInfo) bool {
	return info.Config.Metadata[versionKey] == trimmedVersion
}

// MarkTrimmed raises the event stream's version, which must come before any event is purged.
func MarkTrimmed(ctx context.Context, js jetstream.JetStream) error {
	info, err := Info(ctx, js, EventStream)
	if err != nil || Trimmed(info) {
		return err
	}
	metadata := map[string]string{}
	maps.Copy(metadata, info.Config.Metadata)
	metadata[versionKey], metadata[bornKey] = trimmedVersion, Identity(info)
	info.Config.Metadata = metadata
	if _, err := js.UpdateStream(ctx, info.Config); err != nil {
		return fmt.Errorf("raise the format version of %s: %w", EventStream, err)
	}
	return nil
}
