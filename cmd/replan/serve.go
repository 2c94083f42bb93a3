package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/replan/replan/internal/service"
)

type serveCommand struct {
	NATS       string            `name:"nats"        env:"REPLAN_NATS"        placeholder:"URL"       help:"A NATS server with JetStream, or several with commas; embedded by default."`
	Redis      string            `name:"redis"       env:"REPLAN_REDIS"       placeholder:"URL"       help:"A Redis server, redis+sentinel://HOSTS/MASTER or redis+cluster://HOSTS; rediss for TLS. Embedded by default."`
	HTTP       string            `name:"http"        env:"REPLAN_HTTP"        default:"127.0.0.1:8080" help:"Where to serve HTTP."`
	ListenNATS string            `name:"listen-nats" env:"REPLAN_LISTEN_NATS" default:"127.0.0.1:4222" help:"Where the embedded NATS listens."`
	Data       string            `name:"data"        env:"REPLAN_DATA"        default:"replan-data"    help:"The folder of the embedded NATS's streams."`
	Threads    int               `name:"threads"     env:"REPLAN_THREADS"     placeholder:"N"         help:"Threads for the background search; all processors by default."`
	OSRM       map[string]string `name:"osrm" env:"REPLAN_OSRM" mapsep:"," placeholder:"PROFILE=URL" help:"The OSRM server of a profile; repeat it, or separate several with commas."`
	Token      string            `name:"token"       env:"REPLAN_TOKEN"       placeholder:"T"         help:"Guards HTTP and the embedded NATS. Needed to listen beyond loopback."`
	AllowHosts []string          `name:"allow-host" env:"REPLAN_ALLOW_HOST" placeholder:"NAME" help:"A name besides localhost by which HTTP may be reached without a token, as through a proxy."`

	MaxFleets int           `name:"max-fleets" env:"REPLAN_MAX_FLEETS" default:"10000" help:"The fleets of all replicas together. The events of a new one beyond it are rejected."`
	Retention time.Duration `name:"retention" env:"REPLAN_RETENTION" default:"2m" help:"How long events, rejections and superseded revisions stay in the streams at least."`

	NATSLogin  natsFlags  `embed:""`
	RedisLogin redisFlags `embed:""`
}

func (serveCommand) Help() string {
	return `Plans every fleet that gets events, until it is stopped.

Examples:

	replan serve
	replan serve --nats nats://127.0.0.1:4222 --redis redis://127.0.0.1:6379`
}

func (c serveCommand) Validate() error {
	switch {
	case c.Threads < 0:
		return fmt.Errorf("--threads must be at least 1, not %d", c.Threads)
	case c.MaxFleets < 1:
		return fmt.Errorf("--max-fleets must be at least 1, not %d", c.MaxFleets)
	case c.Retention <= 0:
		return fmt.Errorf("--retention must be a time such as 10m or 720h, not %s", c.Retention)
	case c.Data == "" && c.NATS == "":
		return errors.New("--data needs a folder")
	case c.NATS == "" && c.NATSLogin != natsFlags{}:
		return errors.New("the --nats-* flags are for a server named by --nats; the embedded one takes --token, and has no TLS")
	case c.Redis == "" && c.RedisLogin != redisFlags{}:
		return errors.New("the --redis-* flags are for a server named by --redis")
	}
	return nil
}

func (c serveCommand) Run(ctx context.Context, con console) error {
	logger := slog.New(slog.NewTextHandler(con.stderr, nil))
	return withService(ctx, service.Options{
		NATS: c.NATS, Redis: c.Redis, HTTP: c.HTTP, ListenNATS: c.ListenNATS, Data: c.Data, Threads: c.Threads, Token: c.Token, OSRM: c.OSRM, Logger: logger,
		NATSLogin: c.NATSLogin.login(), RedisLogin: c.RedisLogin.login(), AllowHosts: c.AllowHosts, MaxFleets: c.MaxFleets, Retention: c.Retention,
	}, func(ctx context.Context, s *service.Service) error {
		attributes := []any{"http", s.HTTPURL, "nats", service.Redact(s.NATSURL)}
		if c.NATS == "" {
			attributes = append(attributes, "data", c.Data)
		}
		logger.Info("serving", attributes...)
		if c.NATS != "" && c.Redis == "" {
			logger.Info("Redis is embedded, so no other service can share the fleets; give replicas the same --redis")
		}
		<-ctx.Done()
		return nil
	})
}
