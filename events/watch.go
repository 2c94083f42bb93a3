package events

import (
	"cmp"
	"context"
	"encoding/json"
	"iter"
	"maps"
	"slices"

	"go.opentelemetry.io/otel/trace"

	"github.com/replan/replan/internal/wire"
)

// Revision is what [Client.Watch] yields.
type Revision struct {
	// Plan is whole, with all its Routes. Their stops are shared between
	// revisions, so copy them before changing them.
	Plan Plan `json:"plan"`
	// Rejections are those published since the revision before.
	Rejections []Rejection `json:"rejections,omitzero"`
	// Trace continues the trace of the event that caused the revision: pass it
	// to trace.ContextWithSpanContext.
	Trace trace.SpanContext `json:"-"`
}

// Plan returns the current plan with its routes, or [ErrNoPlan].
func (c *Client) Plan(ctx context.Context) (Plan, error) {
	stream, err := c.js.Stream(ctx, wire.PlanStream)
	if err != nil {
		return Plan{}, explain(err)
	}
	last, err := wire.Last(ctx, stream, wire.Plans(c.fleet))
	if err != nil {
		return Plan{}, err
	}
	if last.Sequence == 0 {
		return Plan{}, ErrNoPlan
	}
	for revision, err := range c.Watch(ctx) {
		return revision.Plan, err
	}
	return Plan{}, ctx.Err()
}

// Watch yields the current plan, if there is one, and then every revision in
// order, also across reconnects. It ends when ctx does, or with an error.
func (c *Client) Watch(ctx context.Context) iter.Seq2[Revision, error] {
	return func(yield func(Revision, error) bool) {
		routes := map[RouteRef]Route{}
		var next Revision
		subjects := []string{wire.Routes(c.fleet), wire.Rejections(c.fleet), wire.Plans(c.fleet)}
		err := c.follow(ctx, subjects, func(msg wire.Message, stored int) (bool, error) {
			switch msg.Subject {
			case wire.Rejections(c.fleet):
				if stored > 0 {
					return true, nil
				}
				var rejection Rejection
				if err := json.Unmarshal(msg.Data, &rejection); err != nil {
					return false, err
				}
				next.Rejections = append(next.Rejections, rejection)
				return true, nil
			case wire.Plans(c.fleet):
				if stored > 1 {
					return true, nil // the next revision is half published, and has replaced routes of this one
				}
				if err := json.Unmarshal(msg.Data, &next.Plan); err != nil {
					return false, err
				}
				_, span := c.span(wire.Extract(ctx, msg.Header), "receive", trace.SpanKindConsumer)
				defer span.End()
				revision := next
				next = Revision{}
				revision.Trace, revision.Plan.Routes = span.SpanContext(), current(routes, revision.Plan.Period)
				return yield(revision, nil), nil
			default:
				var route Route
				err := json.Unmarshal(msg.Data, &route)
				routes[route.RouteRef] = route
				return true, err
			}
		})
		if err != nil {
			yield(Revision{}, err)
		}
	}
}

// WatchVehicle yields one vehicle's current routes and then each change to
// them, which is all that a driver's device needs. It ends as [Client.Watch] does.
func (c *Client) WatchVehicle(ctx context.Context, vehicle string) iter.Seq2[Route, error] {
	return func(yield func(Route, error) bool) {
		err := c.follow(ctx, []string{wire.VehicleRoutes(c.fleet, vehicle)}, func(msg wire.Message, _ int) (bool, error) {
			var route Route
			if err := json.Unmarshal(msg.Data, &route); err != nil {
				return false, err
			}
			_, span := c.span(wire.Extract(ctx, msg.Header), "receive", trace.SpanKindConsumer)
			defer span.End()
			return yield(route, nil), nil
		})
		if err != nil {
			yield(Route{}, err)
		}
	}
}

// follow hands over the last message of each subject and then all new ones.
// stored counts down to 1 through the former, and is 0 for the latter.
func (c *Client) follow(ctx context.Context, subjects []string, handle func(msg wire.Message, stored int) (more bool, err error)) error {
	reader, err := wire.Open(ctx, c.js, wire.PlanStream, wire.Selection{Subjects: subjects, Latest: true})
	if err != nil {
		return unlessDone(ctx, explain(err))
	}
	defer reader.Close()
	for stored := reader.Backlog; ; stored -= min(stored, 1) {
		msg, behind, err := reader.Next(ctx)
		if err != nil {
			return unlessDone(ctx, explain(err))
		}
		stored = min(stored, behind+1)
		// A stray publisher's message must not stop every watch for good.
		if more, unread := handle(msg, int(stored)); unread == nil && !more {
			return nil
		}
	}
}

func unlessDone(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return nil //nolint:nilerr // the caller ended the watch
	}
	return err
}

// current drops the routes that have left the plan, and lists the rest.
func current(routes map[RouteRef]Route, period int) []Route {
	maps.DeleteFunc(routes, func(_ RouteRef, r Route) bool {
		return r.Finished() && (len(r.Stops) == 0 || r.Period < period)
	})
	list := slices.AppendSeq(make([]Route, 0, len(routes)), maps.Values(routes))
	slices.SortFunc(list, func(a, b Route) int { return a.Compare(b.RouteRef) })
	return list
}

// Compare orders routes as a plan lists them: by period, then by vehicle.
func (r RouteRef) Compare(other RouteRef) int {
	return cmp.Or(cmp.Compare(r.Period, other.Period), cmp.Compare(r.Vehicle, other.Vehicle))
}
