package formats

import (
	"math"
	"slices"
	"strings"
)

// axes is how many coordinates each EDGE_WEIGHT_TYPE takes.
var axes = map[Metric]int{
	Explicit: 2, Euc2D: 2, Man2D: 2, Max2D: 2, Ceil2D: 2, ATT: 2, Geo: 2,
	Euc3D: 3, Man3D: 3, Max3D: 3, XRay1: 3, XRay2: 3,
}

var (
	tourTypes   = []string{"TSP", "ATSP"}
	loadTypes   = []string{"CVRP", "ACVRP", "VRP"}
	windowTypes = []string{"VRPTW", "CVRPTW"}
)

// tsplibReader reads TSPLIB and its extension, VRPLIB.
type tsplibReader struct {
	*scanner
	in      *Instance
	seen    map[string]int // the line of each keyword
	kind    string
	layout  string
	service float64
}

func readTSPLIB(s *scanner) *Instance {
	r := tsplibReader{scanner: s, in: newInstance(VRPLIB, ""), seen: map[string]int{}}
	for !r.has("EOF") && r.next() {
		key, value := r.keyword()
		if first, rest, spaced := strings.Cut(key, " "); spaced { // the colon is left out
			key, value = first, rest
		}
		r.require(!r.has(key) || key == "COMMENT", "%s is given twice, first at line %d", key, r.seen[key])
		r.seen[key] = r.line
		if strings.HasSuffix(key, "_SECTION") {
			r.require(value == "", "the data of %.40s must start on the next line", key)
			r.section(key)
		} else {
			r.specification(key, value)
		}
	}
	r.finish()
	return r.in
}

func (r *tsplibReader) has(key string) bool { return r.seen[key] > 0 }

func (r *tsplibReader) specification(key, value string) {
	word := "" // some files follow a value with a remark
	if words := strings.Fields(value); len(words) > 0 {
		word = strings.ToUpper(words[0])
	}
	switch key {
	case "NAME", "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE", "EOF":
	case "TYPE":
		r.kind = word
		r.require(word != "TOUR", "TYPE TOUR is a solution, not a problem")
		known := slices.Concat(tourTypes, loadTypes, windowTypes)
		r.require(slices.Contains(known, word), "TYPE %.40q is not supported, only %s", word, strings.Join(known, ", "))
	case "DIMENSION":
		n := r.count(key, value, 2)
		// No node takes less text than this, and a false size must not claim memory.
		if r.require(n <= len(r.rest)/4, "the file is too short for DIMENSION %d; is it cut off?", n) {
			r.in.Nodes = slices.Repeat([]Node{{Close: math.Inf(1)}}, n)
		}
	case "CAPACITY":
		r.in.Capacity = r.amount(key, value)
	case "VEHICLES":
		r.in.Vehicles = r.count(key, value, 1)
	case "SERVICE_TIME":
		r.service = r.amount(key, value)
	case "EDGE_WEIGHT_TYPE":
		r.in.Metric = Metric(word)
		r.require(axes[r.in.Metric] > 0, "EDGE_WEIGHT_TYPE %.40q is not supported", word)
	case "EDGE_WEIGHT_FORMAT":
		r.layout = word
		_, known := layouts[word]
		r.require(known || word == "FUNCTION", "EDGE_WEIGHT_FORMAT %.40q is not supported", word)
	default:
		r.fail("the keyword %.40q is not supported", key)
	}
}

