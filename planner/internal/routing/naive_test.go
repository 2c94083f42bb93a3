package routing

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/replan/replan/planner/internal/travel"
)

// randomProblem mixes every kind of job and vehicle, on a plane or on a matrix
// that is asymmetric, breaks the triangle inequality and may have gaps.
func randomProblem(random *rand.Rand, jobs, vehicles int) *Problem {
	chance := func(p float64) bool { return random.Float64() < p }
	const size = 30
	model, matrix := travel.Plane(1+random.Float64(), travel.Exact, 0), chance(0.4)
	if matrix {
		gaps := chance(0.3)
		cells := func() [][]float64 {
			rows := make([][]float64, size)
			for i := range rows {
				for range size {
					if rows[i] = append(rows[i], float64(1+random.IntN(80))); gaps && chance(0.03) {
						rows[i][len(rows[i])-1] = math.Inf(1)
					}
				}
			}
			return rows
		}
		model = travel.Matrix(cells(), cells())
	}
	p := &Problem{Networks: []*travel.Network{model.Network(0, travel.Clock{})}, FewestVehicles: chance(0.3)}
	place := func() travel.Place {
		if matrix {
			return p.Networks[0].Add(travel.Index(random.IntN(size)))
		}
		return p.Networks[0].Add(travel.XY(100*random.Float64(), 100*random.Float64()))
	}
	timed, onlyDepot, live, depot := chance(0.7), chance(0.3), chance(0.4), place()
	for range vehicles {
		v := Vehicle{Start: depot, End: depot, Depot: depot, Due: Forever, Capacity: 12, PerDistance: 1}
		if timed {
			v.Due = 900
		}
		if chance(0.4) {
			v.End, v.Capacity, v.Fixed, v.PerDistance = place(), float64(4+random.IntN(12)), 50*random.Float64(), 0.5+random.Float64()
		}
		if live && chance(0.5) {
			v.Start, v.Ready, v.Underway, v.Reloads = place(), 100*random.Float64(), true, true
		} else if live && chance(0.3) {
			v.Delay = 1
		}
		p.Vehicles = append(p.Vehicles, v)
	}
	visit := func(from float64) Visit {
		v := Visit{Place: place(), Open: -Forever, Close: Forever, Service: float64(random.IntN(10))}
		if timed && chance(0.8) {
			v.Open = from + 300*random.Float64()
			v.Close = v.Open + 300*random.Float64()
		}
		return v
	}
	for range jobs {
		j := Job{Kind: FromDepot, Pickup: visit(0), Delivery: visit(150), Load: float64(random.IntN(6)), Home: NoHome}
		if !onlyDepot {
			j.Kind = Kind(random.IntN(3))
		}
		switch j.Kind {
		case FromDepot:
			j.Pickup = DepotVisit()
		case ToDepot:
			j.Delivery = DepotVisit()
		}
		if home := random.IntN(vehicles); live && chance(0.5) {
			if j.Home, p.MoveCost = home, 5; p.Vehicles[home].Underway && chance(0.5) {
				j.Kind, j.Pickup, j.Delivery, j.Pinned, j.Accepted = Aboard, DepotVisit(), visit(150), true, true
			}
		}
		p.Jobs = append(p.Jobs, j)
	}
	return p
}

// naiveScore judges a plan from the definitions, with no cache and no code of the search.
func naiveScore(p *Problem, plan Plan) (Score, error) {
	var total Score
	for v, stops := range plan {
		s, err := naiveRoute(p, v, stops)
		if err != nil {
			return total, fmt.Errorf("route %d %v: %w", v, stops, err)
		}
		total = Score{0, total.Delay + s.Delay, total.Vehicles + s.Vehicles, total.Cost + s.Cost}
	}
	all := slices.Concat(plan...)
	slices.Sort(all)
	if len(slices.Compact(slices.Clone(all))) != len(all) {
		return total, fmt.Errorf("a stop is made twice: %v", plan)
	}
	weights := newSolution(p).jobs
	for _, j := range p.Absent(plan) {
		total.Absent += weights[j].weight
	}
	return total, nil
}

