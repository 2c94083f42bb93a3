package coop

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

// terms are the settings on which carriers must agree. The defaults are filled
// in, so that to spell one out makes no difference.
type terms struct {
	events.FleetConfigured
	calendar check.Calendar
	// wall is set if the carrier's own fleet goes by the wall clock.
	wall bool
}

// termsOf also returns the time on the fleet's clock after the events.
func termsOf(list []events.Event, wall time.Time) (terms, time.Time) {
	var (
		t           = terms{wall: true}
		roads       check.Roads
		first, last time.Time
	)
	for _, e := range list {
		first, last = cmp.Or(first, e.Time), check.Latest(last, e.Time)
		if c, ok := e.Data.(events.FleetConfigured); ok {
			roads.Configure(c.Travel)
			t.overlay(c)
		}
	}
	if t.wall {
		first, last = wall, wall
	}
	first = cmp.Or(first, t.Periods.Start, wall)
	t.calendar = check.NewCalendar(first)
	t.calendar.Configure(t.Periods)
	t.Periods.Start, t.Travel = t.calendar.Opens(0), withDefaults(roads.Settings())
	t.fill()
	return t, cmp.Or(last, first)
}

func (t *terms) overlay(c events.FleetConfigured) {
	if c.Clock != "" {
		t.wall = c.Clock == events.WallClock
	}
	t.Mode, t.Objective.CO2 = cmp.Or(c.Mode, t.Mode), cmp.Or(c.Objective.CO2, t.Objective.CO2)
	p, s := t.Periods, t.Inventory
	t.Periods = events.Periods{
		Start: cmp.Or(c.Periods.Start, p.Start), Length: cmp.Or(c.Periods.Length, p.Length), Timezone: cmp.Or(c.Periods.Timezone, p.Timezone),
		Horizon: cmp.Or(c.Periods.Horizon, p.Horizon), Count: cmp.Or(c.Periods.Count, p.Count),
	}
	t.Inventory = events.Stocking{
		Policy:       cmp.Or(c.Inventory.Policy, s.Policy),
		ServiceLevel: cmp.Or(c.Inventory.ServiceLevel, s.ServiceLevel), WholeUnits: cmp.Or(c.Inventory.WholeUnits, s.WholeUnits),
	}
}

// fill sets the defaults. Only money is shared, so nothing but cost ranks plans.
func (t *terms) fill() {
	given := t.FleetConfigured
	t.FleetConfigured = events.FleetConfigured{
		Mode: events.Orders, Clock: events.EventClock, Travel: t.Travel,
		Periods:   events.Periods{Length: new(86400.0), Horizon: new(2), Timezone: "UTC"},
		Objective: events.Objective{CO2: new(0.0), Stability: new(0.0)},
	}
	if given.Mode == events.Inventory {
		t.Periods.Horizon = new(6)
		t.Inventory = events.Stocking{Policy: events.MaxLevel, ServiceLevel: new(0.95), WholeUnits: new(false)}
	} else {
		given.Inventory = events.Stocking{}
	}
	t.overlay(given)
}

func withDefaults(t events.Travel) events.Travel {
	t.Kind = cmp.Or(t.Kind, events.Geodesic)
	switch t.Kind {
	case events.Geodesic:
		t.Speed, t.Detour = cmp.Or(t.Speed, new(11.0)), cmp.Or(t.Detour, new(1.3))
	case events.Euclidean:
		t.Speed, t.Round = cmp.Or(t.Speed, new(1.0)), cmp.Or(t.Round, new(false))
		t.Rounding, t.Decimals = cmp.Or(t.Rounding, events.Nearest), cmp.Or(t.Decimals, new(0))
	}
	if len(t.Traffic) == 0 {
		t.Traffic = nil
	}
	if len(t.Profiles) == 0 {
		t.Profiles = nil
	}
	return t
}

// mismatch names a setting in which two carriers differ.
func mismatch(a, b *carrier) error {
	left, err := json.Marshal(a.terms.FleetConfigured)
	if err != nil {
		return err
	}
	right, err := json.Marshal(b.terms.FleetConfigured)
	if err != nil {
		return err
	}
	field, left, right := difference(left, right)
	if field == "" && a.period() != b.period() {
		field, left, right = "the current period", fmt.Append(nil, a.period()), fmt.Append(nil, b.period())
	}
	const longest = 60 // a matrix would fill the screen
	switch {
	case field == "":
		return nil
	case max(len(left), len(right)) > longest:
		return fmt.Errorf("%s cannot be pooled with %s: they differ in %s", b.name, a.name, field)
	}
	return fmt.Errorf("%s cannot be pooled with %s: %s is %s for %[1]s and %[5]s for %[2]s",
		b.name, a.name, field, cmp.Or(string(right), "not set"), cmp.Or(string(left), "not set"))
}

func (c *carrier) period() int {
	period := c.terms.calendar.Period(c.now)
	return min(period, check.ValueOr(c.terms.Periods.Count, period+1)-1)
}

// difference finds the path of a field in which two JSON objects differ, and
// its values. The mode and the kind of travel come first, as they decide others.
func difference(a, b []byte) (path string, left, right []byte) {
	var first, second map[string]json.RawMessage
	if json.Unmarshal(a, &first) != nil || json.Unmarshal(b, &second) != nil {
		return "", a, b
	}
	for _, key := range slices.Concat([]string{"mode", "kind"}, slices.Sorted(maps.Keys(first)), slices.Sorted(maps.Keys(second))) {
		if !bytes.Equal(first[key], second[key]) {
			if path, left, right = difference(first[key], second[key]); path != "" {
				key += "." + path
			}
			return key, left, right
		}
	}
	return "", nil, nil
}
