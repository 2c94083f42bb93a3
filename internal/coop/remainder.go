package coop

import (
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/game"
)

// remainder is what is left to do after some periods of a plan.
type remainder struct {
	*pool
	plan events.Plan
	past int
}

func (r remainder) period() int { return r.first + r.past }

// events is a coalition as a fleet at the next period's opening, with its own
// vehicles, and its own customers as the plan has left them, whoever served them.
func (r remainder) events(s game.Coalition) []events.Event {
	list, opens := r.pool.events(s), r.calendar.Opens(r.period())
	r.credit(list)
	add := func(at time.Time, id string, data events.Data) {
		if s.Has(r.owner(id)) {
			list = append(list, events.Event{Time: at, Data: data})
		}
	}
	busy := map[string]time.Time{}
	for _, change := range r.plan.Changes {
		if change.Order != "" && change.Period < r.period() {
			add(r.now, change.Order, events.OrderCancelled{ID: change.Order})
		}
	}
	// The end stays where it was.
	list = append(list, events.Event{Time: opens, Data: events.FleetConfigured{Periods: events.Periods{Horizon: new(*r.Periods.Horizon - r.past)}}})
	for _, route := range r.plan.Routes {
		if end := route.Stops[len(route.Stops)-1].Finish; route.Period < r.period() && end.After(opens) && end.After(busy[route.Vehicle]) {
			busy[route.Vehicle] = end
			add(opens, route.Vehicle, events.VehicleDelayed{Vehicle: route.Vehicle, Until: end})
		}
	}
	for _, d := range r.plan.Depots {
		if len(d.Levels) > 0 {
			add(opens, d.Depot, events.DepotUpdated{ID: d.Depot, Level: events.Set(d.Levels[r.past-1])})
		}
	}
	return list
}

// credit adds what each site has had to the last level that the events give for
// it. To report its level anew would shrink its safety stock, and so make any
// later plan look cheaper than the one that is being followed.
func (r remainder) credit(list []events.Event) {
	had, mins := map[string]float64{}, map[string]float64{}
	for _, change := range r.plan.Changes {
		if change.Period < r.period() {
			had[change.Site] += change.Quantity
		}
	}
	for _, s := range r.plan.Sites {
		mins[s.Site] = s.Min
	}
	for _, s := range r.plan.Shortages {
		if s.Period < r.period() { // demand that was lost took nothing
			had[s.Site] += max(s.Quantity-mins[s.Site], 0)
		}
	}
	raise := func(site string, level float64) float64 {
		level += had[site]
		delete(had, site)
		return level
	}
	for i, e := range slices.Backward(list) {
		switch d := e.Data.(type) {
		case events.SiteAdded:
			d.Level = raise(d.ID, d.Level)
			list[i].Data = d
		case events.StockMeasured:
			d.Level = raise(d.Site, d.Level)
			list[i].Data = d
		case events.SiteUpdated:
			if level := d.Apply(events.SiteAdded{Level: -1}).Level; level >= 0 {
				d.Level = events.Set(raise(d.ID, level))
				list[i].Data = d
			}
		}
	}
}

// routes is a start for a coalition's search: what its vehicles were still to do.
func (r remainder) routes(s game.Coalition) events.Plan {
	return events.Plan{Period: r.period(), Routes: slices.DeleteFunc(slices.Clone(r.plan.Routes), func(route events.Route) bool {
		return route.Period < r.period() || !s.Has(r.owner(route.Vehicle))
	})}
}

// allowed is what the plan leaves undone from here on.
func (r remainder) allowed() []float64 { return r.undone(r.plan, r.period()) }
