package fleet

import (
	"cmp"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
)

// visitOf returns what an order asks for at a kind of stop, which is nothing
// at a load or an unload. It reports false if the order has no such stop.
func visitOf(o *events.OrderPlaced, kind events.StopKind) (*events.Visit, bool) {
	switch kind {
	case events.PickupStop:
		return o.Pickup, o.Pickup != nil
	case events.DeliveryStop:
		return o.Delivery, o.Delivery != nil
	default:
		return nil, kind != events.LoadStop || o.Pickup == nil
	}
}

// span is from the first opening of some windows to their last close.
func span(windows []events.Window) events.Window {
	if len(windows) == 0 {
		return events.Window{}
	}
	all := windows[0]
	for _, w := range windows[1:] {
		all.Open = earliest(all.Open, w.Open)
		if w.Close.IsZero() || !all.Close.IsZero() && w.Close.After(all.Close) {
			all.Close = w.Close
		}
	}
	return all
}

func spanOf(v *events.Visit) events.Window {
	if v == nil {
		return events.Window{}
	}
	return span(v.Windows)
}

// opening is the first time from t on that lies in a window, or t if they have all closed.
func opening(windows []events.Window, t time.Time) time.Time {
	var first time.Time
	for _, w := range windows {
		if start := latest(t, w.Open); (w.Close.IsZero() || seconds(w.Close, t) <= routing.Grace) && (first.IsZero() || start.Before(first)) {
			first = start
		}
	}
	return cmp.Or(first, t)
}

// timed returns a visit without its place. Service starts no earlier than notBefore, if that is set.
func (c *clock) timed(v *events.Visit, notBefore time.Time) routing.Visit {
	visit := routing.DepotVisit()
	if v != nil {
		all := span(v.Windows)
		visit = routing.Visit{Open: c.opens(all), Close: c.closes(all), Service: v.Service, Setup: v.Setup}
		if len(v.Windows) > 1 {
			visit.Gaps = c.gaps(v.Windows)
		}
		if v.LateCost != nil && visit.Close < routing.Forever {
			visit.Promised, visit.LateCost, visit.Close = visit.Close, *v.LateCost, routing.Forever
		}
	}
	if !notBefore.IsZero() {
		visit.Open = max(visit.Open, c.until(notBefore))
	}
	return visit
}

func (c *clock) opens(w events.Window) float64 {
	if w.Open.IsZero() {
		return -routing.Forever
	}
	return c.until(w.Open)
}

func (c *clock) closes(w events.Window) float64 {
	if w.Close.IsZero() {
		return routing.Forever
	}
	return c.until(w.Close)
}

// gaps lists the times between windows, which may overlap and come in any order.
func (c *clock) gaps(windows []events.Window) []routing.Gap {
	windows = slices.SortedFunc(slices.Values(windows), func(a, b events.Window) int { return a.Open.Compare(b.Open) })
	var gaps []routing.Gap
	closed := c.closes(windows[0])
	for _, w := range windows[1:] {
		if open := c.opens(w); open > closed {
			gaps = append(gaps, routing.Gap{From: closed, To: open})
		}
		closed = max(closed, c.closes(w))
	}
	return gaps
}
