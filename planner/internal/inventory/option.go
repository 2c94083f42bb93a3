package inventory

import (
	"cmp"
	"slices"

	"github.com/replan/replan/planner/internal/travel"
)

// option is a way to visit a site in one period.
type option struct {
	route *route
	// at is the stop that it would precede, or -1 for a pinned visit, which is there already.
	at          int
	cost, spare float64
	// dual is what making room on the route last cost.
	dual float64
	// price is that of a grain delivered, and excess that of one over the spare room, as a calendar counts them.
	price, excess float64
}

// crowding is the price of a grain for which an option has no room, if the least is excess.
func (s *solution) crowding(o *option, excess float64) float64 {
	if s.overload == s.forbidden {
		return excess
	}
	return less(excess+o.dual, s.overload)
}

// care says how thoroughly options are looked for.
type care struct {
	// near, unless nil, limits a period with many routes to those that visit one of these sites.
	near []int32
	// blinks overlooks a position now and then.
	blinks bool
	// drives bounds the positions driven on an intricate route.
	drives int
}

var thorough = care{drives: 32}

// manyRoutes is the most in a period that are all tried.
const manyRoutes = 6

// options lists each route's cheapest position for a site, but for those that
// another beats in both cost and spare room.
func (s *solution) options(list []option, site, period int, c *care) []option {
	if v := s.visit(site, period); v.route != nil {
		return append(list, option{route: v.route, at: -1, spare: s.spare(v.route)})
	}
	if period == 0 && s.Sites[site].Served {
		return list
	}
	s.look++
	routes, home := s.inPeriod[period], s.cell(site, period).home-1
	all := c.near == nil || len(routes) <= manyRoutes
	for k := 0; !all && k < len(c.near); k++ {
		if r := s.visit(int(c.near[k]), period).route; r != nil {
			s.nearby[r.index] = s.look
		}
	}
	for _, r := range routes {
		switch {
		case slices.Contains(s.Trips[r.index].Visited, site):
			continue
		case r.index == home:
		case !r.empty() || r.Underway:
			if !all && s.nearby[r.index] != s.look {
				continue
			}
		case s.tried[r.kind] == s.look:
			continue
		default:
			s.tried[r.kind] = s.look
		}
		o := s.position(r, site, c)
		if o.at < 0 {
			continue
		}
		o.spare = s.spare(r)
		if r.index == home {
			o.cost -= s.MoveCost
		}
		o.dual = more(s.pools[s.root].potential-s.pools[r.index].potential-s.pools[r.index].price, 0)
		list = s.offer(list, o)
	}
	return list
}

func (s *solution) offer(list []option, o option) []option {
	beats := func(a, b *option) bool {
		return a.cost <= b.cost && a.spare >= b.spare && a.dual <= b.dual+s.overload/8 && s.pools[a.route.index].price <= s.pools[b.route.index].price
	}
	kept := 0
	for k := range list {
		if beats(&list[k], &o) {
			return list
		}
		if !beats(&o, &list[k]) {
			list[kept] = list[k]
			kept++
		}
	}
	return append(list[:kept], o)
}

// position returns the cheapest on a route, with at -1 if there is none.
func (s *solution) position(r *route, site int, c *care) option {
	if r.stale && (s.windows || r.intricate) {
		s.measure(r)
	}
	var from, to travel.Row
	r.network.Rows(s.tanks[site].place, &from, &to)
	best, before := option{route: r, at: -1, cost: travel.Never / 2}, r.before(r.frozen)
	idle := r.empty() && !r.Underway
	s.candidates = s.candidates[:0]
	for k := r.frozen; k < len(r.stops); k++ {
		at := &r.stops[k]
		in, out := to.Distance(before), from.Distance(at.place)
		if detour := in + out - at.leg; detour < best.cost && in+out < travel.Never &&
			s.inTime(r, k, site, to.Time(before, in), from.Time(at.place, out)) && !s.blinks(c) {
			if at.leg >= travel.Never || idle {
				detour = in + out // the leg that it replaces is not driven
			}
			if r.intricate {
				s.candidates = append(s.candidates, option{at: k, cost: detour})
			} else {
				best.at, best.cost = k, detour
			}
		}
		before = at.place
	}
	s.work += len(r.stops)
	if r.intricate {
		best = s.drive(r, site, c.drives)
	} else {
		best.cost *= r.PerDistance
	}
	if idle {
		best.cost += r.Fixed
	}
	return best
}

func (s *solution) blinks(c *care) bool {
	const every = 100
	if s.blink--; s.blink > 0 || !c.blinks {
		return false
	}
	s.blink = 1 + s.random.IntN(2*every)
	return true
}

// inTime reports whether a site fits before a stop, as far as the outer bounds of the windows go.
func (s *solution) inTime(r *route, k, site int, in, out float64) bool {
	next, service := &r.stops[k], s.tanks[site].service
	if s.windows {
		v := s.timesOf(int32(site), r.period)
		start := more(r.times[k].leave+in, v.Open)
		return start <= v.Close+timeSlack && start+service+out <= r.times[k].arrive+timeSlack
	}
	if next.site >= 0 {
		out += s.tanks[next.site].service
	}
	return r.Ready+(r.took-next.time)+in+service+out <= r.Due+timeSlack
}

// drive judges the candidates exactly, shortest detour first, for as long as one could be the best.
func (s *solution) drive(r *route, site, most int) option {
	slices.SortFunc(s.candidates, func(a, b option) int { return cmp.Compare(a.cost, b.cost) })
	best := option{route: r, at: -1, cost: inf}
	for _, c := range s.candidates[:min(most, len(s.candidates))] {
		if c.cost *= r.PerDistance; c.cost >= best.cost {
			break
		}
		extra, sound := s.driver.Judge(&r.Vehicle, s.sequence(r, c.at, site), false)
		s.work += driveWork * len(r.stops)
		if sound && c.cost+extra-r.extra < best.cost {
			best.at, best.cost = c.at, c.cost+extra-r.extra
		}
	}
	return best
}
