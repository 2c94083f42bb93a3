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

	"github.com/replan/replan/internal/wire"
)

// NATSLogin is what a NATS server may ask of a client, beyond what its URL holds.
type NATSLogin struct {
	// Creds and NKey are files: a user's JWT with its seed, and a seed alone.
	Creds, NKey           string
	User, Password, Token string
	TLS                   TLS
}

// DialNATS connects at once or fails, and from then on reconnects for ever.
// The address may list several URLs, with commas.
func DialNATS(address string, login NATSLogin, more ...nats.Option) (*nats.Conn, error) {
	options, err := login.options()
	if err == nil {
		err = checkNATSURLs(address)
	}
	var nc *nats.Conn
	if err == nil {
		// A refusal may pass too, once the server or a file has the new credentials.
		options = append(options, nats.Name("replan"), nats.MaxReconnects(-1), nats.ReconnectWait(250*time.Millisecond), nats.IgnoreAuthErrorAbort())
		nc, err = nats.Connect(address, append(options, more...)...)
	}
	if parse, ok := errors.AsType[*url.Error](err); ok {
		err = unquoted(address, parse.Err)
	}
	if err != nil {
		return nil, fmt.Errorf("connect to NATS at %s: %w", Redact(address), err)
	}
	return nc, nil
}

func (l NATSLogin) options() ([]nats.Option, error) {
	var options []nats.Option
	if l.Creds != "" {
		if _, err := readFile("--nats-creds", l.Creds); err != nil {
			return nil, err
		}
		options = append(options, nats.UserCredentials(l.Creds))
	}
	if l.NKey != "" {
		if _, err := readFile("--nats-nkey", l.NKey); err != nil {
			return nil, err
		}
		option, err := nats.NkeyOptionFromSeed(l.NKey)
		if err != nil {
			return nil, fileError("--nats-nkey", err)
		}
		options = append(options, option)
	}
	if l.User != "" {
		options = append(options, nats.UserInfo(l.User, l.Password))
	}
	if l.Token != "" {
		options = append(options, nats.Token(l.Token))
	}
	switch {
	case len(options) > 1:
		return nil, errors.New("give only one of --nats-creds, --nats-nkey, --nats-user and --nats-token")
	case l.Password != "" && l.User == "":
		return nil, errors.New("--nats-password needs --nats-user")
	case l.TLS == TLS{}:
		return options, nil
	}
	config, err := l.TLS.config("--nats")
	return append(options, nats.Secure(config)), err
}

// checkNATSURLs refuses credentials that hold a separator: a piece of them
// would be taken for a host, and be looked up and named in the error.
func checkNATSURLs(list string) error {
	for i, address := range strings.Split(list, ",") {
		if splitsCredentials(address) || i > 0 && strings.Contains(address, "@") && !strings.Contains(address, "://") {
			return errURL
		}
	}
	return nil
}

func createStreams(ctx context.Context, nc *nats.Conn) error {
	js, err := jetstream.New(nc)
	if err == nil {
		_, err = wire.CreateStreams(ctx, js)
	}
	return err
}
