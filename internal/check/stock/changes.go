package stock

import (
	"slices"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/check/live"
)

// call is a site on a route.
type call struct {
	events.RouteRef
	site string
}

// entry is a call's stop, and its position on the route.
type entry struct {
	events.Stop
	position int
}

func layOut(plan events.Plan) (calls []call, entries map[call]entry) {
	entries = map[call]entry{}
	for _, route := range plan.Routes {
		for i, stop := range route.Stops {
			if stop.Kind == events.ReplenishStop {
				at := call{route.RouteRef, stop.Site}
				calls, entries[at] = append(calls, at), entry{stop, i}
			}
		}
	}
	return calls, entries
}

// judgeChanges requires each change to be true, and each difference in the work that remains to be told.
func (c *Checker) judgeChanges(plan events.Plan) {
	oldCalls, old := layOut(c.last)
	calls, now := layOut(plan)
	told, resequenced := map[call]bool{}, map[call]bool{}
	for _, change := range plan.Changes {
		at, from := call{events.RouteRef{Period: change.Period, Vehicle: change.Vehicle}, change.Site}, call{change.From, change.Site}
		was, is := old[at].Site != "", now[at].Site != ""
		holds := false
		switch change.Kind {
		case events.ChangeAssigned:
			holds = is && !was
		case events.ChangeMoved:
			holds = is && !was && old[from].Site != "" && now[from].Site == "" && !told[from]
			told[from] = true
		case events.ChangeUnassigned:
			holds = was && !is
		case events.ChangeQuantity:
			holds = is && was && quantity(old[at].StopRef) != quantity(now[at].StopRef)
		case events.ChangeResequenced:
			holds, resequenced[at] = is && was && overtakes(at, calls, old, now, nil), true
		}
		told[at] = true
		if !holds || is && !same(change.Quantity, quantity(now[at].StopRef)) {
			c.fault(live.Changes, "%+v is not so", change)
		}
	}
	for _, at := range calls {
		is, was := now[at], old[at]
		if is.Status == events.Planned && (!told[at] && (was.Site == "" || !same(quantity(is.StopRef), quantity(was.StopRef))) ||
			!resequenced[at] && was.Site != "" && overtakes(at, calls, old, now, resequenced)) {
			c.fault(live.Changes, "no change tells of site %s on route %s.%d", at.site, at.Vehicle, at.Period)
		}
	}
	for _, at := range oldCalls {
		if s := c.sites[at.site]; s != nil && !s.removed && !told[at] && now[at].Site == "" && old[at].Status == events.Planned && at.Period >= c.period {
			c.fault(live.Changes, "no change tells that site %s has left route %s.%d", at.site, at.Vehicle, at.Period)
		}
	}
}

// overtakes reports whether a call has changed places with another. Given the calls that are
// explained, it looks only at the other planned ones.
func overtakes(at call, calls []call, old, now map[call]entry, explained map[call]bool) bool {
	return slices.ContainsFunc(calls, func(other call) bool {
		return other.RouteRef == at.RouteRef && old[other].Site != "" && (explained == nil || !explained[other] && now[other].Status == events.Planned) &&
			(old[other].position < old[at].position) != (now[other].position < now[at].position)
	})
}

// frozen returns the planned sites of a published route that are within the freeze at some number of seconds after that revision.
func (c *Checker) frozen(ref events.RouteRef, elapsed float64) (sites []string) {
	for _, stop := range c.published(ref) {
		if c.freeze > 0 && stop.Site != "" && stop.Status == events.Planned && check.Seconds(c.last.Time, stop.SetOut) <= elapsed+c.freeze {
			sites = append(sites, stop.Site)
		}
	}
	return sites
}

func (c *Checker) mayBePinned(v *vehicle, ref events.RouteRef) map[string]bool {
	pinned := map[string]bool{}
	for _, site := range c.frozen(ref, check.Seconds(c.last.Time, c.Now)+slack) {
		pinned[site] = true
	}
	for _, site := range v.lock {
		pinned[site] = pinned[site] || ref.Period == v.lockedIn
	}
	return pinned
}

// judgePins requires locked and frozen visits to keep their route and order, while they can be made.
func (c *Checker) judgePins(sheets []*sheet) {
	planned, taken := map[events.RouteRef][]string{}, map[string]bool{}
	for _, s := range sheets {
		for _, stop := range s.Stops {
			if stop.Status == events.Planned {
				planned[s.RouteRef] = append(planned[s.RouteRef], stop.Site)
			} else {
				taken[stop.Site] = true
			}
		}
	}
	keep := func(what string, v *vehicle, period int, sites []string) {
		rest := planned[events.RouteRef{Period: period, Vehicle: v.ID}]
		for _, id := range sites {
			if s := c.sites[id]; s == nil || s.removed || taken[id] || s.served(c.period) || !c.takesWork(v, period) || c.roads.Gaps() {
				continue
			}
			i := slices.Index(rest, id)
			// A route that has run into this period shares it with the period's own, and only one can visit.
			if i < 0 && period <= c.period && slices.ContainsFunc(sheets, func(other *sheet) bool {
				return other.Period <= c.period && other.Period != period && slices.Contains(planned[other.RouteRef], id)
			}) {
				continue
			}
			if i < 0 {
				c.fault(live.Pinned, "site %s is %s on route %s.%d, and has moved", id, what, v.ID, period)
			}
			rest = rest[i+1:]
		}
	}
	vehicles := sorted(c.vehicles)
	for _, v := range vehicles {
		keep("locked", v, v.lockedIn, v.lock)
	}
	for _, route := range c.last.Routes {
		// A lock outweighs the freeze, and so does a failure that puts the visit off.
		frozen := slices.DeleteFunc(c.frozen(route.RouteRef, -slack), func(site string) bool {
			return c.sites[site] != nil && c.sites[site].retry.After(c.last.Time) || slices.ContainsFunc(vehicles, func(v *vehicle) bool { return slices.Contains(v.lock, site) })
		})
		if v := c.vehicles[route.Vehicle]; v != nil {
			keep("frozen", v, route.Period, frozen)
		}
	}
}
