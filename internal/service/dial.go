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
func DialNATS(address, token string, more ...nats.Option) (*nats.Conn, error) {
	nc, err := nats.Connect(address, append(more, nats.Name("replan"), nats.Token(token), nats.MaxReconnects(-1), nats.ReconnectWait(250*time.Millisecond))...)
	if parse, ok := errors.AsType[*url.Error](err); ok {
		err = unquoted(address, parse.Err)
	}
	if err != nil {
		return nil, fmt.Errorf("connect to NATS at %s: %w", Redact(address), err)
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
		return nil, fmt.Errorf("read the Redis URL %s: %w", Redact(address), unquoted(address, err))
	}
	opts.ContextTimeoutEnabled, opts.MaintNotificationsConfig = true, &maintnotifications.Config{Mode: maintnotifications.ModeDisabled}
	rdb := redis.NewClient(opts)
	if err := rdb.Ping(ctx).Err(); err != nil {
		return nil, errors.Join(fmt.Errorf("connect to Redis at %s: %w", Redact(address), err), rdb.Close())
	}
	return rdb, nil
}

// Redact hides the credentials in a URL. A password may hold any separator, so
// of a list of URLs it hides all between the first credentials and the last.
func Redact(address string) string {
	at := strings.LastIndex(address, "@")
	if at < 0 {
		return address
	}
	if scheme, _, found := strings.Cut(address[:at], "://"); found && !strings.ContainsAny(scheme, ":@") {
		return scheme + "://***" + address[at:]
	}
	return "***" + address[at:]
}

// unquoted replaces a parser's error, which may quote the password.
func unquoted(address string, err error) error {
	if Redact(address) != address {
		return errors.New("it is not a valid URL; percent-encode any special characters in a password")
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