func (r *tsplibReader) section(name string) {
	in := r.in
	if !r.require(in.Nodes != nil && in.Metric != "", "DIMENSION and EDGE_WEIGHT_TYPE must come before %.40s", name) {
		return
	}
	switch name {
	case "NODE_COORD_SECTION":
		r.table(name, []string{"x", "y", "z"}[:axes[in.Metric]], func(n *Node, v []float64) {
			n.X, n.Y = v[0], v[1]
			if len(v) > 2 {
				n.Z = v[2]
			}
		})
	case "DISPLAY_DATA_SECTION":
		r.table(name, []string{"x", "y"}, func(n *Node, v []float64) {
			if in.Metric == Explicit { // otherwise coordinates are not just for drawing
				n.X, n.Y = v[0], v[1]
			}
		})
	case "DEMAND_SECTION":
		r.table(name, []string{"demand"}, func(n *Node, v []float64) { n.Demand = r.notNegative("the demand", v[0]) })
	case "SERVICE_TIME_SECTION":
		r.table(name, []string{"service time"}, func(n *Node, v []float64) { n.Service = r.notNegative("the service time", v[0]) })
	case "TIME_WINDOW_SECTION":
		r.table(name, []string{"open", "close"}, func(n *Node, v []float64) {
			n.Open, n.Close = v[0], v[1]
			in.checkTimes(r.scanner, *n)
		})
	case "EDGE_WEIGHT_SECTION":
		l, known := layouts[r.layout]
		r.require(in.Metric == Explicit, "%s needs EDGE_WEIGHT_TYPE EXPLICIT, not %s", name, in.Metric)
		r.require(known, "an EDGE_WEIGHT_FORMAT such as FULL_MATRIX must come before %s", name)
		in.Weights = readWeights(r.scanner, len(in.Nodes), l)
	case "DEPOT_SECTION":
		r.depots()
	default:
		r.fail("the section %.40q is not supported", name)
	}
}

// table reads a row for each node, in any order.
func (r *tsplibReader) table(name string, columns []string, set func(*Node, []float64)) {
	columns = append([]string{"node"}, columns...)
	n, found := len(r.in.Nodes), 0
	listed := make([]bool, n)
	for ; r.nextRow(); found++ {
		values := r.row(columns...)
		i := r.whole("the node", values[0], 1, n) - 1
		r.require(!listed[i], "node %d is listed twice in %s", i+1, name)
		listed[i] = true
		set(&r.in.Nodes[i], values[1:])
	}
	r.require(found == n, "%s ends after %d of its %d rows", name, found, n)
}

func (r *tsplibReader) depots() {
	found := 0
	for r.nextRow() {
		for _, field := range r.fields() {
			if number := r.number("the depot", field); number != -1 {
				r.in.Depot = r.whole("the depot", number, 1, len(r.in.Nodes)) - 1
				found++
				r.require(found == 1, "a DEPOT_SECTION with several depots is not supported")
			}
		}
	}
	r.require(found > 0, "DEPOT_SECTION names no depot")
}

// finish holds what was read against what the TYPE needs and allows.
func (r *tsplibReader) finish() {
	in := r.in
	needed := []string{"DIMENSION", "EDGE_WEIGHT_TYPE", "NODE_COORD_SECTION"}
	if in.Metric == Explicit {
		needed[2] = "EDGE_WEIGHT_SECTION"
	}
	if slices.Contains(tourTypes, r.kind) {
		in.Format, in.Vehicles = TSPLIB, 1
		for _, key := range []string{"CAPACITY", "VEHICLES", "DEMAND_SECTION", "TIME_WINDOW_SECTION", "DEPOT_SECTION"} {
			if r.has(key) {
				r.failAt(r.seen[key], "%s is not supported with TYPE %s", key, r.kind)
			}
		}
	} else {
		if !r.has("DEMAND_SECTION") {
			needed = append(needed, "TYPE")
		}
		needed = append(needed, "CAPACITY", "DEMAND_SECTION")
		if slices.Contains(windowTypes, r.kind) {
			needed = append(needed, "TIME_WINDOW_SECTION")
		}
		if !r.has("EOF") { // a whole file may leave node 1 implied
			needed = append(needed, "DEPOT_SECTION")
		}
	}
	for _, key := range needed {
		r.require(r.has(key), "the file ends without %s", key)
	}
	if r.err != nil {
		return
	}
	if in.Nodes[in.Depot].Demand != 0 {
		r.failAt(r.seen["DEMAND_SECTION"], "the depot, node %d, cannot have a demand", in.Depot+1)
	}
	if !r.has("SERVICE_TIME_SECTION") {
		for i := range in.Orders() {
			in.Nodes[i].Service = r.service
		}
	}
	if in.Metric == Euc2D && r.has("TIME_WINDOW_SECTION") {
		in.Metric = Truncated // the convention of the published values
	}
	if in.Metric == Geo {
		in.Coordinates = Degrees
	}
	if !r.has("NODE_COORD_SECTION") && !r.has("DISPLAY_DATA_SECTION") {
		in.Coordinates = NoCoordinates
	}
	in.nameOrders()
}
