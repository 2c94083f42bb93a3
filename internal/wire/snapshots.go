package wire

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	snapshotVersion = 1
	// partSize keeps a large snapshot from holding up the connection's other messages.
	partSize    = 256 << 10
	partTimeout = 5 * time.Second
)

func snapshotParts(fleet string) string { return snapshotPrefix + fleet + ".*" }
func snapshotPart(fleet string) string  { return snapshotPrefix + fleet + ".part" }
func snapshotHead(fleet string) string  { return snapshotPrefix + fleet + ".head" }

// Snapshot is a fleet's facts after some event. It is stored as parts, which
// together are Facts in gzip, and then a head, which is the rest in JSON.
type Snapshot struct {
	// Stream is the event stream's [Identity].
	Stream string `json:"stream"`
	// Count is how many events the facts hold.
	Count uint64 `json:"count"`
	// Revision is the one that covered the last of them.
	Revision uint64 `json:"revision"`
	// Marks are those of earlier snapshots whose history is not purged yet, and then this one's.
	Marks []Mark `json:"marks"`
	Facts []byte `json:"-"`
}

// Mark is how far the streams had come at a snapshot.
type Mark struct {
	Time time.Time `json:"time"`
	// Event is the stream sequence of the fleet's last event, which was stored at Received.
	Event    uint64    `json:"event"`
	Received time.Time `json:"received"`
	// Plan is that of its last plan message, in the stream whose [Identity] is Plans.
	Plan  uint64 `json:"plan"`
	Plans string `json:"plans"`
}

// Mark returns the snapshot's own, which is zero if there is no snapshot.
func (s Snapshot) Mark() Mark {
	if len(s.Marks) == 0 {
		return Mark{}
	}
	return s.Marks[len(s.Marks)-1]
}

type head struct {
	Version int `json:"version"`
	Snapshot
	// Parts are stream sequences.
	Parts []uint64 `json:"parts"`
}

func readHead(ctx context.Context, stream jetstream.Stream, fleet string) (h head, sequence uint64, err error) {
	msg, err := Last(ctx, stream, snapshotHead(fleet))
	if err != nil || msg.Sequence == 0 {
		return h, 0, err
	}
	switch err = json.Unmarshal(msg.Data, &h); {
	case h.Version > snapshotVersion:
		err = fmt.Errorf("%s has format version %d, which this release cannot read: upgrade replan", msg.Subject, h.Version)
	case err != nil || len(h.Parts) == 0 || len(h.Marks) == 0:
		err = errors.Join(fmt.Errorf("%s is damaged", msg.Subject), err)
	}
	return h, msg.Sequence, err
}

// SaveSnapshot replaces a fleet's snapshot, unless that is a later one: the
// events before it may be gone, so a stalled owner must not put an old one back.
func SaveSnapshot(ctx context.Context, nc *nats.Conn, stream jetstream.Stream, fleet string, s Snapshot) error {
	old, previous, err := readHead(ctx, stream, fleet)
	if err != nil {
		return err
	}
	if old.Stream == s.Stream && old.Revision > s.Revision {
		return fmt.Errorf("the snapshot of revision %d is stored already", old.Revision)
	}
	var packed bytes.Buffer
	zip, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed) // only a bad level fails
	_, _ = zip.Write(s.Facts)                              // and a buffer never does
	_ = zip.Close()
	put := func(msg *nats.Msg) ([]uint64, error) {
		ctx, cancel := context.WithTimeout(ctx, partTimeout)
		defer cancel()
		return Append(ctx, nc, []*nats.Msg{msg})
	}
	h := head{Version: snapshotVersion, Snapshot: s}
	for part := range slices.Chunk(packed.Bytes(), max(min(partSize, Room(nc)), 1)) {
		stored, err := put(&nats.Msg{Subject: snapshotPart(fleet), Data: part})
		if err != nil {
			return fmt.Errorf("append to %s: %w", SnapshotStream, err)
		}
		h.Parts = append(h.Parts, stored...)
	}
	msg := nats.NewMsg(snapshotHead(fleet))
	fence(msg, msg.Subject, previous)
	if msg.Data, err = json.Marshal(h); err == nil {
		_, err = put(msg)
	}
	if err != nil {
		return fmt.Errorf("append to %s: %w", SnapshotStream, err)
	}
	return Purge(ctx, stream, snapshotParts(fleet), h.Parts[0])
}

// HasSnapshot reports whether a fleet has one.
func HasSnapshot(ctx context.Context, stream jetstream.Stream, fleet string) (bool, error) {
	msg, err := Last(ctx, stream, snapshotHead(fleet))
	return msg.Sequence > 0, err
}

// LoadSnapshot returns a fleet's snapshot, or a zero one.
func LoadSnapshot(ctx context.Context, stream jetstream.Stream, fleet string) (Snapshot, error) {
	h, found, err := readHead(ctx, stream, fleet)
	if err != nil || found == 0 {
		return Snapshot{}, err
	}
	var packed bytes.Buffer
	for _, sequence := range h.Parts {
		part, err := stream.GetMsg(ctx, sequence)
		if err != nil {
			return Snapshot{}, fmt.Errorf("read message %d of %s: %w", sequence, SnapshotStream, err)
		}
		packed.Write(part.Data)
	}
	zip, err := gzip.NewReader(&packed)
	if err == nil {
		h.Facts, err = io.ReadAll(zip)
	}
	if err != nil {
		return Snapshot{}, fmt.Errorf("%s is damaged: %w", snapshotPart(fleet), err)
	}
	return h.Snapshot, nil
}
