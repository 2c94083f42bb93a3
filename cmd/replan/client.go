package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/service"
	"github.com/replan/replan/internal/wire"
)

// clientFlags lead to a fleet on a running service.
type clientFlags struct {
	Fleet string    `required:"" placeholder:"F" help:"The fleet's id."`
	NATS  string    `name:"nats" env:"REPLAN_NATS" default:"nats://127.0.0.1:4222" help:"The service's NATS server; separate several with commas."`
	Token string    `env:"REPLAN_TOKEN" placeholder:"T" help:"The service's token, which its embedded NATS asks for."`
	Login natsFlags `embed:""`
}

// connect leaves it to the caller to close the connection.
func (f clientFlags) connect() (*nats.Conn, *events.Client, error) {
	if err := wire.CheckFleet(f.Fleet); err != nil {
		return nil, nil, err
	}
	login := f.Login.login()
	if login == (service.NATSLogin{TLS: login.TLS}) {
		login.Token = f.Token
	}
	nc, err := service.DialNATS(f.NATS, login)
	switch {
	case errors.Is(err, nats.ErrNoServers):
		return nil, nil, fmt.Errorf("no NATS server answers at %s; start one with replan serve or replan demo, or name another with --nats", service.Redact(f.NATS))
	case errors.Is(err, nats.ErrAuthorization):
		return nil, nil, fmt.Errorf("%w; give the service's --token, or --nats-creds, --nats-nkey, --nats-user or --nats-token", err)
	case err != nil:
		return nil, nil, err
	}
	client, err := events.NewClient(nc, f.Fleet)
	if err != nil {
		nc.Close()
		return nil, nil, err
	}
	return nc, client, nil
}

// escaped spells out what would break a line or steer the terminal: ids, and
// the messages that repeat them, come from outside.
func escaped(text string) string {
	var out strings.Builder
	for _, r := range text {
		if strconv.IsGraphic(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return out.String()
}

// printLines writes each line escaped.
func (c console) printLines(lines ...string) error {
	var out strings.Builder
	for _, line := range lines {
		out.WriteString(escaped(line) + "\n")
	}
	return c.print(out.String())
}
