package vroom

import (
	"math"

	"github.com/replan/replan/events"
)

// Without matrices, a leg is a great circle times the detour, driven at this speed.
const (
	estimatedSpeed  = 11
	estimatedDetour = 1.3
	earthRadius     = 6_371_008.8
)

// way is how a vehicle travels. A fleet prices and limits one length for each
// leg, so that length is whatever the vehicle's costs and limits go by.
type way struct {
	profile string
	// pace multiplies the durations.
	pace float64
	// A leg's length is its custom cost, or else these weights of its seconds and metres.
	custom              bool
	perSecond, perMetre float64
}

type leg struct{ seconds, metres, cost float64 }

func (w way) length(l leg) float64 {
	switch {
	case w.custom:
		return l.cost
	case w.perMetre == 0: // no weight multiplies a leg that cannot be driven
		return l.seconds
	case w.perSecond == 0:
		return l.metres
	}
	return w.perSecond*l.seconds + w.perMetre*l.metres
}

// rates are the vehicle's costs of a second and a metre of travel.
func (v *vehicle) rates() (perSecond, perMetre float64) {
	perSecond = 1
	if v.Costs.PerHour != nil {
		perSecond = float64(*v.Costs.PerHour) / 3600
	}
	return perSecond, float64(v.Costs.PerKm) / 1000
}

// chooseWay refuses the costs and limits that one length cannot serve together.
func (p *Problem) chooseWay(v *vehicle) {
	const maxSpeedFactor = 5
	v.way = way{profile: v.Profile, pace: 1}
	if f := v.SpeedFactor; f != nil && (*f <= 0 || *f > maxSpeedFactor) {
		p.faults.add(v.path+".speed_factor", "must be over 0 and at most %d, not %g", maxSpeedFactor, *f)
	} else if f != nil {
		v.way.pace = math.Round(100 / *f) / 100 // VROOM keeps two decimals
	}
	if v.Costs.PerTaskHour > 0 {
		p.faults.add(v.path+".costs.per_task_hour", "is not supported by replan: it does not price the time at stops by itself")
	}
	m, given := p.matrices[v.Profile]
	perSecond, perMetre := v.rates()
	refuse := func(used bool, field, because string) {
		if used {
			p.faults.add(v.path+"."+field, "is not supported by replan %s", because)
		}
	}
	switch {
	case !given: // every leg has the same speed, so metres serve for all
		v.way.perMetre = 1
	case m.Costs != nil:
		const because = "with a matrix of costs"
		v.way.custom = true
		refuse(perSecond != 1, "costs.per_hour", because)
		refuse(perMetre > 0, "costs.per_km", because)
		refuse(v.MaxTravelTime != nil, "max_travel_time", because)
		refuse(v.MaxDistance != nil, "max_distance", because)
	case perMetre == 0 && v.MaxDistance == nil:
		v.way.perSecond = 1
	default:
		refuse(m.Distances == nil && perMetre > 0, "costs.per_km", "without a matrix of distances")
		refuse(m.Distances == nil && v.MaxDistance != nil, "max_distance", "without a matrix of distances")
		refuse(v.MaxTravelTime != nil, "max_travel_time", "together with max_distance or costs.per_km, where there are matrices")
		v.way.perMetre = 1
		if v.MaxDistance == nil && perSecond > 0 {
			v.way.perSecond, v.way.perMetre = perSecond, perMetre
		}
	}
}

// price gives a vehicle the costs and the limit that go by its way's length.
func (p *Problem) price(v *vehicle, added *events.VehicleAdded) {
	perSecond, perMetre := v.rates()
	rate, most := 1.0, math.Inf(1)
	if v.MaxDistance != nil {
		most = float64(*v.MaxDistance)
	}
	// What a second of travel is in length, where that is fixed.
	second := 0.0
	switch w := v.way; {
	case len(p.matrices) == 0:
		second = estimatedSpeed / w.pace
		rate = perSecond/second + perMetre
	case w.custom || w.perSecond > 0 && w.perMetre > 0:
	case w.perSecond > 0:
		second, rate = 1, perSecond
	default:
		rate, added.Cost.Duration = perMetre, perSecond
	}
	if v.MaxTravelTime != nil {
		most = min(most, second*float64(*v.MaxTravelTime))
	}
	if most < maxAmount {
		added.MaxDistance = &most
	}
	added.Cost.Fixed, added.Cost.Distance = float64(v.Costs.Fixed), &rate
}

// legs returns what measures a way. A leg from or to nowhere is nothing.
func (p *Problem) legs(w way) func(from, to events.Location) leg {
	m := p.matrices[w.profile]
	return func(from, to events.Location) (l leg) {
		if from == (events.Location{}) || to == (events.Location{}) {
			return l
		}
		if m.Durations == nil {
			metres := estimatedDetour * greatCircle(from, to)
			return leg{seconds: w.pace * metres / estimatedSpeed, metres: metres}
		}
		i, _ := from.Index()
		j, _ := to.Index()
		l.seconds = w.pace * m.Durations[i][j]
		if m.Distances != nil {
			l.metres = m.Distances[i][j]
		}
		if m.Costs != nil {
			l.cost = m.Costs[i][j]
		}
		return l
	}
}

func greatCircle(from, to events.Location) float64 {
	const radian = math.Pi / 180
	lat1, lon1, _ := from.LatLon()
	lat2, lon2, _ := to.LatLon()
	north, east := math.Sin((lat2-lat1)*radian/2), math.Sin((lon2-lon1)*radian/2)
	return 2 * earthRadius * math.Asin(min(math.Sqrt(north*north+math.Cos(lat1*radian)*math.Cos(lat2*radian)*east*east), 1))
}
