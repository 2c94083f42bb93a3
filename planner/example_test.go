package planner_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/alicebob/miniredis/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/redis/go-redis/v9"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner"
	"github.com/replan/replan/state"
)

// moves is a van with room for one of two orders at a time.
func moves() []events.Event {
	at := func(x, y float64) *events.Visit { return &events.Visit{Location: events.XY(x, y)} }
	return []events.Event{
		{Data: events.FleetConfigured{Travel: events.Travel{Kind: events.Euclidean}}},
		{Data: events.VehicleAdded{ID: "van", Start: events.XY(0, 0), Capacity: events.Load{3}}},
		{Data: events.OrderPlaced{ID: "sofa", Load: events.Load{3}, Pickup: at(40, 30), Delivery: at(0, 30)}},
		{Data: events.OrderPlaced{ID: "desk", Load: events.Load{2}, Pickup: at(10, 0), Delivery: at(40, 0)}},
	}
}

// Solve plans a day that is known in advance, with no server.
func ExampleSolve() {
	plan, err := planner.Solve(context.Background(), moves(), planner.SolveOptions{Iterations: 1000, Threads: 1})
	check(err)
	fmt.Println("distance", plan.Cost.Distance)
	for _, stop := range plan.Routes[0].Stops {
		fmt.Println(stop.Kind, stop.Load, stop.Order)
	}
	// Output:
	// distance 140
	// pickup [2] desk
	// delivery [0] desk
	// pickup [3] sofa
	// delivery [0] sofa
	// end [0]
}

// A dispatch system can run the planner in its own process, on the connections it has.
func ExampleRun() {
	nc, rdb, disconnect := connect()
	defer disconnect()

	ctx, stop := context.WithCancel(context.Background())
	ready, ended := make(chan struct{}), make(chan error)
	go func() {
		ended <- planner.Run(ctx, planner.Config{NATS: nc, Redis: rdb, Ready: func() { close(ready) }})
	}()
	select {
	case <-ready:
	case err := <-ended:
		panic(err)
	}

	client, err := events.NewClient(nc, "furniture")
	check(err)
	_, err = client.Apply(ctx, moves()...)
	check(err)
	plan, err := state.Plan(ctx, rdb, "furniture")
	check(err)
	fmt.Println(plan.Routes[0].Vehicle, "drives", plan.Routes[0].Distance)

	stop()
	fmt.Println(<-ended)
	// Output:
	// van drives 140
	// <nil>
}

// connect starts servers of its own, so that the example runs anywhere.
func connect() (_ *nats.Conn, _ *redis.Client, disconnect func()) {
	dir, err := os.MkdirTemp("", "example")
	check(err)
	natsServer, err := server.NewServer(&server.Options{DontListen: true, JetStream: true, StoreDir: dir, NoSigs: true})
	check(err)
	natsServer.Start()
	nc, err := nats.Connect("", nats.InProcessServer(natsServer))
	check(err)
	redisServer, err := miniredis.Run()
	check(err)
	rdb := redis.NewClient(&redis.Options{Addr: redisServer.Addr()})
	return nc, rdb, func() {
		nc.Close()
		natsServer.Shutdown()
		check(rdb.Close())
		redisServer.Close()
		check(os.RemoveAll(dir))
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
