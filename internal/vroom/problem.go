package vroom

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/replan/replan/events"
)

// Problem is a request that replan can plan.
type Problem struct {
	Request Request
	// Events state it on the events clock. A job's order has its id, and a
	// shipment's that of its pickup after "shipment-".
	Events []events.Event
	// Notes tell where the plan rests on something else than VROOM's would.
	Notes []string

	roads    Roads
	matrices map[string]Matrices
	vehicles []*vehicle
	orders   []*order
	// dimensions is the length of every amount.
	dimensions int
	// collects is set if some job is a pickup.
	collects bool
	faults   Refusal
}

// vehicle has a zero Location for a start or an end that it lacks.
type vehicle struct {
	Vehicle
	path       string
	start, end events.Location
	way        way
}

// order is a job, which has one stop, or a shipment.
type order struct {
	id, path string
	stops    []*stop
	load     []uint64
	skills   []uint64
	priority uint64
}

type stop struct {
	Task
	order *order
	// kind is its type in a response.
	kind     string
	at       events.Location
	collects bool
}

const (
	// MaxPriority is the highest that a task can have.
	MaxPriority = 100
	// lastSecond is in the year 5138, where the times of events end.
	lastSecond = 1e11 - 1
)

func newProblem(request Request, roads Roads) (*Problem, error) {
	p := &Problem{Request: request, matrices: request.Matrices, roads: roads}
	if request.Matrix != nil {
		if len(p.matrices) > 0 {
			p.faults.add("matrix", "does not go with matrices")
		}
		p.matrices = map[string]Matrices{DefaultProfile: {Durations: request.Matrix}}
	}
	p.checkMatrices()
	if len(request.Vehicles) == 0 {
		p.faults.add("vehicles", "is empty")
	}
	if len(request.Jobs)+len(request.Shipments) == 0 {
		p.faults.add("jobs", "or shipments are needed")
	}
	ids := idSet{}
	for i, v := range request.Vehicles {
		p.addVehicle(v, fmt.Sprintf("vehicles[%d]", i), ids)
	}
	for i, job := range request.Jobs {
		p.addJob(job, fmt.Sprintf("jobs[%d]", i), ids)
	}
	for i, s := range request.Shipments {
		o := &order{id: "shipment-" + name(s.Pickup.ID), path: fmt.Sprintf("shipments[%d]", i), load: s.Amount, skills: s.Skills, priority: s.Priority}
		p.checkAmount(o.path+".amount", s.Amount)
		p.addStop(o, stop{Task: s.Pickup, kind: "pickup", collects: true}, o.path+".pickup", ids)
		p.addStop(o, stop{Task: s.Delivery, kind: "delivery"}, o.path+".delivery", ids)
		p.addOrder(o)
	}
	if len(p.faults) == 0 && len(p.matrices) == 0 && roads != nil {
		p.measure()
	}
	for _, v := range p.vehicles {
		p.chooseWay(v)
	}
	if len(p.faults) == 0 {
		p.state()
	}
	if len(p.faults) > 0 {
		return nil, p.faults
	}
	return p, nil
}

func name(id uint64) string { return strconv.FormatUint(id, 10) }

// idSet gives the path of what has each id, among the things of one kind.
type idSet map[string]string

func (p *Problem) claim(ids idSet, kind string, id uint64, path string) {
	key := kind + " " + name(id)
	if first, taken := ids[key]; taken {
		p.faults.add(path+".id", "is %d, as is that of %s", id, first)
	}
	ids[key] = path
}

func (p *Problem) addVehicle(given Vehicle, path string, ids idSet) {
	v := &vehicle{Vehicle: given, path: path}
	p.claim(ids, "vehicle", v.ID, path)
	v.Profile = cmp.Or(v.Profile, DefaultProfile)
	if _, known := p.matrices[v.Profile]; len(p.matrices) > 0 && !known {
		p.faults.add(path+".profile", "is %.40q, for which matrices has nothing", v.Profile)
	} else if len(p.matrices) == 0 && p.roads == nil && len(p.vehicles) > 0 && v.Profile != p.vehicles[0].Profile {
		p.faults.add(path+".profile", "is not supported without matrices or --osrm, if it differs between vehicles: replan has only one estimate of travel")
	}
	hasStart, hasEnd := v.Start != nil || v.StartIndex != nil, v.End != nil || v.EndIndex != nil
	if hasStart {
		v.start = p.locate(path+".start", v.Start, v.StartIndex)
	}
	if hasEnd {
		v.end = p.locate(path+".end", v.End, v.EndIndex)
	}
	if !hasStart && !hasEnd {
		p.faults.add(path+".start", "or end is required")
	}
	p.checkAmount(path+".capacity", v.Capacity)
	if v.TimeWindow != nil {
		p.checkWindow(path+".time_window", v.TimeWindow)
	}
	for i, b := range v.Breaks {
		at := fmt.Sprintf("%s.breaks[%d]", path, i)
		p.claim(ids, path, b.ID, at)
		p.checkWindows(at, b.TimeWindows)
	}
	p.vehicles = append(p.vehicles, v)
}

