package planner

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/trace"
)

const scope = "github.com/replan/replan/planner"

// instruments carry no fleet label, as there may be thousands of fleets. Only
// spans and the two gauges of [service.observe] do.
type instruments struct {
	tracer                                    trace.Tracer
	latency, stages                           metric.Float64Histogram
	events, rejections, revisions, iterations metric.Int64Counter
	adaptationGain                            metric.Float64Counter
	gaps, adaptations                         metric.Int64Counter
	fleets, busyFleets                        metric.Int64UpDownCounter
}

func newInstruments() (instruments, error) {
	meter := otel.Meter(scope)
	var all error
	histogram := func(name, description string) metric.Float64Histogram {
		h, err := meter.Float64Histogram(name, metric.WithDescription(description), metric.WithUnit("s"),
			metric.WithExplicitBucketBoundaries(.0001, .00025, .0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10))
		all = errors.Join(all, err)
		return h
	}
	counter := func(name, description string) metric.Int64Counter {
		c, err := meter.Int64Counter(name, metric.WithDescription(description))
		all = errors.Join(all, err)
		return c
	}
	gauge := func(name, description string) metric.Int64UpDownCounter {
		g, err := meter.Int64UpDownCounter(name, metric.WithDescription(description))
		all = errors.Join(all, err)
		return g
	}
	i := instruments{
		tracer:     otel.Tracer(scope),
		latency:    histogram("replan.latency", "From an event being stored to the revision that covers it being stored."),
		stages:     histogram("replan.stage.duration", "Time spent in each stage of a revision."),
		events:     counter("replan.events", "Events folded, rejected ones included."),
		rejections: counter("replan.rejections", "Events rejected, by code."),
		revisions:  counter("replan.revisions", "Revisions published, by reason."),
		iterations: counter("replan.search.iterations", "Iterations of the background search."),
		gaps:       counter("replan.stream.gaps", "Times that a stream was found trimmed or recreated."),
		fleets:     gauge("replan.fleets", "Fleets that this service plans."),
		busyFleets: gauge("replan.fleets.busy", "Fleets that are answering events or searching. The others rest."),
	}
	gain, err := meter.Float64Counter("replan.adaptation.gain", metric.WithDescription("Cost saved by the adaptation steps whose plans were adopted."))
	i.adaptationGain, all = gain, errors.Join(all, err)
	i.adaptations = counter("replan.adaptations", "Adaptation steps, one for each period that a fleet with work opens.")
	i.adaptationGain.Add(context.Background(), 0)
	i.adaptations.Add(context.Background(), 0)
	i.gaps.Add(context.Background(), 0) // an alert on its increase needs the zero
	return i, all
}

// figures are what a fleet's owner shows to the gauges.
type figures struct {
	unassigned, shortages atomic.Int64
	inbox                 *inbox
}

// observe reports the gauges until the registration is ended. A fleet that has
// moved to another replica leaves no series behind.
func (s *service) observe() (metric.Registration, error) {
	meter := otel.Meter(scope)
	var all error
	gauge := func(name, description string) metric.Int64ObservableGauge {
		g, err := meter.Int64ObservableGauge(name, metric.WithDescription(description))
		all = errors.Join(all, err)
		return g
	}
	lag := gauge("replan.lag.events", "Events of this replica's fleets that are stored, and that no revision covers yet.")
	unassigned := gauge("replan.unassigned.orders", "Orders that a fleet's plan leaves out.")
	shortages := gauge("replan.shortages", "Shortages in a fleet's plan.")
	replicas := gauge("replan.replicas", "Replicas that share the fleets, as this one sees them.")
	if all != nil {
		return nil, all
	}
	return meter.RegisterCallback(func(_ context.Context, o metric.Observer) error {
		var behind int64
		for id, value := range s.figures.Range {
			f, fleet := value.(*figures), metric.WithAttributes(attribute.String("fleet", id.(string)))
			behind += f.inbox.lag()
			o.ObserveInt64(unassigned, f.unassigned.Load(), fleet)
			o.ObserveInt64(shortages, f.shortages.Load(), fleet)
		}
		o.ObserveInt64(lag, behind)
		o.ObserveInt64(replicas, s.replicas.Load())
		return nil
	}, lag, unassigned, shortages, replicas)
}

// stage times one part of a revision that began at the given time, as a span and in a histogram.
func (i *instruments) stage(ctx context.Context, name string, began time.Time) (_ context.Context, end func(error)) {
	ctx, span := i.tracer.Start(ctx, name, trace.WithTimestamp(began))
	return ctx, func(err error) {
		if err != nil {
			span.SetStatus(codes.Error, err.Error())
		}
		span.End()
		i.stages.Record(ctx, time.Since(began).Seconds(), metric.WithAttributes(attribute.String("stage", name)))
	}
}
