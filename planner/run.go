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

	"github.com/replan/replan/internal/store"
	"github.com/replan/replan/internal/wire"
	"github.com/replan/replan/planner/internal/osrm"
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
	// Logger defaults to [slog.Default].
	Logger *slog.Logger
	// Ready, if set, is called once: when the fleets found at the start have
	// plans again, or when another service is found to be planning them.
	Ready func()
}

const (
	leaseTime  = 3 * time.Second
	leaseEvery = 500 * time.Millisecond
)

// service is what all fleets share.
type service struct {
	Config
	js      jetstream.JetStream
	cores   *cores
	servers map[string]*osrm.Client
	instruments
	// figures holds each owned fleet's *figures.
	figures  sync.Map
	replicas atomic.Int64
}

// Run plans every fleet on the NATS server until ctx ends, and then returns
// nil. It creates the streams that are missing, and waits out a server that is
// down. Of several services that share a Redis, one plans and the others stand
// by. Traces and metrics go to the global OpenTelemetry providers.
func Run(ctx context.Context, config Config) error {
	if config.NATS == nil || config.Redis == nil {
		return errors.New("planner.Run needs both NATS and Redis")
	}
	config.Logger = cmp.Or(config.Logger, slog.Default())
	if config.Threads <= 0 {
		config.Threads = runtime.GOMAXPROCS(0)
	}
	if config.Ready == nil {
		config.Ready = func() {}
	}
	config.Ready = sync.OnceFunc(config.Ready)
	s := &service{Config: config, cores: newCores(config.Threads, runtime.NumCPU())}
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
	s.replicas.Store(1)
	if _, err := wire.CreateStreams(ctx, s.js); err != nil && ctx.Err() == nil {
		return err
	}
	defer start(ctx, s.cores.makeRoom)()
	return s.lead(ctx)
}

// lead plans whenever it holds the lease. It starts afresh from the streams
// whenever either server may have lost something.
func (s *service) lead(ctx context.Context) error {
	lease, resign := store.NewLease(s.Redis), func() {}
	defer func() {
		resign()
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), leaseEvery)
		defer cancel()
		_, _ = lease.Hold(ctx, 0) // it runs out otherwise
	}()
	ticker := time.NewTicker(leaseEvery)
	defer ticker.Stop()
	var reconnects uint64
	last, complained := store.Renewed, false
	for ctx.Err() == nil && !s.NATS.IsClosed() {
		hold, err := lease.Hold(ctx, leaseTime)
		switch now := s.NATS.Stats().Reconnects; {
		case err != nil:
			if !complained && ctx.Err() == nil {
				s.Logger.Warn("waiting for Redis", "error", err)
			}
		case hold == store.Refused:
			if resign(); last != store.Refused {
				s.Logger.Info("standing by: another service holds the lease")
			}
			last = hold
			s.Ready()
		case hold == store.Taken || last != store.Taken || now != reconnects:
			resign()
			last, reconnects = store.Taken, now
			resign = start(ctx, func(ctx context.Context) { retry(ctx, s.Logger, s.plan) })
		}
		complained = err != nil
		select {
		case <-ticker.C:
		case <-ctx.Done():
		}
	}
	if ctx.Err() == nil {
		return nats.ErrConnectionClosed
	}
	return nil
}

// start runs a function until the returned one is called, which waits for it.
func start(ctx context.Context, run func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	running.Go(func() { run(ctx) })
	return func() {
		cancel()
		running.Wait()
	}
}

// retry runs a function until ctx ends, more slowly the more often it fails.
func retry(ctx context.Context, logger *slog.Logger, run func(context.Context) error) {
	const shortest, longest = 20 * time.Millisecond, 2 * time.Second
	for pause := shortest; ; pause = min(2*pause, longest) {
		began := time.Now()
		err := run(ctx)
		if ctx.Err() != nil {
			return
		}
		if time.Since(began) > 10*longest {
			pause = shortest
		}
		logger.Warn("planning stopped and will resume", "error", err, "after", pause)
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return
		}
	}
}
