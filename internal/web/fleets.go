package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/store"
	"github.com/replan/replan/internal/wire"
)

func (c Config) getFleets(w http.ResponseWriter, r *http.Request) {
	subjects, err := c.eventSubjects(r.Context())
	if err != nil {
		fail(w, err)
		return
	}
	type entry struct {
		Fleet string `json:"fleet"`
	}
	fleets := []entry{}
	for _, subject := range subjects {
		if fleet := wire.FleetOf(subject); wire.CheckFleet(fleet) == nil {
			fleets = append(fleets, entry{fleet})
		}
	}
	reply(w, http.StatusOK, struct {
		Fleets []entry `json:"fleets"`
	}{fleets})
}

// eventSubjects lists, in order, the subjects that hold events.
func (c Config) eventSubjects(ctx context.Context) ([]string, error) {
	js, err := jetstream.New(c.NATS)
	if err != nil {
		return nil, err
	}
	stream, err := js.Stream(ctx, wire.EventStream)
	if err != nil {
		return nil, err
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(wire.Events(wire.Any)))
	if err != nil {
		return nil, err
	}
	return slices.Sorted(maps.Keys(info.State.Subjects)), nil
}

func noFleet(fleet string) error {
	return &events.Error{Code: events.NotFound, Field: "fleet", Message: fmt.Sprintf("fleet %q has no plan: it exists from its first event", fleet)}
}

func (c Config) getPlan(w http.ResponseWriter, r *http.Request) {
	fleet := r.PathValue("fleet")
	client, err := events.NewClient(c.NATS, fleet)
	if err != nil {
		fail(w, err)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), maxWait)
	defer cancel()
	plan, err := store.PlanJSON(ctx, c.Redis, fleet)
	if errors.Is(err, events.ErrNoPlan) {
		// Just after a start, Redis may not have been filled yet.
		select {
		case <-c.Recovered:
			plan, err = store.PlanJSON(ctx, c.Redis, fleet)
		case <-ctx.Done():
			err = errors.New("fleets are being restored")
		}
	}
	if errors.Is(err, events.ErrNoPlan) {
		plan, err = publishedPlan(ctx, client)
	}
	switch {
	case errors.Is(err, events.ErrNoPlan):
		fail(w, noFleet(fleet))
	case err != nil:
		fail(w, err)
	default:
		replyRaw(w, plan)
	}
}

// publishedPlan stands in for a plan that Redis has lost, until the next revision restores it.
func publishedPlan(ctx context.Context, client *events.Client) ([]byte, error) {
	plan, err := client.Plan(ctx)
	if err != nil {
		return nil, err
	}
	return json.Marshal(plan)
}
