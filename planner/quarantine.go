package planner

import (
	"fmt"
	"runtime/debug"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/fleet"
)

// No event is known to cause a panic, so tests replace these.
var (
	applyEvent = (*fleet.Fleet).Apply
	revisePlan = (*fleet.Fleet).Revise
)

// quarantine is what a fleet's owners have learned from panics. A panic may
// leave the facts half changed, so it is the next owner that rejects the event.
// That rejection is stored, and holds on every replica from then on.
type quarantine struct {
	poisoned map[uint64]*events.Error
	// through is the last event of a batch whose repair panicked. Up to it each
	// event gets a revision of its own, after one that shows the plan to be sound.
	through uint64
	// cold is set if it was not: the routes are then planned anew.
	cold bool
}

func (q *quarantine) holds(a arrival) bool { return a.sequence <= q.through }

// suspects are what a panic would be blamed on.
type suspects struct {
	// folding is the event being applied.
	folding uint64
	// unrevised counts the new events since the last revision.
	unrevised int
}

// contain, when deferred, turns a panic into an error, and narrows down its cause.
func (o *owner) contain(err *error) {
	p := recover()
	if p == nil {
		return
	}
	*err = panicked(p)
	o.Logger.Error("a fleet's planning failed", "fleet", o.id, "sequence", o.checkpoint.Sequence, "error", *err)
	switch q, s, last := &o.quarantine, o.suspects, o.checkpoint.Sequence; {
	case s.folding > 0, s.unrevised == 1 && last <= q.through:
		if q.poisoned == nil {
			q.poisoned = map[uint64]*events.Error{}
		}
		q.poisoned[last] = poison(p)
	case s.unrevised > 0:
		q.through = last
	case o.recovering && !q.cold:
		q.cold = true
	default:
		q.through = 0 // no new event is to blame, and one of them may be the cure
	}
	*err = fmt.Errorf("panic: %v", p)
}

func panicked(p any) error { return fmt.Errorf("panic: %v\n%s", p, debug.Stack()) }

func poison(p any) *events.Error {
	return &events.Error{Code: events.Invalid, Message: fmt.Sprintf("replan failed on this event, and has passed over it: %.200s", fmt.Sprint(p))}
}
