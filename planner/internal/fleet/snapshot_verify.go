package fleet

import (
	"slices"

	"github.com/replan/replan/events"
)

func (u *unpacker) valid(data events.Data) bool {
	fault := revalidate(data)
	return u.require(fault == nil, "%w", fault)
}

// verify checks what planning takes for granted. The checksum finds damage in
// storage; this keeps facts that contradict each other from becoming a panic
// at every start.
func (u *unpacker) verify(f *Fleet) {
	u.require(f.kind != "" || len(u.vehicles)+len(u.orders) == 0, "it has no clock")
	if u.require(f.dimensions >= 1 && f.dimensions <= 1<<10, "its loads have %d dimensions", f.dimensions) {
		u.valid(events.OrderUpdated{ID: "any", Load: events.Set(make(events.Load, f.dimensions))})
	}
	u.require(len(f.vehicleByID) == len(f.vehicles) && len(f.orderByID) == len(f.orders), "it has an id twice")
	loaded := map[*order]bool{}
	for _, v := range u.vehicles {
		u.valid(v.stated())
		u.require((f.depotByID[v.Depot] != nil) == (f.mode == events.Inventory), "vehicle %q does not suit the mode", v.ID)
		u.require(v.removed || f.vehicleByID[v.ID] == v && f.roads.wayOf(v.Profile) != nil, "vehicle %q cannot be in service", v.ID)
		for _, o := range v.cargo {
			u.require(o.stage == aboard && o.carrier == v && !loaded[o] && !v.removed && len(v.trails) > 0, "vehicle %q cannot carry order %q", v.ID, o.ID)
			loaded[o] = true
		}
		for i, t := range v.trails {
			u.require(t.sound() && (i == 0 || v.trails[i-1].period < t.period), "the reports of vehicle %q do not add up", v.ID)
		}
	}
	for _, o := range u.orders {
		u.valid(o.OrderPlaced)
		u.require(loaded[o] == (o.stage == aboard), "order %q is aboard no vehicle", o.ID)
		u.require(o.stage == finished || f.orderByID[o.ID] == o, "order %q is forgotten and still open", o.ID)
	}
}

func (t *trail) sound() bool {
	return t.period >= 0 && len(t.carried) == len(t.done) && (t.leg == nil || t.leg.sound()) &&
		!slices.ContainsFunc(t.guesses, func(g guess) bool { return g.stop < 0 })
}

func (c call) sound() bool {
	if (c.kind == events.ReplenishStop) != (c.site != nil) {
		return false
	}
	switch c.kind {
	case events.PickupStop, events.DeliveryStop:
		return len(c.orders) == 1
	case events.LoadStop, events.UnloadStop:
		return len(c.orders) > 0
	default:
		return len(c.orders) == 0
	}
}
