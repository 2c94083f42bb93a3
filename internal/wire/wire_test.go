package wire_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
)

func store(t *testing.T, nc *nats.Conn, fleets ...string) {
	t.Helper()
	var messages []*nats.Msg
	for _, fleet := range fleets {
		messages = append(messages, &nats.Msg{Subject: wire.Events(fleet)})
	}
	_, err := wire.Append(testkit.Context(t), nc, messages)
	testkit.Check(t, err)
}

func TestFleetIDs(t *testing.T) {
	for id, valid := range map[string]bool{
		"a": true, "Az09_-": true, strings.Repeat("x", 64): true,
		"": false, "a.b": false, "*": false, "a b": false, "é": false, strings.Repeat("x", 65): false,
	} {
		if err := wire.CheckFleet(id); (err == nil) != valid {
			t.Errorf("%q: %v", id, err)
		}
	}
}

func TestAppendStopsAtTheFirstRefusal(t *testing.T) {
	nc := testkit.Connect(t, testkit.StartNATS(t).URL)
	fenced := func(after string) *nats.Msg {
		return &nats.Msg{Subject: wire.Plans("a"), Header: nats.Header{jetstream.ExpectedLastSubjSeqHeader: {after}}}
	}
	if _, err := wire.Append(testkit.Context(t), nc, []*nats.Msg{fenced("0")}); !errors.Is(err, jetstream.ErrNoStreamResponse) {
		t.Errorf("without a stream: %v", err)
	}
	testkit.CreateStreams(t, nc)
	stored, err := wire.Append(testkit.Context(t), nc, []*nats.Msg{fenced("0"), fenced("1"), fenced("1")})
	if refusal, ok := errors.AsType[*jetstream.APIError](err); !ok ||
		refusal.ErrorCode != jetstream.JSErrCodeStreamWrongLastSequence || !slices.Equal(stored, []uint64{1, 2}) {
		t.Errorf("stored %v: %v", stored, err)
	}
}

func TestAReaderGoesOnWhereItWas(t *testing.T) {
	server, ctx := testkit.StartNATS(t), testkit.Context(t)
	nc := testkit.Connect(t, server.URL)
	stream := testkit.CreateStreams(t, nc).Events
	store(t, nc, "a", "a", "b", "a")
	reader, err := wire.Open(ctx, testkit.JetStream(t, nc), wire.EventStream, wire.Selection{Subjects: []string{wire.Events("a")}})
	testkit.Check(t, err)
	expect := func(sequences ...uint64) {
		t.Helper()
		for _, want := range sequences {
			if msg, _, err := reader.Next(ctx); msg.Sequence != want {
				t.Fatalf("got message %d, want %d: %v", msg.Sequence, want, err)
			}
		}
	}
	expect(1)
	if reader.Backlog != 3 {
		t.Errorf("the backlog is %d", reader.Backlog)
	}
	server.Stop()
	server.Start()
	testkit.Reconnected(t, nc)
	store(t, nc, "a")
	expect(2, 4, 5)

	for name := range stream.ConsumerNames(ctx).Name() {
		testkit.Check(t, stream.DeleteConsumer(ctx, name))
	}
	store(t, nc, "a")
	expect(6)

	reader.Close()
	testkit.Eventually(t, func() error {
		info, err := stream.Info(ctx)
		if err == nil && info.State.Consumers > 0 {
			err = fmt.Errorf("%d consumers are left", info.State.Consumers)
		}
		return err
	})
}

func TestAReaderEndsWhenItCannotGoOn(t *testing.T) {
	for want, end := range map[error]func(*testing.T, *testkit.NATS, *nats.Conn, context.CancelFunc){
		nats.ErrConnectionClosed: func(_ *testing.T, _ *testkit.NATS, nc *nats.Conn, _ context.CancelFunc) { nc.Close() },
		context.Canceled: func(_ *testing.T, server *testkit.NATS, _ *nats.Conn, cancel context.CancelFunc) {
			server.Stop()
			cancel()
		},
		jetstream.ErrStreamNotFound: func(t *testing.T, server *testkit.NATS, _ *nats.Conn, _ context.CancelFunc) {
			server.Stop()
			server.Options.StoreDir = t.TempDir()
			server.Start()
		},
	} {
		server := testkit.StartNATS(t)
		nc := testkit.Connect(t, server.URL)
		testkit.CreateStreams(t, nc)
		ctx, cancel := context.WithCancel(t.Context())
		reader, err := wire.Open(ctx, testkit.JetStream(t, nc), wire.EventStream, wire.Selection{})
		testkit.Check(t, err)
		ended := make(chan error)
		go func() { _, _, err := reader.Next(ctx); ended <- err }()
		end(t, server, nc, cancel)
		if err := testkit.Receive(t, want.Error(), ended); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
		cancel()
		reader.Close()
	}
}

func TestStreamsThatExistAreLeftAloneUnlessTheyAreNewer(t *testing.T) {
	nc, ctx := testkit.Connect(t, testkit.StartNATS(t).URL), testkit.Context(t)
	js := testkit.JetStream(t, nc)
	config := testkit.CreateStreams(t, nc).Events.CachedInfo().Config
	config.MaxBytes = 1 << 20
	_, err := js.UpdateStream(ctx, config)
	testkit.Check(t, err)
	if kept := testkit.CreateStreams(t, nc).Events.CachedInfo().Config; kept.MaxBytes != config.MaxBytes || kept.Discard != jetstream.DiscardNew {
		t.Errorf("the stream is now %+v", kept)
	}

	config.Metadata["replan.version"] = "3"
	_, err = js.UpdateStream(ctx, config)
	testkit.Check(t, err)
	if _, err := wire.CreateStreams(ctx, js); err == nil || !strings.Contains(err.Error(), "upgrade replan") {
		t.Errorf("got %v", err)
	}
}

func TestAServerWithoutJetStreamIsNamedAsSuch(t *testing.T) {
	nc := testkit.Connect(t, testkit.StartNATS(t, func(o *server.Options) { o.JetStream = false }).URL)
	if _, err := wire.CreateStreams(testkit.Context(t), testkit.JetStream(t, nc)); err == nil || !strings.Contains(err.Error(), "start it with -js") {
		t.Errorf("got %v", err)
	}
}
