package routing

import (
	"math"
	"sync"

	"github.com/replan/replan/planner/internal/travel"
)

// solution is a plan as linked routes, with the times and loads cached that
// judge an insertion in constant time. Changes are journalled, so undoing an
// attempt costs only what it touched.
type solution struct {
	problem *Problem
	// network is the first profile's, which serves where an estimate will do.
	network *travel.Network
	driver  Driver
	// Loads are cached only if they can rise along a route, and times only
	// then or if something can be late.
	timed, flows bool
	triangular   bool

	nodes   []node // by Stop, then each vehicle's start and end
	jobs    []job
	routes  []route
	classes []class
	score   Score // Absent is kept by the solution's user

	journal
	scan
}

type node struct {
	nodeState
	open, close, service float64
	demand               float64 // the change in load
	job                  *job    // nil at a route's start and end
	best                 *node   // next, in the best solution
	saved                uint32  // the epoch in which the state was journalled
	stop                 Stop
	atDepot, frozen      bool
	recorded             bool // in a record of several attempts
	dirty                bool // next may differ from best
}

type nodeState struct {
	next, prev   *node
	route        *route  // nil while the node is on no route
	leg, legTime float64 // to next
	depart       float64 // the earliest end of service
	latest       float64 // the latest start of service that keeps the rest on time
	load         float64 // aboard on leaving
	place        travel.Place
}

type job struct {
	*Job
	pickup, delivery *node
	// anchor is a node that the job has on any route.
	anchor *node
	home   *route
	// special jobs make their route one that must be driven to be judged.
	special bool
	// origin is the route that it was last removed from.
	origin *route
	// weight is what leaving the job out adds to Score.Absent.
	weight float64
	// reach is how far the job lies from the vehicles, and width how long its
	// narrower window is open. With key they order insertions.
	reach, width, key float64
	// absences counts the iterations spent left out, and price is what the
	// annealing currently pays for that.
	absences, price float64
}

type route struct {
	routeState
	*Vehicle
	start, end *node
	network    *travel.Network
	room       float64
	class      *class
	index      int
	saved      uint32
	recorded   bool
	seen       uint32 // the last scan that tried it
}

type routeState struct {
	stops int
	// special counts the reasons to judge the route by driving it. The caches
	// then hold a relaxation, which only rules positions out.
	special int
	// extra is its cost beyond distance, and distance is known only while special.
	extra, distance float64
}

// class is a set of interchangeable routes, of which one empty one is worth trying.
type class struct {
	routes []*route
	empty  int // how many of them have no stops
	cursor int
}

// released holds solutions whose memory can serve again. Every event needs one.
var released = sync.Pool{New: func() any { return new(solution) }}

func (s *solution) release() { released.Put(s) }

// cleared returns n zero values, in the old memory if that is large enough.
func cleared[T any](old []T, n int) []T {
	if cap(old) < n {
		return make([]T, n, n+n/8)
	}
	clear(old[:n])
	return old[:n]
}

func newSolution(p *Problem) *solution {
	stops, network := 2*len(p.Jobs), p.Networks[0]
	old, _ := released.Get().(*solution)
	s := &solution{
		problem: p, network: network, driver: Driver{problem: p}, triangular: network.Triangular(),
		nodes: cleared(old.nodes, stops+2*len(p.Vehicles)), jobs: cleared(old.jobs, len(p.Jobs)), routes: cleared(old.routes, len(p.Vehicles)),
	}
	for i := range p.Vehicles {
		v, start, end := &p.Vehicles[i], &s.nodes[stops+2*i], &s.nodes[stops+2*i+1]
		s.routes[i] = route{Vehicle: v, start: start, end: end, network: p.Networks[v.Profile], room: room(v.Capacity), index: i}
		start.set(&Visit{Place: v.Start, Open: v.Ready, Close: Forever})
		end.set(&Visit{Place: v.End, Open: -Forever, Close: v.Due})
		s.timed = s.timed || v.Due < Forever || s.routes[i].network.Gaps()
		s.flows = s.flows || v.Reloads
	}
	for i, weight := range p.weights() {
		s.addJob(i, weight)
	}
	s.timed = s.timed || s.flows
	return s
}

