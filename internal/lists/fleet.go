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
	if first, last := f.span(); last.Sub(first).Hours() > 24*mostDays && len(f.Orders) > 0 && f.Whole() {
		r.note(work.source(), "the times run from %s to %s, and at most %d days from the first are planned", first.Format(time.DateOnly), last.Format(time.DateOnly), mostDays)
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
