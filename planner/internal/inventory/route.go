package inventory

import (
	"slices"

	"github.com/replan/replan/planner/internal/routing"
	"github.com/replan/replan/planner/internal/travel"
)

// route is a trip's stops.
type route struct {
	routing.Vehicle
	network *travel.Network
	index   int32
	period  int
	// kind is shared by the routes of a period that are interchangeable when empty.
	kind int32
	// pins counts its pinned stops, of which the first frozen begin it.
	pins, frozen, published int
	// intricate routes can only be judged by driving them.
	intricate bool

	// stops ends with the way home.
	stops []stop
	// took sums the stops' times.
	took float64

	// The rest is stale from a change until the route is measured.
	stale, sound bool
	score        Score
	// extra is the cost beyond distance.
	extra float64
	// times is kept only if there are windows.
	times []span
	saved int
}

// stop is a site, with the leg to it. Its time includes the service.
type stop struct {
	site      int32
	place     travel.Place
	leg, time float64
}

// span is the earliest that a vehicle can leave for a stop, and the latest that it may arrive.
type span struct{ leave, arrive float64 }

// timeSlack keeps rounding errors from deciding what fits.
const timeSlack = 1e-7

func (s *solution) addRoutes() {
	type kind struct {
		routing.Vehicle
		period, depot int
	}
	kinds := map[kind]int32{}
	for i, trip := range s.Trips {
		r := &s.routes[i]
		*r = route{Vehicle: s.Roads.Vehicles[i], index: int32(i), period: trip.Period, pins: len(trip.Pinned), frozen: trip.Frozen, published: len(trip.Published)}
		r.network = s.Roads.Networks[r.Profile]
		r.intricate = s.intricate || r.Rules != nil || r.network.Traffic()
		key := kind{r.Vehicle, trip.Period, trip.Depot}
		if _, found := kinds[key]; !found {
			kinds[key] = r.index
		}
		r.kind = kinds[key]
		if !r.Closed {
			s.inPeriod[r.period] = append(s.inPeriod[r.period], r)
		}
	}
}

func (r *route) empty() bool { return len(r.stops) == 1 }

// before is the place from which the vehicle sets out for a stop.
func (r *route) before(k int) travel.Place {
	if k == 0 {
		return r.Start
	}
	return r.stops[k-1].place
}

func (s *solution) timesOf(site int32, period int) *routing.Visit {
	return s.Roads.Visit(s.Stop(int(site), period))
}

// link measures the leg to a stop again.
func (s *solution) link(r *route, k int) {
	at := &r.stops[k]
	r.took -= at.time
	at.leg, at.time = r.network.Leg(r.before(k), at.place)
	if at.site >= 0 {
		at.time += s.tanks[at.site].service
	}
	r.took += at.time
}

// relink is [solution.measure] for a route whose stops have been rearranged.
func (s *solution) relink(r *route) bool {
	for k := range r.stops {
		s.link(r, k)
	}
	return s.measure(r)
}

// insert adds a visit without a quantity. The site must be touched before, and restocked after.
func (s *solution) insert(r *route, k, site int) {
	s.touchRoute(r)
	r.stops = slices.Insert(r.stops, k, stop{site: int32(site), place: s.tanks[site].place})
	s.link(r, k)
	s.link(r, k+1)
	s.visit(site, r.period).route = r
}

// remove undoes an insert.
func (s *solution) remove(site, period int) {
	v := s.visit(site, period)
	r := v.route
	s.touchRoute(r)
	k := r.find(site)
	r.took -= r.stops[k].time
	r.stops = slices.Delete(r.stops, k, k+1)
	s.link(r, k)
	s.forget(v)
}

func (r *route) find(site int) int {
	k := 0
	for r.stops[k].site != int32(site) {
		k++
	}
	return k
}

func (s *solution) forget(v *visit) {
	s.deliver(v, -v.quantity)
	v.route = nil
}

// measure makes a route current, and reports whether it is sound. One that has
// only its pinned stops is, however late.
func (s *solution) measure(r *route) bool {
	distance, took := 0.0, 0.0
	for k := range r.stops {
		distance, took = distance+r.stops[k].leg, took+r.stops[k].time
	}
	s.work += len(r.stops)
	r.stale, r.took, r.extra, r.score = false, took, 0, Score{}
	r.sound = r.Ready+took <= r.Due+routing.Grace
	if s.windows {
		r.sound = s.time(r)
	}
	if r.intricate && (r.sound || len(r.stops)-1 == r.pins) && (!r.empty() || r.Underway) {
		r.extra, r.sound = s.driver.Judge(&r.Vehicle, s.sequence(r, -1, 0), true)
		s.work += driveWork * len(r.stops)
	}
	if r.Underway {
		r.score.Cost = r.PerDistance*distance + r.extra
	} else if !r.empty() {
		r.score.Cost = r.Fixed + r.PerDistance*distance + r.extra
	}
	if r.published > 0 && s.MoveCost > 0 {
		moved := r.published
		for _, at := range r.stops[:len(r.stops)-1] {
			if s.cell(int(at.site), r.period).home == r.index+1 {
				moved--
			}
		}
		r.score.Bias = s.MoveCost * float64(moved)
	}
	for _, site := range s.Trips[r.index].Visited {
		r.sound = r.sound && !slices.ContainsFunc(r.stops, func(at stop) bool { return int(at.site) == site })
	}
	r.sound = r.sound || len(r.stops)-1 == r.pins
	return r.sound
}

// driveWork is about how many positions can be judged in the time that driving through one stop takes.
const driveWork = 8

// time fills in a route's spans, and reports whether it meets the outer bounds of its windows.
func (s *solution) time(r *route) (inTime bool) {
	r.times = slices.Grow(r.times[:0], len(r.stops))[:len(r.stops)]
	end, now := len(r.stops)-1, r.Ready
	inTime = true
	for k, at := range r.stops[:end] {
		v := s.timesOf(at.site, r.period)
		r.times[k].leave, now = now, more(now+at.time, v.Open+v.Service)
		inTime = inTime && now-v.Service <= v.Close+routing.Grace
	}
	r.times[end] = span{now, r.Due}
	for k := end - 1; k >= 0; k-- {
		v, next := s.timesOf(r.stops[k].site, r.period), &r.stops[k+1]
		drive := next.time
		if next.site >= 0 {
			drive -= s.tanks[next.site].service
		}
		r.times[k].arrive = less(v.Close, r.times[k+1].arrive-drive-v.Service)
	}
	return inTime && now+r.stops[end].time <= r.Due+routing.Grace
}

// sequence lists a route's stops for the driver, with a site before stop k unless that is -1.
func (s *solution) sequence(r *route, k, site int) []routing.Stop {
	s.driven = s.driven[:0]
	for i, at := range r.stops {
		if i == k {
			s.driven = append(s.driven, s.Stop(site, r.period))
		}
		if at.site >= 0 {
			s.driven = append(s.driven, s.Stop(int(at.site), r.period))
		}
	}
	return s.driven
}
