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

// releaseTimeout is how long the servers may take over one revision.
const releaseTimeout = 30 * time.Second

// release commits a revision and then publishes it.
func (o *owner) release(ctx context.Context, r fleet.Revision, reason events.Reason) error {
	o.checkpoint.Revision = r.Plan.Revision
	r.Plan.Sequence, r.Plan.Reason = o.checkpoint.Sequence, cmp.Or(r.Plan.Reason, reason)
	trace.SpanFromContext(ctx).SetAttributes(
		attribute.Int64("replan.revision", int64(r.Plan.Revision)), attribute.Int64("replan.sequence", int64(r.Plan.Sequence)), //nolint:gosec // far from 2^63
		attribute.String("replan.reason", string(r.Plan.Reason)), attribute.Int("replan.routes", len(r.Routes)))
	ctx, cancel := context.WithTimeout(ctx, releaseTimeout)
	defer cancel()
	bodies, err := o.commit(ctx, &r)
	if err != nil {
		return err
	}
	if err := o.publish(ctx, &r, bodies); err != nil {
		return err
	}
	o.revisions.Add(ctx, 1, metric.WithAttributes(attribute.String("reason", string(r.Plan.Reason))))
	o.figures.unassigned.Store(int64(len(r.Plan.Unassigned)))
	o.figures.shortages.Store(int64(len(r.Plan.Shortages)))
	o.search.follow(ctx, &r)
	o.recovering, o.roads.estimated = false, r.Plan.Estimated
	return nil
}

// encoded is a revision's JSON, which Redis and NATS share.
type encoded struct {
	plan   []byte
	routes [][]byte
}

func (o *owner) commit(ctx context.Context, r *fleet.Revision) (bodies encoded, err error) {
	ctx, end := o.stage(ctx, "commit", time.Now())
	defer func() { end(err) }()
	if bodies.plan, err = json.Marshal(r.Plan); err != nil {
		return bodies, err
	}
	update := store.Update{Checkpoint: o.checkpoint, Plan: bodies.plan, Routes: map[events.RouteRef][]byte{}, Left: r.Left, Whole: o.recovering}
	routes := r.Routes
	if o.recovering {
		routes = slices.Concat(routes, o.fleet.Routes())
	}
	for _, route := range routes {
		body, err := json.Marshal(route)
		if err != nil {
			return bodies, err
		}
		if bodies.routes = append(bodies.routes, body); r.Listed(route) {
			update.Routes[route.RouteRef] = body
		}
	}
	return bodies, o.writer.Commit(ctx, update)
}

// publish stores the rejections, the routes and then the plan. Each route and
// plan is fenced by the message before it on its subject, so a planner that has
// been replaced cannot put an old revision over a new one.
func (o *owner) publish(ctx context.Context, r *fleet.Revision, bodies encoded) (err error) {
	ctx, end := o.stage(ctx, "publish", time.Now())
	defer func() { end(err) }()
	var messages []*nats.Msg
	add := func(subject string, body []byte, key, value string) {
		msg := &nats.Msg{Subject: subject, Data: body, Header: nats.Header{key: {value}}}
		wire.Inject(ctx, msg.Header)
		messages = append(messages, msg)
	}
	fenced := func(subject string, body []byte) {
		add(subject, body, jetstream.ExpectedLastSubjSeqHeader, strconv.FormatUint(o.stored[subject], 10))
	}
	for _, rejection := range o.rejected {
		body, err := json.Marshal(rejection)
		if err != nil {
			return err
		}
		add(wire.Rejections(o.id), body, jetstream.MsgIDHeader, fmt.Sprintf("%s/%d", o.checkpoint.Stream, rejection.Sequence))
	}
	room := wire.Room(o.NATS)
	for i, route := range r.Routes {
		body, err := fit(bodies.routes[i], room, &route, halveRoute)
		if err != nil {
			return err
		}
		fenced(wire.Route(o.id, route.Period, route.Vehicle), body)
	}
	body, err := fit(bodies.plan, room, new(r.Plan), halvePlan)
	if err != nil {
		return err
	}
	fenced(wire.Plans(o.id), body)

	sequences, err := wire.Append(ctx, o.NATS, messages)
	if err != nil {
		return fmt.Errorf("publish revision %d: %w", r.Plan.Revision, err)
	}
	for i, msg := range messages {
		o.stored[msg.Subject] = sequences[i]
	}
	for _, rejection := range o.rejected {
		o.rejections.Add(ctx, 1, metric.WithAttributes(attribute.String("code", string(rejection.Code))))
	}
	o.rejected = nil
	return nil
}
