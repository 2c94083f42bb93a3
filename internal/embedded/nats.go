// Package embedded runs NATS and Redis inside the process, so that the product
// needs no other server.
package embedded

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// maxPayload leaves room for a matrix of about a thousand locations in one event.
const maxPayload = 8 << 20

// NATS is a running server with JetStream.
type NATS struct {
	server *server.Server
	folder *folder
}

// NATSOptions configure [StartNATS].
type NATSOptions struct {
	// Listen is host:port. Port 0 picks a free one.
	Listen string
	// Data is the folder of the streams.
	Data string
	// Token, if set, is required of clients.
	Token string
	// Scratch spares the disk: the data need not survive a power cut.
	Scratch bool
	Logger  *slog.Logger
}

// StartNATS returns once the server accepts connections.
func StartNATS(opts NATSOptions) (*NATS, error) {
	host, portText, err := net.SplitHostPort(opts.Listen)
	port, portErr := strconv.Atoi(portText)
	if err != nil || portErr != nil {
		return nil, fmt.Errorf("the NATS address %q is not host:port", opts.Listen)
	}
	if port == 0 {
		port = server.RANDOM_PORT
	}
	data, err := openFolder(opts.Data)
	if err != nil {
		return nil, err
	}
	s, err := server.NewServer(&server.Options{
		ServerName: "replan", Host: host, Port: port, Authorization: opts.Token, NoSigs: true, MaxPayload: maxPayload,
		// By default JetStream syncs every two minutes, and can lose what it has acknowledged.
		JetStream: true, StoreDir: opts.Data, SyncAlways: !opts.Scratch,
	})
	if err != nil {
		return nil, errors.Join(fmt.Errorf("start NATS: %w", err), data.close())
	}
	log := &natsLog{logger: opts.Logger}
	s.SetLogger(log, false, false)
	s.Start()
	n := &NATS{server: s, folder: data}
	for !s.ReadyForConnections(50 * time.Millisecond) {
		if fatal := log.fatal.Load(); fatal != nil {
			return nil, errors.Join(fmt.Errorf("start NATS: %s", *fatal), n.Close())
		}
	}
	return n, nil
}

// URL is where clients connect.
func (n *NATS) URL() string { return n.server.ClientURL() }

// InProcessConn connects without a socket, which spares each message two system calls.
func (n *NATS) InProcessConn() (net.Conn, error) { return n.server.InProcessConn() }

// Close stops the server and frees its folder.
func (n *NATS) Close() error {
	n.server.Shutdown()
	n.server.WaitForShutdown()
	return n.folder.close()
}

// natsLog passes on the server's warnings and errors, and keeps what stopped it.
type natsLog struct {
	logger *slog.Logger
	fatal  atomic.Pointer[string]
}

func (l *natsLog) Fatalf(format string, v ...any) { l.fatal.Store(new(fmt.Sprintf(format, v...))) }
func (l *natsLog) Errorf(format string, v ...any) {
	l.logger.Error("nats: " + fmt.Sprintf(format, v...))
}
func (l *natsLog) Warnf(format string, v ...any) { l.logger.Warn("nats: " + fmt.Sprintf(format, v...)) }
func (*natsLog) Noticef(string, ...any)          {}
func (*natsLog) Debugf(string, ...any)           {}
func (*natsLog) Tracef(string, ...any)           {}
