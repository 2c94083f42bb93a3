package fleet_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/replan/replan/events"
)

// chaos makes up a fleet and what happens to it. Each seed turns on its own
// share of the features, so that rare combinations are not drowned by the rest.
type chaos struct {
	*rand.Rand
	now              time.Time
	kind             events.TravelKind
	dimensions       int
	vehicles, orders int
	// features holds whether each is on, once that has been asked.
	features map[string]bool
	share    float64
}

const (
	chaosPlaces = 8
	chaosPeriod = 1000
)

// uses reports whether to use a feature this time, which is one time in so many if it is on.
func (c *chaos) uses(feature string, oneIn int) bool {
	if _, asked := c.features[feature]; !asked {
		c.features[feature] = c.Float64() < c.share
	}
	return c.features[feature] && c.IntN(oneIn) == 0
}

func (c *chaos) number(low, high int) float64 { return float64(low + c.IntN(high-low+1)) }

func (c *chaos) in(low, high int) time.Time {
	return c.now.Add(time.Duration(c.number(low, high)) * time.Second)
}

func (c *chaos) place() events.Location {
	x, y := 10*c.number(0, 5), 10*c.number(0, 3)
	switch c.kind {
	case events.Euclidean:
		return events.XY(x, y)
	case events.MatrixTravel:
		return events.Index(c.IntN(chaosPlaces))
	default:
		return events.LatLon(60+y/1e4, 30+x/1e4)
	}
}

func (c *chaos) matrix(cell func() float64) events.Matrix {
	m := make(events.Matrix, chaosPlaces)
	for i := range m {
		m[i] = make([]float64, chaosPlaces)
		for j := range m[i] {
			if i != j {
				m[i][j] = cell()
			}
		}
	}
	return m
}

func (c *chaos) travel() events.Travel {
	var t events.Travel
	switch c.kind {
	case events.Euclidean:
		t.Speed, t.Round = new(c.number(1, 2)), new(c.uses("round", 1))
	case events.MatrixTravel:
		t.Durations = c.matrix(func() float64 {
			if c.uses("no road", 8) {
				return math.Inf(1)
			}
			return c.number(5, 60)
		})
		if c.IntN(2) == 0 {
			t.Distances = c.matrix(func() float64 { return c.number(5, 60) })
		}
		if c.uses("traffic", 2) {
			t.Classes = c.matrix(func() float64 { return c.number(0, 2) })
		}
	default:
		t.Speed, t.Detour = new(c.number(8, 14)), new(c.number(10, 15)/10)
	}
	if c.uses("traffic", 1) {
		for from := c.number(0, 100); from < 2*chaosPeriod; from += c.number(30, 400) {
			entry := events.Traffic{From: from, Factor: c.number(2, 8) / 4}
			if t.Classes != nil && c.IntN(2) == 0 {
				entry.Class = new(c.IntN(2))
			}
			t.Traffic = append(t.Traffic, entry)
		}
	}
	return t
}

func (c *chaos) settings(first bool) events.FleetConfigured {
	var f events.FleetConfigured
	if first || c.IntN(3) == 0 {
		f.Travel = c.travel()
		if f.Travel.Kind = c.kind; c.uses("profiles", 1) {
			f.Travel.Profiles = map[string]*events.Travel{"bike": new(c.travel())}
		}
	}
	if first && !c.uses("wall clock", 2) {
		f.Clock = events.EventClock
	}
	if c.uses("periods", 1) {
		if f.Periods.Horizon = new(1 + c.IntN(3)); first {
			f.Periods.Start, f.Periods.Length = c.now, new(float64(chaosPeriod))
		}
		if c.uses("count", 3) {
			f.Periods.Count = new(1 + c.IntN(3))
		}
	}
	if c.uses("freeze", 1) {
		f.Freeze = new(20 * c.number(0, 5))
	}
	if c.uses("objective", 1) {
		f.Objective = events.Objective{FewestVehicles: new(c.IntN(2) == 0), CO2: new(c.number(0, 3)), Stability: new(c.number(0, 2) / 10)}
	}
	return f
}

