// Package inventory decides which sites to visit in which period, on which
// trip, and with how much. [Repair] makes a plan fit at once, and [Improve]
// searches for a better one.
//
// Periods count from the current one. In each, the deliveries come first, then
// production and demand, then holding on what remains.
package inventory

import "github.com/replan/replan/planner/internal/routing"

// Problem is the stock to be kept over a horizon.
type Problem struct {
	// Roads has a vehicle for each trip. Its jobs are the sites' visits,
	// delivered from the depot and without load: either one for each site, or
	// one for each site and then period.
	Roads   *routing.Problem
	Periods int
	Trips   []Trip
	Sites   []Site
	Depots  []Depot
	// OrderUpTo has every visit fill its site, and Whole makes quantities whole numbers.
	OrderUpTo, Whole bool
	// MoveCost is charged for each published visit that leaves its trip.
	MoveCost float64
}

// Trip is one vehicle in one period.
type Trip struct {
	Period, Depot int
	// Loaded trips have left their depot, with their vehicle's capacity aboard.
	Loaded bool
	// Returned is aboard beyond that, and goes back to the depot.
	Returned float64
	// Visited are the sites that it has been to in another period, and does not go to again.
	Visited []int
	// Published are the sites that subscribers know it to visit.
	Published []int
	// Pinned sites are visited in this order, even late or with nothing to
	// deliver. No other comes before the first Frozen of them.
	Pinned []int
	Frozen int
}

// Site is a tank or a shelf.
type Site struct {
	Level, Min, Max, Holding float64
	// Demand and Floor are by period. Floor is the level to end it with if
	// that can be done, and is at least Min.
	Demand, Floor []float64
	// Worth is that of each unit left at the horizon's end, up to a level of Keep.
	// Comfort is that of each unit at the end of any period.
	Worth, Keep, Comfort float64
	// Served sites get no visit in the first period.
	Served bool
	// Changed sites may now be better off with other visits.
	Changed bool
}

// Depot is where trips load.
type Depot struct {
	// Level is +Inf if it never runs out. What a period produces can be delivered in it.
	Level, Production, Holding float64
}

// Delivery is one visit.
type Delivery struct {
	Site     int
	Quantity float64
}

// Plan holds each trip's deliveries, in order.
type Plan [][]Delivery

// Score values a plan. Only differences mean anything, as what no plan can change may be left out.
type Score struct {
	// Cost is travel and holding.
	Cost float64
	// Bias is the charge for moved visits, less the worth of the stock that is left.
	Bias float64
	// Lack prices shortages, part loads and levels under their floor, each far above the next and all above any cost.
	Lack float64
}

// Gain is how much better s is than other.
func (s Score) Gain(other Score) float64 { return other.minus(s).Total() }

// Dearer reports whether s costs more than other without lacking less. The
// worth of stock is an estimate, and no reason to go over to such a plan.
func (s Score) Dearer(other Score) bool { return s.Cost > other.Cost && s.Lack >= other.Lack }

// Total is what a search lowers.
func (s Score) Total() float64 { return s.Cost + s.Bias + s.Lack }

func (s Score) plus(o Score) Score { return Score{s.Cost + o.Cost, s.Bias + o.Bias, s.Lack + o.Lack} }

func (s Score) minus(o Score) Score { return Score{s.Cost - o.Cost, s.Bias - o.Bias, s.Lack - o.Lack} }

// Result is a plan that breaks no rule, but for what its pinned visits force.
type Result struct {
	Plan  Plan
	Score Score
	// Iterations sums all threads'.
	Iterations int
}

// Stop returns a site's visit in a period, as a stop on the Roads.
func (p *Problem) Stop(site, period int) routing.Stop {
	if len(p.Roads.Jobs) == len(p.Sites) {
		return routing.DeliveryOf(site)
	}
	return routing.DeliveryOf(site*p.Periods + period)
}
