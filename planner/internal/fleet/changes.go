package fleet

import (
	"slices"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
)

// changes lists what a revision does to orders, and notes where they now are.
func (f *Fleet) changes(r *Revision, before map[events.RouteRef]route) []events.Change {
	changes := []events.Change{}
	note := func(kind events.ChangeKind, o *order, at placement) *events.Change {
		changes = append(changes, events.Change{Kind: kind, Order: o.ID, Vehicle: at.vehicle.ID, Period: at.period})
		return &changes[len(changes)-1]
	}
	for _, route := range r.Routes {
		here := placement{f.vehicleByID[route.Vehicle], route.Period}
		shuffled := reordered(before[route.RouteRef].Stops, route.Stops)
		for _, stop := range route.Stops {
			for _, o := range f.ordersAt(stop) {
				switch was := o.published; {
				case stop.Status == events.Committed && (r.Draft.deliversLater(o, route.Period) || r.leavesOut(o)):
					continue
				case was.vehicle == nil:
					note(events.ChangeAssigned, o, here)
				case was.vehicle != here.vehicle || was.period != here.period:
					note(events.ChangeMoved, o, here).From = events.RouteRef{Period: was.period, Vehicle: was.vehicle.ID}
				case shuffled[o.ID]:
					note(events.ChangeResequenced, o, here)
				}
				o.published = here
				delete(shuffled, o.ID)
			}
		}
	}
	for _, o := range f.orders {
		o.refused, o.revised = false, false
	}
	for _, u := range r.Plan.Unassigned {
		o := f.orderByID[u.Order]
		o.refused = u.Reason != events.BeyondHorizon && u.Reason != events.Stranded
		if o.published.vehicle != nil {
			note(events.ChangeUnassigned, o, o.published)
			o.published = placement{}
		}
	}
	return changes
}

// deliversLater reports whether what a vehicle collects in a period is cargo for a later shift.
func (d *Draft) deliversLater(o *order, period int) bool {
	j := d.job(o)
	return j >= 0 && d.Problem.Jobs[j].Home != routing.NoHome && d.lanes[d.Problem.Jobs[j].Home].period > period
}

func (r *Revision) leavesOut(o *order) bool {
	return slices.ContainsFunc(r.Plan.Unassigned, func(u events.Unassigned) bool { return u.Order == o.ID })
}

// ordersAt returns the open orders of a stop that is still to be done. An
// order that was collected off the plan shows at its delivery.
func (f *Fleet) ordersAt(stop events.Stop) []*order {
	var orders []*order
	if stop.Status == events.Done {
		return nil
	}
	for _, id := range append([]string{stop.Order}, stop.Orders...) {
		if o := f.orderByID[id]; o != nil && !o.cancelled {
			orders = append(orders, o)
		}
	}
	return orders
}

// reordered returns the fewest orders or sites whose stops must move to turn the
// remaining stops that two versions of a route share from one order into the other.
func reordered(before, after []events.Stop) map[string]bool {
	type key struct {
		kind events.StopKind
		id   string
	}
	was := map[key]int{}
	for i, stop := range before {
		if stop.Order+stop.Site != "" && stop.Status != events.Done {
			was[key{stop.Kind, stop.Order + stop.Site}] = i
		}
	}
	var shared []int
	for _, stop := range after {
		if i, ok := was[key{stop.Kind, stop.Order + stop.Site}]; ok && stop.Status != events.Done {
			shared = append(shared, i)
		}
	}
	// The stops that stay are a longest rising subsequence.
	var tails []int
	length := make([]int, len(shared))
	for k, i := range shared {
		n, _ := slices.BinarySearch(tails, i)
		length[k] = n + 1
		if n == len(tails) {
			tails = append(tails, i)
		}
		tails[n] = i
	}
	moved, want := map[string]bool{}, len(tails)
	for k, i := range slices.Backward(shared) {
		if length[k] == want {
			want--
		} else {
			moved[before[i].Order+before[i].Site] = true
		}
	}
	return moved
}
