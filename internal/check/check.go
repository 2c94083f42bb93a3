// Package check judges solutions to static instances, and days that were
// driven. It also has the roads, clock and sums of packages live and stock,
// which judge revisions. None of them shares code with the planner, and each
// drives a route stop by stop, so that a fault in the planner's bookkeeping
// cannot hide here too.
package check

import (
	"fmt"
	"slices"

	"github.com/replan/replan/internal/formats"
)

// tolerance forgives the rounding in a sum of times or loads.
const tolerance = 1e-6

// Result is the verdict on a solution.
type Result struct {
	// Vehicles counts the routes that have stops, and Cost is their length or,
	// where speeds change, their duration.
	Vehicles int     `json:"vehicles"`
	Cost     float64 `json:"cost"`
	// Breakdown is set for an inventory problem, whose Cost includes holding.
	Breakdown *Breakdown `json:"breakdown,omitzero"`
	// Shortages counts those that a plan for events owns up to. They are no fault.
	Shortages int     `json:"shortages,omitzero"`
	Faults    []Fault `json:"faults"`
}

// Feasible reports whether the solution serves every order and breaks no rule.
func (r Result) Feasible() bool { return len(r.Faults) == 0 }

// Fault is one broken rule.
type Fault struct {
	Kind Kind `json:"kind"`
	// Day counts an inventory problem's periods from 1.
	Day int `json:"day,omitzero"`
	// Route counts from 1, and is 0 for a fault that is on no route.
	Route int `json:"route,omitzero"`
	// Node is numbered as in a solution file.
	Node    int    `json:"node"`
	Message string `json:"message"`
}

// Kind classifies a [Fault].
type Kind string

// The kinds of fault.
const (
	UnknownNode Kind = "unknown_node" // not in the instance, or the depot
	Repeated    Kind = "repeated"
	Missing     Kind = "missing"
	Unpaired    Kind = "unpaired" // a pickup is not followed by its delivery on one route
	Late        Kind = "late"
	Overload    Kind = "overload"
	FleetSize   Kind = "fleet_size"

	Periods    Kind = "periods" // not as many as the instance has
	Quantity   Kind = "quantity"
	Overflow   Kind = "overflow"
	Shortage   Kind = "shortage"
	DepotStock Kind = "depot_stock"
)

// File judges a solution in the form that goes with an instance of either kind.
func File(problem formats.Problem, data []byte) (Result, error) {
	if in := problem.Inventory; in != nil {
		schedule, err := formats.ReadSchedule(data)
		if err != nil {
			return Result{}, err
		}
		return Schedule(in, schedule), nil
	}
	solution, err := problem.Instance.ReadSolution(data)
	if err != nil {
		return Result{}, err
	}
	return Solution(problem.Instance, solution), nil
}

// Solution judges a solution. On a dynamic day it takes every order as known
// from the start.
func Solution(in *formats.Instance, solution formats.Solution) Result {
	j := judge{in: in, visited: make([]bool, len(in.Nodes)), Result: Result{Faults: []Fault{}}}
	for r, route := range solution {
		j.route = r + 1
		if stops := j.known(route); len(stops) > 0 {
			j.Vehicles++
			if in.Speeds != nil {
				j.driveTimed(stops)
			} else {
				j.drive(stops)
			}
			j.carry(stops)
		}
	}
	j.route = 0
	for i, visited := range j.visited {
		if !visited && i != in.Depot {
			j.fault(Missing, i, "%s is not visited", j.name(i))
		}
	}
	if in.Vehicles > 0 && j.Vehicles > in.Vehicles {
		j.fault(FleetSize, in.Depot, "there are %d routes for a fleet of %d", j.Vehicles, in.Vehicles)
	}
	return j.Result
}

type judge struct {
	Result
	in      *formats.Instance
	visited []bool
	route   int
}

// known marks a route's nodes as visited, and drops those that cannot be.
func (j *judge) known(route []int) (stops []int) {
	for _, i := range route {
		switch {
		case i < 0 || i >= len(j.visited):
			j.fault(UnknownNode, i, "%s is not in the instance", j.name(i))
			continue
		case i == j.in.Depot:
			j.fault(UnknownNode, i, "node %d is where routes start and end, and cannot be a stop", j.in.Number(i))
			continue
		case j.visited[i]:
			j.fault(Repeated, i, "%s is visited again", j.name(i))
		}
		j.visited[i] = true
		stops = append(stops, i)
	}
	return stops
}

func (j *judge) drive(stops []int) {
	here := j.in.Depot
	clock := j.in.Nodes[here].Open
	for _, i := range slices.Concat(stops, []int{j.in.Depot}) {
		node, leg := j.in.Nodes[i], j.in.Distance(here, i)
		j.Cost += leg
		clock = max(clock+leg, node.Open)
		if clock > node.Close+tolerance {
			j.fault(Late, i, "%s is reached at %.10g and closes at %.10g", j.name(i), clock, node.Close)
		}
		clock += node.Service
		here = i
	}
}

func (j *judge) carry(stops []int) {
	load := 0.0
	weigh := func(i int) {
		if load > j.in.Capacity+tolerance {
			j.fault(Overload, i, "the load on leaving %s is %.10g and the capacity %.10g", j.name(i), load, j.in.Capacity)
		}
	}
	for _, i := range stops {
		if node := j.in.Nodes[i]; node.Pickup == 0 && node.Delivery == 0 {
			load += node.Demand
		}
	}
	weigh(j.in.Depot)
	aboard := map[int]bool{} // by pickup
	for _, i := range stops {
		switch node := j.in.Nodes[i]; {
		case node.Delivery != 0:
			aboard[i] = true
			load += node.Demand
			weigh(i)
		case node.Pickup != 0 && !aboard[node.Pickup]:
			j.fault(Unpaired, i, "delivery %d does not follow its pickup %d", i, node.Pickup)
		default:
			delete(aboard, node.Pickup)
			load -= node.Demand
		}
	}
	for _, i := range stops {
		if aboard[i] {
			j.fault(Unpaired, i, "pickup %d is not followed by its delivery %d", i, j.in.Nodes[i].Delivery)
		}
	}
}

func (j *judge) name(i int) string {
	if i == j.in.Depot {
		return "the depot"
	}
	return fmt.Sprintf("node %d", j.in.Number(i))
}

func (j *judge) fault(kind Kind, node int, format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	if j.route > 0 {
		message = fmt.Sprintf("route %d: %s", j.route, message)
	}
	j.Faults = append(j.Faults, Fault{Kind: kind, Route: j.route, Node: j.in.Number(node), Message: message})
}
