package live

import (
	"reflect"
	"slices"

	"github.com/replan/replan/events"
)

// receive takes a revision's routes, which must be those that it says have changed.
func (c *Checker) receive(plan events.Plan, published []events.Route) {
	if plan.Revision <= c.last.Revision {
		c.fault(Changes, "revision %d follows %d", plan.Revision, c.last.Revision)
	}
	opened := c.last.Revision > 0 && plan.Period > c.last.Period
	if opened != (plan.Reason == events.ReasonPeriod) {
		c.fault(Changes, "the reason is %q, and period %d follows %d", plan.Reason, plan.Period, c.last.Period)
	}
	if len(plan.Changed) != len(published) {
		c.fault(Changes, "%v have changed, and %d routes are published", plan.Changed, len(published))
	}
	for _, r := range published {
		old := c.routes[r.RouteRef]
		old.Revision = r.Revision
		switch {
		case r.Revision != plan.Revision || !slices.Contains(plan.Changed, r.RouteRef):
			c.fault(Changes, "route %s.%d is published, and is not part of the revision", r.Vehicle, r.Period)
		case opened && r.Period == plan.Period && len(r.Stops) > 0: // a period's routes are all sent when it opens
		case reflect.DeepEqual(old, r) || len(old.Stops)+len(r.Stops) == 0:
			c.fault(Changes, "route %s.%d is published, and has not changed", r.Vehicle, r.Period)
		case !c.altered && plan.Reason != events.ReasonImprovement:
			c.fault(Repeats, "route %s.%d changes though nothing has happened", r.Vehicle, r.Period)
		}
		c.routes[r.RouteRef] = r
	}
}

func (c *Checker) judgeChanges(plan events.Plan, now layout) {
	told, resequenced := map[*order]events.Change{}, map[*order]bool{}
	for _, change := range plan.Changes {
		o := c.orders[change.Order]
		if _, twice := told[o]; twice || o == nil {
			c.fault(Changes, "%+v is not the one change of an order", change)
		}
		told[o], resequenced[o] = change, change.Kind == events.ChangeResequenced
	}
	for _, o := range sorted(c.orders) {
		from, was := c.before.routeOf[o]
		to, is := now.routeOf[o]
		want := events.Change{Order: o.ID, Vehicle: to.Vehicle, Period: to.Period}
		switch {
		case o.cancelled:
			want = events.Change{}
		case is && !was:
			want.Kind = events.ChangeAssigned
		case is && from != to:
			want.Kind, want.From = events.ChangeMoved, from
		case was && !is && o.stage != closed:
			want.Kind, want.Vehicle, want.Period = events.ChangeUnassigned, from.Vehicle, from.Period
		case is && (resequenced[o] && c.overtakes(now, o, nil) || !resequenced[o] && c.overtakes(now, o, resequenced)):
			want.Kind = events.ChangeResequenced
		default:
			want = events.Change{}
		}
		if told[o] != want {
			c.fault(Changes, "order %q has the change %+v, not %+v", o.ID, want, told[o])
		}
	}
}

// overtakes reports whether a visit of an order has changed places with one of
// another, leaving out those whose change already explains it.
func (c *Checker) overtakes(now layout, o *order, explained map[*order]bool) bool {
	route := now.routeOf[o]
	kept := slices.DeleteFunc(slices.Clone(c.before.slots[route]), func(s slot) bool {
		return now.find(route, s.task) < 0 || explained[s.order] || atDepot(s.kind)
	})
	for i, a := range kept {
		for _, b := range kept[i+1:] {
			if (a.order == o || b.order == o) && now.find(route, a.task) > now.find(route, b.task) {
				return true
			}
		}
	}
	return false
}
