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

func noFleet(fleet string) error {
	return &events.Error{Code: events.NotFound, Field: "fleet", Message: fmt.Sprintf("fleet %q has no plan: it exists from its first event", fleet)}
}

func (c Config) getPlan(w http.ResponseWriter, r *http.Request) {
	fleet := r.PathValue("fleet")
	if err := wire.CheckFleet(fleet); err != nil {
		fail(w, &events.Error{Code: events.Invalid, Field: "fleet", Message: err.Error()})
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
		plan, err = c.publishedPlan(ctx, fleet)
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
func (c Config) publishedPlan(ctx context.Context, fleet string) ([]byte, error) {
	client, err := events.NewClient(c.NATS, fleet)
	if err != nil {
		return nil, err
	}
	plan, err := client.Plan(ctx)
	if err != nil {
		return nil, err
	}
	return json.Marshal(plan)
}
