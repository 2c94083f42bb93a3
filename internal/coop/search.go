package coop

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/internal/game"
	"github.com/replan/replan/planner"
)

// Options steer [Solve].
type Options struct {
	// Time, or else Iterations, is each coalition's budget. With Iterations the
	// result depends on the Seed alone.
	Time       time.Duration
	Iterations int
	// Threads is how many coalitions are solved at once.
	Threads int
	Seed    uint64
	// Raw leaves out the induction, and gives the heuristic the whole budget.
	Raw bool
	// Adapt spends the budget once more, on adapting each plan at its periods' openings.
	Adapt bool
	// Progress, if set, is told how many of a step's coalitions are done.
	Progress func(step string, done, of int)
}

// leavingShare is the part of its budget that a coalition gets on top, for all
// the later periods at which it might leave.
const leavingShare = 0.2

// Solve plans every coalition of some carriers, and shares out the joint cost.
func Solve(ctx context.Context, carriers []formats.Problem, opts Options) (*Report, error) {
	p, err := newPool(ctx, carriers)
	if err != nil {
		return nil, err
	}
	n := len(carriers)
	s := &search{pool: p, Options: opts, raw: game.New(n), notes: make([]note, 1<<n), allowed: make([]float64, n), unserved: make([]Unserved, n)}
	whole := newLedger(n)
	if err := s.bySize(ctx, "planning coalitions", whole.costs.Coalitions(), func(run run) error { return s.plan(ctx, run, whole) }); err != nil {
		return nil, err
	}
	all := whole.costs.All()
	joint, games := whole.plans[all], []game.Game{whole.costs}
	for past := 1; past < periods(joint); past++ {
		r, rest := remainder{p, joint, past}, newLedger(n)
		step := fmt.Sprintf("costing a break-up in period %d", r.period())
		leavers := slices.DeleteFunc(rest.costs.Coalitions(), func(c game.Coalition) bool { return c == all })
		if err := s.bySize(ctx, step, leavers, func(run run) error { return s.leave(ctx, run, r, rest) }); err != nil {
			return nil, err
		}
		rest.costs[all] = p.costFrom(joint, past)
		games = append(games, rest.costs)
	}
	report := newReport(p.names(), s.raw, p.first, games)
	for i, c := range whole.costs.Coalitions() {
		report.Coalitions[i].From, report.Coalitions[i].Incomplete = s.notes[c].from, s.notes[c].incomplete
	}
	report.Unserved = slices.DeleteFunc(s.unserved, func(u Unserved) bool { return len(u.Orders) == 0 && u.Shortage == 0 })
	report.Events, report.Plan = p.events(all), joint
	report.Plan.Sequence = uint64(len(report.Events))
	return report, nil
}

type search struct {
	*pool
	Options
	// raw holds the heuristic's own costs.
	raw   game.Game
	notes []note
	// unserved is what each carrier cannot do alone, and allowed how much of it stays in its problem.
	unserved []Unserved
	allowed  []float64
}

type note struct {
	from       Source
	incomplete bool
}

// solve searches for a share of the budget.
func (s *search) solve(ctx context.Context, r run, list []events.Event, share float64, opts planner.SolveOptions) (events.Plan, error) {
	opts.Threads, opts.Seed, opts.Time = r.threads, s.Seed, max(time.Duration(share*float64(s.Time)), 1)
	opts.Iterations = int(math.Ceil(share * float64(s.Iterations)))
	plan, err := planner.Solve(ctx, list, opts)
	return restated(plan), err
}

