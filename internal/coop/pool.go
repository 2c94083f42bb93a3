package coop

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/internal/game"
)

// pool is carriers that can work as one fleet, in any coalition.
type pool struct {
	carriers []*carrier
	terms
	// now is when every coalition's plan is made, and first the period in which that is.
	now   time.Time
	first int
	// The costs of holding a unit, by id.
	siteHolding, depotHolding map[string]float64
}

func newPool(ctx context.Context, problems []formats.Problem) (*pool, error) {
	if err := checkCount(len(problems)); err != nil {
		return nil, err
	}
	p := &pool{siteHolding: map[string]float64{}, depotHolding: map[string]float64{}}
	wall, speed := time.Now().UTC().Truncate(time.Second), pooledSpeed(problems)
	var faults []error
	for i, problem := range problems {
		c, err := newCarrier(ctx, i+1, problem, wall)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", problem.Name, err)
		}
		if speed > 0 {
			c.terms.Travel.Speed = &speed
		}
		p.carriers = append(p.carriers, c)
		p.now = check.Latest(p.now, c.now)
		faults = append(faults, mismatch(p.carriers[0], c))
		p.noteHolding(c)
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	p.terms, p.first = p.carriers[0].terms, p.carriers[0].period()
	// Together they may pass a fleet's limits, or measure loads differently.
	for i := 1; i < len(problems); i++ {
		if _, err := firstPlan(ctx, p.events(game.New(i+1).All())); err != nil {
			if fault, ok := errors.AsType[*events.Error](err); ok {
				err = fault // the event's number is not that in any file
			}
			return nil, fmt.Errorf("%s cannot be pooled with %s: %w", problems[i].Name, p.name(game.New(i).All()), err)
		}
	}
	return p, p.checkClocks(ctx)
}

// checkClocks refuses a carrier that loses orders by waiting for the latest one's clock.
func (p *pool) checkClocks(ctx context.Context) error {
	last := slices.MaxFunc(p.carriers, func(a, b *carrier) int { return a.now.Compare(b.now) })
	for i, c := range p.carriers {
		if c.now.Equal(p.now) {
			continue
		}
		early, alone := *p, game.Alone(i)
		early.now = c.now
		own, err := firstPlan(ctx, early.events(alone))
		if err != nil {
			return err
		}
		pooled, err := firstPlan(ctx, p.events(alone))
		if err != nil {
			return err
		}
		if len(pooled.Unassigned) > len(own.Unassigned) {
			return fmt.Errorf("%s cannot be pooled with %s: its events end at %s, and by the other's %s it is too late for some of its orders",
				c.name, last.name, c.now.Format(time.RFC3339), p.now.Format(time.RFC3339))
		}
	}
	return nil
}

// pooledSpeed is one at which time never binds, as DIMACS instances have no
// times. It is 0 if any carrier is of another format.
func pooledSpeed(problems []formats.Problem) (speed float64) {
	var sites []formats.Store
	for _, problem := range problems {
		if problem.Inventory == nil {
			return 0
		}
		sites = append(sites, problem.Inventory.Stores[1:]...)
	}
	for _, problem := range problems {
		pooled := formats.Inventory{Stores: slices.Concat(problem.Inventory.Stores[:1], sites)}
		speed = max(speed, pooled.Speed())
	}
	return speed
}

// noteHolding also drops an addition that only repeats an earlier one.
func (p *pool) noteHolding(c *carrier) {
	add := func(holding map[string]float64, id string, cost float64) (repeat bool) {
		if _, repeat = holding[id]; !repeat {
			holding[id] = cost
		}
		return repeat
	}
	c.entries = slices.DeleteFunc(c.entries, func(e entry) bool {
		switch d := e.Data.(type) {
		case events.SiteAdded:
			return add(p.siteHolding, d.ID, d.Holding)
		case events.DepotAdded:
			return add(p.depotHolding, d.ID, d.Holding)
		case events.SiteUpdated:
			p.siteHolding[d.ID] = d.Apply(events.SiteAdded{Holding: p.siteHolding[d.ID]}).Holding
		case events.DepotUpdated:
			p.depotHolding[d.ID] = d.Apply(events.DepotAdded{Holding: p.depotHolding[d.ID]}).Holding
		case events.SiteRemoved:
			delete(p.siteHolding, d.ID)
		}
		return false
	})
}

// events is a coalition as one fleet.
func (p *pool) events(s game.Coalition) []events.Event {
	var entries []entry
	for i := range s.Members() {
		entries = append(entries, p.carriers[i].entries...)
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return a.clock.Compare(b.clock) })
	list := []events.Event{{Time: p.now, Data: p.FleetConfigured}}
	for _, e := range entries {
		if !e.clock.IsZero() && e.clock.Before(list[0].Time) {
			list[0].Time = e.clock
		}
		list = append(list, e.Event)
	}
	return append(list, events.Event{Time: p.now, Data: events.ClockAdvanced{}})
}

func (p *pool) names() (names []string) {
	for _, c := range p.carriers {
		names = append(names, c.name)
	}
	return names
}

func (p *pool) name(s game.Coalition) string { return members(p.names(), s).String() }

func (p *pool) owner(id string) int {
	return slices.IndexFunc(p.carriers, func(c *carrier) bool { return c.owns(id) })
}
