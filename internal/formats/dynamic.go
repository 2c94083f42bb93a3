package formats

import (
	"math"
	"strconv"
	"strings"
)

const requestCount = "NUMBER OF REQUESTS IS"

// readMitrovicMinic reads the days of Mitrovic-Minic, Krishnamurti and Laporte.
// Events keep their kilometres, so that distances compare with the literature,
// and turn their minutes into seconds. The request in row k, from 0, has nodes
// 2k+1 and 2k+2.
func readMitrovicMinic(s *scanner) *Instance {
	in := newInstance(MitrovicMinic, Exact)
	in.Dynamic, in.TimeUnit = true, 60
	in.Nodes = []Node{{X: 20, Y: 30, Close: math.Inf(1)}} // the paper's depot, which the files leave out
	requests := 0
	for requests == 0 && s.need("the number of requests") {
		key, _ := s.keyword()
		if count, found := strings.CutPrefix(key, requestCount); found {
			requests = s.count("the number of requests", strings.TrimSpace(count), 1)
		}
	}
	s.heading("REQ")
	s.heading("SER")
	ids := requestIDs{}
	for s.nextRow() {
		r := s.row("id", "release", "pickup service", "x", "y", "open", "close", "delivery service", "x", "y", "open", "close")
		id, first := ids.add(s, r[0]), len(in.Nodes)
		pickup := Node{Order: id, Release: r[1], Service: r[2], X: r[3], Y: r[4], Open: r[5], Close: r[6], Delivery: first + 1}
		delivery := Node{Order: id, Release: r[1], Service: r[7], X: r[8], Y: r[9], Open: r[10], Close: r[11], Pickup: first}
		in.checkTimes(s, pickup)
		in.checkTimes(s, delivery)
		in.Nodes = append(in.Nodes, pickup, delivery)
	}
	s.end()
	s.require(len(ids) == requests, "the file has %d requests, and its header says %d", len(ids), requests)
	return in
}

// readPankratz reads Pankratz's days. Nodes keep the numbers that they have in
// the Li and Lim instance from which the day was made.
func readPankratz(s *scanner) *Instance {
	in := newInstance(Pankratz, Exact)
	in.Dynamic = true
	requests, day := 0, 0.0
header:
	for s.need("NODE_COORD_SECTION") {
		switch key, value := s.keyword(); key {
		case "NAME", "COMMENT":
		case "DIMENSION":
			requests = s.count(key, value, 1)
		case "CAPACITY":
			in.Capacity = s.amount(key, value)
		case "MAX_ROUTE_DURATION":
			day = s.amount(key, value)
			in.checkTimes(s, Node{Close: day})
		case "NODE_COORD_SECTION":
			break header
		default:
			s.fail("%.40q is not supported", key)
		}
	}
	s.require(requests > 0 && day > 0 && !math.IsInf(in.Capacity, 1), "DIMENSION, CAPACITY and MAX_ROUTE_DURATION must come before NODE_COORD_SECTION")
	for s.nextRow() {
		r := s.row("id", "x", "y")
		s.require(r[0] == float64(len(in.Nodes)), "expected node %d, not %g", len(in.Nodes), r[0])
		in.Nodes = append(in.Nodes, Node{X: r[1], Y: r[2], Close: day})
	}
	s.require(len(in.Nodes) == 2*requests+1, "NODE_COORD_SECTION has %d rows, and %d requests need %d", len(in.Nodes), requests, 2*requests+1)
	s.heading("DEMAND_SECTION")
	ids := requestIDs{}
	for s.nextRow() {
		r := s.row("id", "pickup node", "delivery node", "open", "close", "service", "open", "close", "service", "load", "release")
		id := ids.add(s, r[0])
		place := func(number float64, times []float64) int {
			i := s.whole("a node", number, 1, 2*requests)
			node := &in.Nodes[i]
			s.require(node.Order == "", "node %d already belongs to request %s", i, node.Order)
			node.Open, node.Close, node.Service = times[0], times[1], times[2]
			node.Order, node.Demand, node.Release = id, s.notNegative("the load", r[9]), r[10]
			in.checkTimes(s, *node)
			return i
		}
		pickup, delivery := place(r[1], r[3:6]), place(r[2], r[6:9])
		in.Nodes[pickup].Delivery, in.Nodes[delivery].Pickup = delivery, pickup
	}
	s.require(len(ids) == requests, "the file has %d requests, and DIMENSION is %d", len(ids), requests)
	s.heading("EOF") // without it, the last number may have lost digits
	s.end()
	return in
}

type requestIDs map[int]bool

func (ids requestIDs) add(s *scanner, number float64) string {
	id := s.whole("the id", number, 0, math.MaxInt32)
	s.require(!ids[id], "request %d is listed twice", id)
	ids[id] = true
	return strconv.Itoa(id)
}
