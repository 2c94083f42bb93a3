package web

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/replan/replan/events"
)

// keepAlive is how often a quiet stream shows proxies that it is still in use.
const keepAlive = 15 * time.Second

// update is one server-sent event. Only the first of a connection has all the routes.
type update struct {
	events.Plan
	ChangedRoutes []events.Route     `json:"changed_routes,omitzero"`
	Rejections    []events.Rejection `json:"rejections,omitzero"`
	Latency       float64            `json:"latency,omitzero"`
}

// updateOf tells a revision against the last plan sent, if there was one. That
// need not be the revision before, since a watch that falls behind skips some.
func updateOf(revision events.Revision, sent *events.Plan) update {
	u := update{Plan: revision.Plan, Rejections: revision.Rejections, Latency: revision.Latency}
	if sent == nil {
		return u
	}
	changed := slices.Clone(u.Changed)
	for _, route := range u.Routes {
		if old, listed := routeIn(sent.Routes, route.RouteRef); !listed || old.Revision != route.Revision {
			changed = append(changed, route.RouteRef)
		}
	}
	for _, old := range sent.Routes {
		if _, listed := routeIn(u.Routes, old.RouteRef); !listed {
			changed = append(changed, old.RouteRef)
		}
	}
	slices.SortFunc(changed, events.RouteRef.Compare)
	for _, ref := range slices.Compact(changed) {
		route, listed := routeIn(u.Routes, ref)
		if !listed {
			route = events.Route{Fleet: u.Fleet, Revision: u.Revision, RouteRef: ref, Stops: []events.Stop{}}
		}
		u.ChangedRoutes = append(u.ChangedRoutes, route)
	}
	u.Routes = nil
	return u
}

func routeIn(routes []events.Route, ref events.RouteRef) (_ events.Route, listed bool) {
	if i, listed := slices.BinarySearchFunc(routes, ref, events.Route.Compare); listed {
		return routes[i], true
	}
	return events.Route{}, false
}

func (c Config) getUpdates(w http.ResponseWriter, r *http.Request) {
	client, err := events.NewClient(c.NATS, r.PathValue("fleet"))
	if err != nil {
		fail(w, err)
		return
	}
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	updates := make(chan update)
	go func() {
		defer cancel() // after an error the browser connects again
		var sent *events.Plan
		for revision, err := range client.Watch(ctx) {
			if err != nil {
				return
			}
			select {
			case updates <- updateOf(revision, sent):
			case <-ctx.Done():
			}
			sent = &revision.Plan
		}
	}()

	w.Header().Set("Content-Type", "text/event-stream")
	connection := http.NewResponseController(w)
	for text := []byte(": replan\n\n"); ctx.Err() == nil; {
		_ = connection.SetWriteDeadline(time.Now().Add(2 * keepAlive)) // so that a stalled reader is dropped
		if _, err := w.Write(text); err != nil || connection.Flush() != nil {
			return
		}
		select {
		case u := <-updates:
			body, err := json.Marshal(u)
			if err != nil {
				return
			}
			text = fmt.Appendf(nil, "id: %d\ndata: %s\n\n", u.Revision, body)
		case <-time.After(keepAlive):
			text = []byte(":\n\n")
		case <-ctx.Done():
		}
	}
}
