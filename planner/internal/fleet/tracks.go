package fleet

import "github.com/replan/replan/events"

// Tracks reports whether a route is in the plan, or may return to it by a report that comes late.
func (f *Fleet) Tracks(ref events.RouteRef) bool {
	_, tracked := f.routes[ref]
	return tracked
}