func (p *Problem) addJob(job Job, path string, ids idSet) {
	o := &order{id: name(job.ID), path: path, load: job.Delivery, skills: job.Skills, priority: job.Priority}
	p.checkAmount(path+".delivery", job.Delivery)
	p.checkAmount(path+".pickup", job.Pickup)
	p.checkAmount(path+".amount", job.Amount)
	if job.Delivery == nil && job.Pickup == nil {
		o.load = job.Amount
	}
	collects := some(job.Pickup)
	if collects {
		if some(o.load) {
			p.faults.add(path+".pickup", "is not supported by replan together with delivery: make it a job of its own at the same location")
		}
		o.load, p.collects = job.Pickup, true
	}
	p.addStop(o, stop{Task: job.Task, kind: "job", collects: collects}, path, ids)
	p.addOrder(o)
}

func some(amount []uint64) bool {
	return slices.ContainsFunc(amount, func(n uint64) bool { return n > 0 })
}

func (p *Problem) addStop(o *order, s stop, path string, ids idSet) {
	p.claim(ids, s.kind, s.ID, path)
	p.checkWindows(path, s.TimeWindows)
	s.order, s.at = o, p.locate(path+".location", s.Location, s.LocationIndex)
	o.stops = append(o.stops, &s)
}

func (p *Problem) addOrder(o *order) {
	if o.priority > MaxPriority {
		p.faults.add(o.path+".priority", "must be from 0 to %d, not %d", MaxPriority, o.priority)
	}
	p.orders = append(p.orders, o)
}

// locate needs an index if there are matrices, and otherwise coordinates.
func (p *Problem) locate(path string, c Coordinates, index *int) (at events.Location) {
	switch {
	case len(c) == 2 && c[0] >= -180 && c[0] <= 180 && c[1] >= -90 && c[1] <= 90:
		at = events.LatLon(c[1], c[0])
	case len(c) == 2 && len(p.matrices) > 0: // VROOM only repeats them, so they may be of a plane
		at = events.XY(c[0], c[1])
	case c != nil:
		p.faults.add(path, "must be [longitude, latitude], not %v", c)
	case len(p.matrices) == 0:
		p.faults.add(path, "is required, as there are no matrices")
	}
	switch {
	case len(p.matrices) == 0:
		return at
	case index == nil:
		p.faults.add(path+"_index", "is required, as there are matrices")
		return at
	case *index < 0 || *index >= p.rows():
		p.faults.add(path+"_index", "is %d, and the matrix has %d rows", *index, p.rows())
	}
	return at.WithIndex(*index)
}

// rows is the size of the smallest matrix.
func (p *Problem) rows() (least int) {
	for _, m := range p.matrices {
		if least == 0 || len(m.Durations) < least {
			least = len(m.Durations)
		}
	}
	return least
}

func (p *Problem) checkMatrices() {
	for _, profile := range slices.Sorted(maps.Keys(p.matrices)) {
		m := p.matrices[profile]
		check := func(field string, matrix events.Matrix) {
			path := "matrices." + profile + "." + field
			if matrix != nil && (len(matrix) == 0 || len(matrix) != len(m.Durations)) {
				p.faults.add(path, "has %d rows, and must have as many as durations, at least one", len(matrix))
			} else if i := slices.IndexFunc(matrix, func(row []float64) bool { return len(row) != len(matrix) }); i >= 0 {
				p.faults.add(fmt.Sprintf("%s[%d]", path, i), "has %d cells in a matrix of %d rows", len(matrix[i]), len(matrix))
			} else if i := slices.IndexFunc(matrix, func(row []float64) bool { return slices.Min(row) < 0 || slices.Max(row) > maxAmount }); i >= 0 {
				p.faults.add(fmt.Sprintf("%s[%d]", path, i), "has a cell that is not a number from 0 to %g", maxAmount)
			}
		}
		check("durations", m.Durations)
		check("distances", m.Distances)
		check("costs", m.Costs)
	}
}

func (p *Problem) checkAmount(path string, amount []uint64) {
	if p.dimensions == 0 {
		p.dimensions = len(amount)
	}
	if len(amount) > 0 && len(amount) != p.dimensions {
		p.faults.add(path, "has %d numbers, and the amounts before it %d", len(amount), p.dimensions)
	}
}

func (p *Problem) checkWindows(owner string, windows []Window) {
	for i, w := range windows {
		p.checkWindow(fmt.Sprintf("%s.time_windows[%d]", owner, i), w)
	}
}

func (p *Problem) checkWindow(path string, w Window) {
	switch {
	case len(w) != 2:
		p.faults.add(path, "must be [start, end], not %v", w)
	case w[0] > w[1]:
		p.faults.add(path, "ends before it starts")
	case w[0] > lastSecond:
		p.faults.add(path, "starts at %d, which looks like milliseconds; give seconds", w[0])
	}
}
