package coop

import (
	"math"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/game"
)

// ledger holds each coalition's cost, and the plan that backs it. One without a plan costs +Inf.
type ledger struct {
	costs game.Game
	plans []events.Plan
}

func newLedger(carriers int) ledger {
	l := ledger{game.New(carriers), make([]events.Plan, 1<<carriers)}
	for s := 1; s < len(l.costs); s++ {
		l.costs[s] = math.Inf(1)
	}
	return l
}

// offer keeps a plan if it is a coalition's cheapest so far.
func (l ledger) offer(s game.Coalition, plan events.Plan) bool {
	cheaper := plan.Cost.Total < l.costs[s]
	if cheaper {
		l.costs[s], l.plans[s] = plan.Cost.Total, plan
	}
	return cheaper
}

// split is the plan of a coalition's best split, if it has one.
func (l ledger) split(s game.Coalition) (events.Plan, bool) {
	part, _ := l.costs.BestSplit(s)
	return sideBySide(l.plans[part], l.plans[s^part]), part != 0
}