func (c *chaos) load(low, high int) (load events.Load) {
	for range c.dimensions {
		load = append(load, c.number(low, high)/10)
	}
	return load
}

func (c *chaos) skills() []string {
	if !c.uses("skills", 2) {
		return nil
	}
	return [][]string{{"cold"}, {"lift"}, {"cold", "lift"}}[c.IntN(3)]
}

func (c *chaos) shift() events.Shift {
	start := c.in(-50, 200)
	return events.Shift{Start: start, End: start.Add(time.Duration(c.number(200, 900)) * time.Second), Repeat: c.uses("periods", 1) && c.IntN(3) > 0}
}

func (c *chaos) breaks() (breaks []events.Break) {
	for i := range 1 + c.IntN(2) {
		b := events.Break{Duration: float64(10 + 15*i), Windows: []events.Window{{Open: c.in(200*i, 200*i+60), Close: c.in(200*i+60, 200*i+120)}}}
		if c.uses("several windows", 2) {
			b.Windows = append(b.Windows, events.Window{Open: c.in(200*i+130, 200*i+140), Close: c.in(200*i+140, 200*i+170)})
		}
		breaks = append(breaks, b)
	}
	return breaks
}

func (c *chaos) vehicle(id string) events.VehicleAdded {
	v := events.VehicleAdded{ID: id, Start: c.place(), Open: c.uses("open", 2), Skills: c.skills()}
	// The search cannot keep a vehicle to one trip where it has to plan its loads or unloads as stops.
	v.SingleTrip = c.uses("single trip", 3) && !c.uses("open", 1) && !c.uses("locations", 1) && !c.uses("failures", 1)
	if c.IntN(2) == 0 && !v.Open {
		v.End = c.place()
	}
	if c.IntN(4) > 0 {
		v.Capacity = c.load(3, 7)
	}
	if c.uses("shifts", 1) && c.IntN(4) > 0 {
		v.Shift = c.shift()
	}
	if c.uses("breaks", 1) {
		v.Breaks = c.breaks()
	}
	if c.uses("profiles", 2) {
		v.Profile = "bike"
	}
	if c.uses("limits", 3) {
		v.MaxStops = new(2 + c.IntN(8))
	}
	if c.uses("limits", 3) {
		v.MaxDistance = new(c.number(100, 400))
		if c.kind == events.Geodesic {
			*v.MaxDistance *= 10
		}
	}
	if c.uses("limits", 3) {
		v.MaxDuration = new(c.number(100, 500))
	}
	if c.uses("costs", 1) {
		v.Cost = events.VehicleCost{Fixed: c.number(0, 50), Distance: new(c.number(0, 2)), Duration: c.number(0, 2) / 2}
		v.CO2 = events.Emissions{Empty: c.number(0, 100), Full: new(c.number(100, 300)), Idle: c.number(0, 100)}
	}
	return v
}

func (c *chaos) windows() (windows []events.Window) {
	from := 0
	if c.uses("periods", 6) {
		from = c.IntN(3 * chaosPeriod)
	}
	for more := c.IntN(3) > 0; more; more = len(windows) < 3 && c.uses("several windows", 2) {
		open := from + c.IntN(150)
		from = open + c.IntN(200)
		windows = append(windows, events.Window{Open: c.in(open, open), Close: c.in(from, from)})
	}
	return windows
}

func (c *chaos) visit() *events.Visit {
	v := &events.Visit{Location: c.place(), Windows: c.windows(), Service: 5 * c.number(0, 2)}
	if c.uses("setup", 2) {
		v.Setup = c.number(1, 15)
	}
	if c.uses("soft", 2) {
		v.LateCost = new(c.number(0, 4) / 2)
	}
	return v
}

func (c *chaos) order(id string) events.OrderPlaced {
	o := events.OrderPlaced{ID: id, Load: c.load(0, 4), Pickup: c.visit(), Delivery: c.visit(), Skills: c.skills()}
	switch {
	case c.uses("depot", 3):
		o.Pickup = nil
	case c.uses("depot", 2):
		o.Delivery = nil
	case c.uses("rides", 2):
		o.MaxRide = new(c.number(20, 150))
	}
	if c.uses("priority", 2) {
		o.Priority = c.IntN(3)
	}
	return o
}

