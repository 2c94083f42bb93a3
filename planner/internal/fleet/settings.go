package fleet

import (
	"cmp"
	"maps"
	"slices"

	"github.com/replan/replan/events"
)

type settings struct {
	roads                       roads
	fewestVehicles              bool
	stability, co2Price, freeze float64

	mode         events.Mode
	policy       events.Policy
	serviceLevel float64
	wholeUnits   bool
}

func defaultSettings() settings {
	return settings{
		roads: roads{way: newWay(events.Travel{Kind: events.Geodesic}, nil)}, stability: 0.05,
		mode: events.Orders, policy: events.MaxLevel, serviceLevel: 0.95,
	}
}

func (f *Fleet) configure(c events.FleetConfigured, next *clock) (change, *events.Error) {
	if c.Mode != "" && c.Mode != f.mode {
		if len(f.vehicles)+len(f.orders)+len(f.depots)+len(f.sites) > 0 {
			return nil, refuse(events.Conflict, "data.mode", "cannot change once the fleet has vehicles, orders, depots or sites; use another fleet")
		}
		if c.Periods.Horizon == nil && !next.calendar.chosen {
			next.calendar.horizon = defaultHorizons[c.Mode]
		}
	}
	if fault := f.checkSettingsRoom(c); fault != nil {
		return nil, fault
	}
	s := f.settings
	var fault *events.Error
	if s.roads, fault = s.roads.with(c.Travel); fault != nil {
		return nil, fault
	}
	if fault := f.checkRoads(&s.roads); fault != nil {
		return nil, fault
	}
	assign(&s.fewestVehicles, c.Objective.FewestVehicles)
	assign(&s.stability, c.Objective.Stability)
	assign(&s.co2Price, c.Objective.CO2)
	assign(&s.freeze, c.Freeze)
	s.mode, s.policy = cmp.Or(c.Mode, s.mode), cmp.Or(c.Inventory.Policy, s.policy)
	assign(&s.serviceLevel, c.Inventory.ServiceLevel)
	assign(&s.wholeUnits, c.Inventory.WholeUnits)

	calendar, moved := next.calendar.with(c.Periods)
	if moved && next.pinned {
		return nil, refuse(events.Conflict, "data.periods", "cannot change its start, length or timezone once vehicles or sites have reported")
	}
	if next.pinned && calendar.count <= f.period {
		return nil, refuse(events.Conflict, "data.periods.count", "would end the calendar before the current period, %d", f.period)
	}
	next.kind, next.calendar = cmp.Or(c.Clock, next.kind), calendar
	next.settle()
	return func() {
		f.settings = s
		f.reviseAll()
	}, nil
}

// checkMode refuses an event of the other mode.
func (f *Fleet) checkMode(mode events.Mode) *events.Error {
	if f.mode == mode {
		return nil
	}
	return refuse(events.Conflict, "type", "is for a fleet in %s mode, and this one is in %s mode; see fleet.configured", mode, f.mode)
}

// reviseAll has the next revision compare every route exactly.
func (f *Fleet) reviseAll() {
	for _, v := range f.vehicles {
		v.revised = true
	}
}

// checkRoads refuses travel that cannot find a server, a profile or a place still in use.
func (f *Fleet) checkRoads(r *roads) *events.Error {
	if r.way == f.roads.way {
		return nil
	}
	fault := cmp.Or(f.checkServer(r, "data.travel.profile", ""), f.checkChartRoom(r, 0))
	for _, name := range slices.Sorted(maps.Keys(r.profiles)) {
		fault = cmp.Or(fault, f.checkServer(r, "data.travel.profiles."+name+".profile", name))
	}
	if fault != nil {
		return fault
	}
	for _, v := range f.vehicles {
		fault := r.checkVehicle(&v.VehicleAdded)
		if t := v.lastTrail(); fault == nil && t != nil {
			fault = r.check("its last stop", t.at)
		}
		if fault != nil && !v.removed {
			return refuse(events.Conflict, "data.travel", "does not suit vehicle %q: %s", v.ID, fault.Message)
		}
	}
	for _, o := range f.orders {
		if fault := r.checkOrder(&o.OrderPlaced); fault != nil && o.stage != finished {
			return refuse(events.Conflict, "data.travel", "does not suit order %q: %s", o.ID, fault.Message)
		}
	}
	for _, d := range f.depots {
		if fault := r.check("its location", d.Location); fault != nil {
			return refuse(events.Conflict, "data.travel", "does not suit depot %q: %s", d.ID, fault.Message)
		}
	}
	for _, s := range f.sites {
		if fault := r.check("its location", s.Location); fault != nil && !s.removed {
			return refuse(events.Conflict, "data.travel", "does not suit site %q: %s", s.ID, fault.Message)
		}
	}
	return nil
}

// assign copies a value that an event may have left out.
func assign[T any](field, given *T) {
	if given != nil {
		*field = *given
	}
}

func valueOr[T any](given *T, fallback T) T {
	assign(&fallback, given)
	return fallback
}
