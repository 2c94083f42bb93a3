package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"
	"time"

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
	Seed       uint64  `default:"1" help:"Seed of the city and its orders."`
}

func (demoCommand) Help() string {
	return `Plans a generated city as the fleet "demo", day after day until Ctrl-C. Simulated vans drive the routes, and serve the orders that you send too. It needs no files or servers, and leaves nothing behind.

Example:

    replan demo`
}

func (c demoCommand) Validate() error {
	if ok := c.Speed >= 1 && c.Speed <= 1e6; !ok {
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
		nc, client, err := clientFlags{Fleet: demoFleet, NATS: s.NATSURL, Token: c.Token}.connect()
		if err != nil {
			return err
		}
		defer nc.Close()
		town := city.City{Seed: c.Seed, Opens: time.Now().UTC().Truncate(24 * time.Hour).Add(8 * time.Hour), Vans: 12, Booked: 30, Arriving: 170}
		if err := con.print(c.welcome(s, town)); err != nil {
			return err
		}
		show := demoShow{con: con, town: town}
		_, err = simulate.Run(ctx, client, show.script, simulate.Options{Think: demoThink, Speed: c.Speed, Observe: show.tell})
		if ctx.Err() != nil {
			return nil // Ctrl-C is how a demo ends
		}
		return err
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

func (c demoCommand) welcome(s *service.Service, town city.City) string {
	program, flags, curl := "replan", "--fleet "+demoFleet, "curl"
	if path, err := os.Executable(); err == nil && strings.Contains(path, "go-build") {
		program = "go run ./cmd/replan" // there is no replan on the PATH yet
	}
	if s.NATSURL != "nats://"+usualNATS {
		flags += " --nats " + s.NATSURL
	}
	if c.Token != "" {
		flags, curl = flags+" --token TOKEN", curl+" -H 'Authorization: Bearer TOKEN'"
	}
	return fmt.Sprintf(`A generated city with %d vans, at %g times the speed of life. Ctrl-C ends it.

  HTTP  %[3]s
  NATS  %[4]s

In another terminal, see the routes, follow them, or place an order:

  %[5]s plan %[6]s
  %[5]s watch %[6]s
  %[7]s %[3]s/v1/fleets/%[8]s/events -d '%[9]s'

`, town.Vans, c.Speed, s.HTTPURL, s.NATSURL, program, flags, curl, demoFleet, demoOrder)
}

// demoShow feeds the city to the simulation, and tells what comes of it.
type demoShow struct {
	con  console
	town city.City
	desk newsdesk
	last events.Plan
}

// script never ends. If a user's event moves the clock far ahead, it skips what that has passed.
func (d *demoShow) script(yield func(events.Event) bool) {
	list := append(d.town.Fleet(), d.town.Day(0)...)
	for day := 0; ; list = d.town.Day(day) {
		for _, e := range list {
			if d.last.Time.Sub(e.Time) < demoStaleness && !yield(e) {
				return
			}
		}
		day = max(day+1, d.town.DayAt(d.last.Time))
	}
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
