package routing

import (
	"cmp"
	"math"
	"slices"
)

// Repaired is a feasible plan.
type Repaired struct {
	Plan  Plan
	Score Score
	// Late sums the seconds by which windows had to be widened.
	Late float64
	// Lost counts the accepted jobs that are left out, and yet could be served on their own.
	Lost int
}

// Beats reports whether r is less late than other or, failing that, scores better.
func (r Repaired) Beats(other Repaired, margin float64) bool {
	if math.Abs(r.Late-other.Late) > 10*Grace {
		return r.Late < other.Late
	}
	return r.Score.Beats(other.Score, margin)
}

// Repair returns a feasible plan that keeps as much of the given one as it can,
// with the remaining jobs each in its cheapest position. In the given plan a
// job has all its stops on one route, pickup first, or none; an [Aboard] job is
// on its Home route or none.
//
// Where cargo or a vehicle is bound to be late, Repair moves that window's
// close in p to the earliest time it can be met. From then on lateness is a
// hard limit like any other, and no search makes it worse.
func Repair(p *Problem, plan Plan) Repaired {
	plan = slices.Clone(plan)
	for _, i := range p.Absent(plan) {
		if j := &p.Jobs[i]; j.Kind == Aboard {
			plan[j.Home] = p.withCargo(&p.Vehicles[j.Home], plan[j.Home], DeliveryOf(i))
		}
	}
	repaired := Repaired{Plan: plan}
	for v := range plan {
		plan[v] = p.mend(&p.Vehicles[v], plan[v], &repaired.Late)
	}

	s, vehicles := newSolution(p, p.Network), p.everyVehicle()
	s.load(plan, vehicles)
	var absent []*job
	for _, i := range p.Absent(plan) {
		absent = append(absent, &s.jobs[i])
	}
	slices.SortStableFunc(absent, func(a, b *job) int { return cmp.Compare(b.weight, a.weight) })
	// Without the triangle inequality, one job can make room for another.
	for before := len(absent) + 1; len(absent) < before; {
		before = len(absent)
		absent = slices.DeleteFunc(absent, func(j *job) bool {
			s.look(j, anyTier, inf)
			if s.tryAll(); s.found.route == nil {
				return false
			}
			s.insert(j, &s.found)
			return true
		})
	}
	s.plan(plan, vehicles, false)
	repaired.Score, repaired.Score.Absent = s.score, weigh(absent)
	for _, j := range absent {
		if j.Accepted && p.Obstacle(j.anchor.stop.Job()) == None {
			repaired.Lost++
		}
	}
	return repaired
}

// tryAll tries every route, but only one empty route of each class.
func (s *solution) tryAll() {
	if home := s.job.home; home != nil && home.start.route != nil {
		s.try(home, nil)
	}
	for i := range s.classes {
		c := &s.classes[i]
		if c.empty < len(c.routes) {
			for _, r := range c.routes {
				if r.stops > 0 {
					s.try(r, nil)
				}
			}
		}
		if c.empty > 0 {
			s.try(c.spare(), nil)
		}
	}
}

func weigh(jobs []*job) float64 {
	total := 0.0
	for _, j := range jobs {
		total += j.weight
	}
	return total
}

// Obstacle is what keeps a job off a vehicle that has nothing else to do.
type Obstacle uint8

// The obstacles, in the order in which they are met.
const (
	NoVehicle Obstacle = iota
	TooHeavy
	NoRoad
	TooLate
	None
)

// Obstacle returns how far a job gets on its own, with the vehicle that suits it best.
func (p *Problem) Obstacle(job int) Obstacle {
	if p.Jobs[job].Kind == Aboard {
		return NoRoad // nothing else makes a vehicle give up its cargo
	}
	furthest := NoVehicle
	for i := range p.Vehicles {
		v := &p.Vehicles[i]
		if v.Closed || i > 0 && *v == p.Vehicles[i-1] {
			continue
		}
		both := [...]Stop{PickupOf(job), DeliveryOf(job)}
		stops := both[:]
		if pickup, delivery := p.Jobs[job].Ends(v); !pickup {
			stops = both[1:]
		} else if !delivery {
			stops = both[:1]
		}
		switch trip := p.drive(v, stops); {
		case p.Jobs[job].Load > v.room():
			furthest = max(furthest, TooHeavy)
		case trip.blocked >= 0:
			furthest = max(furthest, NoRoad)
		case trip.late > timeSlack:
			furthest = max(furthest, TooLate)
		default:
			return None
		}
	}
	return furthest
}