func (c *chaos) newVehicle() events.Data {
	c.vehicles++
	return c.vehicle("v" + strconv.Itoa(c.vehicles))
}

func (c *chaos) opening() (vehicles []events.Data) {
	for range 1 + c.IntN(3) {
		vehicles = append(vehicles, c.newVehicle())
	}
	return vehicles
}

func (c *chaos) someVehicle() string { return "v" + strconv.Itoa(1+c.IntN(c.vehicles)) }

func (c *chaos) recentOrder() string { return "o" + strconv.Itoa(max(c.orders-c.IntN(6), 1)) }

func (c *chaos) orderUpdate() events.Data {
	u := events.OrderUpdated{ID: c.recentOrder()}
	visit := events.Set([]events.VisitPatch{
		{Location: events.Set(c.place())}, {Windows: events.Set(c.windows())}, {Service: events.Set(c.number(0, 30))},
	}[c.IntN(3)])
	switch c.IntN(7) {
	case 0:
		u.Load = events.Set(c.load(0, 8))
	case 1:
		u.Skills, u.Priority = events.Set(c.skills()), events.Set(c.IntN(3))
	case 2:
		u.Pickup = visit
	case 3:
		if c.uses("rides", 1) {
			u.MaxRide = events.Set(c.number(10, 100))
		}
	case 4:
		if c.uses("depot", 2) {
			u.Pickup = events.Remove[events.VisitPatch]()
		} else if c.uses("depot", 1) {
			u.Delivery = events.Remove[events.VisitPatch]()
		}
	default:
		u.Delivery = visit
	}
	return u
}

func (c *chaos) vehicleUpdate() events.Data {
	u := events.VehicleUpdated{ID: c.someVehicle()}
	switch {
	case c.uses("shifts", 4):
		u.Shift = events.Set(events.ShiftPatch{End: events.Set(c.in(-20, 400))})
	case c.uses("shifts", 8):
		s := c.shift()
		u.Shift = events.Set(events.ShiftPatch{Start: events.Set(s.Start), End: events.Set(s.End), Repeat: events.Set(s.Repeat)})
	case c.uses("shifts", 10):
		u.Shift = events.Remove[events.ShiftPatch]()
	case c.uses("breaks", 5):
		u.Breaks = events.Set(c.breaks())
	case c.uses("open", 5):
		u.Open = events.Set(c.IntN(2) == 0)
	case c.uses("limits", 4):
		u.MaxStops, u.MaxDuration = events.Set(c.IntN(8)), events.Set(c.number(50, 500))
	case c.uses("profiles", 5):
		u.Profile = events.Set([]string{"", "bike"}[c.IntN(2)])
	case c.IntN(4) == 0:
		u.Start = events.Set(c.place())
	case c.IntN(3) == 0:
		u.End = events.Set(c.place())
	default:
		u.Capacity, u.Skills = events.Set(c.load(1, 7)), events.Set(c.skills())
	}
	return u
}

func toDo(r events.Route) []events.Stop {
	return slices.DeleteFunc(slices.Clone(r.Stops), func(s events.Stop) bool { return s.Status == events.Done })
}

// obey makes the report that is due first, and moves the clock to it.
func (c *chaos) obey(routes []events.Route) (report events.Data) {
	var due time.Time
	for _, r := range routes {
		if stops := toDo(r); len(stops) > 0 {
			at, data := stops[0].Finish, events.Data(events.StopCompleted{Vehicle: r.Vehicle, Stop: stops[0].StopRef})
			if stops[0].Status == events.Planned && !c.uses("completions alone", 2) {
				at, data = stops[0].SetOut, events.VehicleDeparted{Vehicle: r.Vehicle, Stop: stops[0].StopRef}
			}
			if report == nil || at.Before(due) {
				report, due = data, at
			}
		}
	}
	if due.After(c.now) {
		c.now = due
	}
	return report
}

