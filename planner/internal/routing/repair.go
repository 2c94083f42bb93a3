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
	// Lost counts the accepted jobs that are left out, and yet could be served
	// on their own. Outranked counts such newcomers, beside jobs of lower priority.
	Lost, Outranked int
	// Blocked is set if a pinned job had no road until other jobs were put in, or has none still.
	Blocked bool
}

// Beats reports whether r is less late than other or, failing that, scores better.
func (r Repaired) Beats(other Repaired, margin float64) bool {
	if math.Abs(r.Late-other.Late) > 10*Grace {
		return r.Late < other.Late
	}
	return r.Score.Beats(other.Score, margin)
}

// retryWork bounds the positions judged for jobs that were refused before. A
// full fleet may have hundreds, and the search tries them too.
const retryWork = 200_000

// Repair returns a feasible plan that keeps as much of the given one as it can,
// with the remaining jobs each in its cheapest position. In the given plan a
// job has all its stops on one route, pickup first, or none; a pinned job is on
// its Home route or none.
//
// Where pinned jobs or a vehicle are bound to break a rule, Repair loosens
// that rule in p just enough. From then on it is a hard limit like any other,
// and no search breaks it further.
func Repair(p *Problem, plan Plan) Repaired {
	repaired := Mend(p, plan)
	plan = repaired.Plan
	s, vehicles := newSolution(p), p.everyVehicle()
	defer s.release()
	s.load(plan, vehicles)
	var absent []*job
	for _, i := range p.Absent(plan) {
		absent, repaired.Blocked = append(absent, &s.jobs[i]), repaired.Blocked || p.Jobs[i].Pinned
	}
	slices.SortStableFunc(absent, func(a, b *job) int { return cmp.Compare(b.weight, a.weight) })
	absent = s.insertAll(absent)
	s.plan(plan, vehicles, false)
	repaired.Score, repaired.Score.Absent = s.score, weigh(absent)

	lowest := math.MaxInt
	for i := range s.jobs {
		if j := &s.jobs[i]; j.anchor.route != nil && !j.Pinned {
			lowest = min(lowest, j.Priority)
		}
	}
	for _, j := range absent {
		switch outranked := !j.Refused && j.Priority > lowest; {
		case !j.Accepted && !outranked || s.driver.Obstacle(j.anchor.stop.Job()) != None:
		case j.Accepted:
			repaired.Lost++
		default:
			repaired.Outranked++
		}
	}
	return repaired
}

// Mend is the first half of [Repair]: it inserts no job that is not pinned, and scores nothing.
func Mend(p *Problem, plan Plan) Repaired {
	mended, d := Repaired{Plan: slices.Clone(plan)}, NewDriver(p)
	for _, i := range p.Absent(plan) {
		if j := &p.Jobs[i]; j.Pinned {
			mended.Plan[j.Home] = p.withJob(&p.Vehicles[j.Home], mended.Plan[j.Home], i)
		}
	}
	for v, stops := range mended.Plan {
		mended.Plan[v] = d.mend(&p.Vehicles[v], stops, &mended.Late)
	}
	return mended
}

// insertAll inserts jobs in order, and returns those that find no room.
func (s *solution) insertAll(absent []*job) []*job {
	retried, thorough := 0, thoroughWork
	// Without the triangle inequality, or by saving a setup, a stop can make a route quicker.
	shortcuts := len(absent) > 0 && (!s.triangular || slices.ContainsFunc(s.problem.Jobs, func(j Job) bool { return j.Pickup.Setup+j.Delivery.Setup > 0 }))
	insert := func(j *job) bool {
		if j.Refused && retried > retryWork {
			return false
		}
		s.work = 0
		s.look(j, anyTier, inf)
		s.tryAll()
		if s.found.route == nil && shortcuts && !j.Refused {
			s.driveAll(&thorough)
		}
		if s.found.route == nil {
			retried += s.work
			return false
		}
		s.insert(j, &s.found)
		return true
	}
	// One job can make room for another: by a shortcut, or by moving it out of the rush hour.
	settle := func(jobs []*job) []*job {
		for before := -1; len(jobs) != before; {
			before, jobs = len(jobs), slices.DeleteFunc(jobs, insert)
		}
		return jobs
	}
	// The accepted jobs have every chance before a newcomer of their priority takes the room.
	if n := slices.IndexFunc(absent, func(j *job) bool { return !j.Accepted }); n > 1 && shortcuts {
		absent = slices.Concat(settle(absent[:n]), absent[n:])
	}
	return settle(absent)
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

// thoroughWork bounds the positions that driveAll judges in one repair.
const thoroughWork = 50_000

// driveAll drives the positions that the scan passes over where a stop does not
// fit without its partner, while the work that is left allows.
func (s *solution) driveAll(left *int) {
	for i := 0; i < len(s.routes) && s.found.route == nil; i++ {
		r := &s.routes[i]
		pickup, delivery := s.job.Ends(r.Vehicle)
		work := driveWork * r.stops * r.stops * r.stops / 2
		if !pickup || !delivery || r.stops == 0 || work > *left || !r.takes(s.job) {
			continue
		}
		s.candidates, *left = s.candidates[:0], *left-work
		for a := r.start; a != r.end; a = a.next {
			s.candidates = append(s.candidates, candidate{0, a, s.job.pickup})
			for b := a.next; b != r.end; b = b.next {
				s.candidates = append(s.candidates, candidate{0, a, b})
			}
		}
		s.judge(r, 2*r.Delay, 0)
	}
}

func weigh(jobs []*job) float64 {
	total := 0.0
	for _, j := range jobs {
		total += j.weight
	}
	return total
}
