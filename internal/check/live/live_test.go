package live_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check/live"
)

// The fleet lives on a line, where a leg takes as long as it is far.
const lineFleet = `
fleet.configured {"clock":"events","travel":{"kind":"euclidean"}}
vehicle.added {"id":"v","start":{"x":0,"y":0},"capacity":3}
vehicle.added {"id":"w","start":{"x":0,"y":0},"capacity":3}
order.placed {"id":"a","load":2,"pickup":{"location":{"x":10,"y":0}},"delivery":{"location":{"x":30,"y":0},"windows":[[0,60]]}}
`

func second(s float64) time.Time { return time.Unix(int64(s), 0).UTC() }

// send takes lines of a type and its data. One that begins with ! is rejected.
func send(t *testing.T, c *live.Checker, log string) {
	t.Helper()
	for line := range strings.Lines(strings.TrimSpace(log)) {
		line, rejected := strings.CutPrefix(line, "!")
		kind, data, _ := strings.Cut(line, " ")
		e, err := events.Parse(fmt.Appendf(nil, `{"time":0,"type":%q,"data":%s}`, kind, data))
		if err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		c.Event(e, second(0), rejected)
	}
}

// serve is the revision that puts order a on a vehicle.
func serve(revision uint64, vehicle string) (events.Plan, events.Route) {
	r := events.Route{Revision: revision, RouteRef: events.RouteRef{Vehicle: vehicle}, Distance: 60, Duration: 60, Cost: 60}
	x, now := 0.0, 0.0
	for _, s := range []struct {
		events.StopRef
		x, load float64
	}{
		{events.StopRef{Kind: events.PickupStop, Order: "a"}, 10, 2},
		{events.StopRef{Kind: events.DeliveryStop, Order: "a"}, 30, 0},
		{events.StopRef{Kind: events.EndStop}, 0, 0},
	} {
		leg := math.Abs(s.x - x)
		there := second(now + leg)
		r.Stops = append(r.Stops, events.Stop{
			StopRef: s.StopRef, Status: events.Planned, Location: events.XY(s.x, 0), Distance: leg,
			SetOut: second(now), Arrival: there, Start: there, Finish: there, Load: events.Load{s.load},
		})
		x, now = s.x, now+leg
	}
	return events.Plan{
		Revision: revision, Time: second(0), Cost: events.PlanCost{Total: 60, Distance: 60, Duration: 60, Vehicles: 1},
		Changed: []events.RouteRef{r.RouteRef}, Changes: []events.Change{{Kind: events.ChangeAssigned, Order: "a", Vehicle: vehicle}},
	}, r
}

func expect(t *testing.T, faults []live.Fault, want live.Rule) {
	t.Helper()
	if want == "" && len(faults) > 0 || want != "" && !slices.ContainsFunc(faults, func(f live.Fault) bool { return f.Rule == want }) {
		t.Errorf("got %v, want %q", faults, want)
	}
}

