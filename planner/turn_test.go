package planner

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/replan/replan/planner/internal/fleet"
)

func rewriting(stops int) round { return round{result: fleet.Proposal{Rewritten: stops}} }

func TestAnImprovementWaitsForALullAsLongAsItself(t *testing.T) {
	var turn turn
	now := time.Now()
	turn.noteEvent(now)
	if turn.hold(rewriting(10), now.Add(10*stopTime)) {
		t.Error("a small improvement waits")
	}
	if !turn.hold(rewriting(1000), now.Add(10*stopTime)) {
		t.Fatal("a large improvement does not wait")
	}
	if turn.noteEvent(now.Add(20 * stopTime)); turn.comes != nil || turn.missed != 1 {
		t.Errorf("an event did not overtake it: %d missed", turn.missed)
	}
}

func TestAnImprovementDoesNotWaitOutAFlood(t *testing.T) {
	var turn turn
	began := time.Now()
	holds := func(after time.Duration) bool {
		turn.noteEvent(began.Add(after))
		return turn.hold(rewriting(1000), began.Add(after))
	}
	const limit = floodShare * 1000 * stopTime
	if !holds(0) || !holds(limit) || holds(limit+1) {
		t.Fatalf("it should wait for %v and no longer", limit)
	}
	if turn.taken(true); holds(limit + 2) {
		t.Error("a gain that was lost sends the next to the back")
	}
	if turn.taken(false); !holds(limit + 3) {
		t.Error("one that was published does not")
	}
}

func TestEventsGetAProcessorForAWhile(t *testing.T) {
	for _, c := range []struct{ threads, processors, whileBusy int }{{2, 2, 1}, {8, 4, 7}, {1, 1, 1}, {2, 4, 2}} {
		synctest.Test(t, func(t *testing.T) {
			cores := newCores(c.threads, c.processors)
			defer start(t.Context(), cores.makeRoom)()
			check := func(after time.Duration, want int) {
				time.Sleep(after)
				synctest.Wait()
				if free := cap(cores.slots) - len(cores.slots); cores.threads() != want || free != want {
					t.Errorf("%+v: %d threads and %d slots, not %d", c, cores.threads(), free, want)
				}
			}
			cores.noteEvent()
			check(roomTime-1, c.whileBusy)
			cores.noteEvent()
			check(roomTime-1, c.whileBusy)
			check(1, c.threads)
		})
	}
}

func TestARoundContainsItsPanic(t *testing.T) {
	r := round{draft: &fleet.Draft{}} // which has no problem to search
	if r.run(t.Context(), fleet.Options{}); r.panicked == "" {
		t.Error("the panic is not told")
	}
}
