// Package telemetry sets up the process's OpenTelemetry providers from the
// standard OTEL_* variables.
package telemetry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"strings"

	"github.com/go-logr/logr"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	otelprometheus "go.opentelemetry.io/otel/exporters/prometheus"
	"go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/resource"
	"go.opentelemetry.io/otel/sdk/trace"
)

// Telemetry is the installed providers.
type Telemetry struct {
	// Metrics answers Prometheus.
	Metrics http.Handler

	traces *trace.TracerProvider
	meters *metric.MeterProvider
}

// Start installs the global providers. Spans are always made, so that every
// message has a traceparent, and are exported if an OTLP endpoint is set.
func Start(ctx context.Context, logger *slog.Logger) (*Telemetry, error) {
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { logger.Warn("telemetry", "error", err) }))
	otel.SetLogger(logr.New(terseLog{logger}))
	service, err := resource.New(ctx,
		resource.WithAttributes(attribute.String("service.name", "replan")), resource.WithFromEnv(), resource.WithTelemetrySDK())
	if err != nil {
		return nil, fmt.Errorf("read OTEL_RESOURCE_ATTRIBUTES: %w", err)
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	reader, err := otelprometheus.New(otelprometheus.WithRegisterer(registry), otelprometheus.WithoutScopeInfo())
	if err != nil {
		return nil, err
	}
	options := []trace.TracerProviderOption{trace.WithResource(service)}
	if exportsSpans() {
		exporter, err := spanExporter(ctx)
		if err != nil {
			return nil, err
		}
		options = append(options, trace.WithBatcher(exporter))
	}
	t := &Telemetry{
		Metrics: promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		traces:  trace.NewTracerProvider(options...),
		// The planner bounds its fleets. The SDK would merge the series of all but 2,000.
		meters: metric.NewMeterProvider(metric.WithResource(service), metric.WithReader(reader), metric.WithCardinalityLimit(0)),
	}
	otel.SetTracerProvider(t.traces)
	otel.SetMeterProvider(t.meters)
	return t, nil
}

// Stop exports the spans that remain.
func (t *Telemetry) Stop(ctx context.Context) error {
	return errors.Join(t.traces.Shutdown(ctx), t.meters.Shutdown(ctx))
}

func exportsSpans() bool {
	if strings.EqualFold(os.Getenv("OTEL_SDK_DISABLED"), "true") {
		return false
	}
	if exporters := os.Getenv("OTEL_TRACES_EXPORTER"); exporters != "" {
		return strings.Contains(exporters, "otlp")
	}
	return otlpSetting("ENDPOINT") != ""
}

func spanExporter(ctx context.Context) (trace.SpanExporter, error) {
	switch protocol := otlpSetting("PROTOCOL"); protocol {
	case "grpc":
		return otlptracegrpc.New(ctx)
	case "", "http/protobuf":
		return otlptracehttp.New(ctx)
	default:
		return nil, fmt.Errorf("OTEL_EXPORTER_OTLP_PROTOCOL must be grpc or http/protobuf, not %q", protocol)
	}
}

func otlpSetting(name string) string {
	return cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_TRACES_"+name), os.Getenv("OTEL_EXPORTER_OTLP_"+name))
}

// terseLog keeps only the headings of the SDK's complaints. Their details quote
// the variable that could not be read, which may hold a collector's key.
type terseLog struct{ logger *slog.Logger }

func (l terseLog) Error(_ error, heading string, _ ...any) {
	l.logger.Warn("telemetry: check the OTEL_* variables", "failed", heading)
}
func (terseLog) Init(logr.RuntimeInfo)            {}
func (terseLog) Enabled(int) bool                 { return false }
func (terseLog) Info(int, string, ...any)         {}
func (l terseLog) WithValues(...any) logr.LogSink { return l }
func (l terseLog) WithName(string) logr.LogSink   { return l }
