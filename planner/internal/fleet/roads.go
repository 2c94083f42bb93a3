package fleet

import (
	"cmp"
	"reflect"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/travel"
)

// roads is a fleet's travel settings, and the model made from them.
type roads struct {
	events.Travel
	model *travel.Model
}

func newRoads(t events.Travel) roads {
	r := roads{Travel: t}
	switch t.Kind {
	case events.Euclidean:
		rounding := travel.Exact
		if valueOr(t.Round, false) {
			rounding = map[events.Rounding]travel.Rounding{
				events.Nearest: travel.Nearest, events.Up: travel.Up, events.Down: travel.Down,
			}[cmp.Or(t.Rounding, events.Nearest)]
		}
		r.model = travel.Plane(valueOr(t.Speed, 1), rounding, valueOr(t.Decimals, 0))
	case events.MatrixTravel:
		r.model = travel.Matrix(t.Durations, t.Distances)
	default:
		r.model = travel.Geodesic(valueOr(t.Speed, 11), valueOr(t.Detour, 1.3))
	}
	return r
}

// with returns the roads as an event leaves them.
func (r roads) with(t events.Travel) (roads, *events.Error) {
	if reflect.ValueOf(t).IsZero() {
		return r, nil
	}
	t.Kind = cmp.Or(t.Kind, r.Kind)
	for _, field := range []struct {
		name       string
		given, fit bool
	}{
		{"speed", t.Speed != nil, t.Kind != events.MatrixTravel},
		{"detour", t.Detour != nil, t.Kind == events.Geodesic},
		{"round", t.Round != nil, t.Kind == events.Euclidean},
		{"rounding", t.Rounding != "", t.Kind == events.Euclidean},
		{"decimals", t.Decimals != nil, t.Kind == events.Euclidean},
		{"durations", t.Durations != nil, t.Kind == events.MatrixTravel},
		{"distances", t.Distances != nil, t.Kind == events.MatrixTravel},
	} {
		if field.given && !field.fit {
			return r, refuse(events.Invalid, "data.travel."+field.name, "does not apply to %s travel", t.Kind)
		}
	}
	if t.Kind == r.Kind {
		t.Speed, t.Detour = cmp.Or(t.Speed, r.Speed), cmp.Or(t.Detour, r.Detour)
		t.Round, t.Rounding, t.Decimals = cmp.Or(t.Round, r.Round), cmp.Or(t.Rounding, r.Rounding), cmp.Or(t.Decimals, r.Decimals)
		if t.Durations == nil { // new durations come with their own distances, or none
			if t.Durations = r.Durations; t.Distances == nil {
				t.Distances = r.Distances
			}
		}
	}
	switch {
	case t.Kind == events.MatrixTravel && t.Durations == nil:
		return r, refuse(events.Invalid, "data.travel.durations", "is required for matrix travel")
	case t.Distances != nil && len(t.Distances) != len(t.Durations):
		return r, refuse(events.Invalid, "data.travel.distances", "has %d rows, and durations %d", len(t.Distances), len(t.Durations))
	}
	return newRoads(t), nil
}

// point finds a location, or reports that it is not of the kind needed.
func (r *roads) point(l events.Location) (travel.Point, bool) {
	switch r.Kind {
	case events.Euclidean:
		x, y, ok := l.XY()
		return travel.XY(x, y), ok
	case events.MatrixTravel:
		i, ok := l.Index()
		return travel.Index(i), ok && i < len(r.Durations)
	default:
		lat, lon, ok := l.LatLon()
		return travel.LatLon(lat, lon), ok
	}
}

// leg measures a leg that was or is being driven. If the model knows no such
// road, the vehicle found one, of unknown length.
func (r *roads) leg(from, to events.Location) (distance, duration float64) {
	a, foundA := r.point(from)
	b, foundB := r.point(to)
	if foundA && foundB {
		if distance, duration = r.model.Leg(a, b); distance < travel.Never {
			return distance, duration
		}
	}
	return 0, 0
}

// check passes a location that was left out.
func (r *roads) check(field string, l events.Location) *events.Error {
	if _, ok := r.point(l); ok || l == (events.Location{}) {
		return nil
	}
	if i, ok := l.Index(); ok && r.Kind == events.MatrixTravel {
		return refuse(events.Invalid, field+".index", "is %d, and the matrix has %d rows", i, len(r.Durations))
	}
	need := map[events.TravelKind]string{events.Geodesic: "lat and lon", events.Euclidean: "x and y", events.MatrixTravel: "an index"}
	return refuse(events.Invalid, field, "needs %s, as the fleet's travel is %s", need[r.Kind], r.Kind)
}

func (r *roads) checkVehicle(v events.VehicleAdded) *events.Error {
	return cmp.Or(r.check("data.start", v.Start), r.check("data.end", v.End))
}

func (r *roads) checkOrder(o events.OrderPlaced) *events.Error {
	var pickup, delivery *events.Error
	if o.Pickup != nil {
		pickup = r.check("data.pickup.location", o.Pickup.Location)
	}
	if o.Delivery != nil {
		delivery = r.check("data.delivery.location", o.Delivery.Location)
	}
	return cmp.Or(pickup, delivery)
}
