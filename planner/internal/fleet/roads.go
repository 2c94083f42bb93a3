package fleet

import (
	"cmp"
	"maps"
	"reflect"
	"slices"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/travel"
)

// roads is a fleet's travel settings: its own way, and the profiles that differ from it.
type roads struct {
	*way
	profiles map[string]*way
}

// way is one way of travel, with every field that it inherits.
type way struct {
	events.Travel
	// plain is the model without traffic. For OSRM both give the estimates.
	plain, model *travel.Model
}

// newWay shares the model of like, which may be nil, if it has the same matrices.
func newWay(t events.Travel, like *way) *way {
	w := &way{Travel: t}
	same := func(a, b events.Matrix) bool { return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0]) }
	switch {
	case t.Kind == events.Euclidean:
		rounding := travel.Exact
		if valueOr(t.Round, false) {
			rounding = map[events.Rounding]travel.Rounding{
				events.Nearest: travel.Nearest, events.Up: travel.Up, events.Down: travel.Down,
			}[cmp.Or(t.Rounding, events.Nearest)]
		}
		w.plain = travel.Plane(valueOr(t.Speed, 1), rounding, valueOr(t.Decimals, 0))
	case t.Kind != events.MatrixTravel:
		w.plain = travel.Geodesic(valueOr(t.Speed, 11), valueOr(t.Detour, 1.3))
	case like != nil && same(t.Durations, like.Durations) && same(t.Distances, like.Distances):
		w.plain = like.plain
	default:
		w.plain = travel.Matrix(t.Durations, t.Distances)
	}
	w.model = w.withTraffic(w.plain)
	return w
}

func (w *way) withTraffic(m *travel.Model) *travel.Model {
	if len(w.Traffic) == 0 {
		return m
	}
	classes := 1
	for _, row := range w.Classes {
		classes = max(classes, int(slices.Max(row))+1)
	}
	steps := make([][]travel.Step, classes)
	var common []travel.Step
	for _, t := range w.Traffic {
		if step := (travel.Step{From: t.From, Factor: t.Factor}); t.Class == nil {
			common = append(common, step)
		} else if *t.Class < classes {
			steps[*t.Class] = append(steps[*t.Class], step)
		}
	}
	for class := range steps {
		if steps[class] == nil {
			steps[class] = common
		}
	}
	return m.WithTraffic(steps, w.Classes)
}

// with returns the roads as an event leaves them.
func (r roads) with(patch events.Travel) (roads, *events.Error) {
	if reflect.ValueOf(patch).IsZero() {
		return r, nil
	}
	const field = "data.travel"
	t := inherit(patch, r.Travel)
	if fault := checkTravel(field, t); fault != nil {
		return r, fault
	}
	next := roads{way: newWay(t, r.way), profiles: map[string]*way{}}
	for _, name := range slices.Sorted(maps.Keys(t.Profiles)) {
		field, profile := field+".profiles."+name, inherit(*t.Profiles[name], t)
		if profile.Kind != t.Kind {
			return r, refuse(events.Invalid, field+".kind", "must be the fleet's, %s", t.Kind)
		}
		if fault := checkTravel(field, profile); fault != nil {
			return r, fault
		}
		if len(profile.Durations) != len(t.Durations) {
			return r, refuse(events.Invalid, field+".durations", "has %d rows, and the fleet's matrix %d", len(profile.Durations), len(t.Durations))
		}
		next.profiles[name] = newWay(profile, next.way)
	}
	return next, nil
}

// inherit fills in the fields that t leaves out, unless it is of another kind.
func inherit(t, old events.Travel) events.Travel {
	if t.Kind = cmp.Or(t.Kind, old.Kind); t.Kind != old.Kind {
		old = events.Travel{}
	}
	t.Speed, t.Detour, t.Profile = cmp.Or(t.Speed, old.Speed), cmp.Or(t.Detour, old.Detour), cmp.Or(t.Profile, old.Profile)
	t.Round, t.Rounding, t.Decimals = cmp.Or(t.Round, old.Round), cmp.Or(t.Rounding, old.Rounding), cmp.Or(t.Decimals, old.Decimals)
	if t.Durations == nil { // new durations come with their own distances, or none
		t.Durations = old.Durations
		if t.Distances == nil {
			t.Distances = old.Distances
		}
	}
	if t.Classes == nil && len(old.Classes) == len(t.Durations) {
		t.Classes = old.Classes
	}
	if t.Traffic == nil {
		t.Traffic = old.Traffic
	}
	profiles := map[string]*events.Travel{}
	maps.Copy(profiles, old.Profiles)
	maps.Copy(profiles, t.Profiles)
	maps.DeleteFunc(profiles, func(_ string, p *events.Travel) bool { return p == nil })
	t.Profiles = profiles
	return t
}

