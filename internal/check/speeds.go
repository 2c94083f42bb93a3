package check

import (
	"math"
	"slices"
)

// speedTolerance is that of the published time-dependent solutions.
const speedTolerance = 1e-3

// driveTimed judges a route whose speeds change, and adds its least duration
// to the cost. Duration is piecewise linear in the departure, with a corner
// only where some stop is reached or left just as a window or a zone begins or
// ends, so those departures are all that need trying.
func (j *judge) driveTimed(stops []int) {
	in := j.in
	path := slices.Concat([]int{in.Depot}, stops, []int{in.Depot})
	earliest := in.Nodes[in.Depot].Open
	end := j.follow(path, earliest, func(i int, start float64) {
		j.fault(Late, i, "%s is reached at %.10g and closes at %.10g", j.name(i), start, in.Nodes[i].Close)
	})
	least := end - earliest
	for k, i := range path {
		node := in.Nodes[i]
		corners := []float64{node.Open, node.Close}
		for _, zone := range in.Speeds.Zones {
			corners = append(corners, zone, zone-node.Service)
		}
		for _, t := range corners {
			for back := k; back > 0; back-- {
				t = j.cross(path[back-1], path[back], t, -1) - in.Nodes[path[back-1]].Service
			}
			onTime := t >= earliest
			if end := j.follow(path, t, func(int, float64) { onTime = false }); onTime {
				least = min(least, end-t)
			}
		}
	}
	if !math.IsInf(least, 1) { // a leg that is not allowed shows as a fault
		j.Cost += least
	}
}

// follow drives a path from a departure, and returns when it ends.
func (j *judge) follow(path []int, t float64, late func(node int, start float64)) float64 {
	for k, i := range path[1:] {
		node := j.in.Nodes[i]
		if t = max(j.cross(path[k], i, t, 1), node.Open); t > node.Close+speedTolerance {
			late(i, t)
		}
		t += node.Service
	}
	return t
}

// cross drives a leg from time t, forwards (1) or backwards (-1). The first
// zone reaches back for ever, and the last forwards.
func (j *judge) cross(from, to int, t float64, direction int) float64 {
	zones, speeds := j.in.Speeds.Zones, j.in.Speeds.ByClass[int(j.in.Speeds.Classes[from][to])]
	zone := len(zones) - 1
	for zone > 0 && zones[zone] > t {
		zone--
	}
	for left := j.in.Distance(from, to); ; zone += direction {
		edge := zone + max(direction, 0)
		if edge == 0 || edge == len(zones) || left <= math.Abs(zones[edge]-t)*speeds[zone] {
			return t + float64(direction)*left/speeds[zone]
		}
		left, t = left-math.Abs(zones[edge]-t)*speeds[zone], zones[edge]
	}
}
