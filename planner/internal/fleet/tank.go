package fleet

import (
	"math"
	"slices"
	"time"
)

// tank is the book of a site's stock.
type tank struct {
	// level counts the deliveries reported, and rest is the share of the period's demand still to come off it.
	level, rest float64
	// known is when the level was last measured, and variance sums that of the periods closed since.
	known    time.Time
	variance float64
	// demand and deviation are by period from the current one, and the last value repeats.
	demand, deviation []float64
	// For reports that come late, these are of the period before. lost is the demand that it left unmet.
	pastDemand, pastDeviation, lost float64
	// receipts are the deliveries of this period and the one before.
	receipts []receipt
}

type receipt struct {
	vehicle string
	// route is the period of the vehicle's route.
	route    int
	at       time.Time
	quantity float64
}

// inPeriod reads a list by period whose last value repeats.
func inPeriod(values []float64, ahead int) float64 { return values[min(ahead, len(values)-1)] }

// replaceFrom returns such a list with other values from some period on, which may be past.
func replaceFrom(values []float64, ahead int, with []float64) []float64 {
	replaced := make([]float64, max(ahead, 0))
	for i := range replaced {
		replaced[i] = inPeriod(values, i)
	}
	return append(replaced, with[min(max(-ahead, 0), len(with)-1):]...)
}

// due is the demand of a period that is still to come.
func (t *tank) due(ahead int) float64 {
	if ahead == 0 {
		return t.demand[0] * t.rest
	}
	return inPeriod(t.demand, ahead)
}

// spread is the standard deviation of the level at the end of each of so many periods.
func (t *tank) spread(periods int) []float64 {
	spread, variance, share := make([]float64, periods), t.variance, t.rest
	for i := range spread {
		deviation := inPeriod(t.deviation, i)
		variance, share = variance+share*deviation*deviation, 1
		spread[i] = math.Sqrt(variance)
	}
	return spread
}

// pass closes so many periods, up to the clock's current one.
func (t *tank) pass(periods int, c *clock) {
	for periods > 0 {
		share, closed := t.rest, 1
		if len(t.demand) == 1 && len(t.deviation) == 1 && share == 1 && periods > 1 {
			share, closed = float64(periods-1), periods-1
		}
		t.pastDemand, t.pastDeviation = t.demand[0], t.deviation[0]
		left := t.level - share*t.pastDemand
		t.level, t.lost, t.rest = tidy(max(left, 0)), max(-left, 0), 1
		t.variance += share * t.pastDeviation * t.pastDeviation
		t.demand, t.deviation = t.demand[min(1, len(t.demand)-1):], t.deviation[min(1, len(t.deviation)-1):]
		periods -= closed
	}
	t.receipts = slices.DeleteFunc(t.receipts, func(r receipt) bool { return c.calendar.periodOf(r.at) < c.period-1 })
}

// measure takes a level that was read at some time. Later deliveries, and the
// demand of periods that have closed since, still count.
func (t *tank) measure(level float64, at time.Time, c *clock) {
	if at.Before(t.known) || c.calendar.periodOf(at) < c.period-1 { // the books go back no further
		return
	}
	var before, during float64
	for _, r := range t.receipts {
		if r.at.After(at) && c.past(r.at) {
			before += r.quantity
		} else if r.at.After(at) {
			during += r.quantity
		}
	}
	opens, closes := c.calendar.opens(c.period), c.calendar.opens(c.period+1)
	t.known, t.variance, t.rest = at, 0, min(max(seconds(at, closes)/seconds(opens, closes), 0), 1)
	if c.past(at) {
		missed := seconds(at, opens) / seconds(c.calendar.opens(c.period-1), opens)
		level, t.variance = level+before-missed*t.pastDemand, missed*t.pastDeviation*t.pastDeviation
	}
	t.level, t.lost = tidy(max(level, 0)+during), max(-level, 0)
}

// receive books a delivery, unless a later measurement has seen it already.
func (t *tank) receive(r receipt, c *clock) (booked bool) {
	t.receipts = append(t.receipts, r)
	if r.at.Before(t.known) {
		return false
	}
	if c.past(r.at) {
		sold := min(r.quantity, t.lost)
		r.quantity, t.lost = r.quantity-sold, t.lost-sold
	}
	t.level = tidy(t.level + r.quantity)
	return true
}

// served reports whether a delivery was made in the current period.
func (t *tank) served(c *clock) bool {
	return slices.ContainsFunc(t.receipts, func(r receipt) bool { return !c.past(r.at) })
}

// past reports whether a time lies in a period that has closed.
func (c *clock) past(t time.Time) bool { return c.calendar.periodOf(t) < c.period }
