package vroom

import (
	"fmt"
	"math"

	"github.com/replan/replan/events"
)

// chart numbers the places of a fleet whose travel is a matrix. It has none if that is by great circle.
type chart struct {
	places []events.Location
	// numbers is for the places that have no index of their own.
	numbers map[events.Location]int
}

// chart also makes a matrix of estimates if a vehicle needs nowhere as a place, which only a matrix can have.
func (p *Problem) chart() (c chart) {
	nowhere := false
	for _, v := range p.vehicles {
		nowhere = nowhere || v.start == events.Location{} || p.endsNowhere(v)
	}
	if len(p.matrices) == 0 && !nowhere {
		return c
	}
	c.numbers = map[events.Location]int{}
	for i := range p.rows() {
		c.places = append(c.places, events.Index(i))
	}
	for _, v := range p.vehicles {
		c.add(v.start)
		if v.end != (events.Location{}) || p.endsNowhere(v) {
			c.add(v.end)
		}
	}
	for _, o := range p.orders {
		for _, s := range o.stops {
			c.add(s.at)
		}
	}
	return c
}

func (c *chart) add(at events.Location) {
	_, indexed := at.Index()
	if _, known := c.numbers[at]; !indexed && !known {
		c.numbers[at], c.places = len(c.places), append(c.places, at)
	}
}

// place returns a location as the fleet knows it.
func (c *chart) place(at events.Location) events.Location {
	if number, ok := c.numbers[at]; ok {
		return at.WithIndex(number)
	}
	return at
}

// endsNowhere reports whether a vehicle has no end and may collect something, which an open route would take back to its start.
func (p *Problem) endsNowhere(v *vehicle) bool {
	return v.end == events.Location{} && p.collects
}

// travel returns the fleet's, and the name of the profile of each way but the first.
func (p *Problem) travel(c chart) (fleet events.Travel, profiles map[way]string) {
	const maxWays = 17 // the fleet's own, and its profiles
	profiles = map[way]string{}
	for _, v := range p.vehicles {
		switch _, known := profiles[v.way]; {
		case known:
		case len(profiles) == maxWays:
			p.faults.add(v.path, "is not supported by replan: at most %d mixes of profile, speed_factor and costs can be in use", maxWays)
			return fleet, profiles
		case len(profiles) == 0:
			fleet, profiles[v.way] = p.travelBy(v.way, c), ""
		default:
			if fleet.Profiles == nil {
				fleet.Profiles = map[string]*events.Travel{}
			}
			profiles[v.way] = fmt.Sprintf("%.40s-%d", v.Profile, len(profiles))
			fleet.Profiles[profiles[v.way]] = new(p.travelBy(v.way, c))
		}
	}
	return fleet, profiles
}

func (p *Problem) travelBy(w way, c chart) events.Travel {
	if c.places == nil {
		return events.Travel{Kind: events.Geodesic, Speed: new(estimatedSpeed / w.pace), Detour: new(estimatedDetour)}
	}
	t, measure := events.Travel{Kind: events.MatrixTravel}, p.legs(w)
	for _, from := range c.places {
		seconds, lengths := make([]float64, len(c.places)), make([]float64, len(c.places))
		for j, to := range c.places {
			l := measure(from, to)
			seconds[j], lengths[j] = l.seconds, w.length(l)
		}
		t.Durations = append(t.Durations, seconds)
		if w.custom || w.perMetre > 0 {
			t.Distances = append(t.Distances, lengths)
		}
	}
	return t
}

// measure has the roads make the matrices, in whole seconds and metres, and gives each location its index.
func (p *Problem) measure() {
	c := chart{numbers: map[events.Location]int{}}
	number := func(at *events.Location) {
		if *at != (events.Location{}) {
			c.add(*at)
			*at = c.place(*at)
		}
	}
	for _, v := range p.vehicles {
		number(&v.start)
		number(&v.end)
	}
	for _, o := range p.orders {
		for _, s := range o.stops {
			number(&s.at)
		}
	}
	p.matrices = map[string]Matrices{}
	for _, v := range p.vehicles {
		if _, known := p.matrices[v.Profile]; known {
			continue
		}
		m, err := p.roads(v.Profile, c.places)
		if err != nil {
			p.faults.add(v.path+".profile", "is %.40q, whose roads cannot be measured: %v", v.Profile, err)
			return
		}
		p.matrices[v.Profile] = Matrices{Durations: rounded(m.Durations), Distances: rounded(m.Distances)}
	}
}

func rounded(m events.Matrix) events.Matrix {
	for _, row := range m {
		for i := range row {
			row[i] = math.Round(row[i])
		}
	}
	return m
}
