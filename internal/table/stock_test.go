package table

import (
	"testing"
	"time"

	"github.com/replan/replan/events"
)

func TestInventoryPlan(t *testing.T) {
	at := time.Date(2027, 3, 1, 8, 0, 0, 0, time.UTC)
	plan := events.Plan{
		Period: 3, Cost: events.PlanCost{Total: 25, Distance: 20, Holding: 5, Vehicles: 1},
		Routes: []events.Route{{RouteRef: events.RouteRef{Period: 4, Vehicle: "v"}, Distance: 20, Duration: 60, Stops: []events.Stop{
			{StopRef: events.StopRef{Kind: events.ReplenishStop, Site: "tank", Quantity: new(12.500001)}, Status: events.Planned, Start: at, Finish: at, Load: events.Load{0}},
			{StopRef: events.StopRef{Kind: events.EndStop}, Status: events.Planned, Start: at, Finish: at, Load: events.Load{0}},
		}}},
		Sites:     []events.SiteStock{{Site: "tank", Max: 20, Level: 4, Levels: []float64{0, 2.5}}},
		Depots:    []events.DepotStock{{Depot: "unlimited"}, {Depot: "d", Levels: []float64{30, 17.5}}},
		Shortages: []events.Shortage{{Site: "tank", Period: 3, Quantity: 6}},
	}
	const want = `v, period 4: distance 20.00 in 1m0s
  STOP       SITE  QUANTITY  START (UTC)          FINISH    LOAD  STATUS
  replenish  tank  12.5      2027-03-01 08:00:00  08:00:00  0     planned
  end                        2027-03-01 08:00:00  08:00:00  0     planned

SITE  MIN  MAX  LEVEL  END OF 3  END OF 4
tank  0    20   4      0         2.5 (+12.5)

DEPOT  END OF 3  END OF 4
d      30        17.5

SHORT  PERIOD  QUANTITY
tank   3       6

1 vehicle, distance 20.00, holding 5.00, cost 25.00, 1 shortage
`
	if got := Plan(plan, time.UTC); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