func (s *solution) addJob(i int, weight float64) {
	j := &s.jobs[i]
	j.Job, j.pickup, j.delivery = &s.problem.Jobs[i], &s.nodes[PickupOf(i)], &s.nodes[DeliveryOf(i)]
	j.pickup.job, j.pickup.stop, j.pickup.demand = j, PickupOf(i), j.Load
	j.delivery.job, j.delivery.stop, j.delivery.demand = j, DeliveryOf(i), -j.Load
	j.pickup.set(&j.Pickup)
	j.delivery.set(&j.Delivery)
	j.weight, j.special, j.anchor = weight, !j.plain(), j.delivery
	if j.Kind == ToDepot {
		j.anchor = j.pickup
	}
	s.flows = s.flows || j.Kind == Paired || j.Kind == ToDepot
	s.timed = s.timed || j.delivery.close < Forever
	if j.Home != NoHome {
		j.home = &s.routes[j.Home]
	}
}

func (n *node) set(v *Visit) {
	n.place, n.open, n.close, n.service = v.Place, v.Open, v.Close+timeSlack, v.Service
	n.atDepot, n.frozen = v.AtDepot, v.Frozen
}

// load replaces the solution by a feasible plan, on the given vehicles only.
func (s *solution) load(plan Plan, vehicles []int) {
	s.score = Score{}
	s.suspend()
	for i := range s.nodes {
		s.nodes[i].route = nil
	}
	for _, v := range vehicles {
		r := &s.routes[v]
		r.routeState, r.class = routeState{}, nil
		if r.Rules != nil || r.network.Traffic() {
			r.special = 1
		}
		r.start.nodeState = nodeState{next: r.end, route: r, place: r.Start, depart: r.Ready}
		r.end.nodeState = nodeState{prev: r.start, route: r, place: r.End, latest: r.end.close}
		s.measure(r.start)
		for _, stop := range plan[v] {
			n := &s.nodes[stop]
			s.link(n, r.end.prev)
			if n == n.job.anchor {
				s.account(n.job, r, 1)
			}
		}
		s.refresh(r)
		s.reprice(r, lenient)
	}
	s.score.Cost = 0 // summed afresh, so that equal plans cost exactly the same
	for _, v := range vehicles {
		s.score.Cost += s.cost(&s.routes[v])
	}
	s.classify(vehicles)
}

func (s *solution) classify(vehicles []int) {
	s.classes = make([]class, 0, len(vehicles))
	classes := map[Vehicle]*class{}
	var c *class
	for _, v := range vehicles {
		r := &s.routes[v]
		if c == nil || *c.routes[0].Vehicle != *r.Vehicle {
			if c = classes[*r.Vehicle]; c == nil {
				s.classes = append(s.classes, class{})
				c = &s.classes[len(s.classes)-1]
				classes[*r.Vehicle] = c
			}
		}
		r.class, c.routes = c, append(c.routes, r)
		if r.stops == 0 {
			c.empty++
		}
	}
}

// spare returns one of the class's empty routes, of which there must be one.
func (c *class) spare() *route {
	for c.routes[c.cursor].stops > 0 {
		c.cursor = (c.cursor + 1) % len(c.routes)
	}
	return c.routes[c.cursor]
}

// cost adds up a route's share of the score's cost.
func (s *solution) cost(r *route) float64 {
	total := r.extra
	if r.stops > 0 && !r.Underway {
		total += r.Fixed
	}
	for n := r.start; n != r.end; n = n.next {
		total += r.PerDistance * n.leg
		if n.job != nil && n == n.job.anchor {
			total += s.moveCost(n.job, r)
		}
	}
	return total
}

func (s *solution) moveCost(j *job, r *route) float64 {
	if j.home == nil || j.home == r {
		return 0
	}
	return s.problem.MoveCost
}

// plan writes the given vehicles' routes into a plan, as they are or at their best.
func (s *solution) plan(into Plan, vehicles []int, best bool) {
	for _, v := range vehicles {
		r := &s.routes[v]
		stops := make([]Stop, 0, r.stops)
		for n := r.start; ; stops = append(stops, n.stop) {
			if best {
				n = n.best
			} else {
				n = n.next
			}
			if n == r.end {
				break
			}
		}
		into[v] = stops
	}
}

// everyVehicle lists the indices of all vehicles.
func (p *Problem) everyVehicle() []int {
	all := make([]int, len(p.Vehicles))
	for i := range all {
		all[i] = i
	}
	return all
}

var inf = math.Inf(1)

// later is max without the care for NaN that slows the builtin.
func later(a, b float64) float64 {
	if a < b {
		return b
	}
	return a
}

func earlier(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}
