package formats

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/replan/replan/events"
)

// Solution is the nodes of each route, as indices into [Instance.Nodes],
// without the depot.
type Solution [][]int

// Solution reads the routes of a plan that was made from the instance's events.
func (in *Instance) Solution(plan events.Plan) (Solution, error) {
	first := map[string]int{}
	for i, node := range in.Orders() {
		first[node.Order] = i
	}
	var solution Solution
	for _, route := range plan.Routes {
		trips := Solution{nil}
		for _, stop := range route.Stops {
			switch stop.Kind {
			case events.LoadStop: // the files have no reloads: another trip is another route
				trips = append(trips, nil)
			case events.PickupStop, events.DeliveryStop:
				i, known := first[stop.Order]
				if !known {
					return nil, fmt.Errorf("the plan has order %q, which the instance lacks", stop.Order)
				}
				if d := in.Nodes[i].Delivery; d != 0 && stop.Kind == events.DeliveryStop {
					i = d
				}
				trips[len(trips)-1] = append(trips[len(trips)-1], i)
			}
		}
		solution = append(solution, slices.DeleteFunc(trips, func(trip []int) bool { return trip == nil })...)
	}
	return solution, nil
}

// FormatSolution gives a solution in the form that goes with the instance's format.
func (in *Instance) FormatSolution(name string, solution Solution, cost float64) []byte {
	var out []byte
	switch in.Format {
	case TSPLIB:
		tour := append([]int{in.Depot}, slices.Concat(solution...)...)
		out = fmt.Appendf(out, "NAME : %s.tour\nCOMMENT : Length %s\nTYPE : TOUR\nDIMENSION : %d\nTOUR_SECTION\n", name, FormatCost(cost), len(tour))
		for _, i := range tour {
			out = fmt.Appendln(out, in.Number(i))
		}
		return append(out, "-1\nEOF\n"...)
	case LiLim, SartoriBuriol:
		return appendRoutes(fmt.Appendf(out, "Instance name : %s\nSolution\n", name), "Route %d :", solution)
	default:
		return fmt.Appendf(appendRoutes(out, "Route #%d:", solution), "Cost %s\n", FormatCost(cost))
	}
}

func appendRoutes(out []byte, label string, solution Solution) []byte {
	for r, route := range solution {
		out = fmt.Appendf(out, label, r+1)
		for _, i := range route {
			out = fmt.Appendf(out, " %d", i)
		}
		out = append(out, '\n')
	}
	return out
}

// FormatCost gives a cost to at most two decimals.
func FormatCost(cost float64) string {
	return strconv.FormatFloat(math.Round(cost*100)/100, 'f', -1, 64)
}

// ReadSolution reads a TOUR_SECTION for TSPLIB, and otherwise lines such as
// "Route #1: 3 7 2" among any others, or the JSON in which time-dependent
// solutions are published. Whether the nodes make sense is for a
// checker to say. Its error is an [*Error].
func (in *Instance) ReadSolution(data []byte) (Solution, error) {
	text, err := DecodeText(data)
	if err != nil {
		return nil, &Error{1, err}
	}
	if in.Speeds != nil && opensAsJSON(text) {
		return in.readPublished(text)
	}
	s, read := newScanner(text), readRoutes
	if in.Format == TSPLIB {
		read = readTour
	}
	if solution := read(s); s.err == nil {
		return solution, nil
	}
	return nil, s.err
}

var routeLabel = regexp.MustCompile(`^ROUTE ?#? ?\d+`)

func readRoutes(s *scanner) (solution Solution) {
	for s.next() {
		key, value := s.keyword()
		label := routeLabel.FindString(key)
		if label == "" {
			continue
		}
		s.require(label == key && strings.Contains(s.text, ":"), "expected a colon after the route's number")
		var route []int
		for field := range strings.FieldsSeq(value) {
			route = append(route, s.count("a node", field, 0))
		}
		solution = append(solution, route)
	}
	s.require(solution != nil, `the file has no line such as "Route #1: 3 7 2"`)
	return solution
}

func readTour(s *scanner) Solution {
	for s.need("TOUR_SECTION") {
		if key, _ := s.keyword(); key == "TOUR_SECTION" {
			break
		}
	}
	var tour []int
	closed := false
	for s.nextRow() {
		for field := range strings.FieldsSeq(s.text) {
			if field == "-1" {
				closed = true
			} else if s.require(!closed, "a TOUR_SECTION with several tours is not supported") {
				tour = append(tour, s.count("a city", field, 1)-1)
			}
		}
	}
	start := slices.Index(tour, 0)
	if !s.require(start >= 0, "the tour does not visit city 1") {
		return nil
	}
	return Solution{slices.Concat(tour[start+1:], tour[:start])}
}
