package planner

import "time"

const (
	// stopTime is about what a stop costs to encode, store and decode.
	stopTime = 25 * time.Microsecond
	// floodShare is the inverse of the share of time that improvements take from a flood of events.
	floodShare = 200
)

// turn keeps improvements out of the way of events. One that rewrites many
// routes holds up the events behind it, so it waits until none has come for as
// long as it will take. Small ones hardly wait, nor does any in a quiet fleet.
type turn struct {
	lastEvent time.Time
	// comes is nil unless a round is held.
	comes <-chan time.Time
	held  round
	// missed counts the rounds in a row that events overtook.
	missed int
	// since is when the first gain that is still unpublished was found.
	since time.Time
}

// hold reports whether a round has to wait.
func (t *turn) hold(r round, now time.Time) bool {
	cost := time.Duration(r.result.Rewritten) * stopTime
	if t.since.IsZero() {
		t.since = now
	}
	wait := t.lastEvent.Add(cost).Sub(now)
	if wait <= 0 || now.Sub(t.since) > floodShare*cost {
		return false
	}
	t.held, t.comes = r, time.After(wait)
	return true
}

// taken ends a turn. If the gain was lost to events that came during a long
// round, the next round is short and keeps its place.
func (t *turn) taken(lost bool) {
	t.held, t.comes, t.missed = round{}, nil, 0
	if !lost {
		t.since = time.Time{}
	}
}

// noteEvent drops the round that is held.
func (t *turn) noteEvent(now time.Time) {
	if t.comes != nil {
		t.held, t.comes = round{}, nil
		t.missed++
	}
	t.lastEvent = now
}
