package lists

import (
	"cmp"
	"slices"
	"time"

	"github.com/replan/replan/events"
)

// mostDays is the longest horizon that a fleet can have.
const mostDays = 366

// Calendar is the event that, ahead of the others, makes the lists a problem of
// their own: its clock stands at the start of their first day or, if they name
// no time, of today, and its horizon reaches their last.
func (f *Fleet) Calendar(today time.Time) events.Event {
	first, last := f.span()
	start := startOf(cmp.Or(first, today).In(f.zone), f.zone)
	settings := events.FleetConfigured{Clock: events.EventClock, Periods: events.Periods{Timezone: f.zone.String()}}
	// One more than it takes, as a day of 23 hours may be among them.
	if days := int(last.Sub(start).Hours()/24) + 2; days > 2 && len(f.Sites) == 0 {
		settings.Periods.Horizon = new(min(days, mostDays))
	}
	return events.Event{Time: start, Data: settings}
}

// span is zero if the lists name no time.
func (f *Fleet) span() (first, last time.Time) {
	var moments []time.Time
	for _, v := range f.Vehicles {
		moments = append(moments, v.Shift.Start, v.Shift.End)
	}
	// Where every vehicle has a shift, nothing happens outside them, and an order with a stray date cannot move the calendar.
	if slices.ContainsFunc(moments, time.Time.IsZero) {
		moments = append(moments, f.openings()...)
	}
	moments = slices.DeleteFunc(moments, func(t time.Time) bool { return t.IsZero() || t.Year() > lastYear })
	if len(moments) == 0 {
		return first, last
	}
	return slices.MinFunc(moments, time.Time.Compare), slices.MaxFunc(moments, time.Time.Compare)
}

// openings has a time for each window of an order.
func (f *Fleet) openings() (moments []time.Time) {
	for _, o := range f.Orders {
		for _, visit := range []*events.Visit{o.Pickup, o.Delivery} {
			if visit != nil && len(visit.Windows) > 0 {
				moments = append(moments, cmp.Or(visit.Windows[0].Open, visit.Windows[0].Close))
			}
		}
	}
	return moments
}
