package events_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/service"
)

// A dispatch system describes its fleet, places an order and reads the route.
func Example() {
	nc, disconnect := connect() // or nats.Connect, with replan serve running
	defer disconnect()
	ctx := context.Background()
	client, err := events.NewClient(nc, "berlin")
	check(err)

	eight := time.Date(2027, 3, 1, 8, 0, 0, 0, time.UTC)
	_, err = client.Apply(ctx,
		// A live fleet needs no settings: it runs on the wall clock.
		events.Event{Time: eight, Data: events.FleetConfigured{Clock: events.EventClock}},
		events.Event{Data: events.VehicleAdded{
			ID: "van-1", Start: events.LatLon(52.520, 13.405), Capacity: events.Load{10},
			Shift: events.Shift{Start: eight, End: eight.Add(8 * time.Hour)},
		}},
		events.Event{Data: events.OrderPlaced{
			ID: "o-9", Load: events.Load{2},
			Pickup: &events.Visit{Location: events.LatLon(52.531, 13.384), Service: 120},
			Delivery: &events.Visit{
				Location: events.LatLon(52.499, 13.446),
				Windows:  []events.Window{{Open: eight.Add(time.Hour), Close: eight.Add(2 * time.Hour)}},
			},
		}})
	check(err)

	plan, err := client.Plan(ctx)
	check(err)
	for _, route := range plan.Routes {
		fmt.Printf("%s drives %.1f km\n", route.Vehicle, route.Distance/1000)
		for _, stop := range route.Stops {
			fmt.Println(stop.Kind, "leaves", stop.Load, "aboard")
		}
	}
	fmt.Println("delivered at", plan.Routes[0].Stops[1].Start.Format(time.Kitchen))
	// Output:
	// van-1 drives 14.3 km
	// pickup leaves [2] aboard
	// delivery leaves [0] aboard
	// end leaves [0] aboard
	// delivered at 9:00AM
}

// An event can be rejected, and an order that is accepted can still be left out.
func ExampleClient_Apply() {
	client, disconnect := fleetWithAnOrder()
	defer disconnect()

	receipt, err := client.Apply(context.Background(),
		events.Event{ID: "e-17", Data: events.OrderCancelled{ID: "o-404"}},
		events.Event{ID: "e-18", Data: events.OrderPlaced{
			ID: "piano", Load: events.Load{50}, Delivery: &events.Visit{Location: events.XY(5, 5)},
		}})
	check(err)
	for _, r := range receipt.Rejections {
		fmt.Println(r.ID, r.Code, r.Field)
	}
	for _, u := range receipt.Plan.Unassigned {
		fmt.Println(u.Order, u.Reason)
	}
	// Output:
	// e-17 not_found data.id
	// piano capacity
}

// A dispatcher's screen gets the current plan, and then every revision.
func ExampleClient_Watch() {
	client, disconnect := fleetWithAnOrder()
	defer disconnect()
	ctx := context.Background()

	for revision, err := range client.Watch(ctx) {
		check(err)
		route := revision.Plan.Routes[0]
		fmt.Println(route.Vehicle, "drives", route.Distance)
		if route.Distance > 100 {
			break
		}
		// The customer changes the address, and nothing else.
		_, err = client.Send(ctx, events.Event{Data: events.OrderUpdated{
			ID: "o-1", Delivery: events.Set(events.VisitPatch{Location: events.Set(events.XY(60, 0))}),
		}})
		check(err)
	}
	// Output:
	// van-1 drives 40
	// van-1 drives 120
}

// A driver's device follows its own route, and reports each stop.
func ExampleClient_WatchVehicle() {
	client, disconnect := fleetWithAnOrder()
	defer disconnect()
	ctx := context.Background()

	for route, err := range client.WatchVehicle(ctx, "van-1") {
		check(err)
		if route.Finished() {
			break
		}
		next := route.Stops[slices.IndexFunc(route.Stops, func(s events.Stop) bool { return s.Status != events.Done })]
		fmt.Println(next.Kind, "at", next.Finish.Format(time.TimeOnly))
		_, err = client.Send(ctx, events.Event{Time: next.Finish, Data: events.StopCompleted{Vehicle: "van-1", Stop: next.StopRef}})
		check(err)
	}
	// Output:
	// pickup at 08:00:10
	// delivery at 08:00:20
	// end at 08:00:40
}

func ExampleParse() {
	_, err := events.Parse([]byte(`{"type":"order.placed","data":{"id":9,"pickup":{"location":{"lat":52.5,"lng":13.4}}}}`))
	if fault, ok := errors.AsType[*events.Error](err); ok {
		fmt.Println(fault.Code, fault.Field)
	}
	// Output: invalid data.pickup.location.lng
}

// connect starts a service of its own, so that the examples run anywhere.
func connect() (_ *nats.Conn, disconnect func()) {
	s, err := service.Start(context.Background(), service.Options{})
	check(err)
	nc, err := nats.Connect(s.NATSURL)
	check(err)
	return nc, func() {
		nc.Close()
		check(s.Close())
	}
}

func fleetWithAnOrder() (_ *events.Client, disconnect func()) {
	nc, disconnect := connect()
	client, err := events.NewClient(nc, "plane")
	check(err)
	_, err = client.Apply(context.Background(),
		events.Event{
			Time: time.Date(2027, 3, 1, 8, 0, 0, 0, time.UTC),
			Data: events.FleetConfigured{Clock: events.EventClock, Travel: events.Travel{Kind: events.Euclidean}},
		},
		events.Event{Data: events.VehicleAdded{ID: "van-1", Start: events.XY(0, 0), Capacity: events.Load{10}}},
		events.Event{Data: events.OrderPlaced{
			ID: "o-1", Pickup: &events.Visit{Location: events.XY(10, 0)}, Delivery: &events.Visit{Location: events.XY(20, 0)},
		}})
	check(err)
	return client, disconnect
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
