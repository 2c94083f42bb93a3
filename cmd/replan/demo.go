package main

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"net"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/city"
	"github.com/replan/replan/internal/service"
	"github.com/replan/replan/internal/simulate"
)

type demoCommand struct {
	HTTP       string  `name:"http" placeholder:"HOST:PORT" help:"Where to serve HTTP; 127.0.0.1:8080 by default, or a free port if that is taken."`
	ListenNATS string  `name:"listen-nats" placeholder:"HOST:PORT" help:"Where NATS listens; 127.0.0.1:4222 by default, or a free port if that is taken."`
	Token      string  `env:"REPLAN_TOKEN" placeholder:"T" help:"Guards HTTP and NATS. Needed to listen beyond loopback."`
	Speed      float64 `default:"60" help:"How many times faster than life the city's clock runs."`
	Seed       uint64  `default:"1" help:"Seed of the city, its orders and its fuel sales."`
}

func (demoCommand) Help() string {
	return `Plans a generated city as the fleet "demo", day after day until Ctrl-C. Simulated vans drive the routes, and serve the orders that you send too. The fleet "fuel" is in inventory mode: its tankers refill the city's fuel tanks, which are measured each day and whose sales change. The dashboard shows both. It needs no files or servers, and leaves nothing behind.

Example:

    replan demo`
}

func (c demoCommand) Validate() error {
	if within := c.Speed >= 1 && c.Speed <= 1e6; !within { // NaN is not within
		return errors.New("--speed must be from 1 to 1000000")
	}
	return nil
}

const (
	usualHTTP, usualNATS = "127.0.0.1:8080", "127.0.0.1:4222"

	demoFleet = "demo"
	demoOrder = `{"type":"order.placed","data":{"id":"mine","pickup":{"location":{"lat":48.01,"lon":11.02}},"delivery":{"location":{"lat":47.98,"lon":10.97}}}}`
	demoThink = 20 * time.Millisecond
	// demoStaleness is how far the clock may have passed an event that is still sent.
	demoStaleness = time.Hour
	// notableSaving, in metres, keeps the search's small gains from crowding the screen.
	notableSaving = 3000
)

func (c demoCommand) Run(ctx context.Context, con console) error {
	if c.HTTP == "" {
		c.HTTP = ifFree(ctx, usualHTTP)
	}
	if c.ListenNATS == "" {
		c.ListenNATS = ifFree(ctx, usualNATS)
	}
	// One thread is plenty for this city, and spares a laptop's fan.
	opts := service.Options{HTTP: c.HTTP, ListenNATS: c.ListenNATS, Token: c.Token, Threads: 1, Logger: warnings(con)}
	return withService(ctx, opts, func(ctx context.Context, s *service.Service) error {
		opens := time.Now().UTC().Truncate(24 * time.Hour).Add(8 * time.Hour)
		town := city.City{Seed: c.Seed, Opens: opens, Vans: 12, Booked: 30, Arriving: 170}
		fuel := city.Fuel{Seed: c.Seed, Opens: opens, Tankers: 4, Tanks: 30}
		if err := con.print(c.welcome(s, town, fuel)); err != nil {
			return err
		}
		group, playing := errgroup.WithContext(ctx)
		var turn sync.Mutex // at the console
		play := func(fleet string, days calendar, opts simulate.Options, tell func(simulate.Step) error) {
			group.Go(func() error {
				nc, client, err := clientFlags{Fleet: fleet, NATS: s.NATSURL, Token: c.Token}.connect()
				if err != nil {
					return err
				}
				defer nc.Close()
				var now time.Time
				opts.Think, opts.Observe = demoThink, func(step simulate.Step) error {
					turn.Lock()
					defer turn.Unlock()
					now = step.Plan.Time
					return tell(step)
				}
				_, err = simulate.Run(playing, client, endless(days, &now), opts)
				return err
			})
		}
		vans, tankers := demoShow{con: con}, fuelShow{con: con, stocks: simulate.NewStocks(c.Seed, 0)}
		play(demoFleet, town, simulate.Options{Speed: c.Speed}, vans.tell)
		play(fuelFleet, fuel, simulate.Options{Speed: fuelPace * c.Speed, Stocks: tankers.stocks}, tankers.tell)
		if err := group.Wait(); ctx.Err() == nil { // Ctrl-C is how a demo ends
			return err
		}
		return nil
	})
}

