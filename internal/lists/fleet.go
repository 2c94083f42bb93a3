package lists

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/replan/replan/events"
)

// Fleet is what the lists hold. It has orders or sites, never both.
type Fleet struct {
	Depots   []events.DepotAdded
	Vehicles []events.VehicleAdded
	Orders   []events.OrderPlaced
	Sites    []events.SiteAdded
	// Notes tell what was passed over or inferred.
	Notes []string

	zone *time.Location
}

// fleet reads a list of orders or sites and one of vehicles. Either may be nil.
func (r *reader) fleet(work, crew *list) *Fleet {
	f := &Fleet{zone: r.Timezone}
	hasOrders, hasDepot := work != nil && work.kind == orderList, r.Depot != events.Location{}
	if hasOrders && hasDepot {
		r.fail(work.source(), "--depot is for a list of sites, and this is one of orders, which start from the vehicles' start_lat and start_lon")
	} else if hasDepot {
		f.depotAt(r.Depot)
	}
	stocked := !hasOrders && (work != nil || hasDepot)
	var loads dimensions
	for e := range work.entries() {
		if hasOrders {
			order := e.order()
			loads.check(e, "load", order.Load)
			if e.valid(order) {
				f.Orders = append(f.Orders, order)
			}
		} else if site := e.site(); e.valid(site) {
			f.Sites = append(f.Sites, site)
		}
	}
	moved := false
	for e := range crew.entries() {
		vehicle := e.vehicle(stocked)
		if stocked {
			at := cmp.Or(r.Depot, vehicle.Start)
			moved = moved || cmp.Or(vehicle.Start, at) != at || cmp.Or(vehicle.End, at) != at
			vehicle.Depot, vehicle.Start, vehicle.End = f.depotAt(at), events.Location{}, events.Location{}
		}
		loads.check(e, "capacity", vehicle.Capacity)
		if e.valid(vehicle) {
			f.Vehicles = append(f.Vehicles, vehicle)
		}
	}
	if work == nil && crew != nil && !hasDepot {
		r.note(crew.source(), "these are vehicles for a fleet of orders; for one of sites, give --depot")
	}
	if moved {
		r.note(crew.source(), "the vehicles start and end at their depot, and not where the list says")
	}
	if lacking := f.lackingSkills(); len(lacking) > 0 && len(f.Vehicles) > 0 {
		r.note(work.source(), "no vehicle has these skills, spelt just so: %s", strings.Join(lacking, ", "))
	}
	return f
}

// depotAt returns the id of the depot at a location, and adds one if there is none.
func (f *Fleet) depotAt(at events.Location) string {
	if i := slices.IndexFunc(f.Depots, func(d events.DepotAdded) bool { return d.Location == at }); i >= 0 {
		return f.Depots[i].ID
	}
	// Named after its place, it is the same depot in every list that is sent to a fleet.
	lat, lon, _ := at.LatLon()
	id := fmt.Sprintf("depot %g,%g", lat, lon)
	f.Depots = append(f.Depots, events.DepotAdded{ID: id, Location: at})
	return id
}

func (f *Fleet) lackingSkills() (lacking []string) {
	seen := map[string]bool{}
	for _, v := range f.Vehicles {
		for _, skill := range v.Skills {
			seen[skill] = true
		}
	}
	for _, o := range f.Orders {
		for _, skill := range o.Skills {
			if !seen[skill] {
				seen[skill], lacking = true, append(lacking, skill)
			}
		}
	}
	return lacking
}

// Whole reports whether there is both work and a vehicle for it.
func (f *Fleet) Whole() bool { return len(f.Vehicles) > 0 && len(f.Orders)+len(f.Sites) > 0 }

// Events add the lists to a live fleet, and leave its clock and calendar alone.
func (f *Fleet) Events() []events.Event {
	var list []events.Event
	if len(f.Depots)+len(f.Sites) > 0 {
		list = append(list, events.Event{Data: events.FleetConfigured{Mode: events.Inventory}})
	}
	return slices.Concat(list, eventsOf(f.Depots), eventsOf(f.Vehicles), eventsOf(f.Orders), eventsOf(f.Sites))
}

// Labelled are the [Fleet.Events] with ids that say what each adds, for a rejection to
// repeat. Their source is new each time, so that no row is passed over as a repeat.
func (f *Fleet) Labelled() []events.Event {
	list, source := f.Events(), "lists/"+rand.Text()
	for i, e := range list {
		label := "the fleet's mode"
		switch data := e.Data.(type) {
		case events.DepotAdded:
			label = data.ID
		case events.VehicleAdded:
			label = "vehicle " + data.ID
		case events.OrderPlaced:
			label = "order " + data.ID
		case events.SiteAdded:
			label = "site " + data.ID
		}
		// The number keeps apart the labels that are cut to the same.
		list[i].ID, list[i].Source = fmt.Sprintf("%.32s", label), fmt.Sprint(source, "/", i)
	}
	return list
}

func eventsOf[T events.Data](things []T) []events.Event {
	list := make([]events.Event, len(things))
	for i, thing := range things {
		list[i].Data = thing
	}
	return list
}

// Calendar is the event that, ahead of the others, makes the lists a problem of
// their own: its clock stands at the start of their first day or, if they name
// no time, of today, and its horizon reaches their last.
func (f *Fleet) Calendar(today time.Time) events.Event {
	const mostDays = 366
	var moments []time.Time
	for _, v := range f.Vehicles {
		moments = append(moments, v.Shift.Start, v.Shift.End)
	}
	// Where every vehicle has a shift, nothing happens outside them, and an order with a stray date cannot move the calendar.
	if slices.ContainsFunc(moments, time.Time.IsZero) {
		moments = append(moments, f.openings()...)
	}
	moments = slices.DeleteFunc(moments, func(t time.Time) bool { return t.IsZero() || t.Year() > 5000 }) // the far future stands for no end
	if len(moments) == 0 {
		moments = append(moments, today)
	}
	year, month, day := slices.MinFunc(moments, time.Time.Compare).In(f.zone).Date()
	start := time.Date(year, month, day, 0, 0, 0, 0, f.zone).UTC()
	settings := events.FleetConfigured{Clock: events.EventClock, Periods: events.Periods{Timezone: f.zone.String()}}
	// One more than it takes, as a day of 23 hours may be among them.
	if days := int(slices.MaxFunc(moments, time.Time.Compare).Sub(start).Hours()/24) + 2; days > 2 && len(f.Sites) == 0 {
		settings.Periods.Horizon = new(min(days, mostDays))
	}
	return events.Event{Time: start, Data: settings}
}

// openings has a time for each window of an order.
func (f *Fleet) openings() (moments []time.Time) {
	for _, o := range f.Orders {
		for _, visit := range []*events.Visit{o.Pickup, o.Delivery} {
			if visit != nil && len(visit.Windows) > 0 {
				moments = append(moments, cmp.Or(visit.Windows[0].Open, visit.Windows[0].Close))
			}
		}
	}
	return moments
}
