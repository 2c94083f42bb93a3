package main

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"runtime"
	"time"

	"github.com/replan/replan/internal/service"
	"github.com/replan/replan/internal/telemetry"
)

// processors is read once, as withService raises it. It heeds a container's
// limit, which the number of CPUs does not.
var processors = runtime.GOMAXPROCS(0)

// withService runs the product, with telemetry, for as long as use does. The
// context of use also ends if the service fails. opts needs a Logger.
func withService(ctx context.Context, opts service.Options, use func(context.Context, *service.Service) error) error {
	// When searches hold every P, Go polls the network only every 10 ms. With
	// one to spare, the system's scheduler lets an event in.
	opts.Threads = cmp.Or(opts.Threads, processors)
	runtime.GOMAXPROCS(max(processors, opts.Threads) + 1)

	t, err := telemetry.Start(ctx, opts.Logger)
	if err != nil {
		return err
	}
	defer func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
		defer cancel()
		if err := t.Stop(ctx); err != nil {
			opts.Logger.Warn("the last spans were not exported", "error", err)
		}
	}()
	opts.Metrics = t.Metrics
	s, err := service.Start(ctx, opts)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	failure := make(chan error, 1)
	go func() {
		defer close(failure)
		select {
		case err := <-s.Failed:
			failure <- err
			cancel()
		case <-ctx.Done():
		}
	}()
	err = use(ctx, s)
	cancel()
	return errors.Join(<-failure, err, s.Close())
}

// warnings is the log of an embedded service that is not the point of the command.
func warnings(con console) *slog.Logger {
	return slog.New(slog.NewTextHandler(con.stderr, &slog.HandlerOptions{Level: slog.LevelWarn}))
}