func checkTravel(path string, t events.Travel) *events.Error {
	matrix := t.Kind == events.MatrixTravel
	for _, field := range []struct {
		name       string
		given, fit bool
	}{
		{"speed", t.Speed != nil, !matrix},
		{"detour", t.Detour != nil, t.Kind == events.Geodesic || t.Kind == events.OSRM},
		{"round", t.Round != nil, t.Kind == events.Euclidean},
		{"rounding", t.Rounding != "", t.Kind == events.Euclidean},
		{"decimals", t.Decimals != nil, t.Kind == events.Euclidean},
		{"durations", t.Durations != nil, matrix},
		{"distances", t.Distances != nil, matrix},
		{"name", t.Name != "", matrix},
		{"classes", t.Classes != nil, matrix},
		{"profile", t.Profile != "", t.Kind == events.OSRM},
	} {
		if field.given && !field.fit {
			return refuse(events.Invalid, path+"."+field.name, "does not apply to %s travel", t.Kind)
		}
	}
	switch {
	case t.Name != "": // the service puts an upload's legs in the name's place
		return refuse(events.NotFound, path+".name", "names no uploaded matrix: %q", t.Name)
	case matrix && t.Durations == nil:
		return refuse(events.Invalid, path+".durations", "is required for matrix travel")
	case t.Kind == events.OSRM && t.Profile == "":
		return refuse(events.Invalid, path+".profile", "is required for osrm travel")
	case t.Distances != nil && len(t.Distances) != len(t.Durations):
		return refuse(events.Invalid, path+".distances", "has %d rows, and durations %d", len(t.Distances), len(t.Durations))
	case t.Classes != nil && len(t.Classes) != len(t.Durations):
		return refuse(events.Invalid, path+".classes", "has %d rows, and durations %d", len(t.Classes), len(t.Durations))
	case t.Classes == nil && slices.ContainsFunc(t.Traffic, func(entry events.Traffic) bool { return entry.Class != nil }):
		return refuse(events.Invalid, path+".classes", "is required where traffic has a class")
	}
	return nil
}

// wayOf returns the way of a vehicle's profile, or nil if there is no such
// profile. With OSRM, any name that the fleet has not defined is a server's.
func (r *roads) wayOf(profile string) *way {
	if profile == "" {
		return r.way
	}
	if r.profiles[profile] == nil && r.Kind == events.OSRM {
		w := *r.way
		w.Profile = profile
		return &w
	}
	return r.profiles[profile]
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

// check passes a location that was left out.
func (r *roads) check(field string, l events.Location) *events.Error {
	if _, ok := r.point(l); ok || l == (events.Location{}) {
		return nil
	}
	need := "lat and lon"
	if i, ok := l.Index(); r.Kind == events.Euclidean {
		need = "x and y"
	} else if r.Kind == events.MatrixTravel {
		need = "an index"
		if ok {
			return refuse(events.Invalid, field+".index", "is %d, and the matrix has %d rows", i, len(r.Durations))
		}
	}
	return refuse(events.Invalid, field, "needs %s, as the fleet's travel is %s", need, r.Kind)
}

func (r *roads) checkVehicle(v *events.VehicleAdded) *events.Error {
	if r.wayOf(v.Profile) == nil {
		return refuse(events.NotFound, "data.profile", "names no profile of the fleet's travel: %q", v.Profile)
	}
	return cmp.Or(r.check("data.start", v.Start), r.check("data.end", v.End))
}

func (r *roads) checkOrder(o *events.OrderPlaced) *events.Error {
	var pickup, delivery *events.Error
	if o.Pickup != nil {
		pickup = r.check("data.pickup.location", o.Pickup.Location)
	}
	if o.Delivery != nil {
		delivery = r.check("data.delivery.location", o.Delivery.Location)
	}
	return cmp.Or(pickup, delivery)
}
