package formats

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/replan/replan/events"
)

// Speeds makes an instance time-dependent, after Dabia et al. (2013). Its cost
// is then the routes' duration, each from the departure that suits it best.
type Speeds struct {
	// Name is how lists of solutions know the instance.
	Name string
	// Zones holds the time at which each zone starts, from 0.
	Zones []float64
	// ByClass holds each class's speed in each zone, and Classes each leg's class.
	ByClass, Classes [][]float64
}

// timeDependentFile is the JSON of Lera-Romero et al. (2020). Its last node is
// the depot again, as the end of a route.
type timeDependentFile struct {
	Name     string      `json:"instance_name"`
	Capacity float64     `json:"capacity"`
	Vehicles int         `json:"vehicle_count"`
	Start    int         `json:"start_depot"`
	End      int         `json:"end_depot"`
	Demands  []float64   `json:"demands"`
	Services []float64   `json:"service_times"`
	Windows  [][]float64 `json:"time_windows"`
	Zones    [][]float64 `json:"speed_zones"`
	Speeds   [][]float64 `json:"cluster_speeds"`
	Classes  [][]float64 `json:"clusters"`
	Legs     [][]float64 `json:"distances"`
	Digraph  struct {
		Arcs [][]float64 `json:"arcs"`
	} `json:"digraph"`
}

// isTimeDependent goes by members that no event has. They come early or late in
// a file, so one that is cut off is still known.
func isTimeDependent(text string) bool {
	var members map[string]json.RawMessage
	if json.Unmarshal([]byte(text), &members) == nil {
		return members["cluster_speeds"] != nil || members["speed_zones"] != nil
	}
	return strings.Contains(text, `"cluster_speeds"`) && !strings.Contains(text, `"type"`)
}

// jsonError finds the line of a fault in JSON.
func jsonError(text string, err error) *Error {
	offset := int64(0)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = syntax.Offset
	} else if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		offset, err = wrong.Offset, fmt.Errorf("%s must not be a JSON %s", wrong.Field, wrong.Value)
	}
	return &Error{1 + strings.Count(strings.TrimSpace(text[:min(offset, int64(len(text)))]), "\n"), err}
}

func readTimeDependent(text string) (*Instance, error) {
	var file timeDependentFile
	if err := json.Unmarshal([]byte(text), &file); err != nil {
		return nil, jsonError(text, err)
	}
	if member, fault := file.check(); fault != "" {
		before, _, _ := strings.Cut(text, `"`+member+`"`)
		return nil, &Error{1 + strings.Count(strings.TrimSuffix(before, "\n"), "\n"), errors.New(member + " " + fault)}
	}
	in, end := newInstance(TimeDependent, Explicit), file.End
	in.Capacity, in.Vehicles, in.Coordinates = file.Capacity, file.Vehicles, NoCoordinates
	in.Speeds = &Speeds{Name: file.Name, ByClass: file.Speeds}
	for _, zone := range file.Zones {
		in.Speeds.Zones = append(in.Speeds.Zones, zone[0])
	}
	for i := range end {
		in.Nodes = append(in.Nodes, Node{Demand: file.Demands[i], Open: file.Windows[i][0], Close: file.Windows[i][1], Service: file.Services[i]})
		legs, classes := file.Legs[i], file.Classes[i]
		for j, allowed := range file.Digraph.Arcs[i] {
			if allowed == 0 && i != j {
				legs[j] = math.Inf(1)
			}
		}
		if i > 0 {
			legs[0], classes[0] = legs[end], classes[end]
		}
		in.Weights, in.Speeds.Classes = append(in.Weights, legs[:end]), append(in.Speeds.Classes, classes[:end])
	}
	in.Nodes[0].Close = file.Windows[end][1]
	in.nameOrders()
	return in, nil
}

