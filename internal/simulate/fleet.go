package simulate

import (
	"cmp"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

// fleet is the drivers. A route tells them where to go, how long to wait and
// how long the stop takes, so they also serve orders that other clients place.
// How long a leg takes they find out on the road.
type fleet struct {
	roads    check.Roads
	calendar check.Calendar
	drivers  map[string]*driver
	depots   map[string]events.DepotAdded
}

type driver struct {
	// vehicle is zero if another client added it.
	vehicle events.VehicleAdded
	removed bool
	// delayed is until when it was last held up.
	delayed time.Time
	// at is the last stop made.
	at events.Location
	// answered is the last version of a route that was reported on. A report
	// that changes nothing must not be repeated for ever.
	answered version
}

type version struct {
	period   int
	revision uint64
}

// move is what a vehicle will report next: that it sets out for a planned stop,
// or that it has completed a committed one.
type move struct {
	vehicle string
	version version
	stop    *events.Stop
	due     time.Time
}

func newFleet(start time.Time) fleet {
	return fleet{calendar: check.NewCalendar(start), drivers: map[string]*driver{}, depots: map[string]events.DepotAdded{}}
}

func (f *fleet) driver(id string) *driver {
	if f.drivers[id] == nil {
		f.drivers[id] = &driver{}
	}
	return f.drivers[id]
}

// learn takes an accepted event.
func (f *fleet) learn(e events.Event) {
	switch data := e.Data.(type) {
	case events.FleetConfigured:
		f.roads.Configure(data.Travel)
		f.calendar.Configure(data.Periods)
	case events.DepotAdded:
		if _, known := f.depots[data.ID]; !known {
			f.depots[data.ID] = data
		}
	case events.DepotUpdated:
		f.depots[data.ID] = data.Apply(f.depots[data.ID])
	case events.VehicleAdded:
		if d := f.driver(data.ID); d.vehicle.ID == "" || d.removed {
			*d = driver{vehicle: data}
		}
	case events.VehicleUpdated:
		d := f.driver(data.ID)
		d.vehicle = data.Apply(d.vehicle)
	case events.VehicleDelayed:
		f.driver(data.Vehicle).delayed = data.Until
	case events.VehicleRemoved:
		f.driver(data.ID).removed = true
	}
}

func (f *fleet) hasShiftAfter(t time.Time) bool {
	for _, d := range f.drivers {
		if !d.removed && d.vehicle.Shift.Start.After(t) {
			return true
		}
	}
	return false
}

// moves finds each vehicle's next move, on its earliest route that has one.
func (f *fleet) moves(plan events.Plan) []move {
	var moves []move
	busy := map[string]bool{}
	for _, route := range plan.Routes {
		i := slices.IndexFunc(route.Stops, func(s events.Stop) bool { return s.Status != events.Done })
		if i < 0 || busy[route.Vehicle] {
			continue
		}
		busy[route.Vehicle] = true
		d, stop := f.driver(route.Vehicle), &route.Stops[i]
		m := move{route.Vehicle, version{route.Period, route.Revision}, stop, stop.SetOut}
		if stop.Status == events.Committed {
			m.due = f.finish(d, f.origin(d, route.Stops[:i]), stop)
		}
		if m.version != d.answered {
			moves = append(moves, m)
		}
	}
	return moves
}

// origin is where a leg begins, after the done stops of its route.
func (f *fleet) origin(d *driver, done []events.Stop) events.Location {
	switch {
	case len(done) > 0:
		return done[len(done)-1].Location
	case d.vehicle.Depot != "":
		return f.depots[d.vehicle.Depot].Location
	case d.vehicle.Shift.Start.IsZero(): // its route runs on from the period before
		return cmp.Or(d.at, d.vehicle.Start)
	default:
		return d.vehicle.Start
	}
}

// finish is when a stop under way will be completed.
func (f *fleet) finish(d *driver, from events.Location, stop *events.Stop) time.Time {
	start := stop.Arrival // where the road is unknown or the vehicle was held up, the route is all there is to go by
	roads := f.roads.Profile(d.vehicle.Profile)
	if leg, ok := roads.Leg(from, stop.Location); ok && roads.Known() && d.vehicle.ID != "" && !d.delayed.After(stop.SetOut) {
		start = check.After(stop.SetOut, roads.Drive(leg, stop.SetOut, f.calendar.Zone()))
	}
	if stop.Start.After(stop.Arrival) {
		start = check.Latest(start, stop.Start)
	}
	return check.After(start, check.Seconds(stop.Start, stop.Finish))
}

// report makes the moves that are due at stops of one status.
func (f *fleet) report(moves []move, status events.Status, now time.Time) []events.Event {
	var reports []events.Event
	for _, m := range moves {
		if m.stop.Status != status || m.due.After(now) {
			continue
		}
		d := f.driver(m.vehicle)
		d.answered = m.version
		var data events.Data = events.VehicleDeparted{Vehicle: m.vehicle, Stop: m.stop.StopRef}
		if status == events.Committed {
			d.at, data = m.stop.Location, events.StopCompleted{Vehicle: m.vehicle, Stop: m.stop.StopRef}
		}
		reports = append(reports, events.Event{Time: now, Data: data})
	}
	return reports
}
