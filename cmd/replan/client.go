package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"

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

// fitMessages uploads the matrices that make an event too large, and finds one
// that is so anyway before the chunks ahead of it have gone.
func fitMessages(ctx context.Context, nc *nats.Conn, list []events.Event) error {
	room := wire.Room(nc)
	for i := range list {
		body, err := list[i].MarshalJSON()
		if f, ok := list[i].Data.(events.FleetConfigured); err == nil && len(body) > room && ok && f.Travel.Durations != nil {
			t := &f.Travel
			t.Name = fmt.Sprintf("sent-%.12x", sha256.Sum256(body))
			if err = events.PutMatrix(ctx, nc, t.Name, events.Matrices{Durations: t.Durations, Distances: t.Distances}); err == nil {
				t.Durations, t.Distances = nil, nil
				list[i].Data = f
				body, err = list[i].MarshalJSON()
			}
		}
		if err != nil {
			return fmt.Errorf("event %d: %w", i+1, err)
		}
		if len(body) > room {
			return fmt.Errorf("event %d has %d bytes, and the NATS server's max_payload leaves room for %d; nothing was sent", i+1, len(body), room)
		}
	}
	return nil
}
