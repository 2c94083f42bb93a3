package events

import (
	"context"
	"encoding/json"
	"errors"
	"iter"
	"maps"
	"slices"
	"time"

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
	// Latency runs from the first event that the revision answers being stored
	// to the revision being stored. It is 0 if it answers none.
	Latency float64 `json:"latency,omitzero"`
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
// order, also across reconnects. A watch that falls behind the service's
// retention goes on from the current plan. It ends when ctx does, or with an error.
func (c *Client) Watch(ctx context.Context) iter.Seq2[Revision, error] {
	return func(yield func(Revision, error) bool) {
		var rejections []Rejection
		for {
			w := &watch{Client: c, yield: yield, routes: map[RouteRef]Route{}, rejections: rejections}
			err := w.run(ctx)
			rejections = w.rejections
			if errors.Is(err, errOvertaken) {
				continue
			}
			if err = unlessDone(ctx, explain(err)); err != nil {
				yield(Revision{}, err)
			}
			return
		}
	}
}

// completionTime is how long a watch that starts on a half-published revision waits for the rest.
const completionTime = time.Second

var errOvertaken = errors.New("revisions were purged before they were read")

// watch puts revisions together from their messages.
type watch struct {
	*Client
	yield      func(Revision, error) bool
	routes     map[RouteRef]Route
	rejections []Rejection
	// plan is the last plan message read.
	plan wire.Message
	// ahead holds the subjects of the routes that were stored after it.
	ahead []string
}

func (w *watch) run(ctx context.Context) error {
	subjects := []string{wire.Routes(w.fleet), wire.Rejections(w.fleet), wire.Plans(w.fleet)}
	reader, err := wire.Open(ctx, w.js, wire.PlanStream, wire.Selection{Subjects: subjects, Latest: true})
	if err != nil {
		return err
	}
	defer reader.Close()
	carried := len(w.rejections)
	for msg, err := range reader.Stored(ctx) {
		if err != nil {
			return err
		}
		w.read(msg)
		// A rejection counts only if it belongs to a revision that is still to come.
		if msg.Subject == wire.Plans(w.fleet) {
			w.rejections = w.rejections[:carried]
		}
	}
	// The current plan is owed until it is yielded, which waits while a revision is half published.
	owed := w.plan.Sequence > 0
	if owed && len(w.ahead) == 0 {
		owed = false
		if !w.emit(ctx, w.routes) {
			return nil
		}
	}
	for {
		msg, err := w.next(ctx, reader, owed)
		if owed && ctx.Err() == nil && errors.Is(err, context.DeadlineExceeded) {
			owed = false
			routes, err := w.undo(ctx)
			if err != nil || !w.emit(ctx, routes) {
				return err
			}
			continue
		}
		if err != nil {
			return err
		}
		if previous, said := wire.Number(msg, wire.PreviousHeader); said && w.plan.Sequence > 0 && previous > w.plan.Sequence {
			return errOvertaken
		}
		w.read(msg)
		if msg.Subject == wire.Plans(w.fleet) {
			owed = false
			if !w.emit(ctx, w.routes) {
				return nil
			}
		}
	}
}

func (w *watch) next(ctx context.Context, reader *wire.Reader, owed bool) (wire.Message, error) {
	if owed {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, completionTime)
		defer cancel()
	}
	msg, _, err := reader.Next(ctx)
	return msg, err
}

// read passes over a stray publisher's message, which must not stop every watch for good.
func (w *watch) read(msg wire.Message) {
	switch msg.Subject {
	case wire.Plans(w.fleet):
		w.plan, w.ahead = msg, nil
	case wire.Rejections(w.fleet):
		var rejection Rejection
		if json.Unmarshal(msg.Data, &rejection) == nil {
			w.rejections = append(w.rejections, rejection)
		}
	default:
		var route Route
		if json.Unmarshal(msg.Data, &route) == nil {
			w.routes[route.RouteRef], w.ahead = route, append(w.ahead, msg.Subject)
		}
	}
}

// emit yields the last plan with the given routes, and reports whether to go on.
func (w *watch) emit(ctx context.Context, routes map[RouteRef]Route) bool {
	var revision Revision
	if json.Unmarshal(w.plan.Data, &revision.Plan) != nil {
		return true
	}
	_, span := w.span(wire.Extract(ctx, w.plan.Header), "receive", trace.SpanKindConsumer)
	defer span.End()
	revision.Trace = span.SpanContext()
	revision.Plan.Routes = current(routes, revision.Plan.Period)
	revision.Latency = wire.Latency(w.plan).Seconds()
	for len(w.rejections) > 0 && w.rejections[0].Sequence <= revision.Plan.Sequence {
		revision.Rejections = append(revision.Rejections, w.rejections[0])
		w.rejections = w.rejections[1:]
	}
	return w.yield(revision, nil)
}

// undo returns the routes as of the last plan message, for a revision whose planner died.
func (w *watch) undo(ctx context.Context) (map[RouteRef]Route, error) {
	routes := maps.Clone(w.routes)
	for _, subject := range w.ahead {
		period, vehicle, _ := wire.ParseRoute(subject)
		delete(routes, RouteRef{Period: period, Vehicle: vehicle})
		// The first message after the plan ends the reading, and the subject has one.
		for msg, err := range wire.Through(ctx, w.js, wire.PlanStream, wire.Selection{Subjects: []string{subject}}, w.plan.Sequence) {
			if err != nil {
				return nil, err
			}
			var route Route
			if msg.Sequence < w.plan.Sequence && json.Unmarshal(msg.Data, &route) == nil {
				routes[route.RouteRef] = route
			}
		}
	}
	return routes, nil
}

// WatchVehicle yields one vehicle's current routes and then each change to
// them, which is all that a driver's device needs. It ends as [Client.Watch] does.
func (c *Client) WatchVehicle(ctx context.Context, vehicle string) iter.Seq2[Route, error] {
	return func(yield func(Route, error) bool) {
		if err := unlessDone(ctx, explain(c.watchVehicle(ctx, vehicle, yield))); err != nil {
			yield(Route{}, err)
		}
	}
}

func (c *Client) watchVehicle(ctx context.Context, vehicle string, yield func(Route, error) bool) error {
	reader, err := wire.Open(ctx, c.js, wire.PlanStream, wire.Selection{Subjects: []string{wire.VehicleRoutes(c.fleet, vehicle)}, Latest: true})
	if err != nil {
		return err
	}
	defer reader.Close()
	for more := true; more; {
		msg, _, err := reader.Next(ctx)
		if err != nil {
			return err
		}
		var route Route
		if json.Unmarshal(msg.Data, &route) == nil {
			_, span := c.span(wire.Extract(ctx, msg.Header), "receive", trace.SpanKindConsumer)
			more = yield(route, nil)
			span.End()
		}
	}
	return nil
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
