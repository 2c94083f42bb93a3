package simulate

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

// script makes recorded events playable: on the events clock, with times that
// never fall, and without their own reports, since the simulated vehicles do
// the driving. A stability replaces theirs.
func script(recorded []events.Event, stability *float64) (played []events.Event, reports int, err error) {
	now := opening(recorded)
	if stability != nil {
		played = append(played, events.Event{Time: now, Data: events.FleetConfigured{Objective: events.Objective{Stability: stability}}})
	}
	for _, e := range recorded {
		now = check.Latest(now, e.Time.UTC().Truncate(time.Microsecond))
		if isReport(e) {
			reports++
			continue
		}
		if c, ok := e.Data.(events.FleetConfigured); ok {
			c.Clock, c.Objective.Stability = events.EventClock, cmp.Or(stability, c.Objective.Stability)
			e.Data = c
		}
		e.Time = now
		played = append(played, e)
	}
	if len(played) == 0 {
		return nil, 0, errors.New("there is nothing to play but reports from the road")
	}
	return played, reports, nil
}

func isReport(e events.Event) bool {
	switch e.Data.(type) {
	case events.VehicleDeparted, events.StopCompleted, events.StopFailed, events.VehicleLocated:
		return true
	}
	return false
}

// opening is the first event's time. Events that have none are played from the
// earliest moment that their data names, so that they work on any date.
func opening(recorded []events.Event) time.Time {
	var named []time.Time
	for _, e := range recorded {
		if !e.Time.IsZero() {
			return e.Time.UTC().Truncate(time.Microsecond)
		}
		switch data := e.Data.(type) {
		case events.FleetConfigured:
			named = append(named, data.Periods.Start)
		case events.VehicleAdded:
			named = append(named, data.Shift.Start)
		case events.OrderPlaced:
			for _, visit := range []*events.Visit{data.Pickup, data.Delivery} {
				if visit != nil && len(visit.Windows) > 0 {
					// A vehicle needs time to get there.
					w := visit.Windows[0]
					named = append(named, cmp.Or(w.Open, w.Close).Truncate(24*time.Hour))
				}
			}
		}
	}
	if named = slices.DeleteFunc(named, time.Time.IsZero); len(named) == 0 {
		return time.Now().UTC().Truncate(time.Second)
	}
	return slices.MinFunc(named, time.Time.Compare).UTC().Truncate(time.Microsecond)
}
