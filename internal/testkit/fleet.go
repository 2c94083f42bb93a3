package testkit

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/replan/replan/events"
)

// Dawn is when the fleets of [Plane] start.
var Dawn = time.Date(2027, 3, 1, 8, 0, 0, 0, time.UTC)

// Plane opens a fleet on the events clock, with a unit of distance a second
// and vehicles that start at the origin.
func Plane(vehicles ...string) []events.Event {
	opening := []events.Event{{Time: Dawn, Data: events.FleetConfigured{Clock: events.EventClock, Travel: events.Travel{Kind: events.Euclidean}}}}
	for _, id := range vehicles {
		opening = append(opening, events.Event{Data: events.VehicleAdded{ID: id, Start: events.XY(0, 0)}})
	}
	return opening
}

// Order goes from one point of the x axis to another.
func Order(id string, from, to float64) events.Event {
	return events.Event{Data: events.OrderPlaced{
		ID: id, Pickup: &events.Visit{Location: events.XY(from, 0)}, Delivery: &events.Visit{Location: events.XY(to, 0)},
	}}
}

// Client returns a fleet's client.
func Client(t testing.TB, nc *nats.Conn, fleet string) *events.Client {
	t.Helper()
	client, err := events.NewClient(nc, fleet)
	Check(t, err)
	return client
}

// Apply sends events that must be accepted, and returns the plan message that covers them.
func Apply(t testing.TB, client *events.Client, batch ...events.Event) events.Plan {
	t.Helper()
	receipt, err := client.Apply(Context(t), batch...)
	Check(t, err)
	if len(receipt.Rejections) > 0 {
		t.Fatalf("rejected: %+v", receipt.Rejections)
	}
	return receipt.Plan
}

// Await returns the first plan, from the current one on, that is wanted.
func Await(t testing.TB, client *events.Client, wanted func(events.Plan) bool) events.Plan {
	t.Helper()
	var last events.Plan
	for revision, err := range client.Watch(Context(t)) {
		Check(t, err)
		last = revision.Plan
		if wanted(last) {
			return last
		}
	}
	t.Fatalf("the plan never came; the last was %.2000s", JSON(t, last))
	return last
}

// Outline is who does what in which order, such as "0/van: +a -a end".
func Outline(routes ...events.Route) string {
	lines := make([]string, len(routes))
	for i, r := range routes {
		lines[i] = fmt.Sprintf("%d/%s:", r.Period, r.Vehicle)
		for _, stop := range r.Stops {
			switch stop.Kind {
			case events.PickupStop:
				lines[i] += " +" + stop.Order
			case events.DeliveryStop:
				lines[i] += " -" + stop.Order
			default:
				lines[i] += " " + string(stop.Kind)
			}
		}
	}
	return strings.Join(lines, "; ")
}

// Orders counts how often a plan lists each order, as a pickup or as unassigned.
func Orders(plan events.Plan) map[string]int {
	listed := map[string]int{}
	for _, u := range plan.Unassigned {
		listed[u.Order]++
	}
	for _, r := range plan.Routes {
		for _, stop := range r.Stops {
			if stop.Kind == events.PickupStop {
				listed[stop.Order]++
			}
		}
	}
	return listed
}

// CheckOrders requires a plan to list a city's first so many orders, each once.
func CheckOrders(t testing.TB, plan events.Plan, count int) {
	t.Helper()
	listed := Orders(plan)
	for n := range count {
		if times := listed[OrderID(n)]; times != 1 {
			t.Errorf("revision %d lists %s %d times", plan.Revision, OrderID(n), times)
		}
	}
}

// Town is a small city on the events clock.
func Town(seed uint64) *City {
	c := NewCity(seed, Dawn)
	c.Clock, c.Vehicles, c.Service = events.EventClock, 8, time.Minute
	return c
}

// Steady makes moving published work so dear that the search leaves it alone.
var Steady = Feature{Fleet: func(_ *City, f *events.FleetConfigured) { f.Objective.Stability = new(1e6) }}
