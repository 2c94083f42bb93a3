package planner

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/trace"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/store"
	"github.com/replan/replan/internal/wire"
	"github.com/replan/replan/planner/internal/fleet"
)

// releaseTimeout is how long the servers may take over a revision of so many
// messages. A request that a dying server took is never answered, and the fleet waits as long.
func releaseTimeout(messages int) time.Duration {
	return 4*time.Second + time.Duration(messages)*20*time.Millisecond
}

// release commits a revision and then publishes it.
func (o *owner) release(ctx context.Context, r fleet.Revision, reason events.Reason) error {
	o.checkpoint.Revision = r.Plan.Revision
	r.Plan.Sequence, r.Plan.Reason = o.checkpoint.Sequence, cmp.Or(r.Plan.Reason, reason)
	trace.SpanFromContext(ctx).SetAttributes(
		attribute.Int64("replan.revision", int64(r.Plan.Revision)), attribute.Int64("replan.sequence", int64(r.Plan.Sequence)), //nolint:gosec // far from 2^63
		attribute.String("replan.reason", string(r.Plan.Reason)), attribute.Int("replan.routes", len(r.Routes)))
	bodies, err := o.commit(ctx, &r)
	if err != nil {
		return err
	}
	if err := o.publish(ctx, &r, bodies); err != nil {
		return err
	}
	o.revisions.Add(ctx, 1, metric.WithAttributes(attribute.String("reason", string(r.Plan.Reason))))
	o.inbox.cover(len(o.queue) + o.source.unread)
	o.figures.unassigned.Store(int64(len(r.Plan.Unassigned)))
	o.figures.shortages.Store(int64(len(r.Plan.Shortages)))
	o.search.follow(ctx, &r)
	o.recovering = false
	o.roads.estimated = r.Plan.Estimated
	o.suspects, o.quarantine.cold = suspects{}, false
	o.audits.released = time.Now()
	o.archive.period = r.Plan.Period
	return nil
}

// encoded is a revision's JSON, which Redis and NATS share.
type encoded struct {
	plan   []byte
	routes [][]byte
}

// encode panics on a value that JSON has no form for, such as an infinite
// cost. No retry would mend that, and the [quarantine] finds the event behind it.
func encode(message any) []byte {
	body, err := json.Marshal(message)
	if err != nil {
		panic(err)
	}
	return body
}

func (o *owner) commit(ctx context.Context, r *fleet.Revision) (bodies encoded, err error) {
	ctx, end := o.stage(ctx, "commit", time.Now())
	defer func() { end(err) }()
	bodies.plan = encode(r.Plan)
	update := store.Update{Checkpoint: o.checkpoint, Plan: bodies.plan, Routes: map[events.RouteRef][]byte{}, Left: r.Left, Whole: o.recovering}
	routes := r.Routes
	if o.recovering {
		routes = slices.Concat(routes, o.fleet.Routes())
	}
	for _, route := range routes {
		body := encode(route)
		bodies.routes = append(bodies.routes, body)
		if r.Listed(route) {
			update.Routes[route.RouteRef] = body
		}
	}
	ctx, cancel := context.WithTimeout(ctx, releaseTimeout(len(routes)))
	defer cancel()
	return bodies, o.writer.Commit(ctx, update)
}

// publish stores the rejections, the routes and then the plan.
func (o *owner) publish(ctx context.Context, r *fleet.Revision, bodies encoded) (err error) {
	ctx, end := o.stage(ctx, "publish", time.Now())
	defer func() { end(err) }()
	var messages []*nats.Msg
	add := func(subject string, body []byte) nats.Header {
		msg := &nats.Msg{Subject: subject, Data: body, Header: nats.Header{}}
		wire.Inject(ctx, msg.Header)
		messages = append(messages, msg)
		return msg.Header
	}
	for _, rejection := range o.rejected {
		add(wire.Rejections(o.id), encode(rejection)).Set(jetstream.MsgIDHeader, fmt.Sprintf("%s/%d", o.checkpoint.Stream, rejection.Sequence))
	}
	room := wire.Room(o.NATS)
	for i, route := range r.Routes {
		body, err := fit(bodies.routes[i], room, &route, halveRoute)
		if err != nil {
			return err
		}
		add(wire.Route(o.id, route.Period, route.Vehicle), body)
	}
	body, err := fit(bodies.plan, room, new(r.Plan), halvePlan)
	if err != nil {
		return err
	}
	header := add(wire.Plans(o.id), body)
	header.Set(wire.CountHeader, strconv.FormatUint(o.count, 10))
	if o.refusal != nil {
		header.Set(wire.RefusedHeader, string(o.refusal.Code))
	}
	if !o.since.IsZero() {
		header.Set(wire.SinceHeader, strconv.FormatInt(o.since.UnixNano(), 10))
	}

	ctx, cancel := context.WithTimeout(ctx, releaseTimeout(len(messages)))
	defer cancel()
	if err := o.publisher.Publish(ctx, messages); err != nil {
		return fmt.Errorf("publish revision %d: %w", r.Plan.Revision, err)
	}
	for _, rejection := range o.rejected {
		o.rejections.Add(ctx, 1, metric.WithAttributes(attribute.String("code", string(rejection.Code))))
	}
	o.rejected, o.since = nil, time.Time{}
	return nil
}
