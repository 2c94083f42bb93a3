package web

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/wire"
)

func (c Config) getFleets(w http.ResponseWriter, r *http.Request) {
	js, err := jetstream.New(c.NATS)
	var stream jetstream.Stream
	if err == nil {
		stream, err = js.Stream(r.Context(), wire.EventStream)
	}
	var info *jetstream.StreamInfo
	if err == nil {
		info, err = stream.Info(r.Context(), jetstream.WithSubjectFilter(wire.Events(wire.Any)))
	}
	if err != nil {
		fail(w, err)
		return
	}
	type entry struct {
		Fleet string `json:"fleet"`
	}
	fleets := []entry{}
	for _, subject := range slices.Sorted(maps.Keys(info.State.Subjects)) {
		if fleet := wire.FleetOf(subject); wire.CheckFleet(fleet) == nil {
			fleets = append(fleets, entry{fleet})
		}
	}
	reply(w, http.StatusOK, struct {
		Fleets []entry `json:"fleets"`
	}{fleets})
}

// keepAlive is how often a quiet stream shows proxies that it is still in use.
const keepAlive = 15 * time.Second

// update is one server-sent event. Only the first of a connection has all the routes.
type update struct {
	events.Plan
	ChangedRoutes []events.Route     `json:"changed_routes,omitzero"`
	Rejections    []events.Rejection `json:"rejections,omitzero"`
}

func updateOf(revision events.Revision, first bool) update {
	u := update{Plan: revision.Plan, Rejections: revision.Rejections}
	if first {
		return u
	}
	for _, ref := range u.Changed {
		route := events.Route{Fleet: u.Fleet, Revision: u.Revision, RouteRef: ref, Stops: []events.Stop{}}
		if i, listed := slices.BinarySearchFunc(u.Routes, ref, events.Route.Compare); listed {
			route = u.Routes[i]
		}
		u.ChangedRoutes = append(u.ChangedRoutes, route)
	}
	u.Routes = nil
	return u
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
		first := true
		for revision, err := range client.Watch(ctx) {
			if err != nil {
				return
			}
			select {
			case updates <- updateOf(revision, first):
			case <-ctx.Done():
			}
			first = false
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
