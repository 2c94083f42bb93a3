package formats

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/replan/replan/events"
)

// Events returns the instance as a fleet on the events clock, in time order:
// its settings and vehicles at Unix time 0, then each order at its release.
func (in *Instance) Events() ([]events.Event, error) {
	travel, err := in.travel()
	if err != nil {
		return nil, err
	}
	start := in.time(0)
	fleet := events.FleetConfigured{
		Clock:   events.EventClock,
		Travel:  travel,
		Periods: events.Periods{Start: start, Length: new(in.periodLength()), Horizon: new(1)},
	}
	if in.FewestVehicles {
		fleet.Objective.FewestVehicles = new(true)
	}
	if !in.Dynamic {
		fleet.Objective.Stability = new(0.0)
	}
	list := []events.Event{{Time: start, Data: fleet}}

	location := func(i int) events.Location { return in.location(i, travel.Kind) }
	vehicle := events.VehicleAdded{Start: location(in.Depot)}
	if !math.IsInf(in.Capacity, 1) {
		vehicle.Capacity = events.Load{in.Capacity}
		vehicle.SingleTrip = !slices.ContainsFunc(in.Nodes, func(n Node) bool { return n.Pickup != 0 })
	}
	if depot := in.Nodes[in.Depot]; depot.timed() {
		vehicle.Shift = events.Shift{Start: in.time(depot.Open), End: in.time(depot.Close)}
	}
	if in.Speeds != nil {
		vehicle.Cost = events.VehicleCost{Distance: new(0.0), Duration: 1}
	}
	size := in.fleetSize()
	for v := range size {
		vehicle.ID = vehicleID(v, size)
		list = append(list, events.Event{Time: start, Data: vehicle})
	}

	for i, node := range in.Orders() {
		order := events.OrderPlaced{ID: node.Order, Delivery: in.visit(node, location(i))}
		if d := node.Delivery; d != 0 {
			order.Pickup, order.Delivery = order.Delivery, in.visit(in.Nodes[d], location(d))
		}
		if node.Demand > 0 {
			order.Load = events.Load{node.Demand}
		}
		list = append(list, events.Event{Time: in.time(node.Release), Data: order})
	}
	slices.SortStableFunc(list, func(a, b events.Event) int { return a.Time.Compare(b.Time) })
	return list, nil
}

// vehicleID pads with zeros, since plans sort ids as text.
func vehicleID(v, size int) string { return fmt.Sprintf("v%0*d", len(strconv.Itoa(size)), v+1) }

func (in *Instance) travel() (events.Travel, error) {
	t := events.Travel{Kind: events.Euclidean}
	if in.TimeUnit != 1 {
		t.Speed = new(1 / in.TimeUnit)
	}
	switch in.Metric {
	case Exact:
	case Euc2D:
		t.Round = new(true)
	case Ceil2D:
		t.Round, t.Rounding = new(true), events.Up
	case Truncated:
		t.Round, t.Rounding, t.Decimals = new(true), events.Down, new(1)
	default:
		m, err := in.matrix()
		t = events.Travel{Kind: events.MatrixTravel, Durations: m}
		if in.Speeds != nil {
			t.Traffic, t.Classes = in.Speeds.traffic(), in.Speeds.Classes
		}
		return t, err
	}
	return t, nil
}

func (in *Instance) location(i int, kind events.TravelKind) events.Location {
	x, y := in.Nodes[i].X, in.Nodes[i].Y
	if in.Metric == Geo {
		x, y = geoDegrees(x), geoDegrees(y)
	}
	switch onGlobe := math.Abs(x) <= 90 && math.Abs(y) <= 180; {
	case kind == events.Euclidean:
		return events.XY(x, y)
	case in.Coordinates == Plane:
		return events.XY(x, y).WithIndex(i)
	case in.Coordinates == Degrees && onGlobe:
		return events.LatLon(x, y).WithIndex(i)
	}
	return events.Index(i)
}

func (in *Instance) visit(node Node, at events.Location) *events.Visit {
	v := &events.Visit{Location: at, Service: node.Service * in.TimeUnit}
	if node.timed() {
		v.Windows = []events.Window{{Open: in.time(node.Open), Close: in.time(node.Close)}}
	}
	return v
}

// time converts to the microsecond, which is what survives in an event's JSON.
func (in *Instance) time(t float64) time.Time {
	return time.UnixMicro(int64(math.Round(t * in.TimeUnit * 1e6))).UTC()
}

// periodLength is a number of seconds that no sensible route outlasts: the last
// time that the file names or, if the depot never closes, that and a return
// trip to every node.
func (in *Instance) periodLength() float64 {
	last, work := 0.0, 0.0
	for i, node := range in.Nodes {
		last = max(last, node.Release)
		if node.timed() {
			last = max(last, node.Close)
		}
		work += in.Distance(in.Depot, i) + node.Service + in.Distance(i, in.Depot)
	}
	if !in.Nodes[in.Depot].timed() {
		last += work
	}
	return min(math.Floor(last*in.TimeUnit), 2*maxSeconds) + 1
}
