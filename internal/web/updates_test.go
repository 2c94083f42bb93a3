package web

import (
	"fmt"
	"testing"

	"github.com/replan/replan/events"
)

func TestAnUpdateMakesUpForSkippedRevisions(t *testing.T) {
	route := func(vehicle string, revision uint64) events.Route {
		return events.Route{Revision: revision, RouteRef: events.RouteRef{Vehicle: vehicle}, Stops: make([]events.Stop, 1)}
	}
	sent := events.Plan{Revision: 1, Routes: []events.Route{route("changed", 1), route("gone", 1), route("last", 1), route("same", 1)}}
	now := events.Plan{
		Revision: 9, Changed: []events.RouteRef{{Vehicle: "last"}},
		Routes: []events.Route{route("changed", 5), route("last", 9), route("new", 7), route("same", 1)},
	}
	got := ""
	for _, r := range updateOf(events.Revision{Plan: now}, &sent).ChangedRoutes {
		got += fmt.Sprintf("%s:%d ", r.Vehicle, len(r.Stops))
	}
	if want := "changed:1 gone:0 last:1 new:1 "; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
