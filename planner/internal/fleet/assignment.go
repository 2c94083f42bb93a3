package fleet

import (
	"slices"

	"github.com/replan/replan/planner/internal/routing"
)

// assignment is an order of stops for each route: a plan in terms that outlive a draft.
type assignment []sequence

type sequence struct {
	placement
	tasks []task
}

type placement struct {
	vehicle *vehicle
	period  int
}

type task struct {
	order  *order
	pickup bool
}

func (d *Draft) assignment(plan routing.Plan) assignment {
	var a assignment
	for i, stops := range plan {
		if len(stops) == 0 {
			continue
		}
		tasks := make([]task, len(stops))
		for k, stop := range stops {
			tasks[k] = task{d.orders[stop.Job()], stop.IsPickup()}
		}
		a = append(a, sequence{placement{d.lanes[i].vehicle, d.lanes[i].period}, tasks})
	}
	return a
}

// plan keeps of an assignment what still makes sense: each job once, with the
// stops that it now has, on a route that may take it.
func (d *Draft) plan(a assignment) routing.Plan {
	p := d.Problem
	plan := make(routing.Plan, len(p.Vehicles))
	// on[stop] is one more than the lane that lists the stop.
	on := make([]int, 2*len(p.Jobs))
	for _, s := range a {
		own := d.lane(s.placement)
		for _, t := range s.tasks {
			j := t.order.job
			if j < 0 || j >= len(d.orders) || d.orders[j] != t.order {
				continue
			}
			job, i, stop := &p.Jobs[j], own, routing.DeliveryOf(j)
			if job.Kind == routing.Aboard {
				if i = job.Home; d.lanes[i].vehicle != s.vehicle {
					continue
				}
			}
			if i == routing.NoHome {
				continue
			}
			pickup, delivery := job.Ends(&p.Vehicles[i])
			if t.pickup {
				stop = routing.PickupOf(j)
			}
			if !t.pickup && job.Kind == routing.FromDepot && pickup && on[routing.PickupOf(j)] == 0 {
				// The vehicle has left without it, or has yet to be seen to load it.
				plan[i], on[routing.PickupOf(j)] = slices.Insert(plan[i], 0, routing.PickupOf(j)), i+1
			}
			if on[stop] == 0 && (t.pickup && pickup || !t.pickup && delivery && (!pickup || on[routing.PickupOf(j)] == i+1)) {
				plan[i], on[stop] = append(plan[i], stop), i+1
			}
		}
	}
	for i := range plan {
		plan[i] = slices.DeleteFunc(plan[i], func(stop routing.Stop) bool {
			_, delivery := p.Jobs[stop.Job()].Ends(&p.Vehicles[i])
			return delivery && on[routing.DeliveryOf(stop.Job())] != i+1
		})
	}
	return plan
}