// ifFree returns the address, or if that is taken none, which stands for a free port.
func ifFree(ctx context.Context, address string) string {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil || listener.Close() != nil {
		return ""
	}
	return address
}

func (c demoCommand) welcome(s *service.Service, town city.City, fuel city.Fuel) string {
	program, flags, curl := "replan", "", "curl"
	if path, err := os.Executable(); err == nil && strings.Contains(path, "go-build") {
		program = "go run ./cmd/replan" // there is no replan on the PATH yet
	}
	if s.NATSURL != "nats://"+usualNATS {
		flags += " --nats " + s.NATSURL
	}
	if c.Token != "" {
		flags, curl = flags+" --token TOKEN", curl+" -H 'Authorization: Bearer TOKEN'"
	}
	heading := fmt.Sprintf(`A generated city with %d vans, at %g times the speed of life. Ctrl-C ends it.
Its %d tankers keep %d fuel tanks filled, on a faster clock of their own.
`, town.Vans, c.Speed, fuel.Tankers, fuel.Tanks)
	return heading + strings.NewReplacer(
		"{http}", s.HTTPURL, "{nats}", s.NATSURL, "{replan}", program, "{flags}", flags, "{curl}", curl,
		"{demo}", demoFleet, "{order}", demoOrder, "{fuel}", fuelFleet, "{site}", fuelSite,
	).Replace(`
  HTTP  {http}    <- open this for the dashboard
  NATS  {nats}

In another terminal, see the routes, follow them, or place an order:

  {replan} plan --fleet {demo}{flags}
  {replan} watch --fleet {demo}{flags}
  {curl} {http}/v1/fleets/{demo}/events -d '{order}'

See the tanks' levels and who fills them when, or add a tank:

  {replan} plan --fleet {fuel}{flags}
  {curl} {http}/v1/fleets/{fuel}/events -d '{site}'

`)
}

// calendar is a generated fleet, day after day.
type calendar interface {
	Fleet() []events.Event
	Day(n int) []events.Event
	DayAt(time.Time) int
}

// endless yields a fleet's events for ever. If a user's event moves its clock far ahead, it skips what that has passed.
func endless(days calendar, now *time.Time) iter.Seq[events.Event] {
	return func(yield func(events.Event) bool) {
		list := append(days.Fleet(), days.Day(0)...)
		for day := 0; ; list = days.Day(day) {
			for _, e := range list {
				if now.Sub(e.Time) < demoStaleness && !yield(e) {
					return
				}
			}
			day = max(day+1, days.DayAt(*now))
		}
	}
}

// demoShow tells what comes of the city's orders.
type demoShow struct {
	con  console
	desk newsdesk
	last events.Plan
}

// tell passes over the revisions that only follow vans along their routes.
func (d *demoShow) tell(step simulate.Step) error {
	plan, before := step.Plan, d.last
	d.last = plan
	var items, lines []string
	for _, e := range step.Accepted {
		switch data := e.Data.(type) {
		case events.OrderUpdated:
			items = append(items, data.ID+" changed")
		case events.OrderCancelled:
			items = append(items, data.ID+" cancelled")
		}
	}
	news, _ := d.desk.news(plan)
	items = append(items, news...)
	clock := plan.Time.Format("Mon 15:04")
	if plan.Period > before.Period {
		lines = append(lines, fmt.Sprintf("%s  a new day; the vans drove %.0f km on the last", clock, before.Cost.Distance/1000))
	}
	switch saved := before.Cost.Distance - plan.Cost.Distance; {
	case len(items) == 0:
	case plan.Reason == events.ReasonImprovement && saved < notableSaving && len(plan.Unassigned) == len(before.Unassigned):
	case plan.Reason == events.ReasonImprovement && saved > 0:
		lines = append(lines, fmt.Sprintf("%s  the search saves %.1f km: %s", clock, saved/1000, abridged(items, 1)))
	case step.Latency > 0:
		lines = append(lines, fmt.Sprintf("%s  %s, re-planned in %.1f ms", clock, abridged(items, 2), step.Latency.Seconds()*1000))
	default:
		lines = append(lines, clock+"  "+abridged(items, 2))
	}
	for _, rejection := range step.Rejections {
		lines = append(lines, clock+"  "+rejectionText(rejection))
	}
	return d.con.printLines(lines...)
}
