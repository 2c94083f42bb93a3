package planner

import (
	"context"
	"errors"
	"fmt"
	"maps"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/wire"
)

// resolve puts uploaded matrices in the place of their names in an event. A
// name that was never uploaded stays, for the fleet to refuse.
func (o *owner) resolve(ctx context.Context, a *arrival) error {
	configured, ok := a.event.Data.(events.FleetConfigured)
	if !ok {
		return nil
	}
	use := fmt.Sprintf("%s/%d", o.checkpoint.Stream, a.sequence)
	fill := func(t *events.Travel) error {
		if t == nil || t.Name == "" {
			return nil
		}
		body, err := wire.GetMatrix(ctx, o.js, t.Name, use)
		if errors.Is(err, wire.ErrNoMatrix) {
			return nil
		} else if err != nil {
			return err
		}
		if m, err := events.ParseMatrices(body); err == nil {
			t.Name, t.Durations, t.Distances = "", m.Durations, m.Distances
		}
		return nil
	}
	err := fill(&configured.Travel)
	for profile := range maps.Values(configured.Travel.Profiles) {
		err = errors.Join(err, fill(profile))
	}
	a.event.Data = configured
	return err
}
