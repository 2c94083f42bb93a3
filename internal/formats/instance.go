package formats

import (
	"iter"
	"math"
	"strconv"
)

// Instance is a problem with one depot and identical vehicles, in the file's
// own units. A leg takes as long as it is far, unless there are Speeds.
type Instance struct {
	Format Format
	Nodes  []Node
	// Depot is the node at which every route starts and ends. Its window is
	// the working day.
	Depot int
	// Capacity is +Inf where loads do not matter.
	Capacity float64
	// Vehicles is the size of the fleet, or 0 if it has no limit.
	Vehicles int
	// FewestVehicles ranks the number of routes before their length.
	FewestVehicles bool
	Metric         Metric
	// Weights holds the legs of the [Explicit] metric.
	Weights [][]float64
	Speeds  *Speeds
	// Coordinates says what the nodes' X and Y mean on a drawing.
	Coordinates Coordinates
	// TimeUnit is the seconds that one unit of the file's time becomes in events.
	TimeUnit float64
	// Dynamic is set where orders become known during the day.
	Dynamic bool
}

// Node is the depot or a place to visit.
type Node struct {
	X, Y, Z float64
	// Demand is never negative. Both ends of a pair have the same.
	Demand float64
	// Open and Close bound the start of service. Close is +Inf without a window.
	Open, Close float64
	Service     float64
	// Pickup is set on the delivery of a pair and Delivery on its pickup. A node
	// with neither is supplied from the depot.
	Pickup, Delivery int
	// Order is the id in events of the order that the node belongs to, and
	// Release is when that becomes known.
	Order   string
	Release float64
}

// Coordinates is a meaning of X and Y.
type Coordinates int

// The meanings of coordinates.
const (
	Plane         Coordinates = iota
	Degrees                   // X is the latitude and Y the longitude; DDD.MM with the Geo metric
	NoCoordinates             // the file has only a matrix
)

func newInstance(format Format, metric Metric) *Instance {
	return &Instance{Format: format, Metric: metric, Capacity: math.Inf(1), TimeUnit: 1}
}

// Number is what solutions call a node: tours count from 1, and routes from 0.
func (in *Instance) Number(node int) int {
	if in.Format == TSPLIB {
		return node + 1
	}
	return node
}

// Orders yields the first node of each order: a pickup, or a delivery from the depot.
func (in *Instance) Orders() iter.Seq2[int, Node] {
	return func(yield func(int, Node) bool) {
		for i, node := range in.Nodes {
			if i != in.Depot && node.Pickup == 0 && !yield(i, node) {
				return
			}
		}
	}
}

// nameOrders names each order after its first node, for files that give no ids.
func (in *Instance) nameOrders() {
	for i, node := range in.Orders() {
		in.Nodes[i].Order = strconv.Itoa(in.Number(i))
		if node.Delivery != 0 {
			in.Nodes[node.Delivery].Order = in.Nodes[i].Order
		}
	}
}

// fleetSize is the file's fleet, or else one that does not bind.
func (in *Instance) fleetSize() int {
	orders, load, timed := 0, 0.0, false
	for _, node := range in.Orders() {
		orders++
		load += node.Demand
		timed = timed || node.timed()
	}
	switch {
	case in.Vehicles > 0:
		return min(in.Vehicles, orders)
	case timed || in.Capacity == 0:
		return orders
	}
	// Any two routes that are under half full could be joined.
	return int(min(2*math.Ceil(load/in.Capacity)+3, float64(orders)))
}

func (n Node) timed() bool { return !math.IsInf(n.Close, 1) }

// checkTimes refuses a node whose times make no sense.
func (in *Instance) checkTimes(s *scanner, n Node) {
	s.notNegative("the service time", n.Service)
	s.notNegative("the window's opening", n.Open)
	s.notNegative("the release time", n.Release)
	s.require(n.Open <= n.Close, "the window closes at %g, before it opens at %g", n.Close, n.Open)
	limit := maxSeconds / in.TimeUnit
	s.require(max(n.Close, n.Release, n.Service) <= limit, "times may not exceed %g", limit)
}
