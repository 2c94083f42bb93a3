package export

import (
	"iter"

	"github.com/replan/replan/events"
)

// point is longitude and latitude, or x and y.
type point [2]float64

func pointOf(l events.Location) (_ point, ok bool) {
	if lat, lon, ok := l.LatLon(); ok {
		return point{lon, lat}, true
	}
	x, y, ok := l.XY()
	return point{x, y}, ok
}

// locations yields those of a plan, some of them several times.
func locations(plan events.Plan) iter.Seq[events.Location] {
	return func(yield func(events.Location) bool) {
		more := true
		for _, route := range plan.Routes {
			more = more && yield(route.Origin)
			for _, stop := range route.Stops {
				more = more && yield(stop.Location)
			}
		}
		for _, site := range plan.Sites {
			more = more && yield(site.Location)
		}
		for _, depot := range plan.Depots {
			more = more && yield(depot.Location)
		}
	}
}

// Ground is what a plan's locations are drawn on.
type Ground int

// The grounds.
const (
	Nowhere Ground = iota // they are only rows of a matrix, or there are none
	Globe
	Plane
)

// GroundOf goes by the first location that has coordinates.
func GroundOf(plan events.Plan) Ground {
	for l := range locations(plan) {
		if _, _, ok := l.LatLon(); ok {
			return Globe
		}
		if _, _, ok := l.XY(); ok {
			return Plane
		}
	}
	return Nowhere
}
