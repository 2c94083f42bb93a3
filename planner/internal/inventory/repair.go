package inventory

import (
	"slices"

	"github.com/replan/replan/planner/internal/alns"
	"github.com/replan/replan/planner/internal/routing"
	"github.com/replan/replan/planner/internal/travel"
)

const (
	// fruitlessRepairs is how many sites in a row a repair tries to no avail before it leaves the rest to a search.
	fruitlessRepairs = 50
	// rescueIterations is a search brief enough for an event to wait for.
	rescueIterations = 150
)

// Repair keeps what it can of a plan, with the best quantities for its visits.
// The sites that have changed or lack stock then get new visits, where that is better.
func Repair(p *Problem, plan Plan) Result {
	p.unpinBlocked()
	m := newModel(p)
	w := newWorker(newSolution(m, newRandom(0, 0)), m.newNeighbours())
	sites := w.load(plan)
	for i := range p.Sites {
		if p.Sites[i].Changed {
			sites = append(sites, i)
		}
	}
	slices.Sort(sites)
	sites = slices.Compact(sites)
	w.retryAll(sites, len(sites))
	w.retryLacking()
	if len(w.lacking) > 0 && len(sites) > 0 {
		w.rescue()
	}
	return w.best
}

func (w *worker) retryLacking() {
	w.findLacking()
	w.retryAll(w.lacking, fruitlessRepairs)
	w.begin()
}

// retry reports whether new visits for a site are better.
func (s *solution) retry(site int) bool {
	for _, excess := range [...]float64{s.unsafe / 2, 0} {
		s.unvisit(site)
		s.revisit(site, &taste{care: thorough, excess: excess})
		s.balance()
		if s.settle() {
			if change, _ := s.change(); change.Total() < -1e-9*s.reach {
				s.commit()
				return true
			}
		}
		s.undo()
		if s.sites[site].score.Lack == 0 {
			break
		}
	}
	return false
}

// rescue makes room for the sites that lack stock. If it finds none, the plan stays as it is.
func (w *worker) rescue() {
	before := w.result()
	w.annealing.Run(w, alns.Iterations(rescueIterations), alns.Cooling{}, func() bool { return len(w.lacking) == 0 })
	if w.best.Score.Lack >= before.Score.Lack {
		w.best = before
	} else {
		w.take(w.best.Plan)
		w.retryLacking()
	}
}

// unavoidable is what a site would lack if it were filled in every period in which a trip can reach it.
func (s *solution) unavoidable(site int) (lack float64) {
	level, cells := s.tanks[site].level, s.cellsOf(site)
	for period := range cells {
		stop := []routing.Stop{s.Stop(site, period)}
		reaches := func(r *route) bool {
			if r.kind != r.index || r.Capacity <= 0 {
				return false
			}
			_, sound := s.driver.Judge(&r.Vehicle, stop, false)
			return sound
		}
		if s.visit(site, period).route != nil || (period > 0 || !s.Sites[site].Served) && slices.ContainsFunc(s.inPeriod[period], reaches) {
			level = max(level, cells[period].max)
		}
		stretch := s.stretch(site, period, period+1, false)
		score, left := stretch.value(level, 0)
		lack, level = lack+score.Lack, left
	}
	return lack
}

// unpinBlocked frees the pinned visits of each trip that has no road through them.
func (p *Problem) unpinBlocked() {
	for i := range p.Trips {
		trip, v := &p.Trips[i], &p.Roads.Vehicles[i]
		at, distance := v.Start, 0.0
		for _, site := range trip.Pinned {
			next := p.Roads.Visit(p.Stop(site, trip.Period)).Place
			distance, at = distance+p.Roads.Networks[v.Profile].Distance(at, next), next
		}
		if distance+p.Roads.Networks[v.Profile].Distance(at, v.End) >= travel.Never {
			trip.Pinned, trip.Frozen = nil, 0
		}
	}
}
