package telemetry_test

import (
	"context"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
	collector "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"github.com/replan/replan/internal/telemetry"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/planner"
)

// receiver takes OTLP in both its protocols.
type receiver struct {
	collector.UnimplementedTraceServiceServer
	exports          chan *collector.ExportTraceServiceRequest
	httpURL, grpcURL string
}

func (r *receiver) Export(_ context.Context, export *collector.ExportTraceServiceRequest) (*collector.ExportTraceServiceResponse, error) {
	r.exports <- export
	return &collector.ExportTraceServiceResponse{}, nil
}

func (r *receiver) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	export := new(collector.ExportTraceServiceRequest)
	if body, err := io.ReadAll(request.Body); err != nil || request.URL.Path != "/v1/traces" || proto.Unmarshal(body, export) != nil {
		w.WriteHeader(http.StatusBadRequest)
		return
	}
	r.exports <- export
}

func startReceiver(t *testing.T) *receiver {
	r := &receiver{exports: make(chan *collector.ExportTraceServiceRequest, 10)}
	web, rpc := httptest.NewServer(r), grpc.NewServer()
	t.Cleanup(web.Close)
	t.Cleanup(rpc.Stop)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Check(t, err)
	collector.RegisterTraceServiceServer(rpc, r)
	go rpc.Serve(listener) //nolint:errcheck // it would show as a missing export
	r.httpURL, r.grpcURL = web.URL, "http://"+listener.Addr().String()
	return r
}

func start(t *testing.T, variables ...string) (*telemetry.Telemetry, error) {
	for _, v := range os.Environ() {
		if name, _, _ := strings.Cut(v, "="); strings.HasPrefix(name, "OTEL_") {
			t.Setenv(name, "")
			testkit.Check(t, os.Unsetenv(name))
		}
	}
	for _, v := range variables {
		name, value, _ := strings.Cut(v, "=")
		t.Setenv(name, value)
	}
	return telemetry.Start(t.Context(), slog.New(slog.NewTextHandler(t.Output(), nil)))
}

func TestSpansGoWhereTheStandardVariablesSay(t *testing.T) {
	r := startReceiver(t)
	endpoint := "OTEL_EXPORTER_OTLP_ENDPOINT=" + r.httpURL
	for name, c := range map[string]struct {
		variables []string
		service   string // empty if nothing is exported
	}{
		"http":     {[]string{endpoint}, "replan"},
		"grpc":     {[]string{"OTEL_EXPORTER_OTLP_ENDPOINT=" + r.grpcURL, "OTEL_EXPORTER_OTLP_PROTOCOL=grpc"}, "replan"},
		"named":    {[]string{"OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=" + r.httpURL + "/v1/traces", "OTEL_SERVICE_NAME=north"}, "north"},
		"none":     {[]string{endpoint, "OTEL_TRACES_EXPORTER=none"}, ""},
		"disabled": {[]string{endpoint, "OTEL_SDK_DISABLED=TRUE"}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			started, err := start(t, c.variables...)
			testkit.Check(t, err)
			_, span := otel.Tracer("test").Start(t.Context(), "work")
			span.End()
			testkit.Check(t, started.Stop(testkit.Context(t)))
			if !span.SpanContext().IsValid() {
				t.Error("there is no trace to pass on")
			}
			service := ""
			for len(r.exports) > 0 {
				spans := (<-r.exports).GetResourceSpans()[0]
				for _, a := range spans.GetResource().GetAttributes() {
					if a.GetKey() == "service.name" && spans.GetScopeSpans()[0].GetSpans()[0].GetName() == "work" {
						service = a.GetValue().GetStringValue()
					}
				}
			}
			if service != c.service {
				t.Errorf("the span came from %q, want %q", service, c.service)
			}
		})
	}
}

func TestAnUnknownProtocolIsRefused(t *testing.T) {
	_, err := start(t, "OTEL_EXPORTER_OTLP_ENDPOINT="+startReceiver(t).httpURL, "OTEL_EXPORTER_OTLP_PROTOCOL=pigeon")
	if err == nil || !strings.Contains(err.Error(), "OTEL_EXPORTER_OTLP_PROTOCOL") {
		t.Errorf("got %v", err)
	}
}

func TestAFaultyVariableIsNotQuoted(t *testing.T) {
	t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", startReceiver(t).httpURL)
	t.Setenv("OTEL_EXPORTER_OTLP_HEADERS", "Authorization: Bearer secret")
	var log strings.Builder
	started, err := telemetry.Start(t.Context(), slog.New(slog.NewTextHandler(&log, nil)))
	testkit.Check(t, err)
	testkit.Check(t, started.Stop(testkit.Context(t)))
	if got := log.String(); !strings.Contains(got, "headers") || strings.Contains(got, "secret") {
		t.Errorf("it logged %q", got)
	}
}

func TestEveryFleetKeepsItsSeries(t *testing.T) {
	started, err := start(t)
	testkit.Check(t, err)
	gauge, err := otel.Meter("test").Int64Gauge("orders")
	testkit.Check(t, err)
	for fleet := range planner.DefaultMaxFleets {
		gauge.Record(t.Context(), 1, metric.WithAttributes(attribute.Int("fleet", fleet)))
	}
	page := httptest.NewRecorder()
	started.Metrics.ServeHTTP(page, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	if got := strings.Count(page.Body.String(), "orders{fleet="); got != planner.DefaultMaxFleets {
		t.Errorf("%d fleets have a series", got)
	}
}
