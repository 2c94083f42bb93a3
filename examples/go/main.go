// A dispatch subscriber: it follows a fleet over NATS, and tells each driver's next stop whenever the route changes.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/replan/replan/events"
)

func main() {
	url := flag.String("nats", nats.DefaultURL, "the service's NATS server")
	fleet := flag.String("fleet", "demo", "the fleet to follow")
	flag.Parse()
	if err := follow(*url, *fleet); err != nil {
		log.Fatal(err)
	}
}

func follow(url, fleet string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	nc, err := nats.Connect(url, nats.Token(os.Getenv("REPLAN_TOKEN")), nats.MaxReconnects(-1))
	if err != nil {
		return err
	}
	defer nc.Close()
	client, err := events.NewClient(nc, fleet)
	if err != nil {
		return err
	}
	// Watch starts with the current plan, and goes on across reconnects. Each plan is whole.
	var told events.Plan
	for revision, err := range client.Watch(ctx) {
		if err != nil {
			return err
		}
		plan := revision.Plan
		for _, route := range plan.Routes {
			if route.Revision > told.Revision {
				tell(route)
			}
		}
		for _, old := range told.Routes {
			if !slices.ContainsFunc(plan.Routes, func(r events.Route) bool { return r.RouteRef == old.RouteRef }) {
				tell(events.Route{RouteRef: old.RouteRef})
			}
		}
		told = plan
	}
	return nil
}

func tell(route events.Route) {
	i := slices.IndexFunc(route.Stops, func(s events.Stop) bool { return s.Status != events.Done })
	if i < 0 {
		fmt.Printf("%q, period %d: nothing to do\n", route.Vehicle, route.Period)
		return
	}
	next, subject := route.Stops[i], ""
	if id := next.Order + next.Site; id != "" {
		subject = fmt.Sprintf(" %q", id)
	}
	fmt.Printf("%q, period %d: %s%s at %s UTC\n", route.Vehicle, route.Period, next.Kind, subject, next.Start.Format(time.TimeOnly))
}
