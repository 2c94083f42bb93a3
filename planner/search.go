package planner

import (
	"context"
	"fmt"
	"runtime/debug"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/alns"
	"github.com/replan/replan/planner/internal/fleet"
)

// search improves a fleet's plan in the background, in rounds. After a change
// they are short, as most of the gain comes at once; they double until they
// stop paying, and then the search rests.
type search struct {
	// draft is the current plan, and cause the revision that last woke the search.
	draft *fleet.Draft
	cause trace.SpanContext
	// iterations is each thread's in the next round, or 0 at rest.
	iterations int
	// fruitless counts the longest rounds in a row that gained too little.
	fruitless int
	// adapt makes the next round the dynamic adaptation step.
	adapt  bool
	rounds uint64
	// alarm wakes the search a while after a recovery.
	alarm <-chan time.Time
	turn  turn

	// results is nil unless a round is running.
	results   chan round
	running   round
	interrupt context.CancelFunc
}

type round struct {
	draft      *fleet.Draft
	began      time.Time
	iterations int
	adapt      bool
	// stale is set if the search was woken while the round ran.
	stale  bool
	result fleet.Proposal
	// panicked tells why and where the search did, if it did.
	panicked string
}

// run contains a panic: a search only reads its draft, so the plan is still sound.
func (r *round) run(ctx context.Context, opts fleet.Options) {
	defer func() {
		if p := recover(); p != nil {
			r.panicked = fmt.Sprintf("%v\n%s", p, debug.Stack())
		}
	}()
	if r.adapt {
		r.result = r.draft.Adapt(ctx, freshStarts, opts)
	} else {
		r.result = r.draft.Improve(ctx, opts)
	}
}

const (
	shortestRound = 500
	// A round is no longer than so many iterations a job, nor than longestRound.
	roundPerJob  = 400
	longestRound = 250_000
	// briefRound is the longest round that a change lets finish.
	briefRound = 4000
	// patience is how many of the longest rounds may gain under fruitfulGain.
	patience     = 3
	fruitfulGain = 0.001
	// freshStarts is how often the adaptation step solves the remainder from nothing.
	// The step gets one longest round and no more, as iterations gain more before
	// a period than after it. docs/consistency.md has the evidence for both.
	freshStarts = 2
	// recoveryPause leaves restored routes alone while clients reconnect.
	recoveryPause = 5 * time.Second
)

// follow tells the search of a revision.
func (s *search) follow(ctx context.Context, r *fleet.Revision) {
	s.draft = r.Draft
	switch reason, moved := r.Plan.Reason, len(r.Plan.Changes) > 0; {
	case reason == events.ReasonImprovement, reason == events.ReasonClock && !moved:
	case reason == events.ReasonRecovery && !moved:
		s.alarm = time.After(recoveryPause)
	case reason == events.ReasonEvents && r.Quiet && r.Unaltered:
	default:
		s.cause, s.adapt = trace.SpanContextFromContext(ctx), s.adapt || reason == events.ReasonPeriod
		s.wake()
	}
}

func (s *search) wake() {
	s.iterations, s.fruitless, s.alarm, s.running.stale = shortestRound, 0, nil, true
	// In a flood of events no round would ever finish.
	if s.results != nil && s.running.iterations > briefRound && !s.running.adapt && s.turn.missed == 0 {
		s.interrupt()
	}
}

// underway reports whether a round is running or waiting for its turn.
func (s *search) underway() bool { return s.results != nil || s.turn.comes != nil }

func (s *search) stop() {
	if s.results != nil {
		s.interrupt()
		<-s.results
	}
}

func (s *search) longest() int {
	return min(max(roundPerJob*s.draft.Size(), shortestRound), longestRound)
}

// resumeSearch starts the next round, unless one is running or the search rests.
func (o *owner) resumeSearch(ctx context.Context) {
	s := &o.search
	if s.underway() || s.iterations == 0 {
		return
	}
	if s.draft.Size() == 0 || o.RepairOnly {
		s.iterations, s.adapt = 0, false
		return
	}
	s.rounds++
	r := round{draft: s.draft, began: time.Now(), iterations: s.iterations, adapt: s.adapt}
	if r.adapt {
		r.iterations = s.longest()
	} else if s.turn.missed > 0 {
		// Few rounds get published, so each should do more.
		r.iterations = max(r.iterations, min(shortestRound<<min(s.turn.missed, 10), s.longest()))
	}
	// Every other long round melts the plan, in case refining it is not enough.
	opts := fleet.Options{Budget: alns.Iterations(r.iterations), Threads: o.cores.threads(), Seed: s.rounds, Cores: o.cores.slots, Warm: s.fruitless%2 == 0}
	ctx, s.interrupt = context.WithCancel(ctx)
	results := make(chan round, 1)
	s.results, s.running, s.adapt = results, r, false
	go func() {
		r.run(ctx, opts)
		results <- r
	}()
}

// endRound passes a round on, now or when its turn comes.
func (o *owner) endRound(ctx context.Context, r round) error {
	s := &o.search
	s.interrupt()
	s.results = nil
	if r.panicked != "" {
		o.Logger.Error("the search failed, and rests until the next change", "fleet", o.id, "panic", r.panicked)
		s.iterations = 0
		return nil
	}
	o.iterations.Add(ctx, int64(r.result.Iterations))
	if r.result.Worthwhile() && !r.adapt && s.turn.hold(r, time.Now()) {
		return nil
	}
	return o.improve(ctx, r)
}

// improve publishes a round's plan if that is worth the change.
func (o *owner) improve(ctx context.Context, r round) error {
	s := &o.search
	adopted := r.result.Worthwhile() && o.fleet.Adopt(r.result)
	s.turn.taken(r.result.Worthwhile() && !adopted)
	switch {
	case s.running.stale || r.adapt:
	case s.iterations < s.longest():
		s.iterations = min(2*s.iterations, s.longest())
	case adopted && r.result.Gains(fruitfulGain):
		s.fruitless = 0
	default:
		if s.fruitless++; s.fruitless == patience {
			s.iterations = 0
		}
	}
	if r.adapt {
		o.adaptations.Add(ctx, 1)
	}
	if !adopted {
		return nil
	}
	name := "search"
	if r.adapt {
		name = "adaptation"
		o.adaptationGain.Add(ctx, max(r.result.Gain, 0)) // a plan that serves more may cost more
	}
	ctx, span := o.span(ctx, "improve", trace.WithTimestamp(r.began), trace.WithLinks(trace.Link{SpanContext: s.cause}),
		trace.WithAttributes(attribute.Int("replan.iterations", r.result.Iterations), attribute.Float64("replan.gain", r.result.Gain)))
	defer span.End()
	_, end := o.stage(ctx, name, r.began)
	end(nil)
	return o.revise(ctx, events.ReasonImprovement)
}
