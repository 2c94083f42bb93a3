// Package fleet folds a fleet's events into what is true now, and turns that
// into revisions of its plan. It does no I/O, and time is an input.
//
// The facts depend on the events alone, never on a plan, so folding the stream
// again restores them exactly. The plan is only an order of stops per route,
// which [Fleet.Revise] fits to the facts however stale it is.
package fleet

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/replan/replan/events"
)

// Fleet is one independent plan. It is not safe for concurrent use.
type Fleet struct {
	// HasServer, if set, says which OSRM profiles new events may ask for.
	HasServer func(profile string) bool

	id string
	settings
	clock
	seen  seen
	chart chart
	// dimensions is how many numbers each load has.
	dimensions int

	// The lists keep the order of arrival, so that plans do not depend on map order.
	vehicles    []*vehicle
	vehicleByID map[string]*vehicle
	orders      []*order
	orderByID   map[string]*order
	// open counts the orders that are not finished.
	open      int
	depots    []*depot
	depotByID map[string]*depot
	sites     []*site
	siteByID  map[string]*site

	publication
}

// New returns a fleet that has had no event.
func New(id string) *Fleet {
	return &Fleet{
		id: id, settings: defaultSettings(), dimensions: 1,
		vehicleByID: map[string]*vehicle{}, orderByID: map[string]*order{}, depotByID: map[string]*depot{}, siteByID: map[string]*site{},
		publication: publication{routes: map[events.RouteRef]route{}},
	}
}

// change is what an event does once it is known to be acceptable. Checking and
// changing are apart so that a refused event leaves no trace, not even on the clock.
type change func()

func nothing() {}

// Apply folds a valid event that the stream received at the given time. A
// refused event changes nothing.
func (f *Fleet) Apply(e events.Event, received time.Time) *events.Error {
	f.Tick(received)
	if f.seen.has(e, received) {
		return nil
	}
	if f.kind == events.WallClock && e.Time.After(received.Add(maxAhead)) && !startsEventClock(e) {
		return refuse(events.Invalid, "time", "is %s ahead of the wall clock, and at most %s is allowed",
			e.Time.Sub(received).Round(time.Second), maxAhead)
	}
	next := f.clock
	next.observe(e.Time, received)
	at := cmp.Or(e.Time, next.now)
	if e.Time.IsZero() && next.kind == events.WallClock {
		at = add(received, 0) // now may have ticked on, which folding again would not repeat
	}
	apply, fault := f.check(e, at, &next)
	if fault != nil {
		return fault
	}
	f.seen.add(e, received)
	f.setClock(next)
	apply()
	f.altered = true
	return nil
}

func startsEventClock(e events.Event) bool {
	c, ok := e.Data.(events.FleetConfigured)
	return ok && c.Clock == events.EventClock
}

// check judges an event by the clock as the event will leave it.
func (f *Fleet) check(e events.Event, at time.Time, next *clock) (change, *events.Error) {
	switch data := e.Data.(type) {
	case events.FleetConfigured:
		return f.configure(data, next)
	case events.ClockAdvanced:
		return nothing, nil
	case events.VehicleAdded:
		return f.addVehicle(data, next)
	case events.VehicleUpdated:
		return f.updateVehicle(data, next)
	case events.VehicleRemoved:
		return f.removeVehicle(data, next)
	case events.OrderPlaced:
		return f.placeOrder(data, next)
	case events.OrderUpdated:
		return f.updateOrder(data, next)
	case events.OrderCancelled:
		return f.cancelOrder(data, next)
	case events.DepotAdded:
		return f.addDepot(data)
	case events.DepotUpdated:
		return f.updateDepot(data)
	case events.SiteAdded:
		return f.addSite(data, next)
	case events.SiteUpdated:
		return f.updateSite(data, at, next)
	case events.SiteRemoved:
		return f.removeSite(data, next)
	case events.DemandChanged:
		return f.changeDemand(data, next)
	case events.StockMeasured:
		return f.measureStock(data, at, next)
	case events.OrderLocked:
		return f.lockOrder(data, next)
	case events.OrderUnlocked:
		return f.unlockOrder(data, next)
	case events.RouteLocked:
		return f.lockRoute(data, next)
	case events.RouteUnlocked:
		return f.unlockRoute(data, next)
	case events.VehicleLocated:
		return f.locate(data, at, next)
	case events.VehicleDelayed:
		return f.delayVehicle(data, at, next)
	case events.StopFailed:
		return f.fail(data, at, next)
	case events.VehicleDeparted:
		return f.depart(data, at, next)
	case events.StopCompleted:
		return f.complete(data, at, next)
	}
	if pointer := reflect.ValueOf(e.Data); pointer.Kind() == reflect.Pointer {
		e.Data, _ = reflect.TypeAssert[events.Data](pointer.Elem())
		return f.check(e, at, next)
	}
	return nil, refuse(events.UnknownType, "type", "%q is not an event type of this release", e.Data.Type())
}

// Tick tells the fleet the time on the wall, which moves a wall clock.
func (f *Fleet) Tick(wall time.Time) {
	next := f.clock
	next.tick(wall)
	f.setClock(next)
}

// Opens reports whether a tick would open a period.
func (f *Fleet) Opens(wall time.Time) bool {
	next := f.clock
	next.tick(wall)
	return next.period != f.period
}

func (f *Fleet) setClock(next clock) {
	was := f.clock
	f.clock = next
	if next.period == was.period {
		return
	}
	// Periods that are only numbered anew use no stock.
	if next.period > was.period && next.kind == was.kind && next.calendar.length == was.calendar.length && next.calendar.start.Equal(was.calendar.start) {
		f.passPeriods(next.period - was.period)
	}
	f.orders = slices.DeleteFunc(f.orders, func(o *order) bool {
		if f.forgets(o) {
			delete(f.orderByID, o.ID)
			return true
		}
		o.finishedIn = f.period // at the earliest
		return false
	})
	f.sites = slices.DeleteFunc(f.sites, func(s *site) bool {
		if f.forgetsSite(s) {
			delete(f.siteByID, s.ID)
		}
		return f.forgetsSite(s)
	})
	f.vehicles = slices.DeleteFunc(f.vehicles, func(v *vehicle) bool {
		if v.forgotten(f.period) {
			delete(f.vehicleByID, v.ID)
		}
		return v.forgotten(f.period)
	})
	for _, v := range f.vehicles {
		v.carryOver(f.period)
		f.forgetTrails(v)
	}
}

func refuse(code events.Code, field, format string, args ...any) *events.Error {
	return &events.Error{Code: code, Field: field, Message: field + " " + fmt.Sprintf(format, args...)}
}

// duplicate refuses to add a kind of thing under an id that is in use.
func duplicate(kind, id string, removed bool) *events.Error {
	if removed {
		return refuse(events.Duplicate, "data.id", "%q was removed in this period; add it under another id", id)
	}
	return refuse(events.Duplicate, "data.id", "%q was added before with other data; send %s.updated to change it", id, kind)
}

// revalidate checks what an update has made of a thing.
func revalidate(data events.Data) *events.Error {
	fault, _ := events.Event{Data: data}.Validate().(*events.Error) //nolint:errorlint // never wrapped
	return fault
}
