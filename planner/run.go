package planner

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/redis/go-redis/v9"

	"github.com/replan/replan/internal/osrm"
	"github.com/replan/replan/internal/store"
	"github.com/replan/replan/internal/wire"
)

// Config configures [Run]. The caller keeps and closes the connections.
type Config struct {
	// NATS must reach a server with JetStream, and should reconnect for ever.
	NATS  *nats.Conn
	Redis redis.UniversalClient
	// Threads bounds the search of all fleets together; GOMAXPROCS by default,
	// though events wait least if that is greater. While events flow, a search
	// that would take every processor leaves them one.
	Threads int
	// OSRM holds the base URL of the server for each profile.
	OSRM map[string]string
	// RepairOnly turns the background search off, which shows what it gains.
	RepairOnly bool
	// MaxFleets bounds the fleets of all replicas together; [DefaultMaxFleets] by
	// default. The events of a new fleet beyond it are rejected.
	MaxFleets int
	// Retention is how long events, rejections and superseded revisions stay in
	// the streams at least; [DefaultRetention] by default.
	Retention time.Duration
	// Logger defaults to [slog.Default].
	Logger *slog.Logger
	// Ready, if set, is called once: when this replica's share of the fleets
	// has plans again, or when it finds that it has to stand by.
	Ready func()
	// Status, if set, is told what keeps this replica from planning, and nil
	// when that has passed. It must not block.
	Status func(error)
}

// The defaults of a [Config].
const (
	DefaultMaxFleets = 10_000
	DefaultRetention = 2 * time.Minute
)

// service is what all fleets share.
type service struct {
	Config
	js      jetstream.JetStream
	cores   *cores
	servers map[string]*osrm.Client
	instruments

	roster *store.Roster
	peers  *peers
	// stream is the identity of the event stream last read.
	stream string
	// calm is when fleets without a live owner may be shared out again.
	calm time.Time
	// trouble is what Status was last told.
	trouble string
	// wake asks for a round of [term.share] now.
	wake signal
	// recoveries and sweeps bound how many fleets recover, and purge their history, at once.
	recoveries, sweeps chan struct{}

	// figures holds each owned fleet's *figures.
	figures  sync.Map
	replicas atomic.Int64
}

// Run plans fleets until ctx ends, and then hands them over and returns nil. It
// creates the streams that are missing, and waits out a server that is down.
// Services on the same NATS and Redis are replicas, and share the fleets evenly.
// Traces and metrics go to the global OpenTelemetry providers.
func Run(ctx context.Context, config Config) error {
	if config.NATS == nil || config.Redis == nil {
		return errors.New("planner.Run needs both NATS and Redis")
	}
	config.setDefaults()
	s := &service{
		Config: config, cores: newCores(config.Threads, runtime.NumCPU()), roster: store.NewRoster(config.Redis),
		wake: newSignal(), recoveries: make(chan struct{}, 32), sweeps: make(chan struct{}, 1),
	}
	var err error
	if s.servers, err = newServers(config.OSRM); err != nil {
		return err
	}
	if s.js, err = jetstream.New(config.NATS); err != nil {
		return err
	}
	if s.instruments, err = newInstruments(); err != nil {
		return err
	}
	gauges, err := s.observe()
	if err != nil {
		return err
	}
	defer gauges.Unregister() //nolint:errcheck // nothing is left to do about it
	if _, err := wire.CreateStreams(ctx, s.js); err != nil && ctx.Err() == nil {
		return err
	}
	if s.peers, err = meetPeers(ctx, s.NATS, s.roster.ID, s.wake); err != nil {
		return err
	}
	defer s.peers.close()
	defer s.leave(ctx)
	defer start(ctx, s.cores.makeRoom)()

	for ctx.Err() == nil {
		err := s.runTerm(ctx)
		if s.NATS.IsClosed() && ctx.Err() == nil {
			return nats.ErrConnectionClosed
		}
		if ctx.Err() == nil {
			s.report(err)
			sleep(ctx, beat/5)
		}
	}
	return nil
}

func (c *Config) setDefaults() {
	c.Logger = cmp.Or(c.Logger, slog.Default())
	if c.Threads <= 0 {
		c.Threads = runtime.GOMAXPROCS(0)
	}
	if c.MaxFleets <= 0 {
		c.MaxFleets = DefaultMaxFleets
	}
	if c.Retention <= 0 {
		c.Retention = DefaultRetention
	}
	if c.Ready == nil {
		c.Ready = func() {}
	}
	c.Ready = sync.OnceFunc(c.Ready)
	if c.Status == nil {
		c.Status = func(error) {}
	}
}

// leave lets the other replicas take over at once.
func (s *service) leave(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), beat)
	defer cancel()
	_ = s.roster.Leave(ctx) // the lease runs out otherwise
	s.peers.retire()
}

// report logs the start and the end of a trouble, and tells Status of each change.
func (s *service) report(err error) {
	switch {
	case err == nil && s.trouble != "":
		s.Logger.Info("planning resumes")
		s.trouble = ""
		s.Status(nil)
	case err != nil && err.Error() != s.trouble:
		if s.trouble == "" || standsBy(err) {
			s.Logger.Warn("planning waits, and will resume by itself", "cause", err)
		}
		s.trouble = err.Error()
		s.Status(err)
	}
}

// reportGap tells of messages that were removed from a stream, but not by replan.
func (s *service) reportGap(ctx context.Context, message string, attributes ...any) {
	s.gaps.Add(ctx, 1)
	s.Logger.Error(message, attributes...)
}
