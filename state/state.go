// Package state reads a fleet's current plan from Redis, for programs that
// want it without subscribing to NATS.
package state

import (
	"context"

	"github.com/redis/go-redis/v9"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/store"
)

// Plan returns one whole revision of a fleet's plan, with every route that has
// stops, or [events.ErrNoPlan].
func Plan(ctx context.Context, rdb redis.Cmdable, fleet string) (events.Plan, error) {
	return store.Plan(ctx, rdb, fleet)
}
