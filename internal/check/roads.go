package check

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/replan/replan/events"
)

// Roads measures legs from a fleet's travel settings, by other formulas than
// the planner's. The zero value is a fleet's default, and a copy stays as it is.
type Roads struct {
	settings events.Travel
	// profiles holds only what each sets itself.
	profiles map[string]events.Travel
}

// Leg is one drive, in metres or plane units and in seconds without traffic.
type Leg struct {
	Distance, Duration float64
	class              int
}

// Configure applies the travel of an accepted fleet.configured.
func (r *Roads) Configure(t events.Travel) {
	if t.Kind != "" && t.Kind != cmp.Or(r.settings.Kind, events.Geodesic) {
		*r = Roads{settings: events.Travel{Kind: t.Kind}}
	}
	r.settings = overlay(r.settings, t)
	if len(t.Profiles) == 0 {
		return
	}
	profiles := map[string]events.Travel{}
	maps.Copy(profiles, r.profiles)
	for name, p := range t.Profiles {
		if p == nil {
			delete(profiles, name)
		} else {
			profiles[name] = *p
		}
	}
	r.profiles = profiles
}

func overlay(old, t events.Travel) events.Travel {
	old.Speed, old.Detour = cmp.Or(t.Speed, old.Speed), cmp.Or(t.Detour, old.Detour)
	old.Round, old.Rounding = cmp.Or(t.Round, old.Round), cmp.Or(t.Rounding, old.Rounding)
	old.Decimals = cmp.Or(t.Decimals, old.Decimals)
	if t.Durations != nil || t.Name != "" {
		old.Durations, old.Distances, old.Name = t.Durations, nil, t.Name
	}
	if t.Distances != nil {
		old.Distances = t.Distances
	}
	if t.Classes != nil {
		old.Classes = t.Classes
	}
	if t.Traffic != nil {
		old.Traffic = t.Traffic
	}
	return old
}

// Profile returns the roads of a vehicle that names a profile.
func (r *Roads) Profile(name string) *Roads {
	return &Roads{settings: overlay(r.settings, r.profiles[name])}
}

// Settings are those that the events have given so far.
func (r *Roads) Settings() events.Travel {
	t := r.settings
	t.Profiles = map[string]*events.Travel{}
	for name, profile := range r.profiles {
		t.Profiles[name] = &profile
	}
	return t
}

// Known reports whether the events hold all that it takes to measure a leg.
func (r *Roads) Known() bool { return r.settings.Kind != events.OSRM && r.settings.Name == "" }

// Gaps reports whether some leg, of any profile, cannot be driven.
func (r *Roads) Gaps() bool {
	missing := func(row []float64) bool { return slices.Contains(row, math.Inf(1)) }
	return slices.ContainsFunc(append(slices.Collect(maps.Values(r.profiles)), r.settings), func(t events.Travel) bool {
		return slices.ContainsFunc(t.Durations, missing) || slices.ContainsFunc(t.Distances, missing)
	})
}

// Metric reports whether a detour is never the quicker way, but for traffic.
func (r *Roads) Metric() bool {
	return r.settings.Kind != events.MatrixTravel && !ValueOr(r.settings.Round, false)
}

// Same reports whether two locations are one place to this kind of travel.
func (r *Roads) Same(a, b events.Location) bool { return r.place(a) == r.place(b) }

func (r *Roads) place(l events.Location) (place [2]float64) {
	switch r.settings.Kind {
	case events.Euclidean:
		place[0], place[1], _ = l.XY()
	case events.MatrixTravel:
		i, _ := l.Index()
		place[0] = float64(i)
	default:
		place[0], place[1], _ = l.LatLon()
	}
	return place
}

// Leg reports false if no road leads from one place to the other.
func (r *Roads) Leg(from, to events.Location) (Leg, bool) {
	switch r.settings.Kind {
	case events.Euclidean:
		return r.plane(from, to)
	case events.MatrixTravel:
		return r.matrix(from, to)
	default:
		return r.geodesic(from, to)
	}
}

// geodesic uses the haversine formula on a sphere of the Earth's mean radius.
func (r *Roads) geodesic(from, to events.Location) (Leg, bool) {
	const radius, radian = 6371008.8, math.Pi / 180
	lat1, lon1, ok1 := from.LatLon()
	lat2, lon2, ok2 := to.LatLon()
	north, east := math.Sin((lat2-lat1)*radian/2), math.Sin((lon2-lon1)*radian/2)
	h := min(north*north+math.Cos(lat1*radian)*math.Cos(lat2*radian)*east*east, 1)
	distance := 2 * radius * math.Atan2(math.Sqrt(h), math.Sqrt(1-h)) * ValueOr(r.settings.Detour, 1.3)
	return Leg{Distance: distance, Duration: distance / ValueOr(r.settings.Speed, 11)}, ok1 && ok2
}

func (r *Roads) plane(from, to events.Location) (Leg, bool) {
	x1, y1, ok1 := from.XY()
	x2, y2, ok2 := to.XY()
	// Not math.Hypot, which can miss a whole number and so round the wrong way.
	distance := math.Sqrt((x2-x1)*(x2-x1) + (y2-y1)*(y2-y1))
	if ValueOr(r.settings.Round, false) {
		round := math.Round
		switch r.settings.Rounding {
		case events.Up:
			round = math.Ceil
		case events.Down:
			round = math.Floor
		default:
		}
		scale := math.Pow10(ValueOr(r.settings.Decimals, 0))
		distance = round(distance*scale) / scale
	}
	return Leg{Distance: distance, Duration: distance / ValueOr(r.settings.Speed, 1)}, ok1 && ok2
}

func (r *Roads) matrix(from, to events.Location) (Leg, bool) {
	i, ok1 := from.Index()
	j, ok2 := to.Index()
	if !ok1 || !ok2 || max(i, j) >= len(r.settings.Durations) {
		return Leg{}, false
	}
	if i == j {
		return Leg{}, true
	}
	leg := Leg{Distance: r.settings.Durations[i][j], Duration: r.settings.Durations[i][j]}
	if max(i, j) < len(r.settings.Classes) {
		leg.class = int(r.settings.Classes[i][j])
	}
	if r.settings.Distances != nil {
		leg.Distance = r.settings.Distances[i][j]
	}
	return leg, !math.IsInf(leg.Distance+leg.Duration, 1)
}

// ValueOr is an optional field's value, or its default.
func ValueOr[T any](given *T, fallback T) T {
	if given == nil {
		return fallback
	}
	return *given
}