// check returns the first member that is at fault, and how.
func (f *timeDependentFile) check() (member, fault string) {
	const day = 86400 // traffic repeats daily
	nodes := len(f.Demands)
	within := func(values []float64, count int, low, high float64) bool {
		return len(values) == count && !slices.ContainsFunc(values, func(v float64) bool { return v < low || v > high })
	}
	table := func(rows [][]float64, count, columns int, low, high float64) bool {
		return len(rows) == count && !slices.ContainsFunc(rows, func(row []float64) bool { return !within(row, columns, low, high) })
	}
	square := fmt.Sprintf("must be %d rows of %[1]d", nodes)
	switch {
	case nodes < 3 || !within(f.Demands, nodes, 0, maxSeconds):
		return "demands", "must list the depot, at least one customer and the depot again, none negative"
	case f.Start != 0 || f.End != nodes-1:
		return "end_depot", "must be the last node, and start_depot the first"
	case f.Capacity <= 0 || f.Capacity > maxSeconds:
		return "capacity", "must be positive"
	case f.Vehicles < 0:
		return "vehicle_count", "must not be negative"
	case !within(f.Services, nodes, 0, day) || f.Services[0]+f.Services[f.End] > 0:
		return "service_times", fmt.Sprintf("must be %d times, 0 at the depot", nodes)
	case !table(f.Windows, nodes, 2, 0, day) || slices.ContainsFunc(f.Windows, func(w []float64) bool { return w[0] > w[1] }) || f.Windows[0][0] > f.Windows[f.End][1]:
		return "time_windows", fmt.Sprintf("must be %d pairs of an opening and a close, from 0 to %d", nodes, day)
	case len(f.Zones) == 0 || !table(f.Zones, len(f.Zones), 2, 0, day) || !contiguous(f.Zones):
		return "speed_zones", fmt.Sprintf("must follow one another from 0, up to %d", day)
	case len(f.Speeds) == 0 || len(f.Speeds) > 256 || !table(f.Speeds, len(f.Speeds), len(f.Zones), 1e-3, 100):
		return "cluster_speeds", "must give each of up to 256 clusters a speed from 0.001 to 100 in each zone"
	case !table(f.Legs, nodes, nodes, 0, maxSeconds):
		return "distances", square + " distances"
	case !table(f.Classes, nodes, nodes, 0, float64(len(f.Speeds)-1)) || slices.ContainsFunc(slices.Concat(f.Classes...), func(c float64) bool { return c != math.Trunc(c) }):
		return "clusters", square + " rows' numbers in cluster_speeds"
	case !table(f.Digraph.Arcs, nodes, nodes, 0, 1):
		return "arcs", square + " zeros and ones"
	}
	return "", ""
}

func contiguous(zones [][]float64) bool {
	from := 0.0
	for _, zone := range zones {
		if zone[0] != from || zone[1] <= from {
			return false
		}
		from = zone[1]
	}
	return true
}

func (s *Speeds) traffic() (traffic []events.Traffic) {
	for class, speeds := range s.ByClass {
		for zone, from := range s.Zones {
			traffic = append(traffic, events.Traffic{From: from, Factor: speeds[zone], Class: new(class)})
		}
	}
	return traffic
}

// readPublished picks the instance's solution from a list in the JSON of
// Lera-Romero et al., or reads a single one.
func (in *Instance) readPublished(text string) (Solution, error) {
	var list []struct {
		Name   string `json:"instance_name"`
		Routes []struct {
			Path []int `json:"path"`
		} `json:"routes"`
	}
	single := strings.HasPrefix(strings.TrimSpace(text), "{")
	if single {
		text = "[" + text + "]"
	}
	if err := json.Unmarshal([]byte(text), &list); err != nil {
		return nil, jsonError(text, err)
	}
	for _, published := range list {
		if published.Name == in.Speeds.Name || single {
			var solution Solution
			for _, route := range published.Routes {
				solution = append(solution, slices.DeleteFunc(route.Path, func(node int) bool { return node == 0 || node == len(in.Nodes) }))
			}
			return solution, nil
		}
	}
	return nil, &Error{1, fmt.Errorf("the list has no solution to %q", in.Speeds.Name)}
}
