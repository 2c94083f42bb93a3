package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/service"
	"github.com/replan/replan/internal/simulate"
	"github.com/replan/replan/state"
)

type replayCommand struct {
	File      string        `arg:"" help:"A Mitrovic-Minic or Pankratz day, a DIMACS inventory instance, an event file or a static instance; - for standard input."`
	NATS      string        `name:"nats" placeholder:"URL" help:"Use the planner that runs on this NATS server. By default everything is embedded, and leaves nothing behind."`
	Token     string        `env:"REPLAN_TOKEN" placeholder:"T" help:"The token of the server at --nats."`
	Redis     string        `placeholder:"URL" help:"The planner's Redis, whose plan is compared with the stream's at the end."`
	Fleet     string        `placeholder:"F" help:"The fleet's id, which must be new; a random one by default."`
	Think     time.Duration `default:"20ms" help:"Time for the background search after new orders or measurements, before vehicles set out."`
	Threads   int           `placeholder:"N" help:"Threads for the embedded planner's search; all processors by default."`
	Stability *float64      `placeholder:"X" help:"The charge for moving a published order or visit, in place of the file's or the default 0.05."`
	NoSearch  bool          `help:"Plan by cheapest insertion alone, to see what the search gains."`
	JSON      bool          `help:"Print the report as JSON."`

	Stock      stockFlags `embed:"" group:"For an inventory file"`
	NATSLogin  natsFlags  `embed:""`
	RedisLogin redisFlags `embed:""`
}

func (replayCommand) Help() string {
	return `Sends each event at its time, as fast as the planner answers. Simulated vehicles drive the published routes, and a checker that shares no code with the planner judges what they drove. The exit status is 1 if it finds a fault. Ctrl-C reports the day so far.

An event file is played on the events clock, whichever it names. Its own reports of departures, stops and locations are skipped, since the simulated vehicles do the driving. A static instance's orders all come at once, so give it a longer --think.

An inventory file is played period by period. Each site uses its demand plus normal noise of its deviation, and is measured as each period opens. The same --seed gives every --policy the same demand.

Examples:

    replan replay Rnd8_10h_500_000.txt
    replan replay S_abs1n20_3_H6.dat --periods 100 --noise 0.2
    replan replay day.jsonl --nats nats://127.0.0.1:4222`
}

func (c replayCommand) Validate() error {
	switch {
	case c.Think < 0:
		return errors.New("--think must not be negative")
	case c.Threads < 0 || c.Threads > maxThreads:
		return fmt.Errorf("--threads must be from 1 to %d", maxThreads)
	case (c.Threads > 0 || c.NoSearch) && c.NATS != "":
		return errors.New("--threads and --no-search are for the embedded planner, and cannot go with --nats")
	case c.Stability != nil && (events.Event{Data: events.FleetConfigured{Objective: events.Objective{Stability: c.Stability}}}).Validate() != nil:
		return errors.New("--stability must be from 0 to 1000000")
	case c.Stock.Policy != replanPolicy && (c.NATS != "" || c.Redis != "" || c.NoSearch):
		return fmt.Errorf("--policy %s uses no live planner, and cannot go with --nats, --redis or --no-search", c.Stock.Policy)
	}
	return c.Stock.validate()
}

func (c replayCommand) Run(ctx context.Context, con console) error {
	problem, err := inputFlags{}.read(ctx, con, c.File)
	if err != nil {
		return err
	}
	if problem.lists != nil {
		return fmt.Errorf("%s is a list; replay takes what convert --to events makes of it", c.File)
	}
	list, err := problem.Events()
	if err != nil {
		return err
	}
	if c.Fleet == "" {
		c.Fleet = "replay-" + strings.ToLower(rand.Text()[:8])
	}
	play := c.drive
	if problem.Stocked() {
		play = c.restock
	} else if c.Stock != (stockFlags{Seed: c.Stock.Seed, Policy: replanPolicy}) {
		return fmt.Errorf("%s is no inventory file, so --periods, --noise, --service-level and --policy do not apply", c.File)
	}
	result, err := play(ctx, con, list, replayed{Name: problem.Name, Format: problem.Format, Fleet: c.Fleet, DistanceUnit: distanceUnit(problem.Format, list)})
	if err != nil {
		return err
	}
	if c.JSON {
		err = con.printJSON(result)
	} else {
		err = con.printLines(result.lines()...)
	}
	return errors.Join(err, result.verdict())
}