// stray returns a vehicle and a stop: often its next, but also any of any route, or none's.
func (c *chaos) stray(routes []events.Route) (string, events.StopRef) {
	if len(routes) == 0 || c.IntN(6) == 0 {
		if kind := []events.StopKind{events.LoadStop, events.UnloadStop}[c.IntN(2)]; c.uses("depot", 3) {
			return c.someVehicle(), events.StopRef{Kind: kind, Orders: slices.Compact([]string{c.recentOrder(), c.recentOrder()})}
		}
		return c.someVehicle(), events.StopRef{Kind: []events.StopKind{events.PickupStop, events.DeliveryStop}[c.IntN(2)], Order: c.recentOrder()}
	}
	r := routes[c.IntN(len(routes))]
	if stops := toDo(r); len(stops) > 0 && c.IntN(2) == 0 {
		return r.Vehicle, stops[0].StopRef
	}
	if c.IntN(3) == 0 {
		r.Vehicle = c.someVehicle()
	}
	return r.Vehicle, r.Stops[c.IntN(len(r.Stops))].StopRef
}

func (c *chaos) routeLock(routes []events.Route) events.Data {
	lock := events.RouteLocked{Vehicle: c.someVehicle(), Stops: []events.StopRef{}}
	if len(routes) > 0 {
		r := routes[c.IntN(len(routes))]
		for _, s := range toDo(r) {
			if c.IntN(3) > 0 {
				lock.Stops = append(lock.Stops, s.StopRef)
			}
		}
		if n := len(lock.Stops); n > 1 && c.IntN(2) == 0 {
			i := c.IntN(n - 1)
			lock.Stops[i], lock.Stops[i+1] = lock.Stops[i+1], lock.Stops[i]
		}
		if c.IntN(3) > 0 {
			lock.Vehicle = r.Vehicle
		}
	}
	return lock
}

// next makes up an event, or nil, given the routes as last published.
func (c *chaos) next(routes []events.Route) events.Data {
	if c.IntN(3) == 0 {
		c.now = c.in(0, 10)
	}
	vehicle, stop := c.stray(routes)
	switch {
	case c.orders == 0 || c.IntN(4) == 0:
		c.orders++
		return c.order("o" + strconv.Itoa(c.orders))
	case c.uses("off plan", 12):
		return events.StopCompleted{Vehicle: vehicle, Stop: stop}
	case c.uses("off plan", 11):
		return events.VehicleDeparted{Vehicle: vehicle, Stop: stop}
	case c.uses("failures", 20):
		return events.StopFailed{Vehicle: vehicle, Stop: stop, RetryAfter: []time.Time{{}, c.in(0, 200)}[c.IntN(2)]}
	case c.uses("delays", 15):
		return events.VehicleDelayed{Vehicle: vehicle, Until: c.in(-10, 150)}
	case c.uses("locations", 12):
		return events.VehicleLocated{Vehicle: vehicle, Location: c.place()}
	case c.uses("cancellations", 15):
		return events.OrderCancelled{ID: c.recentOrder()}
	case c.uses("order updates", 10):
		return c.orderUpdate()
	case c.uses("vehicle updates", 15):
		return c.vehicleUpdate()
	case c.uses("removals", 40):
		return events.VehicleRemoved{ID: vehicle}
	case c.uses("removals", 30):
		return c.newVehicle()
	case c.uses("reused ids", 20):
		return []events.Data{c.vehicle(vehicle), c.order(c.recentOrder())}[c.IntN(2)]
	case c.uses("locks", 12):
		return events.OrderLocked{ID: c.recentOrder(), Vehicle: vehicle}
	case c.uses("route locks", 15):
		return c.routeLock(routes)
	case c.uses("locks", 25):
		return events.OrderUnlocked{ID: c.recentOrder()}
	case c.uses("route locks", 30):
		return events.RouteUnlocked{Vehicle: vehicle}
	case c.uses("settings", 25):
		return c.settings(false)
	case c.uses("idling", 15):
		c.now = c.in(0, []int{100, chaosPeriod}[c.IntN(2)])
		return events.ClockAdvanced{}
	}
	return c.obey(routes)
}
