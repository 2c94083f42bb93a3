package deploy_test

import (
	"compress/gzip"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	collector "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	"google.golang.org/protobuf/proto"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/service"
	"github.com/replan/replan/internal/telemetry"
	"github.com/replan/replan/internal/testkit"
)

const token = "secret"

// startBusy returns a service that has planned a town and rejected an event.
func startBusy(t *testing.T) (*service.Service, *telemetry.Telemetry) {
	logger := slog.New(slog.NewTextHandler(t.Output(), nil))
	providers, err := telemetry.Start(t.Context(), logger)
	testkit.Check(t, err)
	s, err := service.Start(testkit.Context(t), service.Options{Token: token, Metrics: providers.Metrics, Threads: 1, Logger: logger})
	testkit.Check(t, err)
	t.Cleanup(func() { testkit.Check(t, s.Close()) })
	_, err = testkit.Client(t, s.NATS, "f").Apply(testkit.Context(t), append(testkit.Town(1).Opening(10), events.Event{Data: events.OrderCancelled{ID: "none"}})...)
	testkit.Check(t, err)
	return s, providers
}

func get(url string) ([]byte, error) {
	response, err := http.Get(url)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: %s %s", url, response.Status, body)
	}
	return body, err
}

func scrape(s *service.Service) ([]byte, error) {
	return get(strings.Replace(s.HTTPURL, "//", "//:"+token+"@", 1) + "/metrics")
}

func TestEveryMetricThatIsNamedExists(t *testing.T) {
	s, _ := startBusy(t)
	for _, file := range []string{"prometheus/alerts.yaml", "prometheus/alerts_test.yaml", "grafana/replan.json"} {
		names := regexp.MustCompile(`\b(replan|process|go)_\w+`).FindAllString(testkit.ReadFile(t, file), -1)
		if len(names) == 0 {
			t.Errorf("%s names no metric", file)
		}
		testkit.Eventually(t, func() error {
			page, err := scrape(s)
			for _, name := range names {
				if err == nil && !regexp.MustCompile(`(?m)^`+name+`[ {]`).Match(page) {
					err = fmt.Errorf("%s names %s, which /metrics lacks", file, name)
				}
			}
			return err
		})
	}
}

func TestEveryMetricHasAPanel(t *testing.T) {
	s, _ := startBusy(t)
	page, err := scrape(s)
	testkit.Check(t, err)
	dashboard := testkit.ReadFile(t, "grafana/replan.json")
	metrics := regexp.MustCompile(`(?m)^# TYPE (replan_\w+)`).FindAllStringSubmatch(string(page), -1)
	if len(metrics) == 0 {
		t.Error("/metrics has none of replan's")
	}
	for _, metric := range metrics {
		if !regexp.MustCompile(`\b` + metric[1] + `(_bucket)?\b`).MatchString(dashboard) {
			t.Errorf("no panel shows %s", metric[1])
		}
	}
}

func TestTheAlertsFireWhenTheyShould(t *testing.T) {
	t.Parallel()
	command(t, "promtool", "check", "config", "--syntax-only", "prometheus/prometheus.yaml")
	command(t, "promtool", "check", "rules", "prometheus/alerts.yaml")
	command(t, "promtool", "test", "rules", "prometheus/alerts_test.yaml")
}

func TestPrometheusHasDataForEveryPanel(t *testing.T) {
	prometheus, address := testkit.Tool(t, "prometheus"), "127.0.0.1:"+testkit.SparePort(t)
	s, _ := startBusy(t)
	alerts, err := filepath.Abs("prometheus/alerts.yaml")
	testkit.Check(t, err)
	testkit.Background(t, prometheus, "--web.listen-address="+address, "--storage.tsdb.path="+t.TempDir(), "--config.file="+relocated(t,
		"prometheus/prometheus.yaml", "15s", "1s", "alerts.yaml", alerts, "/tmp/token", testkit.WriteFile(t, token+"\n"),
		`"replan-0:8080", "replan-1:8080", "replan-2:8080"`, strings.TrimPrefix(s.HTTPURL, "http://")))
	dashboard := testkit.Decode[struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}](t, []byte(testkit.ReadFile(t, "grafana/replan.json")))
	if len(dashboard.Panels) == 0 {
		t.Error("the dashboard has no panels")
	}
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			testkit.Eventually(t, func() error {
				answer, err := get("http://" + address + "/api/v1/query?query=" + url.QueryEscape(strings.ReplaceAll(target.Expr, "$__rate_interval", "1m")))
				if err == nil && !strings.Contains(string(answer), `"value"`) {
					err = fmt.Errorf("%s gives %s", target.Expr, answer)
				}
				return err
			})
		}
	}
}

// startJaeger stands in for Jaeger, and tells the name of each span that it gets.
func startJaeger(t *testing.T) (url string, names <-chan string) {
	spans := make(chan string, 10_000)
	jaeger := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var export collector.ExportTraceServiceRequest
		var body []byte
		unzipped, err := gzip.NewReader(r.Body)
		if err == nil {
			body, err = io.ReadAll(unzipped)
		}
		if err != nil || proto.Unmarshal(body, &export) != nil {
			return // it shows as missing spans
		}
		for _, resource := range export.GetResourceSpans() {
			for _, scope := range resource.GetScopeSpans() {
				for _, span := range scope.GetSpans() {
					spans <- span.GetName()
				}
			}
		}
	}))
	t.Cleanup(jaeger.Close)
	return jaeger.URL, spans
}

func TestSpansPassThroughTheCollector(t *testing.T) {
	otelcol := testkit.Tool(t, "otelcol")
	for _, protocol := range []string{"http/protobuf", "grpc"} {
		t.Run(protocol, func(t *testing.T) {
			jaeger, names := startJaeger(t)
			address := map[string]string{"http/protobuf": "127.0.0.1:" + testkit.SparePort(t), "grpc": "127.0.0.1:" + testkit.SparePort(t)}
			testkit.Background(t, otelcol, "--config=file:"+relocated(t, "collector.yaml",
				"0.0.0.0:4318", address["http/protobuf"], "0.0.0.0:4317", address["grpc"], "http://jaeger:4318", jaeger))
			testkit.AwaitListener(t, address[protocol])
			t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", "http://"+address[protocol])
			t.Setenv("OTEL_EXPORTER_OTLP_PROTOCOL", protocol)
			s, providers := startBusy(t)
			testkit.Check(t, s.Close())
			testkit.Check(t, providers.Stop(testkit.Context(t)))
			for missing := []string{"send", "replan", "queue wait", "fold", "repair", "commit", "publish", "receive"}; len(missing) > 0; {
				name := testkit.Receive(t, fmt.Sprint("the spans ", missing), names)
				missing = slices.DeleteFunc(missing, func(m string) bool { return m == name })
			}
		})
	}
}
