package fleet

import (
	"cmp"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/travel"
)

// model returns what measures a way between the points that [Fleet.point] gives.
func (f *Fleet) model(w *way) *travel.Model {
	if w.Kind == events.OSRM {
		return w.withTraffic(f.chart.model(w.Profile))
	}
	return w.model
}

func (f *Fleet) point(l events.Location) (travel.Point, bool) {
	if f.roads.Kind == events.OSRM {
		return f.chart.point(l)
	}
	return f.roads.point(l)
}

// road measures a leg that was or is being driven, in seconds from origin. If
// the model knows no such road, the vehicle found one, of unknown length.
func (f *Fleet) road(v *vehicle, from, to events.Location, origin time.Time) travel.Road {
	w := cmp.Or(f.roads.wayOf(v.Profile), f.roads.way)
	model, point := w.model, f.roads.point
	if w.Kind == events.OSRM && f.chart.knows(w.Profile, from, to) {
		model, point = f.model(w), f.point
	}
	a, foundA := point(from)
	b, foundB := point(to)
	if foundA && foundB {
		network := model.Network(2, f.calendar.clockAt(origin))
		if road := network.Road(network.Add(a), network.Add(b)); road.Distance < travel.Never {
			return road
		}
	}
	return travel.Road{}
}

// guess is a stretch whose estimated length is part of that of a done stop or,
// if there is no such stop yet, of the detour.
type guess struct {
	stop     int
	from, to events.Location
	distance float64
}

// drive is the road that a vehicle has taken from where it was last reported.
func (f *Fleet) drive(v *vehicle, t *trail, to events.Location, origin time.Time) travel.Road {
	from := cmp.Or(t.at, v.Start)
	road := f.road(v, from, to, origin)
	if f.roads.Kind == events.OSRM && !f.chart.measured(from, to) {
		t.guesses = append(tail(t.guesses, keptGuesses-1), guess{len(t.done), from, to, road.Distance})
	}
	return road
}

// correctGuesses gives the stretches that OSRM has measured their true length.
func (f *Fleet) correctGuesses(v *vehicle, t *trail) {
	t.guesses = slices.DeleteFunc(t.guesses, func(g guess) bool {
		if !f.chart.measured(g.from, g.to) {
			return false
		}
		total := &t.detour
		if g.stop < len(t.done) {
			total = &t.done[g.stop].Distance
		}
		if distance := f.road(v, g.from, g.to, f.now).Distance; distance > 0 {
			*total, v.revised = max(*total+distance-g.distance, 0), true
		}
		return true
	})
}

// clockAt tells traffic the local time of day, in seconds from origin.
func (c *calendar) clockAt(origin time.Time) travel.Clock {
	local := origin.In(c.zone)
	hour, minute, second := local.Clock()
	clock := travel.Clock{Offset: float64(hour*3600+minute*60+second) + float64(local.Nanosecond()/1000)/1e6}
	if _, end := local.ZoneBounds(); !end.IsZero() {
		_, before := local.Zone()
		_, after := end.Zone()
		clock.Jump, clock.At = float64(after-before), seconds(origin, end)
	}
	return clock
}