// drive plays a fleet of orders.
func (c replayCommand) drive(ctx context.Context, con console, list []events.Event, head replayed) (replayOutcome, error) {
	orders := 0
	for _, e := range list {
		if _, ok := e.Data.(events.OrderPlaced); ok {
			orders++
		}
	}
	result := &replayResult{replayed: head}
	return result, c.withPlanner(ctx, con, list, &result.replayed, func(ctx context.Context, client *events.Client) (err error) {
		status, began := newProgress(con.stderr), time.Now()
		defer status.clear()
		result.Report, err = simulate.Replay(ctx, client, list, simulate.ReplayOptions{
			Think: c.Think, Stability: c.Stability,
			Progress: func(r simulate.Report) {
				status.show(fmt.Sprintf("%.1f s: %d of %d orders placed, %d served; the fleet's time is %s",
					time.Since(began).Seconds(), r.Orders, orders, r.Served, r.Time.Format(time.TimeOnly)))
			},
		})
		return err
	})
}

// withPlanner has play drive a new fleet, on an embedded planner or the one at --nats. It fits
// the list to the server first, and afterwards notes the time taken and the state of Redis.
func (c replayCommand) withPlanner(ctx context.Context, con console, list []events.Event, result *replayed, play func(context.Context, *events.Client) error) (err error) {
	run := func(ctx context.Context, to clientFlags, rdb redis.Cmdable) error {
		nc, client, err := to.connect()
		if err != nil {
			return err
		}
		defer nc.Close()
		if _, err := client.Plan(ctx); err == nil {
			return fmt.Errorf("fleet %s exists, and a replay would drive its vehicles; name a new one, or leave out --fleet", c.Fleet)
		} else if !errors.Is(err, events.ErrNoPlan) {
			return err
		}
		if c.NATS != "" {
			con.logf("Playing as fleet %s, which stays on the server.", c.Fleet)
		}
		if err := fitMessages(ctx, nc, list); err != nil {
			return err
		}
		began := time.Now()
		err = play(ctx, client)
		result.Seconds = time.Since(began).Seconds()
		if err == nil && rdb != nil && ctx.Err() == nil {
			result.RedisChecked = true
			if err := compareStores(ctx, client, rdb, c.Fleet); err != nil {
				result.RedisFault = err.Error()
			}
		}
		return err
	}
	if c.NATS == "" {
		opts := service.Options{Redis: c.Redis, RedisLogin: c.RedisLogin.login(), Threads: c.Threads, RepairOnly: c.NoSearch, Logger: warnings(con)}
		return withService(ctx, opts, func(ctx context.Context, s *service.Service) error {
			return run(ctx, clientFlags{Fleet: c.Fleet, NATS: s.NATSURL}, s.Redis)
		})
	}
	var rdb redis.UniversalClient
	if c.Redis != "" {
		if rdb, err = service.DialRedis(ctx, c.Redis, c.RedisLogin.login()); err != nil {
			return err
		}
		defer rdb.Close() //nolint:errcheck // it was only read
	}
	return run(ctx, clientFlags{Fleet: c.Fleet, NATS: c.NATS, Token: c.Token, Login: c.NATSLogin}, rdb)
}

// compareStores checks that Redis holds the plan that the stream does. Redis is
// written first, and a search may still be revising, so it looks until both
// show one revision.
func compareStores(ctx context.Context, client *events.Client, rdb redis.Cmdable, fleet string) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	for attempt := 1; ; attempt++ {
		stored, err := state.Plan(ctx, rdb, fleet)
		if errors.Is(err, events.ErrNoPlan) {
			return errors.New("it has no plan for the fleet; is it the planner's?")
		} else if err != nil {
			return err
		}
		published, err := client.Plan(ctx)
		if err != nil {
			return err
		}
		if published.Truncated { // only Redis has the whole lists
			stored.Changed, stored.Changes, stored.Unassigned = published.Changed, published.Changes, published.Unassigned
			stored.Sites, stored.Depots = published.Sites, published.Depots
			stored.Shortages, stored.Violations, stored.Truncated = published.Shortages, published.Violations, true
		}
		switch {
		case reflect.DeepEqual(stored, published):
			return nil
		case stored.Revision == published.Revision:
			return fmt.Errorf("its revision %d differs from the stream's", stored.Revision)
		case attempt == 100:
			return fmt.Errorf("it has revision %d, and the stream %d", stored.Revision, published.Revision)
		}
		time.Sleep(20 * time.Millisecond)
	}
}