func naiveRoute(p *Problem, index int, stops []Stop) (s Score, err error) {
	v := &p.Vehicles[index]
	if len(stops) == 0 && !v.Underway {
		return s, nil
	}
	if !v.Underway {
		if s.Cost = v.Fixed; p.FewestVehicles {
			s.Vehicles = 1
		}
	}
	load, counted := 0.0, map[int]bool{}
	for _, stop := range stops {
		j := &p.Jobs[stop.Job()]
		if counted[stop.Job()] {
			continue
		}
		counted[stop.Job()] = true
		from, to := slices.Index(stops, PickupOf(stop.Job())), slices.Index(stops, DeliveryOf(stop.Job()))
		collected := j.Kind == Paired || j.Kind == ToDepot || j.Kind == FromDepot && v.Reloads
		if collected != (from >= 0) || (j.Kind != ToDepot) != (to >= 0) || to >= 0 && to < from || j.Kind == Aboard && j.Home != index {
			return s, fmt.Errorf("job %d has the wrong stops", stop.Job())
		}
		if !collected {
			load += j.Load
		}
		if s.Delay += v.Delay; j.Home != NoHome && j.Home != index {
			s.Cost += p.MoveCost
		}
	}
	if load > v.Capacity && !v.Underway {
		return s, fmt.Errorf("starts overloaded")
	}
	at, clock := v.Start, v.Ready
	serve := func(visit Visit) bool {
		distance, duration := p.Networks[0].Leg(at, visit.Place)
		start := max(clock+duration, visit.Open)
		at, clock, s.Cost = visit.Place, start+visit.Service, s.Cost+v.PerDistance*distance
		return start <= visit.Close+1e-6
	}
	for _, stop := range stops {
		j := &p.Jobs[stop.Job()]
		visit := *p.Visit(stop)
		if visit.Place = p.place(stop, v); !serve(visit) {
			return s, fmt.Errorf("late at %d", stop)
		}
		if !stop.IsPickup() {
			load -= j.Load
		} else if load += j.Load; load > v.Capacity && j.Load > 0 {
			return s, fmt.Errorf("overloaded at %d", stop)
		}
	}
	if !serve(Visit{Place: v.End, Open: -Forever, Close: v.Due}) {
		return s, fmt.Errorf("late at the end")
	}
	return s, nil
}

// insertions calls visit with each plan that adds a job to the given one, feasible or not.
func insertions(p *Problem, plan Plan, job int, visit func(Plan)) {
	for v, stops := range plan {
		with := func(route []Stop) {
			next := slices.Clone(plan)
			next[v] = route
			visit(next)
		}
		pickup, delivery := p.Jobs[job].Ends(&p.Vehicles[v])
		for i := range len(stops) + 1 {
			if !pickup {
				with(slices.Insert(slices.Clone(stops), i, DeliveryOf(job)))
				continue
			}
			first := slices.Insert(slices.Clone(stops), i, PickupOf(job))
			for k := i + 1; k <= len(first) && delivery; k++ {
				with(slices.Insert(slices.Clone(first), k, DeliveryOf(job)))
			}
			if !delivery {
				with(first)
			}
		}
	}
}

// bruteForce returns the best score of all feasible plans.
func bruteForce(p *Problem) Score {
	best := Score{Absent: math.Inf(1)}
	var extend func(plan Plan, job int)
	extend = func(plan Plan, job int) {
		if job == len(p.Jobs) {
			if s, err := naiveScore(p, plan); err == nil && s.Beats(best, 0) {
				best = s
			}
			return
		}
		extend(plan, job+1)
		insertions(p, plan, job, func(next Plan) { extend(next, job+1) })
	}
	extend(make(Plan, len(p.Vehicles)), 0)
	return best
}