func TestCheckerFindsEachFaultOfARevision(t *testing.T) {
	const (
		orderB = `order.placed {"id":"b","delivery":{"location":{"x":5,"y":0}}}`
		heavy  = `order.updated {"id":"a","load":4}`
	)
	type spoiler = func(p *events.Plan, r *events.Route)
	leaveOut := func(reason events.Cause) spoiler {
		return func(p *events.Plan, _ *events.Route) {
			p.Unassigned = []events.Unassigned{{Order: "b", Reason: reason, Message: "no"}}
		}
	}
	overload := func(listed float64) spoiler {
		return func(p *events.Plan, r *events.Route) {
			r.Stops[0].Load[0], p.Violations = 4, []events.Violation{{Vehicle: "v", Kind: events.Overload, Amount: listed}}
		}
	}
	for name, c := range map[string]struct {
		log   string
		spoil spoiler
		want  live.Rule
	}{
		"a sound plan":         {},
		"a locked overload":    {log: heavy + "\n" + `order.locked {"id":"a","vehicle":"v"}`, spoil: overload(1)},
		"a needless overload":  {log: heavy, spoil: overload(1), want: live.Excuses},
		"a hidden overload":    {log: heavy, spoil: overload(0), want: live.Violations},
		"a hidden ride":        {log: `order.updated {"id":"a","max_ride":19}`, want: live.Violations},
		"a hidden limit":       {log: `vehicle.updated {"id":"v","max_distance":59}`, want: live.Violations},
		"a hidden skill":       {log: `order.updated {"id":"a","skills":["cold"]}`, want: live.Violations},
		"hidden lateness":      {log: `order.updated {"id":"a","delivery":{"windows":[[0,20]]}}`, want: live.Amounts},
		"too early":            {log: `order.updated {"id":"a","delivery":{"windows":[[0,20],[40,50]]}}`, want: live.Times},
		"no setup":             {log: `order.updated {"id":"a","pickup":{"setup":1}}`, want: live.Times},
		"the rush hour":        {log: `fleet.configured {"travel":{"traffic":[{"from":15,"factor":0.5}]}}`, want: live.Times},
		"held up":              {log: `vehicle.delayed {"vehicle":"v","until":5}`, want: live.Times},
		"no break":             {log: `vehicle.updated {"id":"v","breaks":[{"windows":[[10,40]],"duration":5}]}`, want: live.Breaks},
		"an open route's end":  {log: `vehicle.updated {"id":"v","open":true}`, want: live.Shape},
		"no CO2":               {log: `vehicle.updated {"id":"v","co2":{"full":100}}`, want: live.Amounts},
		"a wrong total":        {spoil: func(p *events.Plan, _ *events.Route) { p.Cost.Total++ }, want: live.Amounts},
		"a lost report":        {log: `stop.completed {"vehicle":"v","stop":{"kind":"pickup","order":"a"}}`, want: live.Reports},
		"a refused report":     {log: `!stop.completed {"vehicle":"w","stop":{"kind":"pickup","order":"a"}}`, want: live.Reports},
		"a lost departure":     {log: `vehicle.departed {"vehicle":"v","stop":{"kind":"pickup","order":"a"}}`, want: live.Pinned},
		"a broken lock":        {log: `order.locked {"id":"a","vehicle":"w"}`, want: live.Pinned},
		"a refused repeat":     {log: orderB + "\n!" + orderB, want: live.Repeats},
		"a lost order":         {log: orderB, want: live.Coverage},
		"a false reason":       {log: orderB, spoil: leaveOut(events.OverCapacity), want: live.Reasons},
		"an order that fits":   {log: orderB, spoil: leaveOut(events.FleetFull), want: live.Accepted},
		"an untold assignment": {spoil: func(p *events.Plan, _ *events.Route) { p.Changes = nil }, want: live.Changes},
		"an untold route":      {spoil: func(p *events.Plan, _ *events.Route) { p.Changed = nil }, want: live.Changes},
	} {
		t.Run(name, func(t *testing.T) {
			checker := live.New()
			send(t, checker, lineFleet+c.log)
			plan, route := serve(1, "v")
			if c.spoil != nil {
				c.spoil(&plan, &route)
			}
			expect(t, checker.Revision(plan, []events.Route{route}), c.want)
		})
	}
}

func TestCheckerJudgesAMove(t *testing.T) {
	for name, c := range map[string]struct {
		log  string
		want live.Rule
	}{
		"after an event": {log: `vehicle.removed {"id":"v"}`},
		"after a repeat": {log: `vehicle.added {"id":"v","start":{"x":0,"y":0},"capacity":3}`, want: live.Repeats},
		"of frozen work": {log: `fleet.configured {"freeze":5}`, want: live.Pinned},
	} {
		t.Run(name, func(t *testing.T) {
			checker := live.New()
			send(t, checker, lineFleet)
			plan, first := serve(1, "v")
			expect(t, checker.Revision(plan, []events.Route{first}), "")
			send(t, checker, c.log)
			plan, moved := serve(2, "w")
			plan.Changed, plan.Changes[0].Kind, plan.Changes[0].From = append(plan.Changed, first.RouteRef), events.ChangeMoved, first.RouteRef
			expect(t, checker.Revision(plan, []events.Route{moved, {Revision: 2, RouteRef: first.RouteRef}}), c.want)
		})
	}
}
