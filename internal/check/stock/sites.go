package stock

import (
	"math"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

// site keeps its history since the last reading, and works its level out from that.
type site struct {
	events.SiteAdded
	presence
	reading    reading
	deliveries []delivery
	receipts   []receipt
	// retry is the time before which a failed visit is not tried again.
	retry     time.Time
	forecasts []forecast
	// deviations are forecasts of one value each.
	deviations []forecast
}

// reading is a level that was known, with the share of its period's demand that was still to come.
type reading struct {
	at          time.Time
	period      int
	level, rest float64
}

type delivery struct {
	at       time.Time
	period   int
	quantity float64
}

// receipt is a delivery with the route that made it.
type receipt struct {
	delivery
	vehicle string
	route   int
}

// forecast is a demand that holds from a period on. Its list begins at first, which may be earlier.
type forecast struct {
	from, first int
	demand      events.Demand
}

func (f *facts) applyToSite(data events.Data, at time.Time) {
	switch data := data.(type) {
	case events.SiteAdded:
		if old := f.sites[data.ID]; old == nil || !old.holdsID(f.period) {
			f.sites[data.ID] = &site{
				SiteAdded: data, reading: reading{period: f.period, level: data.Level, rest: 1}, forecasts: []forecast{{f.period, f.period, data.Demand}},
				deviations: []forecast{{demand: events.Demand{data.Deviation}}},
			}
		}
	case events.SiteUpdated:
		if s := f.sites[data.ID]; s != nil {
			s.SiteAdded = data.Apply(s.SiteAdded)
			given := data.Apply(events.SiteAdded{Level: math.NaN(), Deviation: math.NaN()})
			if !math.IsNaN(given.Level) {
				s.reading, s.deliveries = reading{at, f.period, given.Level, 1}, nil
			}
			if !math.IsNaN(given.Deviation) {
				s.deviations = append(s.deviations, forecast{from: f.period, demand: events.Demand{given.Deviation}})
			}
			if given.Demand != nil {
				s.forecasts = append(s.forecasts, forecast{f.period, f.period, given.Demand})
			}
		}
	case events.SiteRemoved:
		if s := f.sites[data.ID]; s != nil {
			s.remove(f.period)
		}
	case events.DemandChanged:
		if s := f.sites[data.Site]; s != nil {
			first := check.ValueOr(data.FromPeriod, f.period)
			s.forecasts = append(s.forecasts, forecast{max(first, f.period), first, data.Demand})
			if data.Deviation != nil {
				s.deviations = append(s.deviations, forecast{from: max(first, f.period), demand: events.Demand{*data.Deviation}})
			}
		}
	case events.StockMeasured:
		if s := f.sites[data.Site]; s != nil && !at.Before(s.reading.at) && f.Calendar.Period(at) >= f.period-1 {
			period := max(min(f.PeriodAt(at), f.period), f.period-1)
			opens, closes := f.Calendar.Opens(period), f.Calendar.Opens(period+1)
			rest := max(check.Seconds(at, closes)/check.Seconds(opens, closes), 0)
			if period == f.period {
				rest = min(rest, 1)
			}
			s.reading = reading{at, period, data.Level, rest}
			s.deliveries = nil
			for _, r := range s.receipts {
				if r.at.After(at) && f.Calendar.Period(r.at) >= f.period-1 {
					s.deliveries = append(s.deliveries, r.delivery)
				}
			}
		}
	}
}

func (s *site) receive(r receipt) {
	s.receipts = append(s.receipts, r)
	s.retry = time.Time{}
	if !r.at.Before(s.reading.at) {
		s.deliveries = append(s.deliveries, r.delivery)
	}
}

// served reports whether it has had a delivery in a period.
func (s *site) served(period int) bool {
	return slices.ContainsFunc(s.receipts, func(r receipt) bool { return r.period == period })
}

// demand is what is used in a period, after the reading.
func (s *site) demand(period int) float64 { return s.share(period) * lookUp(s.forecasts, period) }

func (s *site) deviation(period int) float64 {
	return math.Sqrt(s.share(period)) * lookUp(s.deviations, period)
}

func (s *site) share(period int) float64 {
	if period == s.reading.period {
		return s.reading.rest
	}
	return 1
}

func lookUp(forecasts []forecast, period int) float64 {
	for _, f := range slices.Backward(forecasts) {
		if f.from <= period {
			return f.demand[min(max(period-f.first, 0), len(f.demand)-1)]
		}
	}
	return 0
}

// level counts the deliveries reported in the current period, and not its demand.
func (s *site) level(current int) float64 {
	level := s.reading.level
	for period := s.reading.period; ; period++ {
		for _, d := range s.deliveries {
			if max(d.period, s.reading.period) == period {
				level += d.quantity
			}
		}
		if period >= current {
			return level
		}
		level = max(level-s.demand(period), 0)
	}
}
