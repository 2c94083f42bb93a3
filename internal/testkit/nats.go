package testkit

import (
	"errors"
	"net"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/replan/replan/internal/wire"
)

// NATS is a server with JetStream that a test can stop and start again.
type NATS struct {
	URL string
	// Options take effect at the next Start.
	Options server.Options

	t      testing.TB
	server *server.Server
}

// StartNATS starts a server that has no streams.
func StartNATS(t testing.TB, configure ...func(*server.Options)) *NATS {
	t.Helper()
	n := &NATS{t: t, Options: server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoSigs: true}}
	for _, change := range configure {
		change(&n.Options)
	}
	n.Start()
	t.Cleanup(n.Stop)
	return n
}

// Start brings the server back at the same address.
func (n *NATS) Start() {
	n.t.Helper()
	// Another test's connection may have the port for a moment.
	Eventually(n.t, func() (err error) {
		n.server, err = server.NewServer(n.Options.Clone())
		Check(n.t, err)
		n.server.Start()
		if !n.server.ReadyForConnections(time.Second) {
			n.Stop()
			return errors.New("the NATS server does not listen")
		}
		return nil
	})
	n.URL, n.Options.Port = n.server.ClientURL(), n.server.Addr().(*net.TCPAddr).Port
}

// Stop keeps the streams.
func (n *NATS) Stop() {
	n.server.Shutdown()
	n.server.WaitForShutdown()
}

// Connect returns a connection that comes back promptly after a restart.
func Connect(t testing.TB, url string) *nats.Conn {
	t.Helper()
	nc, err := nats.Connect(url, nats.Timeout(patience), nats.MaxReconnects(-1), nats.ReconnectWait(10*time.Millisecond), nats.ReconnectJitter(0, 0))
	Check(t, err)
	t.Cleanup(nc.Close)
	return nc
}

// JetStream wraps a connection.
func JetStream(t testing.TB, nc *nats.Conn) jetstream.JetStream {
	t.Helper()
	js, err := jetstream.New(nc)
	Check(t, err)
	return js
}

// CreateStreams does what a planner does first.
func CreateStreams(t testing.TB, nc *nats.Conn) wire.Streams {
	t.Helper()
	streams, err := wire.CreateStreams(Context(t), JetStream(t, nc))
	Check(t, err)
	return streams
}

// Stored returns the messages of a stream that match the subjects, or all of them.
func Stored(t testing.TB, nc *nats.Conn, stream string, subjects ...string) (messages []wire.Message) {
	t.Helper()
	ctx := Context(t)
	reader, err := wire.Open(ctx, JetStream(t, nc), stream, wire.Selection{Subjects: subjects})
	Check(t, err)
	defer reader.Close()
	for msg, err := range reader.Stored(ctx) {
		Check(t, err)
		messages = append(messages, msg)
	}
	return messages
}

// Reconnected waits until a connection whose server was restarted works again.
func Reconnected(t testing.TB, nc *nats.Conn) {
	t.Helper()
	Eventually(t, func() error {
		if nc.Stats().Reconnects == 0 || !nc.IsConnected() {
			return nats.ErrConnectionReconnecting
		}
		return nil
	})
}
