package formats

import "math"

// readLiLim reads Li and Lim's pickup and delivery instances.
func readLiLim(s *scanner) *Instance {
	in := newInstance(LiLim, Exact)
	in.FewestVehicles = true
	s.next()
	head := s.row("vehicles", "capacity", "speed") // some files give the speed as 0, and all mean 1
	in.Vehicles = s.whole("the number of vehicles", head[0], 1, maxNodes)
	in.Capacity = s.notNegative("the capacity", head[1])
	lines := in.readPairedNodes(s)
	s.end()
	in.checkPairs(s, lines)
	return in
}

// readSartoriBuriol reads Sartori and Buriol's instances with road times.
func readSartoriBuriol(s *scanner) *Instance {
	in := newInstance(SartoriBuriol, Explicit)
	in.FewestVehicles, in.Coordinates = true, Degrees
	size, routeTime := 0, math.Inf(1)
header:
	for s.need("NODES") {
		switch key, value := s.keyword(); key {
		case "NAME", "LOCATION", "COMMENT", "DISTRIBUTION", "DEPOT", "TIME-WINDOW": // how it was generated
		case "TYPE":
			s.require(value == "PDPTW", "TYPE %.40q is not supported in this format, only PDPTW", value)
		case "SIZE":
			size = s.count(key, value, 3)
		case "CAPACITY":
			in.Capacity = s.amount(key, value)
		case "ROUTE-TIME":
			routeTime = s.amount(key, value)
		case "NODES":
			break header
		default:
			s.fail("%.40q is not supported", key)
		}
	}
	s.require(size > 0, "SIZE must come before NODES")
	s.require(!math.IsInf(in.Capacity, 1), "CAPACITY must come before NODES")
	lines := in.readPairedNodes(s)
	if !s.require(len(in.Nodes) == size, "NODES has %d rows, and SIZE is %d", len(in.Nodes), size) {
		return nil
	}
	if depot := in.Nodes[0]; routeTime < depot.Close-depot.Open {
		s.failAt(lines[0], "a ROUTE-TIME shorter than the depot's window is not supported")
	}
	in.checkPairs(s, lines)
	s.heading("EDGES")
	in.Weights = readWeights(s, size, fullMatrix)
	s.heading("EOF") // without it, the last number may have lost digits
	s.end()
	return in
}

// readPairedNodes returns the line of each node. Deliveries keep the file's
// negative demand until checkPairs.
func (in *Instance) readPairedNodes(s *scanner) (lines []int) {
	for s.nextRow() {
		r := s.row("id", "x", "y", "demand", "open", "close", "service", "pickup", "delivery")
		s.require(r[0] == float64(len(in.Nodes)), "expected node %d, not %g", len(in.Nodes), r[0])
		node := Node{
			X: r[1], Y: r[2], Demand: r[3], Open: r[4], Close: r[5], Service: r[6],
			Pickup: s.whole("the pickup", r[7], 0, maxNodes), Delivery: s.whole("the delivery", r[8], 0, maxNodes),
		}
		in.checkTimes(s, node)
		in.Nodes, lines = append(in.Nodes, node), append(lines, s.line)
	}
	return lines
}

func (in *Instance) checkPairs(s *scanner, lines []int) {
	if !s.require(len(in.Nodes) > 1, "the file ends before its first order; is it cut off?") {
		return
	}
	for i, node := range in.Nodes {
		switch partner := node.Pickup + node.Delivery; {
		case i == 0:
			if partner != 0 || node.Demand != 0 {
				s.failAt(lines[i], "the depot cannot have a demand, a pickup or a delivery")
			}
		case (node.Pickup == 0) == (node.Delivery == 0):
			s.failAt(lines[i], "node %d must name either its pickup or its delivery", i)
		case partner >= len(in.Nodes):
			s.failAt(lines[i], "node %d is paired with node %d, but the last node is %d; is the file cut off?", i, partner, len(in.Nodes)-1)
		case node.Delivery != 0 && in.Nodes[partner].Pickup != i, node.Pickup != 0 && in.Nodes[partner].Delivery != i:
			s.failAt(lines[i], "node %d is paired with node %d, which is not paired with it", i, partner)
		case node.Delivery != 0 && (node.Demand < 0 || in.Nodes[partner].Demand != -node.Demand):
			s.failAt(lines[i], "pickup %d has demand %g and its delivery %g; expected a load and its negative", i, node.Demand, in.Nodes[partner].Demand)
		}
	}
	if s.err != nil {
		return
	}
	for i := range in.Nodes {
		in.Nodes[i].Demand = math.Abs(in.Nodes[i].Demand)
	}
	in.nameOrders()
}