// plan finds a coalition's cost. The heuristic first runs on its own, since a
// search from the best split could never show that it breaks subadditivity.
func (s *search) plan(ctx context.Context, r run, l ledger) error {
	c, list, note := r.Coalition, s.events(r.Coalition), &s.notes[r.Coalition]
	split, splits := l.split(c)
	share := 1.0
	if splits && !s.Raw {
		share = 0.5
	}
	plan, err := s.solve(ctx, r, list, share, planner.SolveOptions{})
	if err != nil {
		return err
	}
	if !splits {
		plan = s.setAside(slices.Collect(c.Members())[0], plan)
		list = s.events(c)
	}
	s.raw[c] = plan.Cost.Total
	note.incomplete = splits && !s.doesItsWork(plan, s.allowed)
	if !note.incomplete {
		l.offer(c, plan)
		note.from = FromHeuristic
	}
	if splits && (!s.Raw || note.incomplete) && l.offer(c, split) {
		note.from = FromSplit
	}
	if share < 1 {
		if plan, err = s.solve(ctx, r, list, 1-share, planner.SolveOptions{Start: split}); err != nil {
			return err
		}
		if s.doesItsWork(plan, s.allowed) && gains(plan.Cost.Total, l.costs[c]) && l.offer(c, plan) {
			note.from = FromSplitImproved
		}
	}
	if err := s.verify(list, l.plans[c]); err != nil || !s.Adapt {
		return err
	}
	return s.adapt(ctx, r, list, l)
}

// gains reports whether one cost is under another by more than rounding.
func gains(cost, other float64) bool { return cost < other*(1-1e-9) }

// setAside takes the orders that a carrier cannot serve alone out of its
// problem, and allows it the shortage that it has alone. Coalitions then do the
// same work as their members would, and their costs can be compared.
func (s *search) setAside(carrier int, alone events.Plan) events.Plan {
	c, unserved := s.carriers[carrier], Unserved{Carrier: s.carriers[carrier].name, Orders: alone.Unassigned}
	for _, u := range alone.Unassigned {
		c.entries = append(c.entries, entry{events.Event{Time: s.now, Data: events.OrderCancelled{ID: u.Order}}, s.now})
	}
	alone.Unassigned = []events.Unassigned{}
	unserved.Shortage = s.undone(alone, alone.Period)[carrier]
	s.unserved[carrier], s.allowed[carrier] = unserved, unserved.Shortage
	return alone
}

func (s *search) verify(list []events.Event, plan events.Plan) error {
	if err := s.judge(list, plan); err != nil {
		return fmt.Errorf("the plan failed its check, which is a bug in replan: %w", err)
	}
	return nil
}

// adapt makes a coalition's plan the one that it would carry out, if at each
// period's opening it took the service's adaptation step.
func (s *search) adapt(ctx context.Context, r run, list []events.Event, l ledger) error {
	c := r.Coalition
	share := 1 / float64(max(periods(l.plans[c])-1, 1))
	for past := 1; past < periods(l.plans[c]); past++ {
		left := remainder{s.pool, l.plans[c], past}
		rest, err := s.solve(ctx, r, left.events(c), share, planner.SolveOptions{Start: left.routes(c), Adapt: true})
		if err != nil {
			return err
		}
		if !s.doesItsWork(rest, left.allowed()) || !gains(rest.Cost.Total, s.costFrom(left.plan, past)) {
			continue
		}
		// The remainder may give more work to a route that began in an earlier
		// period, which the plan for all periods has no way to say.
		if plan := s.spliced(left.plan, rest); s.judge(list, plan) == nil {
			l.offer(c, plan)
		}
	}
	return nil
}

// leave finds what a coalition would pay to do its own part of a remainder, if it can.
func (s *search) leave(ctx context.Context, r run, left remainder, l ledger) error {
	c, list := r.Coalition, left.events(r.Coalition)
	start, splits := l.split(c)
	switch {
	case !splits:
		start = left.routes(c)
	case !s.Raw:
		l.offer(c, start)
	}
	plan, err := s.solve(ctx, r, list, leavingShare/float64(periods(left.plan)-1), planner.SolveOptions{Start: start})
	if err != nil || !s.doesItsWork(plan, left.allowed()) || !l.offer(c, plan) {
		return err
	}
	return s.verify(list, plan)
}
