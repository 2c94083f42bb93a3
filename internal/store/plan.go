// Package store keeps each fleet's current plan and checkpoint in Redis.
// JetStream is the record: everything here can be rebuilt from it.
package store

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/redis/go-redis/v9"

	"github.com/replan/replan/events"
)

const (
	planField   = "plan"
	routePrefix = "route:"
)

// The braces keep a fleet's keys in one slot of a cluster, as a script needs.
func planKey(fleet string) string       { return "replan:{" + fleet + "}:plan" }
func checkpointKey(fleet string) string { return "replan:{" + fleet + "}:checkpoint" }

func routeField(r events.RouteRef) string {
	return fmt.Sprintf("%s%d:%s", routePrefix, r.Period, r.Vehicle)
}

// Plan returns a fleet's plan with its routes, or events.ErrNoPlan.
func Plan(ctx context.Context, rdb redis.Cmdable, fleet string) (events.Plan, error) {
	fields, err := rdb.HGetAll(ctx, planKey(fleet)).Result()
	if err != nil {
		return events.Plan{}, fmt.Errorf("read the plan from Redis: %w", err)
	}
	if fields[planField] == "" {
		return events.Plan{}, events.ErrNoPlan
	}
	var plan events.Plan
	routes := make([]events.Route, 0, len(fields))
	for name, value := range fields {
		if name == planField {
			err = json.Unmarshal([]byte(value), &plan)
		} else if strings.HasPrefix(name, routePrefix) {
			routes = append(routes, events.Route{})
			err = json.Unmarshal([]byte(value), &routes[len(routes)-1])
		}
		if err != nil {
			return events.Plan{}, fmt.Errorf("%w: field %q of %s: %w", ErrDamaged, name, planKey(fleet), err)
		}
	}
	slices.SortFunc(routes, func(a, b events.Route) int { return a.Compare(b.RouteRef) })
	plan.Routes = routes
	return plan, nil
}
