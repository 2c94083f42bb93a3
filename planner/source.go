package planner

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/replan/replan/internal/wire"
)

const (
	// maxBatch and batchBytes bound the events that share a revision, and so
	// how long the first waits for the last.
	maxBatch   = 1024
	batchBytes = 4 << 20
	// inboxBatches is how many batches an inbox holds.
	inboxBatches = 4
)

// inbox holds a fleet's new events. When it is full it lets go of them, for the
// owner to read from the stream.
type inbox struct {
	ready signal

	mu      sync.Mutex
	waiting []wire.Message
	bytes   int
	// passed is the sequence of the last event that is not waiting.
	passed uint64
	// spilled counts the events let go of, and held those that the owner knows of and has not covered.
	spilled, held int
}

func (in *inbox) put(msg wire.Message) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.waiting, in.bytes = append(in.waiting, msg), in.bytes+len(msg.Data)
	if len(in.waiting) > inboxBatches*maxBatch || in.bytes > inboxBatches*batchBytes {
		in.spilled += len(in.waiting)
		in.waiting, in.bytes, in.passed = nil, 0, msg.Sequence
	}
	in.ready.raise()
}

// take returns a batch of the events after a sequence, or else how far they
// have to be read from the stream first.
func (in *inbox) take(after uint64) (batch []wire.Message, until uint64) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.passed > after {
		in.held, in.spilled = in.held+in.spilled, 0
		return nil, in.passed
	}
	taken := 0
	for bytes := 0; taken < len(in.waiting) && len(batch) < maxBatch && bytes < batchBytes; taken++ {
		msg := in.waiting[taken]
		in.passed, in.bytes = msg.Sequence, in.bytes-len(msg.Data)
		if msg.Sequence > after {
			batch, bytes = append(batch, msg), bytes+len(msg.Data)
		}
	}
	in.waiting = slices.Delete(in.waiting, 0, taken)
	if len(in.waiting) == 0 {
		in.waiting = nil
	}
	in.held, in.spilled = in.held+len(batch), 0
	return batch, 0
}

func (in *inbox) has(after uint64) bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.passed > after || len(in.waiting) > 0 && in.waiting[len(in.waiting)-1].Sequence > after
}

// cover records how many events the owner has still to cover, beside those here.
func (in *inbox) cover(left int) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.held = left
}

func (in *inbox) lag() int64 {
	in.mu.Lock()
	defer in.mu.Unlock()
	return int64(len(in.waiting) + in.spilled + in.held)
}

// source gives an owner its fleet's events, in order and each once: from the
// stream while it is behind, and then from the inbox.
type source struct {
	*holding
	// cursor is the sequence of the last event taken, and until that of the last to read from the stream.
	cursor, until uint64
	reader        *wire.Reader
	// unread estimates the events up to until.
	unread int
}

// take returns the next batch, and does not wait for new events.
func (s *source) take(ctx context.Context) (batch []wire.Message, err error) {
	if s.cursor >= s.until {
		batch, s.until = s.inbox.take(s.cursor)
	}
	if len(batch) > 0 {
		s.cursor = batch[len(batch)-1].Sequence
	} else if s.cursor < s.until {
		batch, err = s.read(ctx)
	}
	if s.behind() {
		s.inbox.ready.raise()
	}
	return batch, err
}

// behind reports whether more events are known to be stored.
func (s *source) behind() bool { return s.cursor < s.until || s.inbox.has(s.cursor) }

func (s *source) read(ctx context.Context) (batch []wire.Message, err error) {
	if s.reader == nil {
		selection := wire.Selection{Subjects: []string{wire.Events(s.id)}, From: s.cursor + 1}
		if s.reader, err = wire.Open(ctx, s.js, wire.EventStream, selection); err != nil {
			return nil, err
		}
	}
	for bytes := 0; s.cursor < s.until && len(batch) < maxBatch && bytes < batchBytes; {
		msg, behind, err := s.reader.Due(ctx)
		if errors.Is(err, wire.ErrStalled) {
			if last, unknown := wire.Last(ctx, s.streams.Events, wire.Events(s.id)); unknown == nil && last.Sequence <= s.cursor {
				s.reportGap(ctx, "events were removed from "+wire.EventStream+" before they were read", "fleet", s.id, "to", s.until)
				s.cursor = s.until
				break
			}
		}
		if err != nil {
			return nil, err
		}
		batch, bytes = append(batch, msg), bytes+len(msg.Data)
		s.cursor, s.unread = msg.Sequence, int(behind) //nolint:gosec // far from 2^63
	}
	if s.cursor >= s.until {
		s.close()
	}
	return batch, nil
}

func (s *source) close() {
	if s.reader != nil {
		s.reader.Close()
	}
	s.reader, s.unread = nil, 0
}
