// Package routing puts jobs on routes. [Repair] makes a plan feasible at once,
// and [Improve] searches for a better one.
//
// Times are seconds from any origin near now. The package knows nothing of
// events, ids or what has been driven.
package routing

import "github.com/replan/replan/planner/internal/travel"

// Forever closes a window that has no end. It is far less than travel.Never,
// so that a leg that cannot be driven is simply late.
const Forever = 1e15

// NoHome is the Home of a job that has not been published on any route.
const NoHome = -1

// Problem is the work that remains.
type Problem struct {
	// Networks are by profile, and number their places alike.
	Networks []*travel.Network
	Vehicles []Vehicle
	Jobs     []Job
	// FewestVehicles ranks the number of routes before their cost.
	FewestVehicles bool
	// MoveCost is charged for each job that is not on its Home route.
	MoveCost float64
}

// Vehicle is one route to be filled. Equal vehicles are interchangeable.
type Vehicle struct {
	// It can leave Start at Ready, and must reach End by Due.
	Start, End travel.Place
	Ready, Due float64
	Profile    int
	// Capacity is the room in the first dimension, for jobs aboard too.
	Capacity float64
	// Fixed is charged if it gets any job, and PerDistance for what it drives.
	Fixed, PerDistance float64
	// Underway vehicles drive to End even without jobs, and cost no more to use.
	Underway bool
	// Continues is set if it has just made a stop at Start, which saves a setup there.
	Continues bool
	// Closed vehicles take no job that is not pinned to them, and Loaded ones no [FromDepot] job.
	Closed, Loaded bool
	// Reloads makes it fetch [FromDepot] jobs at Depot, instead of starting with
	// them. Unloads makes it take [ToDepot] jobs to Yard, instead of ending with them.
	Reloads, Unloads bool
	Depot, Yard      travel.Place
	// Skills is its index in each job's Allowed.
	Skills int
	// Delay is how many periods ahead the route lies. Jobs go as early as they can.
	Delay int
	// Rules is nil for most, whose routes are then judged in constant time.
	Rules *Rules
}

// Rules are what can only be judged by driving a whole route.
type Rules struct {
	// Capacities are those of the further dimensions.
	Capacities []float64
	// Breaks are in order, and are taken where the vehicle last stopped.
	Breaks []Visit
	// The limits are on what remains of the route, and are [Forever] by default.
	MaxStops, MaxDistance, MaxDuration float64
	// PerLoad is per unit of distance and of the first dimension's load.
	PerSecond, PerIdleSecond, PerLoad float64
	// Begun routes last from Ready. Others last from when they choose to set out.
	Begun bool
}

// NoRules are the rules of a vehicle that has none.
var NoRules = Rules{MaxStops: Forever, MaxDistance: Forever, MaxDuration: Forever}

func (v *Vehicle) rules() *Rules {
	if v.Rules == nil {
		return &NoRules
	}
	return v.Rules
}

// Kind says which of a job's visits are still to be made.
type Kind uint8

// The kinds of job.
const (
	Paired    Kind = iota // pickup, then delivery
	FromDepot             // delivery of what is loaded at the depot
	ToDepot               // pickup of what is unloaded at the yard
	Aboard                // delivery of what is loaded already; always pinned
)

// Job is an order, or what remains of one.
type Job struct {
	Kind             Kind
	Pickup, Delivery Visit
	// Load is the first dimension, and Loads the further ones.
	Load  float64
	Loads []float64
	// MaxRide bounds the time from the pickup's finish to the delivery's start, if HasMaxRide.
	MaxRide    float64
	HasMaxRide bool
	// Allowed says which vehicles' Skills suffice; nil for all.
	Allowed []bool
	// Home is the vehicle on which the job was published, or NoHome.
	Home int
	// Pinned jobs stay on their Home, whatever rule that breaks.
	Pinned bool
	// Jobs are left out by rising Priority and, within one, the Accepted last.
	Priority int
	Accepted bool
	// Refused jobs found no room last time, so there is no hurry to try again.
	Refused bool
}

// Visit is a service that must start between Open and Close.
type Visit struct {
	Place                travel.Place
	Open, Close, Service float64
	// Gaps lie between its windows, in order.
	Gaps []Gap
	// Setup comes before the start, unless the stop before was at the same place.
	Setup float64
	// LateCost is per second that it starts after Promised.
	Promised, LateCost float64
	// Rank, if above 0, must rise along a route. No other visit comes before a Frozen one.
	Rank   int
	Frozen bool
	// AtDepot makes a pickup the load at the vehicle's Depot, and a delivery the unload at its Yard.
	AtDepot bool
}

// Gap is a time in which service cannot start.
type Gap struct{ From, To float64 }

// DepotVisit is a load or an unload.
func DepotVisit() Visit { return Visit{Open: -Forever, Close: Forever, AtDepot: true} }

// plain reports whether the caches of the search can judge the job by themselves.
func (j *Job) plain() bool {
	for _, v := range [...]*Visit{&j.Pickup, &j.Delivery} {
		if len(v.Gaps) > 0 || v.Setup > 0 || v.LateCost > 0 || v.Rank > 0 {
			return false
		}
	}
	return !j.HasMaxRide
}

// Ends says which of its two stops a job has on a vehicle's route.
func (j *Job) Ends(v *Vehicle) (pickup, delivery bool) {
	return j.Kind == Paired || j.Kind == ToDepot || j.Kind == FromDepot && v.Reloads, j.Kind != ToDepot || v.Unloads
}

// Suits reports whether a vehicle may be given a job that is not pinned.
func (j *Job) Suits(v *Vehicle) bool {
	return !v.Closed && (!v.Loaded || j.Kind != FromDepot) && (j.Allowed == nil || j.Allowed[v.Skills])
}

// Visit returns what a stop serves.
func (p *Problem) Visit(s Stop) *Visit {
	if s.IsPickup() {
		return &p.Jobs[s.Job()].Pickup
	}
	return &p.Jobs[s.Job()].Delivery
}

// place returns where a stop is on a vehicle's route.
func (p *Problem) place(s Stop, v *Vehicle) travel.Place {
	switch visit := p.Visit(s); {
	case !visit.AtDepot:
		return visit.Place
	case s.IsPickup():
		return v.Depot
	default:
		return v.Yard
	}
}

// stops lists a job's stops on a vehicle's route.
func (p *Problem) stops(job int, v *Vehicle) []Stop {
	switch pickup, delivery := p.Jobs[job].Ends(v); {
	case !pickup:
		return []Stop{DeliveryOf(job)}
	case !delivery:
		return []Stop{PickupOf(job)}
	default:
		return []Stop{PickupOf(job), DeliveryOf(job)}
	}
}

// Rounding errors in sums of times and loads must not decide what fits.
const (
	timeSlack = 1e-7
	loadSlack = 1e-9
)

func room(capacity float64) float64 { return capacity + loadSlack*max(capacity, 1e-3) }

// Tabulated returns the same problem, made quick for a search that measures so many legs.
func (p *Problem) Tabulated(legs int) *Problem {
	quick := *p
	quick.Networks = make([]*travel.Network, len(p.Networks))
	for i, network := range p.Networks {
		quick.Networks[i] = network.Tabulated(legs / len(p.Networks))
	}
	return &quick
}
