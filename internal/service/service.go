// Package service starts the whole product in one process: the servers that
// are embedded, the planner and HTTP.
package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/redis/go-redis/v9"

	"github.com/replan/replan/internal/embedded"
	"github.com/replan/replan/internal/web"
	"github.com/replan/replan/planner"
)

// Options configure [Start]. The zero value is a service that leaves nothing behind.
type Options struct {
	// NATS and Redis are URLs. A server without one is embedded.
	NATS, Redis string
	// The logins are for servers that have a URL.
	NATSLogin  NATSLogin
	RedisLogin RedisLogin
	// HTTP and ListenNATS are host:port, by default a free port on loopback.
	HTTP, ListenNATS string
	// Data is the embedded NATS's folder. Without one it gets a temporary
	// folder, and does not wait for the disk.
	Data string
	// These are the planner's.
	Threads    int
	OSRM       map[string]string
	RepairOnly bool
	MaxFleets  int
	Retention  time.Duration
	// Token guards HTTP and the embedded NATS, and is needed to listen beyond loopback.
	Token string
	// AllowHosts are names by which HTTP may be reached without a token, besides localhost.
	AllowHosts []string
	// Metrics and Logger may be nil.
	Metrics http.Handler
	Logger  *slog.Logger
}

// Service is the running product.
type Service struct {
	// HTTPURL and NATSURL are where clients reach it.
	HTTPURL, NATSURL string
	// NATS and Redis are the planner's own connections.
	NATS  *nats.Conn
	Redis redis.UniversalClient
	// Recovered is closed once the fleets found at the start have plans again.
	Recovered <-chan struct{}
	// Failed receives what has stopped the planner or HTTP.
	Failed <-chan error

	closers []func() error
}

const freePort = "127.0.0.1:0"

// Start returns once the service accepts events. ctx bounds only the start.
func Start(ctx context.Context, opts Options) (_ *Service, err error) {
	opts.HTTP, opts.ListenNATS = cmp.Or(opts.HTTP, freePort), cmp.Or(opts.ListenNATS, freePort)
	opts.Logger = cmp.Or(opts.Logger, slog.New(slog.DiscardHandler))
	s := &Service{}
	defer func() {
		if err != nil {
			_ = s.Close() // the first error says more
		}
	}()
	if err := checkExposure(opts); err != nil {
		return nil, err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", opts.HTTP)
	if err != nil {
		return nil, fmt.Errorf("serve HTTP: %w", err)
	}
	s.HTTPURL = "http://" + listener.Addr().String()
	s.onClose(func() { _ = listener.Close() }) // the server will have closed it, if it got to run
	if err := s.connectRedis(ctx, opts); err != nil {
		return nil, err
	}
	if err := s.connectNATS(opts); err != nil {
		return nil, err
	}
	if err := createStreams(ctx, s.NATS); err != nil {
		return nil, err
	}
	s.run(context.WithoutCancel(ctx), opts, listener)
	return s, nil
}

func (s *Service) run(ctx context.Context, opts Options, listener net.Listener) {
	ctx, stop := context.WithCancel(ctx)
	recovered, failed, stopped := make(chan struct{}), make(chan error, 2), make(chan struct{})
	s.Recovered, s.Failed = recovered, failed
	var trouble atomic.Pointer[error]
	trouble.Store(new(error))
	go func() {
		defer close(stopped)
		if err := planner.Run(ctx, planner.Config{
			NATS: s.NATS, Redis: s.Redis, Threads: opts.Threads, OSRM: opts.OSRM, RepairOnly: opts.RepairOnly,
			Logger: opts.Logger, Ready: func() { close(recovered) },
			MaxFleets: opts.MaxFleets, Retention: opts.Retention, Status: func(err error) { trouble.Store(&err) },
		}); err != nil {
			failed <- err
		}
	}()
	s.onClose(func() { stop(); <-stopped })

	server := &http.Server{
		Handler: web.Handler(web.Config{
			NATS: s.NATS, Redis: s.Redis, Metrics: opts.Metrics, Token: opts.Token, AllowHosts: opts.AllowHosts, Recovered: recovered,
			Trouble: func() error { return *trouble.Load() },
		}),
		ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute,
		ErrorLog: slog.NewLogLogger(opts.Logger.Handler(), slog.LevelWarn),
	}
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			failed <- fmt.Errorf("serve HTTP: %w", err)
		}
	}()
	s.onClose(func() {
		grace, cancel := context.WithTimeout(ctx, 500*time.Millisecond)
		defer cancel()
		if server.Shutdown(grace) != nil {
			_ = server.Close() // cuts off the requests that still wait
		}
	})
}

func (s *Service) connectRedis(ctx context.Context, opts Options) (err error) {
	if opts.Redis == "" {
		server, err := embedded.StartRedis()
		if err != nil {
			return err
		}
		s.onClose(server.Close)
		opts.Redis, opts.RedisLogin = server.URL(), RedisLogin{}
	}
	if s.Redis, err = DialRedis(ctx, opts.Redis, opts.RedisLogin); err != nil {
		return err
	}
	s.closers = append(s.closers, s.Redis.Close)
	return nil
}

func (s *Service) connectNATS(opts Options) (err error) {
	// A missing permission shows only here.
	options := []nats.Option{nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { opts.Logger.Warn("NATS", "error", err) })}
	s.NATSURL = opts.NATS
	if opts.NATS == "" {
		nopts := embedded.NATSOptions{Listen: opts.ListenNATS, Data: opts.Data, Token: opts.Token, Scratch: opts.Data == "", Logger: opts.Logger}
		if nopts.Scratch {
			if nopts.Data, err = os.MkdirTemp("", "replan-"); err != nil {
				return err
			}
			s.closers = append(s.closers, func() error { return os.RemoveAll(nopts.Data) })
		}
		server, err := embedded.StartNATS(nopts)
		if err != nil {
			return err
		}
		s.closers = append(s.closers, server.Close)
		s.NATSURL, opts.NATSLogin = server.URL(), NATSLogin{Token: opts.Token}
		options = append(options, nats.InProcessServer(server))
	}
	if s.NATS, err = DialNATS(s.NATSURL, opts.NATSLogin, options...); err != nil {
		return err
	}
	s.onClose(s.NATS.Close)
	return nil
}

func (s *Service) onClose(do func()) {
	s.closers = append(s.closers, func() error { do(); return nil })
}

// Close stops everything, in the reverse of the order in which it started.
func (s *Service) Close() error {
	var err error
	for _, closer := range slices.Backward(s.closers) {
		err = errors.Join(err, closer())
	}
	s.closers = nil
	return err
}

func checkExposure(opts Options) error {
	addresses := []string{opts.HTTP}
	if opts.NATS == "" {
		addresses = append(addresses, opts.ListenNATS)
	}
	for _, address := range addresses {
		host, _, err := net.SplitHostPort(address)
		if err != nil {
			return fmt.Errorf("the address %q is not host:port", address)
		}
		if opts.Token == "" && host != "localhost" && !net.ParseIP(host).IsLoopback() {
			return fmt.Errorf("listening on %s would let anyone there read and change plans: set --token, or use 127.0.0.1", address)
		}
	}
	return nil
}
