package formats

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/vroom"
)

// VROOMRequest returns the instance, with every order known, as a request whose
// task ids are the nodes' numbers. VROOM takes only integers, so times and costs
// are multiplied by the scale returned, a power of ten up to 1,000. What is
// left over is rounded so that VROOM's answer is feasible for the instance.
func (in *Instance) VROOMRequest() (request []byte, timeScale float64, err error) {
	if in.Speeds != nil {
		return nil, 0, errors.New("VROOM has no speeds that change over the day")
	}
	legs, err := in.matrix()
	if err != nil {
		return nil, 0, err
	}
	times, loads, longest := in.vroomScales(legs)
	if times < 1 {
		return nil, 0, errors.New("the instance's times or distances are too large for VROOM's 32-bit integers")
	}
	load := func(round func(float64) uint64, amount float64) []uint64 {
		if math.IsInf(in.Capacity, 1) {
			return nil
		}
		return []uint64{round(amount)}
	}
	window := func(n Node) vroom.Window {
		return vroom.Window{min(times.up(n.Open), times.down(n.Close)), times.down(n.Close)}
	}
	task := func(i int) vroom.Task {
		t := vroom.Task{ID: uint64(in.Number(i)), LocationIndex: &i, Service: times.up(in.Nodes[i].Service)}
		if in.Nodes[i].timed() {
			t.TimeWindows = []vroom.Window{window(in.Nodes[i])}
		}
		return t
	}

	var r vroom.Request
	fleet := uint64(in.fleetSize())
	vehicle := vroom.Vehicle{StartIndex: &in.Depot, EndIndex: &in.Depot, Capacity: load(loads.down, in.Capacity)}
	if depot := in.Nodes[in.Depot]; depot.timed() {
		vehicle.TimeWindow = window(depot)
	}
	if in.FewestVehicles { // dearer than any plan's travel, if the total then still fits
		vehicle.Costs.Fixed = min(times.up(longest), (math.MaxUint32-times.up(longest))/fleet)
	}
	for vehicle.ID = 1; vehicle.ID <= fleet; vehicle.ID++ {
		r.Vehicles = append(r.Vehicles, vehicle)
	}
	for i, node := range in.Orders() {
		if amount := load(loads.up, node.Demand); node.Delivery != 0 {
			r.Shipments = append(r.Shipments, vroom.Shipment{Amount: amount, Pickup: task(i), Delivery: task(node.Delivery)})
		} else {
			r.Jobs = append(r.Jobs, vroom.Job{Task: task(i), Delivery: amount})
		}
	}
	var durations events.Matrix
	for _, row := range legs {
		scaled := make([]float64, len(row))
		for j, leg := range row {
			scaled[j] = float64(times.up(leg))
		}
		durations = append(durations, scaled)
	}
	r.Matrices = map[string]vroom.Matrices{vroom.DefaultProfile: {Durations: durations}}
	request, err = json.Marshal(r)
	return request, float64(times), err
}

// vroomScales also returns a bound on any plan's travel, which VROOM requires
// to fit in 32 bits.
func (in *Instance) vroomScales(legs [][]float64) (times, loads scale, longest float64) {
	times, loads = 1, 1
	loads.refine(finestLoad, in.Capacity)
	last := 0.0
	for i, node := range in.Nodes {
		loads.refine(finestLoad, node.Demand)
		times.refine(finestTime, node.Open, node.Close, node.Service)
		times.refine(finestTime, legs[i]...)
		longest += slices.Max(legs[i])
		last = max(last, node.Service)
		if node.timed() {
			last = max(last, node.Close)
		}
	}
	longest += 2 * float64(in.fleetSize()) * slices.Max(legs[in.Depot])
	for max(longest, last)*float64(times) > math.MaxUint32 {
		times /= 10
	}
	return times, loads, longest
}

// scale is a factor that turns amounts into integers.
type scale float64

// The greatest scales of times and of loads.
const finestTime, finestLoad = 1e3, 1e6

// slack absorbs the error of a product such as 0.7 × 10.
const slack = 1e-6

func (s scale) up(x float64) uint64   { return uint64(max(math.Ceil(x*float64(s)-slack), 0)) }
func (s scale) down(x float64) uint64 { return uint64(math.Floor(x*float64(s) + slack)) }

// refine raises the scale, up to finest, until the values come out whole.
func (s *scale) refine(finest scale, values ...float64) {
	for _, x := range values {
		for *s < finest && !math.IsInf(x, 1) && s.up(x) != s.down(x) {
			*s *= 10
		}
	}
}

// ReadVROOMResponse reads VROOM's answer to the instance's [Instance.VROOMRequest].
func (in *Instance) ReadVROOMResponse(data []byte) (Solution, error) {
	var response struct {
		vroom.Failure
		Routes []vroom.Route `json:"routes"`
	}
	if err := json.Unmarshal(data, &response); err != nil {
		return nil, fmt.Errorf("reading VROOM's response: %w", err)
	}
	if response.Code != 0 {
		return nil, fmt.Errorf("VROOM answered with code %d: %s", response.Code, response.Error)
	}
	solution := make(Solution, len(response.Routes))
	for r, route := range response.Routes {
		for _, step := range route.Steps {
			if step.ID != nil && step.Type != "break" {
				solution[r] = append(solution[r], int(*step.ID)-in.Number(0))
			}
		}
	}
	return solution, nil
}
