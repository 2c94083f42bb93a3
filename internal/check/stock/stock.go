// Package stock judges the plans of a fleet in inventory mode. Like package
// live it knows only what a client could: the events, which of them were
// rejected, and the published plans.
package stock

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/check/live"
)

// The rules that only an inventory fleet has.
const (
	Levels     live.Rule = "levels"     // they, the shortages and the holding follow from the deliveries
	Quantities live.Rule = "quantities" // they fit the site, the vehicle, the depot and the policy
	Shortages  live.Rule = "shortages"  // none is left that one more unit or trip would lessen
)

// Checker follows one fleet. Where the events do not give its travel, it takes each leg as published.
type Checker struct {
	facts
	last   events.Plan
	faults []live.Fault
	// alone is set if the plans before the one under judgement are unknown.
	alone bool
}

// New returns a checker for a fleet that has had no event.
func New() *Checker { return &Checker{facts: newFacts()} }

// Plan judges one plan for some events, such as a solver's. A shortage that it lists is no fault.
func Plan(list []events.Event, plan events.Plan) []live.Fault {
	c := New()
	for _, e := range list {
		c.Event(e, plan.Time, false)
	}
	c.alone = true
	return c.Revision(plan)
}

// Event takes the next event of the stream, when it was received, and whether the planner rejected it.
func (c *Checker) Event(e events.Event, received time.Time, rejected bool) {
	if c.Wall && !c.Now.IsZero() {
		c.advance(received)
	}
	if !rejected && !c.Seen(e, received) {
		c.apply(e, received)
	}
}

// Pass takes a revision that cannot be judged, since it is not known which events it covers.
func (c *Checker) Pass(plan events.Plan) {
	plan.Routes = listed(plan)
	c.last = plan
}

// Revision takes a plan with its routes, and returns all that is wrong.
func (c *Checker) Revision(plan events.Plan) []live.Fault {
	if c.Wall {
		c.advance(plan.Time)
	}
	c.faults, plan.Routes = nil, listed(plan)
	if !near(check.Seconds(c.Now, plan.Time), 0) || plan.Period != c.period {
		c.fault(live.Times, "the plan is for %v in period %d, and it is %v in period %d", plan.Time, plan.Period, c.Now, c.period)
	}
	sheets := c.judgeRoutes(plan)
	// What follows from the routes is moot while they make no sense.
	if len(c.faults) == 0 {
		c.judgeTotals(plan, sheets, c.judgeLevels(plan, sheets))
		c.judgePins(sheets)
		if !c.alone {
			c.judgeChanges(plan)
		}
	}
	c.last = plan
	return c.faults
}

// listed leaves out the routes that are no longer part of the plan.
func listed(plan events.Plan) []events.Route {
	return slices.DeleteFunc(slices.Clone(plan.Routes), func(r events.Route) bool {
		return len(r.Stops) == 0 || r.Period < plan.Period && r.Finished()
	})
}

func (c *Checker) fault(rule live.Rule, format string, args ...any) {
	c.faults = append(c.faults, live.Fault{Rule: rule, Message: fmt.Sprintf(format, args...)})
}

const (
	// slack is what a published time or cost may be out by, and grain what a quantity may.
	slack = 0.011
	grain = 1e-4
)

func near(a, b float64) bool { return math.Abs(a-b) <= slack+1e-6*math.Abs(b) }

func same(a, b float64) bool { return math.Abs(a-b) <= grain+1e-9*math.Abs(b) }

func exceeds(a, b float64) bool { return a > b && !same(a, b) }

func before(a, b time.Time) bool { return check.Seconds(a, b) > slack }

func sorted[T any](m map[string]T) []T {
	values := make([]T, 0, len(m))
	for _, id := range slices.Sorted(maps.Keys(m)) {
		values = append(values, m[id])
	}
	return values
}
