package routing

import (
	"cmp"
	"slices"
)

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

// weights gives each job more weight than all jobs of lower standing together.
func (p *Problem) weights() []float64 {
	standing := func(j *Job) int {
		if j.Accepted {
			return 2*j.Priority + 1
		}
		return 2 * j.Priority
	}
	var levels []int
	for i := range p.Jobs {
		if at, found := slices.BinarySearch(levels, standing(&p.Jobs[i])); !found {
			levels = slices.Insert(levels, at, standing(&p.Jobs[i]))
		}
	}
	counts, weights := make([]float64, len(levels)), make([]float64, len(p.Jobs))
	for i := range p.Jobs {
		at, _ := slices.BinarySearch(levels, standing(&p.Jobs[i]))
		counts[at]++
		weights[i] = float64(at)
	}
	below := 0.0
	for at, count := range counts {
		// Past 2^53 a sum loses its ones, so the step is at least a doubling.
		// The cap keeps sums finite with a thousand priorities.
		weight := min(below+1, 1e290)
		if below > 1<<50 {
			weight = min(2*below, 1e290)
		}
		counts[at], below = weight, below+count*weight
	}
	for i, at := range weights {
		weights[i] = counts[int(at)]
	}
	return weights
}
