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
		if len(stops) > 0 {
			a = append(a, sequence{placement{d.lanes[i].vehicle, d.lanes[i].period}, d.tasks(stops)})
		}
	}
	return a
}

func (d *Draft) task(stop routing.Stop) task { return task{d.orders[stop.Job()], stop.IsPickup()} }

func (d *Draft) tasks(stops []routing.Stop) []task {
	tasks := make([]task, len(stops))
	for i, stop := range stops {
		tasks[i] = d.task(stop)
	}
	return tasks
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
			j := d.job(t.order)
			if j < 0 {
				continue
			}
			job, i := &p.Jobs[j], own
			if job.Pinned {
				if i = job.Home; d.lanes[i].vehicle != s.vehicle {
					continue
				}
			} else if i == routing.NoHome || !job.Suits(&p.Vehicles[i]) {
				continue
			}
			stop, made := d.stop(t, &p.Vehicles[i])
			pickup, _ := job.Ends(&p.Vehicles[i])
			if !t.pickup && job.Kind == routing.FromDepot && pickup && on[routing.PickupOf(j)] == 0 {
				// It was to be aboard from the start, and now needs a load.
				plan[i], on[routing.PickupOf(j)] = slices.Insert(plan[i], loads(p, plan[i]), routing.PickupOf(j)), i+1
			}
			if made && on[stop] == 0 && (t.pickup || !pickup || on[routing.PickupOf(j)] == i+1) {
				plan[i], on[stop] = append(plan[i], stop), i+1
			}
		}
	}
	for i := range plan {
		for _, stop := range plan[i] {
			// It was to stay aboard to the end, and now needs an unload.
			if j := stop.Job(); p.Jobs[j].Kind == routing.ToDepot && p.Vehicles[i].Unloads && on[routing.DeliveryOf(j)] == 0 {
				plan[i], on[routing.DeliveryOf(j)] = append(plan[i], routing.DeliveryOf(j)), i+1
			}
		}
		plan[i] = slices.DeleteFunc(plan[i], func(stop routing.Stop) bool {
			_, delivery := p.Jobs[stop.Job()].Ends(&p.Vehicles[i])
			return delivery && on[routing.DeliveryOf(stop.Job())] != i+1
		})
	}
	return plan
}

// loads counts the loads with which a route begins.
func loads(p *routing.Problem, stops []routing.Stop) int {
	count := 0
	for count < len(stops) && stops[count].IsPickup() && p.Visit(stops[count]).AtDepot {
		count++
	}
	return count
}
