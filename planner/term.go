package planner

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/replan/replan/internal/store"
	"github.com/replan/replan/internal/wire"
)

const (
	// A replica renews its lease at every beat. That leaves two of the five
	// seconds of a takeover for recovery.
	beat      = 500 * time.Millisecond
	leaseTime = 5 * beat
	// answerTime is how long a beat waits for each server.
	answerTime = 3 * beat
	// auditsPerBeat bounds what idle fleets cost.
	auditsPerBeat = 100
)

// term is a replica's work for as long as NATS cannot have lost anything: on
// one connection, and on the same streams. The next recovers every fleet.
type term struct {
	*service
	streams    wire.Streams
	reconnects uint64
	feed       *feed
	// states are the streams' as of the last beat.
	states atomic.Pointer[states]
	// unmarked is set while a trim by someone else is reported, and not yet marked.
	unmarked bool

	holdings map[string]*holding
	running  sync.WaitGroup
	// serial counts the holdings so far, and beats the rounds of audits. Together they give each fleet its turn.
	serial, beats int
	// unlisted are fleets that the roster lacks, with the owner to restore if there was one.
	unlisted map[string]store.Owner
	// restoring counts the holdings that have not tried to recover yet.
	restoring atomic.Int64

	mu sync.Mutex
	// waiting are closed after the next round that succeeds.
	waiting []chan struct{}
}

type states struct {
	events, plans jetstream.StreamState
	snapshots     losses
}

// losses changes whenever a stream has lost a message.
type losses struct {
	created time.Time
	removed uint64
}

// errNewTerm ends a term.
var errNewTerm = errors.New("fleets are being restored")

func (s *service) runTerm(ctx context.Context) error {
	t := &term{service: s, reconnects: s.NATS.Stats().Reconnects, holdings: map[string]*holding{}, unlisted: map[string]store.Owner{}}
	if err := t.open(ctx); err != nil {
		return err
	}
	defer t.running.Wait()
	defer func(ctx context.Context) {
		if ctx.Err() != nil {
			s.leave(ctx) // without waiting for the owners, which can do no harm
		}
	}(ctx)
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	t.running.Go(func() { cancel(t.feed.run(ctx)) })

	ticker := time.NewTicker(beat)
	defer ticker.Stop()
	var err error
	for onBeat := true; ctx.Err() == nil; {
		if onBeat {
			err = t.probe(ctx)
		}
		if errors.Is(err, errNewTerm) {
			return err
		}
		// Without JetStream the lease runs out, for others may still reach it.
		if err == nil {
			err = t.share(ctx, onBeat)
		}
		if ctx.Err() == nil {
			t.conclude(err)
		}
		select {
		case <-ticker.C:
			onBeat = true
		case <-s.wake:
			onBeat = standsBy(err)
		case <-ctx.Done():
		}
	}
	return context.Cause(ctx)
}

func (t *term) open(ctx context.Context) (err error) {
	if !t.NATS.IsConnected() {
		return errNoNATS
	}
	ctx, cancel := context.WithTimeout(ctx, 2*answerTime)
	defer cancel()
	if t.streams, err = wire.CreateStreams(ctx, t.js); err != nil {
		return err
	}
	info := t.streams.Events.CachedInfo()
	if t.stream != "" && t.stream != wire.Identity(info) {
		t.reportGap(ctx, wire.EventStream+" was recreated, and its events are lost: each fleet starts afresh with its next event")
	}
	t.stream = wire.Identity(info)
	// The feed starts from before the list is made, so that no fleet falls between them.
	fleets, err := wire.Fleets(ctx, t.js)
	if err != nil {
		return err
	}
	for _, id := range fleets {
		t.discover(id)
	}
	t.feed, err = t.openFeed(ctx, info.State.LastSeq)
	return err
}

func (t *term) discover(id string) {
	if !wire.Answerable(id) {
		t.Logger.Warn("ignoring events that name no fleet", "error", wire.CheckFleet(id))
	} else if _, known := t.unlisted[id]; !known {
		t.unlisted[id] = store.Owner{}
	}
}

var errNoNATS = errors.New("NATS is not connected")

// probe checks that JetStream answers, and that its streams are the same.
func (t *term) probe(ctx context.Context) error {
	if t.NATS.IsClosed() || t.NATS.Stats().Reconnects != t.reconnects {
		return fmt.Errorf("NATS has reconnected: %w", errNewTerm)
	} else if !t.NATS.IsConnected() {
		return errNoNATS
	}
	ctx, cancel := context.WithTimeout(ctx, answerTime)
	defer cancel()
	var infos []*jetstream.StreamInfo
	for _, stream := range []jetstream.Stream{t.streams.Events, t.streams.Plans} {
		known := stream.CachedInfo()
		info, err := wire.Info(ctx, t.js, known.Config.Name)
		switch {
		case errors.Is(err, jetstream.ErrStreamNotFound) || err == nil && !info.Created.Equal(known.Created):
			if stream == t.streams.Plans {
				t.reportGap(ctx, wire.PlanStream+" was deleted; the current routes will be published again")
			}
			return fmt.Errorf("%s was deleted: %w", known.Config.Name, errNewTerm)
		case err != nil:
			return fmt.Errorf("JetStream does not answer: %w", err)
		case info.Cluster != nil && info.Config.Replicas > 1 && info.Cluster.Leader == "":
			return fmt.Errorf("JetStream has no leader for %s", known.Config.Name)
		case info.Config.AllowAtomicPublish != known.Config.AllowAtomicPublish || info.Config.Replicas != known.Config.Replicas:
			return fmt.Errorf("%s was configured anew: %w", known.Config.Name, errNewTerm)
		}
		infos = append(infos, info)
	}
	// The owners have the only other copy of the snapshots' facts, so their term goes on.
	snapshots, err := wire.Info(ctx, t.js, wire.SnapshotStream)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		var made wire.Streams
		if made, err = wire.CreateStreams(ctx, t.js); err == nil {
			snapshots = made.Snapshots.CachedInfo()
		}
	}
	if err != nil {
		return fmt.Errorf("JetStream does not answer: %w", err)
	}
	t.states.Store(&states{infos[0].State, infos[1].State, losses{snapshots.Created, removed(snapshots.State)}})
	t.checkStart(ctx, infos[0])
	return nil
}

// checkStart reports an event stream that has lost its start before replan has
// purged any. From then on each fleet's audit does: see [archive.anchor].
func (t *term) checkStart(ctx context.Context, info *jetstream.StreamInfo) {
	if info.State.FirstSeq <= 1 || wire.Trimmed(info) {
		return
	}
	if !t.unmarked {
		t.reportGap(ctx, wire.EventStream+" was trimmed, and not by replan: remove the stream's limits", "first", info.State.FirstSeq)
	}
	t.unmarked = wire.MarkTrimmed(ctx, t.js) != nil
}

// conclude tells how a round went.
func (t *term) conclude(err error) {
	t.report(err)
	switch {
	case standsBy(err):
		t.peers.retire()
		for _, h := range t.holdings {
			t.drop(h)
		}
		t.Ready()
	case err != nil:
		// The others may be in the same trouble, and come out of it a little later.
		t.calm = time.Now().Add(leaseTime)
	}
}

// confirmed waits for a round that has begun after the call, and has succeeded.
// If the fleet is another replica's by then, that round has ended ctx.
func (t *term) confirmed(ctx context.Context) {
	done := make(chan struct{})
	t.mu.Lock()
	t.waiting = append(t.waiting, done)
	t.mu.Unlock()
	t.wake.raise()
	select {
	case <-done:
	case <-ctx.Done():
	}
}
