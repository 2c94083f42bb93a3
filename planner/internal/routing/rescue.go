package routing

import (
	"context"
	"slices"

	"github.com/replan/replan/planner/internal/alns"
)

// Each of a rescue's three stages ends after so much work, which takes a
// millisecond or two whatever the size and the rules of the problem.
const (
	rescueWork       = 200_000
	rescueIterations = 1000
)

// Rescue is a search brief enough for an event to wait for. It makes room for
// the jobs that [Repair] left out, except those that were refused before.
func Rescue(p *Problem, plan Plan) Result {
	t := newTeam(context.Background(), p, plan, Options{})
	defer t.release()
	w, unit := t.workers[0], t.meanLeg()
	t.best.absent = slices.DeleteFunc(t.best.absent, func(j int) bool {
		if p.Jobs[j].Refused {
			t.hopeless += w.jobs[j].weight
		}
		return p.Jobs[j].Refused
	})
	stage := func(search *alns.Search, walk alns.Walk, heat float64, done func() bool) {
		w.take(t.best.plan, t.vehicles, t.best.absent)
		t.best.score = w.score
		limit := search.Work + rescueWork
		search.Run(walk, alns.Iterations(rescueIterations), alns.Cooling{From: heat, To: heat}, func() bool {
			return len(w.members) == 0 || search.Work > limit || done()
		})
		t.harvest()
	}
	placed := func() bool { return len(w.bestAbsent) == 0 }
	// The gentle way first: a squeeze moves whatever it likes, and the last stage must move that back.
	stage(w.annealing, descent{w}, fromWarm.To*unit, placed)
	if !placed() {
		stage(w.squeezing, squeeze{w, unit, true}, unit, placed)
	}
	stage(w.annealing, descent{w}, fromWarm.To*unit, func() bool { return false })
	return t.result()
}
