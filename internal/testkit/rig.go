package testkit

import (
	"context"
	"fmt"
	"log/slog"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/redis/go-redis/v9"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner"
	"github.com/replan/replan/state"
)

// Fleet is the id of a rig's fleet.
const Fleet = "test"

// Rig is a planner on servers of its own, with a client's connections to both.
type Rig struct {
	NATS   *NATS
	Conn   *nats.Conn
	Redis  *redis.Client
	Client *events.Client
	// OSRM is for the planners started from now on.
	OSRM map[string]string
	// Stop ends the first planner, and waits for it.
	Stop func()

	t        testing.TB
	redisURL string
}

// NewRig returns once the planner is ready.
func NewRig(t testing.TB, redisURL string, configure ...func(*server.Options)) *Rig {
	t.Helper()
	r := &Rig{NATS: StartNATS(t, configure...), Redis: DialRedis(t, redisURL), t: t, redisURL: redisURL}
	r.Conn = Connect(t, r.NATS.URL)
	r.Client = Client(t, r.Conn, Fleet)
	r.Stop = r.StartPlanner()
	return r
}

// StartPlanner starts another planner, and returns once that is planning or standing by.
func (r *Rig) StartPlanner(configure ...func(*planner.Config)) (stop func()) {
	t := r.t
	t.Helper()
	ready, ended := make(chan struct{}), make(chan error, 1)
	config := planner.Config{
		NATS: Connect(t, r.NATS.URL), Redis: DialRedis(t, r.redisURL), Threads: 2, OSRM: r.OSRM,
		Logger: slog.New(slog.NewTextHandler(t.Output(), nil)), Ready: func() { close(ready) },
	}
	for _, change := range configure {
		change(&config)
	}
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		defer close(ended)
		ended <- planner.Run(ctx, config)
	}()
	stop = func() {
		cancel()
		Check(t, Receive(t, "the planner to stop", ended))
	}
	t.Cleanup(stop)
	Receive(t, "the planner to be ready", ready)
	return stop
}

// Agreed waits until Redis holds just what the stream does, and returns that plan.
func (r *Rig) Agreed() (plan events.Plan) {
	t := r.t
	t.Helper()
	Eventually(t, func() error {
		stored, err := state.Plan(Context(t), r.Redis, Fleet)
		if err != nil {
			return err
		}
		if plan, err = r.Client.Plan(Context(t)); err == nil && JSON(t, stored) != JSON(t, plan) {
			err = fmt.Errorf("the hash has\n%.3000s\nand the stream\n%.3000s", JSON(t, stored), JSON(t, plan))
		}
		return err
	})
	return plan
}
