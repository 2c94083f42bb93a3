package routing

import (
	"cmp"
	"slices"
)

// divide deals a plan's routes and absent jobs out to the workers, in bands
// across a random direction, so that each gets routes that lie together.
func (t *team) divide(s state) (vehicles, absent [][]int) {
	w := t.workers[0]
	anywhere := func() *node { return w.jobs[t.random.IntN(len(w.jobs))].anchor }
	a, b := anywhere().place, anywhere().place
	along := func(j *job) float64 {
		return w.network.Distance(a, j.anchor.place) - w.network.Distance(b, j.anchor.place)
	}

	type item struct {
		vehicle, job, stops int
		position            float64
	}
	var items []item
	total := 0
	vehicles, absent = make([][]int, len(t.workers)), make([][]int, len(t.workers))
	turn := t.random.IntN(len(t.workers))
	for v, stops := range s.plan {
		if len(stops) == 0 {
			turn = (turn + 1) % len(t.workers)
			vehicles[turn] = append(vehicles[turn], v)
			continue
		}
		sum := 0.0
		for _, stop := range stops {
			sum += along(&w.jobs[stop.Job()])
		}
		items, total = append(items, item{vehicle: v, stops: len(stops), position: sum / float64(len(stops))}), total+len(stops)
	}
	for _, j := range s.absent {
		items = append(items, item{job: j, position: along(&w.jobs[j])})
	}
	slices.SortStableFunc(items, func(x, y item) int { return cmp.Compare(x.position, y.position) })
	passed := 0
	for _, it := range items {
		i := min((2*passed+it.stops)*len(t.workers)/(2*total+1), len(t.workers)-1)
		passed += it.stops
		if it.stops > 0 {
			vehicles[i] = append(vehicles[i], it.vehicle)
		} else {
			absent[i] = append(absent[i], it.job)
		}
	}
	return vehicles, absent
}
