package check

import (
	"cmp"
	"math"

	"github.com/replan/replan/events"
)

// Roads measures legs from a fleet's travel settings, by other formulas than
// the planner's. The zero value is a fleet's default.
type Roads struct{ settings events.Travel }

// Leg is one drive, in metres or plane units and in seconds.
type Leg struct{ Distance, Duration float64 }

// Configure applies the travel of an accepted fleet.configured.
func (r *Roads) Configure(t events.Travel) {
	old := r.settings
	if t.Kind != "" && t.Kind != cmp.Or(old.Kind, events.Geodesic) {
		r.settings = t
		return
	}
	r.settings.Speed, r.settings.Detour = cmp.Or(t.Speed, old.Speed), cmp.Or(t.Detour, old.Detour)
	r.settings.Round, r.settings.Rounding = cmp.Or(t.Round, old.Round), cmp.Or(t.Rounding, old.Rounding)
	r.settings.Decimals = cmp.Or(t.Decimals, old.Decimals)
	if t.Durations != nil {
		r.settings.Durations = t.Durations
	}
	if t.Durations != nil || t.Distances != nil {
		r.settings.Distances = t.Distances
	}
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
	distance := 2 * radius * math.Atan2(math.Sqrt(h), math.Sqrt(1-h)) * valueOr(r.settings.Detour, 1.3)
	return Leg{distance, distance / valueOr(r.settings.Speed, 11)}, ok1 && ok2
}

func (r *Roads) plane(from, to events.Location) (Leg, bool) {
	x1, y1, ok1 := from.XY()
	x2, y2, ok2 := to.XY()
	// Not math.Hypot, which can miss a whole number and so round the wrong way.
	distance := math.Sqrt((x2-x1)*(x2-x1) + (y2-y1)*(y2-y1))
	if valueOr(r.settings.Round, false) {
		round := math.Round
		switch r.settings.Rounding {
		case events.Up:
			round = math.Ceil
		case events.Down:
			round = math.Floor
		default:
		}
		scale := math.Pow10(valueOr(r.settings.Decimals, 0))
		distance = round(distance*scale) / scale
	}
	return Leg{distance, distance / valueOr(r.settings.Speed, 1)}, ok1 && ok2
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
	leg := Leg{r.settings.Durations[i][j], r.settings.Durations[i][j]}
	if r.settings.Distances != nil {
		leg.Distance = r.settings.Distances[i][j]
	}
	return leg, !math.IsInf(leg.Distance+leg.Duration, 1)
}

func valueOr[T any](given *T, fallback T) T {
	if given == nil {
		return fallback
	}
	return *given
}
