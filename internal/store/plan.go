// Package store keeps each fleet's current plan and checkpoint in Redis.
// JetStream is the record: everything here can be rebuilt from it.
package store

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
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

func parseRouteField(field string) (r events.RouteRef, ok bool) {
	rest, ok := strings.CutPrefix(field, routePrefix)
	period, vehicle, _ := strings.Cut(rest, ":")
	number, err := strconv.Atoi(period)
	return events.RouteRef{Period: number, Vehicle: vehicle}, ok && err == nil
}

// Plan returns a fleet's plan with its routes, or events.ErrNoPlan.
func Plan(ctx context.Context, rdb redis.Cmdable, fleet string) (events.Plan, error) {
	body, err := PlanJSON(ctx, rdb, fleet)
	if err != nil {
		return events.Plan{}, err
	}
	var plan events.Plan
	if err := json.Unmarshal(body, &plan); err != nil {
		return events.Plan{}, fmt.Errorf("%w: %s: %w", ErrDamaged, planKey(fleet), err)
	}
	return plan, nil
}

// PlanJSON is [Plan] for a caller that would only encode it again, which takes
// many times longer than making a revision does.
func PlanJSON(ctx context.Context, rdb redis.Cmdable, fleet string) ([]byte, error) {
	fields, err := rdb.HGetAll(ctx, planKey(fleet)).Result()
	if err != nil {
		return nil, fmt.Errorf("read the plan from Redis: %w", err)
	}
	if fields[planField] == "" {
		return nil, events.ErrNoPlan
	}
	var refs []events.RouteRef
	size := len(`,"routes":[]`)
	for field, value := range fields {
		ref, isRoute := parseRouteField(field)
		if isRoute {
			refs = append(refs, ref)
		}
		size += len(value) + 1
		if (isRoute || field == planField) && !looksWhole(value) {
			return nil, fmt.Errorf("%w: field %q of %s", ErrDamaged, field, planKey(fleet))
		}
	}
	slices.SortFunc(refs, events.RouteRef.Compare)
	body := append(make([]byte, 0, size), strings.TrimSuffix(fields[planField], "}")...)
	body = append(body, `,"routes":[`...)
	for i, ref := range refs {
		if i > 0 {
			body = append(body, ',')
		}
		body = append(body, fields[routeField(ref)]...)
	}
	return append(body, "]}"...), nil
}

func looksWhole(object string) bool {
	return strings.HasPrefix(object, `{"`) && strings.HasSuffix(object, "}")
}
