package vroom

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/replan/replan/events"
)

const (
	// maxAmount is the greatest limit that an event can have. One beyond it stands for none.
	maxAmount = 1e12
	// period is long enough for all routes to be in the first.
	period = 1e10
)

// state makes the events of a request that has no fault so far.
func (p *Problem) state() {
	c := p.chart()
	if len(p.matrices) == 0 && len(c.places) > events.MaxMatrixRows {
		p.faults.add("vehicles", "that lack a start or an end are not supported by replan with more than %d locations and no matrices", events.MaxMatrixRows)
		return
	}
	travel, profiles := p.travel(c)
	first := uint64(math.MaxUint64)
	for _, v := range p.vehicles {
		first = min(first, v.window()[0])
	}
	p.emit("matrices", events.FleetConfigured{
		Clock: events.EventClock, Travel: travel, Objective: events.Objective{Stability: new(0.0)},
		Periods: events.Periods{Start: moment(first), Length: new(period), Horizon: new(1)},
	})
	p.Events[0].Time = moment(first)

	waits := false
	for _, v := range p.vehicles {
		added := p.vehicleAdded(v, c)
		added.Profile, waits = profiles[v.way], waits || added.Cost.Duration > 0
		p.emit(v.path, added)
	}
	tasksAt := map[events.Location]int{}
	for _, o := range p.orders {
		for _, s := range o.stops {
			tasksAt[s.at]++
		}
	}
	for _, o := range p.orders {
		placed := events.OrderPlaced{ID: o.id, Load: load(o.load), Skills: skills(o.skills), Priority: int(o.priority)}
		for _, s := range o.stops {
			if visit := s.visit(c, tasksAt[s.at] > 1); s.collects {
				placed.Pickup = visit
			} else {
				placed.Delivery = visit
			}
		}
		p.emit(o.path, placed)
	}
	if len(p.matrices) == 0 {
		p.Notes = append(p.Notes, fmt.Sprintf(
			"The request has no matrices, so legs are estimated: a great circle times %g, at %d m/s. --osrm takes them from a server.", estimatedDetour, estimatedSpeed))
	}
	if waits {
		p.Notes = append(p.Notes, "For a vehicle with max_distance, the search counts waiting at the rate of travel. The answer's costs do not.")
	}
}

// emit adds an event, or the contract's objection to it.
func (p *Problem) emit(path string, data events.Data) {
	e := events.Event{Data: data}
	if fault, refused := errors.AsType[*events.Error](e.Validate()); refused {
		p.faults.add(path, "is beyond replan's limits: %s", strings.TrimPrefix(fault.Message, "data."))
	}
	p.Events = append(p.Events, e)
}

func (v *vehicle) window() Window {
	if v.TimeWindow == nil {
		return Window{0, lastSecond}
	}
	return v.TimeWindow
}

func (p *Problem) vehicleAdded(v *vehicle, c chart) events.VehicleAdded {
	added := events.VehicleAdded{ID: name(v.ID), Start: c.place(v.start), Capacity: load(v.Capacity), Skills: skills(v.Skills), SingleTrip: true}
	added.Open = v.end == (events.Location{}) && !p.endsNowhere(v)
	if !added.Open {
		added.End = c.place(v.end)
	}
	shift := v.window()
	if v.TimeWindow != nil {
		added.Shift = events.Shift{Start: moment(shift[0]), End: moment(shift[1])}
	}
	for _, b := range v.Breaks {
		windows := b.TimeWindows
		if len(windows) == 0 {
			windows = []Window{{shift[0], shift[1] - min(b.Service, shift[1]-shift[0])}}
		}
		added.Breaks = append(added.Breaks, events.Break{Windows: windowsOf(windows, 0), Duration: float64(b.Service)})
	}
	if v.MaxTasks != nil {
		added.MaxStops = new(int(min(*v.MaxTasks, math.MaxInt32)))
	}
	p.price(v, &added)
	return added
}

// visit bridges a difference: VROOM's windows bound the start of the setup, and
// a visit's the start of the service that follows it. A setup that can never be
// saved is so made part of the service, which is exact. One that can be keeps
// its place, in windows that are narrowed to hold either way, if they have room.
func (s *stop) visit(c chart, shared bool) *events.Visit {
	narrow := func(w Window) bool { return w[1]-w[0] < 2*s.Setup }
	if !shared || slices.ContainsFunc(s.TimeWindows, narrow) {
		return &events.Visit{Location: c.place(s.at), Service: float64(s.Setup) + float64(s.Service), Windows: windowsOf(s.TimeWindows, 0)}
	}
	return &events.Visit{Location: c.place(s.at), Setup: float64(s.Setup), Service: float64(s.Service), Windows: windowsOf(s.TimeWindows, s.Setup)}
}

func windowsOf(windows []Window, delay uint64) (list []events.Window) {
	for _, w := range windows {
		list = append(list, events.Window{Open: moment(w[0] + delay), Close: moment(w[1])})
	}
	return list
}

func moment(second uint64) time.Time { return time.Unix(int64(min(second, lastSecond)), 0).UTC() }

func load(amount []uint64) (l events.Load) {
	for _, n := range amount {
		l = append(l, float64(n))
	}
	return l
}

func skills(numbers []uint64) (names []string) {
	for _, n := range numbers {
		names = append(names, name(n))
	}
	return names
}
