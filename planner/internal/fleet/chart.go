package fleet

import (
	"slices"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/travel"
)

// maxCharted bounds the open orders of a fleet that travels by OSRM, whose
// matrices grow with its square.
const maxCharted = 2000

// chart caches the legs that OSRM has measured, and estimates the others.
// Between two exact spots every leg is exact.
type chart struct {
	// servers are OSRM profiles, each with an atlas and a way that gives its estimates.
	servers []string
	ways    []*way
	atlases []*travel.Atlas
	// spots is by index in the atlases. A corrected spot gets a new index.
	spots []spot
	index map[degrees]int
	room  int
}

type degrees struct{ lat, lon float64 }

type spot struct {
	degrees
	point travel.Point
	exact bool
}

func degreesOf(l events.Location) (degrees, bool) {
	lat, lon, ok := l.LatLon()
	return degrees{lat, lon}, ok
}

func (c *chart) model(server string) *travel.Model {
	return c.atlases[slices.Index(c.servers, server)].Model()
}

func (c *chart) point(l events.Location) (travel.Point, bool) {
	at, ok := degreesOf(l)
	i, found := c.index[at]
	return travel.Index(i), ok && found
}

func (c *chart) knows(server string, from, to events.Location) bool {
	_, foundFrom := c.point(from)
	_, foundTo := c.point(to)
	return foundFrom && foundTo && slices.Contains(c.servers, server)
}

func (c *chart) exact(at degrees) bool {
	i, found := c.index[at]
	return found && c.spots[i].exact
}

func (c *chart) measured(from, to events.Location) bool {
	a, _ := degreesOf(from)
	b, _ := degreesOf(to)
	return c.exact(a) && c.exact(b)
}

// add gives a place the next index. measured may know some of its legs.
func (c *chart) add(at degrees, measured func(server int, from, to degrees) (distance, duration float64, ok bool)) {
	c.index[at], c.spots = len(c.spots), append(c.spots, spot{at, travel.LatLon(at.lat, at.lon), measured != nil})
	for server, atlas := range c.atlases {
		atlas.Add(func(i, j int) (float64, float64) {
			if measured != nil {
				if distance, duration, ok := measured(server, c.spots[i].degrees, c.spots[j].degrees); ok {
					return distance, duration
				}
			}
			return c.ways[server].plain.Leg(c.spots[i].point, c.spots[j].point)
		})
	}
}

// reserve makes room for more spots. If that takes new atlases, only the places in use are kept.
func (c *chart) reserve(more int, inUse []degrees) {
	if len(c.spots)+more <= c.room {
		return
	}
	old, kept := *c, []int{}
	c.index, c.spots, c.atlases = map[degrees]int{}, nil, nil
	for _, at := range inUse {
		if i, found := old.index[at]; found {
			c.index[at], c.spots, kept = len(kept), append(c.spots, old.spots[i]), append(kept, i)
		}
	}
	c.room = (len(kept)+more)*5/4 + 64
	for server := range c.servers {
		atlas := travel.NewAtlas(c.room)
		for range kept {
			atlas.Add(func(i, j int) (float64, float64) { return old.atlases[server].Leg(kept[i], kept[j]) })
		}
		c.atlases = append(c.atlases, atlas)
	}
}

// placesInUse lists the distinct locations that a draft may need. It starts
// the chart afresh if the fleet needs a server that it lacks.
func (f *Fleet) placesInUse(extra *events.OrderPlaced) []degrees {
	ways := []*way{f.roads.way}
	var places []degrees
	listed := map[degrees]bool{}
	add := func(l events.Location) {
		if at, ok := degreesOf(l); ok && !listed[at] {
			listed[at], places = true, append(places, at)
		}
	}
	addOrder := func(o *events.OrderPlaced) {
		for _, visit := range [...]*events.Visit{o.Pickup, o.Delivery} {
			if visit != nil {
				add(visit.Location)
			}
		}
	}
	room := surveyedGuesses
	for _, v := range f.vehicles {
		if v.removed {
			continue
		}
		if w := f.roads.wayOf(v.Profile); !slices.ContainsFunc(ways, func(other *way) bool { return other.Profile == w.Profile }) {
			ways = append(ways, w)
		}
		add(v.Start)
		add(v.End)
		if t := v.lastTrail(); t != nil {
			for _, g := range t.guesses[:min(len(t.guesses), room)] {
				room--
				add(g.from)
				add(g.to)
			}
			add(t.at)
			if t.leg != nil {
				stop, _ := f.describe(v, t.leg.call, t, duty{}, f.now)
				add(stop.Location)
			}
		}
	}
	for _, o := range f.orders {
		if o.stage != finished {
			addOrder(&o.OrderPlaced)
		}
	}
	for _, s := range f.sites {
		if !s.removed {
			add(s.Location)
		}
	}
	if extra != nil {
		addOrder(extra)
	}
	if slices.ContainsFunc(ways, func(w *way) bool { return !slices.Contains(f.chart.servers, w.Profile) }) {
		f.chart = chart{ways: ways, room: -1}
		for _, w := range ways {
			f.chart.servers = append(f.chart.servers, w.Profile)
		}
	}
	return places
}

// cover estimates the legs that a draft needs and the chart lacks, and reports
// whether any that it needs is an estimate.
func (f *Fleet) cover(extra *events.OrderPlaced) (estimated bool) {
	c, places := &f.chart, f.placesInUse(extra)
	missing := slices.DeleteFunc(slices.Clone(places), func(at degrees) bool { _, found := c.index[at]; return found })
	c.reserve(len(missing), places)
	for _, at := range missing {
		c.add(at, nil)
	}
	return slices.ContainsFunc(places, func(at degrees) bool { return !c.exact(at) })
}
