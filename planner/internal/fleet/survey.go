package fleet

import (
	"slices"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/travel"
)

// Survey is what to ask OSRM: for each of its profiles, the legs between the
// New locations and all, both ways.
type Survey struct {
	Profiles   []string
	Known, New []events.Location
}

// Answer is one profile's part of a [Survey]. Out has a row for each New
// location, with a column for each Known and then each New one. In has a row
// for each Known and a column for each New one. No road is +Inf.
type Answer struct{ Out, In events.Matrices }

// Survey returns what the plan, and an order to be quoted if there is one,
// need from OSRM. New is empty if that is nothing.
func (f *Fleet) Survey(quoted *events.OrderPlaced) Survey {
	if f.roads.Kind != events.OSRM {
		return Survey{}
	}
	places := f.placesInUse(quoted)
	s := Survey{Profiles: f.chart.servers}
	for _, at := range places {
		if !f.chart.exact(at) {
			s.New = append(s.New, events.LatLon(at.lat, at.lon))
		}
	}
	for _, spot := range f.chart.spots {
		if spot.exact && len(s.New) > 0 {
			s.Known = append(s.Known, events.LatLon(spot.lat, spot.lon))
		}
	}
	return s
}

// Learn takes the answers to the last survey, by profile. The fleet may have moved on since.
func (f *Fleet) Learn(s Survey, answers []Answer) {
	if f.roads.Kind != events.OSRM {
		return
	}
	c, places := &f.chart, f.placesInUse(nil)
	if !slices.Equal(c.servers, s.Profiles) {
		return
	}
	c.reserve(len(s.New), places)
	column, known := map[degrees]int{}, len(s.Known)
	for i, l := range slices.Concat(s.Known, s.New) {
		at, _ := degreesOf(l)
		column[at] = i
	}
	// A vehicle is wherever it reports itself, if only by a bad fix, and must be able to go on from there.
	lost := map[degrees]bool{}
	for _, v := range f.vehicles {
		if t := v.lastTrail(); t != nil {
			at, _ := degreesOf(t.at)
			if i, found := column[at]; found && i >= known && !slices.ContainsFunc(answers[0].Out.Durations[i-known], func(d float64) bool { return d < travel.Never }) {
				lost[at] = true
			}
		}
	}
	measured := func(server int, from, to degrees) (distance, duration float64, ok bool) {
		i, foundFrom := column[from]
		j, foundTo := column[to]
		switch answer := &answers[server]; {
		case !foundFrom || !foundTo || lost[from] || lost[to]:
			return 0, 0, false
		case i >= known:
			return answer.Out.Distances[i-known][j], answer.Out.Durations[i-known][j], true
		default:
			return answer.In.Distances[i][j-known], answer.In.Durations[i][j-known], true
		}
	}
	corrected := false
	for _, l := range s.New {
		at, _ := degreesOf(l)
		_, estimated := c.index[at]
		corrected = corrected || estimated
		c.add(at, measured)
	}
	for _, v := range f.vehicles {
		if t := v.lastTrail(); t != nil {
			f.correctGuesses(v, t)
		}
	}
	if corrected {
		f.reviseAll()
	}
}

// checkServer refuses a profile for which the service has no OSRM server.
func (f *Fleet) checkServer(r *roads, field, profile string) *events.Error {
	if r.Kind != events.OSRM || f.HasServer == nil || f.HasServer(r.wayOf(profile).Profile) {
		return nil
	}
	return refuse(events.Invalid, field, "is %q, for which the service has no OSRM server; see --osrm", r.wayOf(profile).Profile)
}
