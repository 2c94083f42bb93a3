// Package simulate drives a fleet's published routes with simulated vehicles.
// It is a client like any other, and moves the fleet's events clock.
package simulate

import (
	"context"
	"iter"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

// Options configure [Run].
type Options struct {
	// Think is how long the background search gets after the script's events,
	// before vehicles set out.
	Think time.Duration
	// Speed is the fleet's seconds to a second on the wall, or 0 for no waiting.
	Speed float64
	// Patience bounds the wait for a revision; 30 s by default.
	Patience time.Duration
	// Stocks, for an inventory fleet, are measured as each period opens. The run ends when they do.
	Stocks *Stocks
	// Observe gets every revision, in order. Its error ends the run.
	Observe func(Step) error
}

// Step is a revision. If it completes the answer to events that the simulation
// sent, the other fields tell of those.
type Step struct {
	events.Revision
	Accepted []events.Event
	Refused  []Refusal
	// Latency runs from sending the events to receiving the revision.
	Latency time.Duration
	// Partial is set if the revision may cover some of the events that a later step tells of.
	Partial bool
}

// Refusal is an event that the planner rejected.
type Refusal struct {
	Type string `json:"type"`
	events.Rejection
}

const (
	// longestPause cuts short the quiet hours of a run that has a Speed.
	longestPause = 2 * time.Second
	// An order that is left out waits so many idle periods for room, or for
	// the horizon to reach its window or a shift.
	periodsForRoom, periodsForHorizon = 2, 1000
)

type simulation struct {
	Options
	*link
	fleet      fleet
	began, now time.Time
	// stepped is when, on the wall, now was reached.
	stepped time.Time
	// idle counts the periods opened since anything else happened.
	idle int

	pull     func() (events.Event, bool)
	upcoming events.Event
	more     bool
}

// Run sends a script, whose events have times in rising order, and drives the
// routes until neither has anything left. It returns the last plan.
func Run(ctx context.Context, client *events.Client, script iter.Seq[events.Event], opts Options) (events.Plan, error) {
	pull, stop := iter.Pull(script)
	defer stop()
	s := &simulation{Options: opts, pull: pull}
	if s.upcoming, s.more = pull(); !s.more {
		return events.Plan{}, nil
	}
	s.now, s.stepped, s.fleet = s.upcoming.Time, time.Now(), newFleet(s.upcoming.Time)
	s.began = s.now
	s.link = openLink(ctx, client, opts.Patience, s.observe)
	defer s.close()
	// The answer to this also shows that the watch is on, and so will miss no rejection.
	err := s.exchange(ctx, []events.Event{{Time: s.now, Data: events.FleetConfigured{Clock: events.EventClock}}})
	for more := true; more && err == nil; {
		more, err = s.step(ctx)
	}
	return s.plan, err
}

func (s *simulation) observe(step Step) error {
	for _, e := range step.Accepted {
		s.fleet.learn(e)
		if s.Stocks != nil {
			s.Stocks.record(e)
		}
	}
	s.now = check.Latest(s.now, step.Plan.Time) // other clients can move the clock too
	return s.Observe(step)
}

// step does what is due next, and reports false if nothing ever will be.
func (s *simulation) step(ctx context.Context) (bool, error) {
	if err := s.catchUp(); err != nil {
		return false, err
	}
	moves := s.fleet.moves(s.plan)
	at, opensPeriod := s.next(moves)
	turns := s.turnsBy(at)
	if turns {
		at = check.Latest(s.Stocks.books.Current().Closes, s.now)
	}
	if at.IsZero() {
		return false, nil
	}
	if pause := s.pause(at); pause > 0 {
		return true, s.await(ctx, pause) // a revision may change what is next
	}
	s.now, s.stepped = at, time.Now()

	var batch []events.Event
	reports := 0
	if turns {
		if batch = s.Stocks.turn(at); batch == nil {
			return false, nil
		}
	} else {
		batch = s.fleet.report(moves, events.Committed, at)
		reports = len(batch)
	}
	for ; s.more && !s.upcoming.Time.After(at); s.upcoming, s.more = s.pull() {
		batch = append(batch, s.upcoming)
	}
	if opensPeriod {
		s.idle++
		batch = append(batch, events.Event{Time: at, Data: events.ClockAdvanced{}})
	} else {
		s.idle = 0
	}
	if len(batch) > 0 {
		err := s.exchange(ctx, batch)
		if err == nil && slices.ContainsFunc(batch[reports:], changesWork) {
			err = s.listen(ctx, s.Think)
		}
		if err != nil {
			return false, err
		}
		moves = s.fleet.moves(s.plan)
	}
	// Departures go apart from new orders, which they would otherwise not answer.
	return true, s.exchange(ctx, s.fleet.report(moves, events.Planned, s.now))
}

// turnsBy reports whether the stocks' period ends by the next step, if there is one.
func (s *simulation) turnsBy(next time.Time) bool {
	if s.Stocks == nil {
		return false
	}
	// The first events set the calendar.
	return next.IsZero() || next.After(s.began) && !next.Before(s.Stocks.books.Current().Closes)
}

func changesWork(e events.Event) bool {
	_, tick := e.Data.(events.ClockAdvanced)
	return !tick
}

// next is the time of the next step, or zero, and whether that step is only
// there to open a period.
func (s *simulation) next(moves []move) (at time.Time, opensPeriod bool) {
	if s.more {
		at = s.upcoming.Time
	}
	for _, m := range moves {
		if at.IsZero() || m.due.Before(at) {
			at = m.due
		}
	}
	if opens := s.fleet.calendar.Opens(s.plan.Period + 1); s.ordersWait() && opens.After(s.now) && (at.IsZero() || opens.Before(at)) {
		return opens, true
	}
	if at.IsZero() {
		return at, false
	}
	return check.Latest(at, s.now), false
}

// ordersWait reports whether a new period might serve an order that is left out.
func (s *simulation) ordersWait() bool {
	distant := s.fleet.hasShiftAfter(s.now) ||
		slices.ContainsFunc(s.plan.Unassigned, func(u events.Unassigned) bool { return u.Reason == events.BeyondHorizon })
	return len(s.plan.Unassigned) > 0 && (s.idle < periodsForRoom || distant && s.idle < periodsForHorizon)
}

// pause is how long it is, on the wall, until the fleet's clock shows a time.
func (s *simulation) pause(until time.Time) time.Duration {
	if s.Speed == 0 {
		return 0
	}
	seconds := min(check.Seconds(s.now, until)/s.Speed, longestPause.Seconds())
	return time.Duration(seconds*float64(time.Second)) - time.Since(s.stepped)
}
