// Plans a fleet inside another program, with no server.
package main

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner"
)

func main() {
	plan, err := planner.Solve(context.Background(), []events.Event{
		{Data: events.VehicleAdded{ID: "van-1", Start: events.LatLon(59.90, 30.30), Capacity: events.Load{10}}},
		{Data: events.OrderPlaced{
			ID: "o-9", Load: events.Load{2},
			Pickup:   &events.Visit{Location: events.LatLon(59.93, 30.31), Service: 120},
			Delivery: &events.Visit{Location: events.LatLon(59.88, 30.44)},
		}},
	}, planner.SolveOptions{Time: 100 * time.Millisecond})
	if err != nil {
		log.Fatal(err)
	}
	for _, route := range plan.Routes {
		for _, stop := range route.Stops {
			fmt.Println(stop.Start.Format(time.TimeOnly), route.Vehicle, stop.Kind, stop.Order)
		}
	}
}
