package table

import (
	"testing"
	"time"

	"github.com/replan/replan/events"
)

func samplePlan() events.Plan {
	at := func(minute int) time.Time { return time.Date(2027, 3, 1, 8, minute, 0, 0, time.UTC) }
	return events.Plan{
		Cost: events.PlanCost{Total: 1250, Distance: 1200, Vehicles: 1},
		Routes: []events.Route{{RouteRef: events.RouteRef{Vehicle: "van"}, Distance: 1200, Duration: 720, Stops: []events.Stop{
			{StopRef: events.StopRef{Kind: events.LoadStop, Orders: []string{"café"}}, Status: events.Done, Start: at(0), Finish: at(0), Load: events.Load{2.5}},
			{StopRef: events.StopRef{Kind: events.DeliveryStop, Order: "café"}, Status: events.Planned, Start: at(10), Finish: at(12), Load: events.Load{0}, Late: 90},
		}}},
		Unassigned: []events.Unassigned{{Order: "a\x1b[2J\tb", Reason: events.OverCapacity, Message: "too heavy"}},
		Violations: []events.Violation{{Vehicle: "van", Kind: events.Late, Order: "café", Amount: 90}},
	}
}

func TestPlan(t *testing.T) {
	const want = `van, period 0: distance 1200.00 in 12m0s
  STOP      ORDER    START (UTC)          FINISH    LOAD  STATUS
  load      1 order  2027-03-01 08:00:00  08:00:00  2.5   done
  delivery  café     2027-03-01 08:10:00  08:12:00  0     planned, 1m30s late

LEFT OUT       REASON    DETAIL
"a\x1b[2J\tb"  capacity  too heavy

VIOLATION  VEHICLE  ORDER  AMOUNT
late       van      café   90

1 vehicle, distance 1200.00, cost 1250.00, 1 unassigned
`
	if got := Plan(samplePlan(), time.UTC); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestRoutes(t *testing.T) {
	const want = "VEHICLE  STOPS  PEAK LOAD  DISTANCE  DURATION\nvan      1      2.5        1200.00   720.00\n"
	if got := Routes(samplePlan()); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
