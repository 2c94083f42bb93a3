package simulate

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check/stock"
)

// StockOptions configure the play of an inventory fleet.
type StockOptions struct {
	// Think is the search's time in each period. Patience is as in [Options].
	Think, Patience time.Duration
	// Periods is how many to play. By default they are the calendar's or, if that
	// has no end, those that the events span and at least one horizon.
	Periods int
	// Noise gives each site without a deviation this share of its demand as one.
	Noise float64
	Seed  uint64
	// Stability and ServiceLevel, unless nil, replace those of the events.
	Stability, ServiceLevel *float64
	// Threads is for the solver of [PlanOnce] and [ReorderPoint].
	Threads int
	// Progress, unless nil, gets the report so far after each period.
	Progress func(report StockReport, periods int)
}

// StockReport is what an inventory fleet did, and what the planning took.
type StockReport struct {
	StockTally
	// Cost is Travel, the cost of the routes that were driven, plus the holding.
	Cost     float64 `json:"cost"`
	Travel   float64 `json:"travel"`
	Distance float64 `json:"distance"`
	Routes   int     `json:"routes"`
	// Reassignments counts the published visits that moved or were dropped, and Churn is that per delivery.
	Reassignments int     `json:"reassignments"`
	Churn         float64 `json:"churn"`
	// The checker has Judged so many of the Revisions, and found the Faults.
	Revisions int      `json:"revisions"`
	Judged    int      `json:"judged"`
	Faults    []string `json:"faults"`
	// Latency runs from sending measurements or a change of demand to receiving the revision.
	Latency        Latency   `json:"latency_ms"`
	Refused        []Refusal `json:"rejections"`
	SkippedReports int       `json:"skipped_reports"`
	Interrupted    bool      `json:"interrupted"`
}

// season is one play of an inventory fleet, under any policy.
type season struct {
	StockOptions
	script []events.Event
	stocks *Stocks
	// driven holds the routes on which a vehicle has set out.
	driven    map[events.RouteRef]events.Route
	latencies []time.Duration
	report    StockReport
}

func newSeason(recorded []events.Event, opts StockOptions) (*season, error) {
	played, skipped, err := script(recorded, opts.Stability)
	if err != nil {
		return nil, err
	}
	s := &season{
		StockOptions: opts, script: played, driven: map[events.RouteRef]events.Route{},
		report: StockReport{Faults: []string{}, Refused: []Refusal{}, SkippedReports: skipped},
	}
	books := stock.New()
	var first stock.Period
	for _, e := range s.script {
		books.Event(e, time.Now(), false)
		if e.Time.Equal(s.script[0].Time) {
			first = books.Current()
		}
	}
	last := books.Current()
	periods := max(first.Planned, last.Number-first.Number+1)
	counted := slices.ContainsFunc(s.script, func(e events.Event) bool {
		c, ok := e.Data.(events.FleetConfigured)
		return ok && c.Periods.Count != nil
	})
	if counted {
		periods = max(last.Number+last.Left-first.Number, 1)
	}
	s.Periods = cmp.Or(s.Periods, periods)
	s.configure(func(c *events.FleetConfigured) {
		if c.Mode != "" || c.Inventory.ServiceLevel != nil {
			c.Inventory.ServiceLevel = cmp.Or(opts.ServiceLevel, c.Inventory.ServiceLevel)
		}
		if s.Periods > periods {
			c.Periods.Count = nil
		}
	})
	s.addNoise()
	s.stocks = NewStocks(opts.Seed, s.Periods)
	return s, nil
}

func (s *season) configure(change func(*events.FleetConfigured)) {
	for i, e := range s.script {
		if c, ok := e.Data.(events.FleetConfigured); ok {
			change(&c)
			s.script[i].Data = c
		}
	}
}

// addNoise keeps the deviation of a site that has none of its own in step with its mean demand.
func (s *season) addNoise() {
	if s.Noise == 0 {
		return
	}
	deviation := func(demand events.Demand) (sum float64) {
		for _, amount := range demand {
			sum += amount
		}
		return s.Noise * sum / float64(len(demand))
	}
	own := map[string]bool{}
	for i, e := range s.script {
		switch data := e.Data.(type) {
		case events.SiteAdded:
			own[data.ID] = data.Deviation > 0
			if !own[data.ID] {
				data.Deviation = deviation(data.Demand)
			}
			s.script[i].Data = data
		case events.SiteUpdated:
			given := data.Apply(events.SiteAdded{})
			own[data.ID] = own[data.ID] || given.Deviation > 0
			if !own[data.ID] && given.Demand != nil {
				data.Deviation = events.Set(deviation(given.Demand))
			}
			s.script[i].Data = data
		case events.DemandChanged:
			own[data.Site] = own[data.Site] || data.Deviation != nil
			if !own[data.Site] {
				data.Deviation = new(deviation(data.Demand))
			}
			s.script[i].Data = data
		}
	}
}

// Restock plays an inventory fleet's recorded events to a new fleet, period by
// period, and measures each site as a period opens. The checker judges the
// revisions. If ctx ends first, it reports the periods so far.
func Restock(ctx context.Context, client *events.Client, recorded []events.Event, opts StockOptions) (StockReport, error) {
	s, err := newSeason(recorded, opts)
	if err != nil {
		return StockReport{}, err
	}
	_, err = Run(ctx, client, slices.Values(s.script), Options{Think: opts.Think, Patience: opts.Patience, Stocks: s.stocks, Observe: s.observe})
	return s.finish(ctx, err)
}

func (s *season) observe(step Step) error {
	r, plan := &s.report, step.Plan
	r.Revisions++
	r.Refused = append(r.Refused, step.Refused...)
	for _, change := range plan.Changes {
		if change.Kind == events.ChangeMoved || change.Kind == events.ChangeUnassigned {
			r.Reassignments++
		}
	}
	for _, route := range plan.Routes {
		if len(route.Stops) > 0 && route.Stops[0].Status != events.Planned {
			s.driven[route.RouteRef] = route
		}
	}
	if slices.ContainsFunc(step.Accepted, changesStock) {
		s.latencies = append(s.latencies, step.Latency)
	}
	if plan.Reason == events.ReasonPeriod {
		s.tell()
	}
	if step.Partial || plan.Truncated || slices.ContainsFunc(plan.Routes, func(r events.Route) bool { return r.Truncated }) {
		s.stocks.books.Pass(plan)
		return nil
	}
	r.Judged++
	for _, fault := range s.stocks.books.Revision(plan) {
		r.Faults = append(r.Faults, fmt.Sprintf("revision %d: %v", plan.Revision, fault))
	}
	return nil
}

func changesStock(e events.Event) bool {
	switch e.Data.(type) {
	case events.StockMeasured, events.DemandChanged:
		return true
	}
	return false
}

func (s *season) tell() {
	if s.Progress != nil {
		s.Progress(s.sum(), s.Periods)
	}
}

func (s *season) finish(ctx context.Context, err error) (StockReport, error) {
	if ctx.Err() != nil {
		s.report.Interrupted, err = true, nil
	}
	return s.sum(), err
}

func (s *season) sum() StockReport {
	r := s.report
	r.StockTally, r.Routes, r.Latency = s.stocks.Tally(), len(s.driven), percentiles(s.latencies)
	for _, ref := range slices.SortedFunc(maps.Keys(s.driven), events.RouteRef.Compare) {
		r.Travel += s.driven[ref].Cost
		r.Distance += s.driven[ref].Distance
	}
	r.Cost = r.Travel + r.Holding
	r.Churn = float64(r.Reassignments) / float64(max(r.Deliveries, 1))
	return r
}
