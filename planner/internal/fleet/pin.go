package fleet

import (
	"slices"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
)

// pinLocked ties a job to the vehicle's route that has it already or, failing
// that, to the first that it fits on its own. It reports false if there is no route.
func (d *Draft) pinLocked(j int, v *vehicle) bool {
	job := &d.Problem.Jobs[j]
	if job.Home == routing.NoHome || d.lanes[job.Home].vehicle != v {
		job.Home = routing.NoHome
		furthest := routing.NoVehicle
		for i := d.lanesOf[v]; i < len(d.lanes) && d.lanes[i].vehicle == v; i++ {
			if obstacle := d.driver.ObstacleOn(j, &d.Problem.Vehicles[i]); obstacle > furthest {
				job.Home, furthest = i, obstacle
			}
		}
	}
	job.Pinned = job.Home != routing.NoHome
	return job.Pinned
}

// stop returns a task's stop, if the draft has it on the vehicle's route.
func (d *Draft) stop(t task, v *routing.Vehicle) (routing.Stop, bool) {
	j := d.job(t.order)
	if j < 0 {
		return 0, false
	}
	pickup, delivery := d.Problem.Jobs[j].Ends(v)
	if t.pickup {
		return routing.PickupOf(j), pickup
	}
	return routing.DeliveryOf(j), delivery
}

// lockedStops lists the stops that remain of a vehicle's locked route.
func (d *Draft) lockedStops(v *vehicle) []routing.Stop {
	var stops []routing.Stop
	for _, locked := range v.lock {
		if j := d.job(locked.order); j >= 0 && locked.ordered && locked.order.locks.inRoute == v {
			job := &d.Problem.Jobs[j]
			if stop, ok := d.stop(locked.task, &d.Problem.Vehicles[job.Home]); ok && d.lanes[job.Home].vehicle == v {
				stops = append(stops, stop)
			}
		}
	}
	return stops
}

// rank fixes the order of frozen stops, and then of locked ones.
func (f *Fleet) rank(d *Draft) {
	if f.freeze > 0 {
		for _, r := range f.routes {
			if i := d.lane(placement{f.vehicleByID[r.Vehicle], r.Period}); i != routing.NoHome {
				f.freezeRoute(d, i, r.Stops)
			}
		}
	}
	const afterFrozen = 1 << 30
	for _, v := range f.vehicles {
		for k, stop := range d.lockedStops(v) {
			if visit := d.Problem.Visit(stop); !visit.Frozen {
				visit.Rank = afterFrozen + k
			}
		}
	}
}

// thawAbsent frees the frozen jobs that their route has no road to any more,
// and reports whether there are any.
func (d *Draft) thawAbsent() (thawed bool) {
	if len(d.frozen) == 0 {
		return false
	}
	for _, j := range d.Problem.Absent(d.Plan) {
		if job := &d.Problem.Jobs[j]; slices.Contains(d.frozen, j) {
			job.Pinned, job.Pickup.Frozen, job.Delivery.Frozen, job.Pickup.Rank, job.Delivery.Rank = false, false, false, 0, 0
			thawed = true
		}
	}
	return thawed
}

// abandoned reports whether a stop that was committed is to be planned again.
func (d *Draft) abandoned(stop events.Stop, orders []*order) bool {
	return slices.ContainsFunc(orders, func(o *order) bool {
		j := d.job(o)
		return j >= 0 && collects(stop.Kind) != (d.Problem.Jobs[j].Kind == routing.Aboard)
	})
}

// freezeRoute pins the published stops that are about to be set out for. They
// keep their order too, up to where a lock or a report has made that impossible.
func (f *Fleet) freezeRoute(d *Draft, i int, published []events.Stop) {
	rv, locked, rank, ordered := &d.Problem.Vehicles[i], d.lockedStops(d.lanes[i].vehicle), 0, true
	var postponed []*order
	for k, stop := range published {
		// The way home stays open, or a vehicle that is nearly done could get no more work.
		homeward := stop.Kind == events.UnloadStop && visits(published[k:]) == 0
		if stop.Status == events.Committed && d.abandoned(stop, f.ordersAt(stop)) {
			ordered = false
		}
		if stop.Status != events.Planned || homeward || f.until(stop.SetOut) > f.freeze {
			continue
		}
		for _, o := range f.ordersAt(stop) {
			j := d.job(o)
			if j < 0 || d.Problem.Jobs[j].Home != i || slices.Contains(postponed, o) {
				continue
			}
			job := &d.Problem.Jobs[j]
			s, made := d.stop(task{o, collects(stop.Kind)}, rv)
			if made && o.retry(stop.Kind).After(stop.Start) {
				postponed = append(postponed, o) // by a failure, and it must not hold up the rest
				continue
			}
			if !job.Pinned {
				d.frozen = append(d.frozen, j)
			}
			// A vehicle that starts with its loads could only take more before this stop.
			job.Pinned, rv.Loaded = true, rv.Loaded || d.lanes[i].vehicle.SingleTrip
			if !made {
				continue
			}
			pickup, _ := job.Ends(rv)
			at := slices.Index(locked, s)
			if ordered = ordered && at <= 0 && (s.IsPickup() || !pickup || job.Pickup.Frozen); ordered {
				rank, locked = rank+1, locked[at+1:]
				visit := d.Problem.Visit(s)
				visit.Rank, visit.Frozen = rank, true
			}
		}
	}
}
