package service

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"
	"github.com/redis/go-redis/v9/maintnotifications"

	"github.com/replan/replan/internal/wire"
)

func init() { logging.Disable() } // go-redis prints the errors that it also returns

// DialNATS connects at once or fails, and from then on reconnects for ever.
// The token may be empty.
func DialNATS(address, token string) (*nats.Conn, error) {
	nc, err := nats.Connect(address, nats.Name("replan"), nats.Token(token), nats.MaxReconnects(-1), nats.ReconnectWait(250*time.Millisecond))
	if err != nil {
		return nil, fmt.Errorf("connect to NATS at %s: %w", Redact(address), withoutURL(err))
	}
	return nc, nil
}

// DialRedis connects to a redis://, rediss:// or unix:// URL, or to host:port.
func DialRedis(ctx context.Context, address string) (*redis.Client, error) {
	if !strings.Contains(address, "://") {
		address = "redis://" + address
	}
	opts, err := redis.ParseURL(address)
	if err != nil {
		return nil, fmt.Errorf("read the Redis URL %s: %w", Redact(address), withoutURL(err))
	}
	opts.ContextTimeoutEnabled, opts.MaintNotificationsConfig = true, &maintnotifications.Config{Mode: maintnotifications.ModeDisabled}
	rdb := redis.NewClient(opts)
	if err := rdb.Ping(ctx).Err(); err != nil {
		return nil, errors.Join(fmt.Errorf("connect to Redis at %s: %w", Redact(address), err), rdb.Close())
	}
	return rdb, nil
}

// Redact hides the credentials in a URL, or in a list of them.
func Redact(address string) string {
	urls := strings.Split(address, ",")
	for i, u := range urls {
		if at := strings.LastIndex(u, "@"); at >= 0 {
			scheme, _, found := strings.Cut(u[:at], "://")
			if urls[i] = "***" + u[at:]; found {
				urls[i] = scheme + "://" + urls[i]
			}
		}
	}
	return strings.Join(urls, ",")
}

// withoutURL drops the URL, credentials and all, that a parser's error repeats.
func withoutURL(err error) error {
	if parse, ok := errors.AsType[*url.Error](err); ok {
		return parse.Err
	}
	return err
}

func createStreams(ctx context.Context, nc *nats.Conn) error {
	js, err := jetstream.New(nc)
	if err == nil {
		_, err = wire.CreateStreams(ctx, js)
	}
	return err
}
