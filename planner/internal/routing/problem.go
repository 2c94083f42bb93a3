// Package routing puts jobs on routes. [Repair] makes a plan feasible at once,
// and [Improve] searches for a better one.
//
// Times are seconds from any origin near now. The package knows nothing of
// events, ids or what has been driven.
package routing

import (
	"cmp"

	"github.com/replan/replan/planner/internal/travel"
)

// Forever closes a window that has no end. It is far less than travel.Never,
// so that a leg that cannot be driven is simply late.
const Forever = 1e15

// NoHome is the Home of a job that has not been published on any route.
const NoHome = -1

// Problem is the work that remains.
type Problem struct {
	Network  *travel.Network
	Vehicles []Vehicle
	Jobs     []Job
	// FewestVehicles ranks the number of routes before their cost.
	FewestVehicles bool
	// MoveCost is charged for each job that is not on its Home route.
	MoveCost float64
}

// Vehicle is one route to be filled.
type Vehicle struct {
	// It can leave Start at Ready, and must reach End by Due.
	Start, End travel.Place
	Ready, Due float64
	// Capacity is the room for jobs, those aboard included.
	Capacity float64
	// Fixed is charged if it gets any job, and PerDistance for what it drives.
	Fixed, PerDistance float64
	// Underway vehicles drive to End even without jobs, and cost no more to use.
	Underway bool
	// Closed vehicles take no job that is not aboard.
	Closed bool
	// Reloads makes it fetch [FromDepot] jobs at Depot, instead of starting with them.
	Reloads bool
	Depot   travel.Place
	// Delay is how many periods ahead the route lies. Jobs go as early as they can.
	Delay int
}

// Kind says which of a job's visits are still to be made.
type Kind uint8

// The kinds of job.
const (
	Paired    Kind = iota // pickup, then delivery
	FromDepot             // delivery of what the vehicle starts with
	ToDepot               // pickup of what stays aboard to the end
	Aboard                // delivery by the Home vehicle, which is never left out
)

// Job is an order, or what remains of one.
type Job struct {
	Kind             Kind
	Pickup, Delivery Visit
	Load             float64
	// Home is the vehicle on which the job was published, or NoHome.
	Home int
	// Accepted jobs are left out only after all others.
	Accepted bool
}

// Visit is a service that must start between Open and Close.
type Visit struct {
	Place                travel.Place
	Open, Close, Service float64
}

// Stop is one visit of a job.
type Stop int32

// PickupOf is a job's pickup, or the reload of a [FromDepot] job.
func PickupOf(job int) Stop { return Stop(2 * job) }

// DeliveryOf is a job's delivery.
func DeliveryOf(job int) Stop { return Stop(2*job + 1) }

// Job returns the index of the stop's job.
func (s Stop) Job() int { return int(s >> 1) }

// IsPickup reports whether cargo comes aboard at the stop.
func (s Stop) IsPickup() bool { return s&1 == 0 }

// Plan holds each vehicle's stops, in order. Jobs that it lacks are left out.
type Plan [][]Stop

// Used counts the routes that have stops.
func (p Plan) Used() int {
	used := 0
	for _, stops := range p {
		if len(stops) > 0 {
			used++
		}
	}
	return used
}

// Absent lists the jobs that a plan leaves out.
func (p *Problem) Absent(plan Plan) []int {
	placed := make([]bool, len(p.Jobs))
	for _, stops := range plan {
		for _, stop := range stops {
			placed[stop.Job()] = true
		}
	}
	var absent []int
	for j := range placed {
		if !placed[j] {
			absent = append(absent, j)
		}
	}
	return absent
}

// Score ranks plans, by its fields in order.
type Score struct {
	// Absent is the weight of the jobs left out.
	Absent float64
	// Delay sums the periods that jobs wait.
	Delay int
	// Vehicles is the routes opened, if the problem counts them.
	Vehicles int
	// Cost includes the charges for moved jobs.
	Cost float64
}

// Beats reports whether s ranks before other, or ties and costs more than margin less.
func (s Score) Beats(other Score, margin float64) bool {
	rank := cmp.Or(cmp.Compare(s.Absent, other.Absent), s.compareTiers(other))
	return rank < 0 || rank == 0 && s.Cost < other.Cost-margin
}

func (s Score) compareTiers(other Score) int {
	if s.Delay != other.Delay {
		return s.Delay - other.Delay
	}
	return s.Vehicles - other.Vehicles
}

// Ends says which of its two stops a job has on a vehicle's route.
func (j *Job) Ends(v *Vehicle) (pickup, delivery bool) {
	return j.Kind == Paired || j.Kind == ToDepot || j.Kind == FromDepot && v.Reloads, j.Kind != ToDepot
}

// Visit returns what a stop on a vehicle's route serves.
func (p *Problem) Visit(s Stop, v *Vehicle) Visit {
	switch job := &p.Jobs[s.Job()]; {
	case !s.IsPickup():
		return job.Delivery
	case job.Kind == FromDepot:
		return Visit{Place: v.Depot, Open: -Forever, Close: Forever}
	default:
		return job.Pickup
	}
}

// Rounding errors in sums of times and loads must not decide what fits.
const (
	timeSlack = 1e-7
	loadSlack = 1e-9
)

func (v *Vehicle) room() float64 { return v.Capacity + loadSlack*max(v.Capacity, 1e-3) }
