// Package live judges every revision of a fleet's plan by the promises of the
// API. It knows only what a client could: the events, which of them were
// rejected, and the published plans and routes.
//
// Where a promise depends on what could have been planned, a fault needs a
// witness: a route that this package has timed and found sound. So it may miss
// a fault of that kind, but does not invent one.
package live

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

// Rule names what a [Fault] breaks.
type Rule string

// The rules.
const (
	Reports    Rule = "reports"    // they are facts
	Cargo      Rule = "cargo"      // it stays aboard
	Pinned     Rule = "pinned"     // committed, frozen and locked work does not move
	Accepted   Rule = "accepted"   // an order stays on a route while it can
	Repeats    Rule = "repeats"    // they change nothing
	Coverage   Rule = "coverage"   // an open order is on one route, or unassigned
	Reasons    Rule = "reasons"    // they are true
	Shape      Rule = "shape"      // which routes and stops there are
	Times      Rule = "times"      // they follow from travel, windows and the clock
	Amounts    Rule = "amounts"    // distances, loads, lateness, costs and CO2
	Breaks     Rule = "breaks"     // those that are due are taken
	Violations Rule = "violations" // every broken rule is listed
	Excuses    Rule = "excuses"    // a plan breaks no rule that it could keep
	Changes    Rule = "changes"    // they say exactly what moved
)

// Fault is a broken promise.
type Fault struct {
	Rule    Rule
	Message string
}

func (f Fault) String() string { return fmt.Sprintf("%s: %s", f.Rule, f.Message) }

// Checker follows one fleet of orders, whose travel must be given in its events.
type Checker struct {
	facts
	// routes holds the last message of each route.
	routes map[events.RouteRef]events.Route
	last   events.Plan
	// before is the work of the last revision.
	before layout
	// altered is set once an event since the last revision has had an effect.
	altered bool
	// thawed is set if publishing this revision changes what is frozen, in a way that the next may use.
	thawed bool
	faults []Fault
}

// New returns a checker for a fleet that has had no event.
func New() *Checker {
	return &Checker{facts: newFacts(), routes: map[events.RouteRef]events.Route{}}
}

// Event takes the next event of the stream, when it was received, and whether
// the planner rejected it. Its faults come with the next revision's.
func (c *Checker) Event(e events.Event, received time.Time, rejected bool) {
	if c.Wall && !c.Now.IsZero() {
		c.tick(received)
	}
	seen := c.Seen(e, received)
	repeat := seen || c.repeats(e)
	switch {
	case rejected && repeat:
		c.fault(Repeats, "a repeated %s is rejected", e.Data.Type())
	case rejected && c.mustAccept(e):
		c.fault(Reports, "%s %+v is rejected", e.Data.Type(), e.Data)
	case rejected || seen:
	case c.contradicts(e.Data):
		c.fault(Cargo, "%s %+v is accepted, and contradicts earlier reports", e.Data.Type(), e.Data)
	default:
		c.altered = c.altered || !repeat || e.Time.After(c.Now)
		c.apply(e, received)
	}
}

func (c *Checker) tick(wall time.Time) {
	c.altered = c.altered || wall.After(c.Now)
	c.advance(wall)
}

// Revision takes a plan message and the routes published with it, and returns
// all that is wrong.
func (c *Checker) Revision(plan events.Plan, published []events.Route) []Fault {
	if c.Wall {
		c.tick(plan.Time)
	}
	if !near(check.Seconds(c.Now, plan.Time), 0) || plan.Period != c.period() {
		c.fault(Times, "the plan is for %v in period %d, and it is %v in period %d", plan.Time, plan.Period, c.Now, c.period())
	}
	c.receive(plan, published)
	routes := c.current()
	now := c.layOut(routes)
	if len(c.faults) == 0 {
		courses := c.judgeRoutes(plan, routes)
		c.judgeOrders(plan, now)
		c.judgeChanges(plan, now)
		// What could have been done is moot while what was done does not add up.
		if len(c.faults) == 0 {
			c.judgePins(now, courses)
			c.judgeRoads(now, courses)
			c.judgeExcuses(courses)
			c.judgeUnassigned(plan, courses)
		}
	}
	faults := c.faults
	c.last, c.before, c.faults = plan, now, nil
	c.altered, c.thawed = c.thawed, false
	return faults
}

// current returns the plan's routes, by period and vehicle.
func (c *Checker) current() []events.Route {
	routes := slices.DeleteFunc(slices.Collect(maps.Values(c.routes)), func(r events.Route) bool {
		return len(r.Stops) == 0 || r.Period < c.period() && r.Finished()
	})
	slices.SortFunc(routes, func(a, b events.Route) int { return a.Compare(b.RouteRef) })
	return routes
}

func (c *Checker) fault(rule Rule, format string, args ...any) {
	c.faults = append(c.faults, Fault{rule, fmt.Sprintf(format, args...)})
}

// slack is what a published amount may be out by: plans round for display.
const slack = 0.011

func near(a, b float64) bool { return math.Abs(a-b) <= slack+1e-6*math.Abs(b) }

func before(a, b time.Time) bool { return check.Seconds(a, b) > slack }

func sorted[T any](m map[string]T) []T {
	values := make([]T, 0, len(m))
	for _, id := range slices.Sorted(maps.Keys(m)) {
		values = append(values, m[id])
	}
	return values
}
