package planner_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"go.opentelemetry.io/otel/trace/noop"

	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
)

// recordSpans replaces the global provider, so its test cannot be parallel.
func recordSpans(t *testing.T) *tracetest.SpanRecorder {
	recorder := tracetest.NewSpanRecorder()
	otel.SetTracerProvider(trace.NewTracerProvider(trace.WithSpanProcessor(recorder)))
	t.Cleanup(func() { otel.SetTracerProvider(noop.NewTracerProvider()) })
	return recorder
}

func traceID(n int) string     { return fmt.Sprintf("%032x", n) }
func traceparent(n int) string { return fmt.Sprintf("00-%s-%016x-01", traceID(n), n) }

func publishTraced(t *testing.T, rig *testkit.Rig, header nats.Header, body string) uint64 {
	t.Helper()
	ack, err := testkit.JetStream(t, rig.Conn).PublishMsg(testkit.Context(t), &nats.Msg{Subject: "replan.events.test", Header: header, Data: []byte(body)})
	testkit.Check(t, err)
	return ack.Sequence
}

// spansOf waits for a trace's revision to end, and returns its spans by name.
func spansOf(t *testing.T, recorder *tracetest.SpanRecorder, n int) map[string]trace.ReadOnlySpan {
	t.Helper()
	spans := map[string]trace.ReadOnlySpan{}
	testkit.Eventually(t, func() error {
		for _, span := range recorder.Ended() {
			if span.SpanContext().TraceID().String() == traceID(n) {
				spans[span.Name()] = span
			}
		}
		if spans["replan"] == nil {
			return errors.New("no revision continues the trace")
		}
		return nil
	})
	return spans
}

func TestOneTraceRunsFromProducerToSubscriber(t *testing.T) {
	recorder := recordSpans(t)
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	testkit.Apply(t, rig.Client, testkit.Plane("van")...)
	sequence := publishTraced(t, rig, nats.Header{"traceparent": {traceparent(1)}}, testkit.JSON(t, testkit.Order("a", 10, 20)))
	for revision, err := range rig.Client.Watch(testkit.Context(t)) {
		if testkit.Check(t, err); revision.Plan.Sequence == sequence {
			if got := revision.Trace.TraceID().String(); got != traceID(1) {
				t.Errorf("the subscriber continues trace %s", got)
			}
			break
		}
	}

	spans := spansOf(t, recorder, 1)
	if parent := spans["replan"].Parent(); parent.SpanID().String() != fmt.Sprintf("%016x", 1) || !parent.IsRemote() {
		t.Errorf("the revision's parent is %s", parent.SpanID())
	}
	var previous trace.ReadOnlySpan
	for _, step := range [][2]string{
		{"queue wait", "replan"}, {"fold", "replan"}, {"repair", "replan"}, {"commit", "replan"}, {"publish", "replan"}, {"receive", "publish"},
	} {
		span, parent := spans[step[0]], spans[step[1]]
		if span == nil || span.Parent().SpanID() != parent.SpanContext().SpanID() || previous != nil && span.StartTime().Before(previous.StartTime()) {
			t.Fatalf("%q is missing, out of turn or no child of %q", step[0], step[1])
		}
		previous = span
	}
	stored := testkit.Stored(t, rig.Conn, wire.PlanStream)
	for _, msg := range stored[len(stored)-2:] {
		if got := msg.Header.Get("traceparent"); !strings.HasPrefix(got, "00-"+traceID(1)) {
			t.Errorf("%s has the traceparent %q", msg.Subject, got)
		}
	}
}

func TestABatchContinuesOneTraceAndLinksTheOthers(t *testing.T) {
	recorder := recordSpans(t)
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	rig.Stop() // so that the events are found together
	const tick = `"type":"clock.advanced","data":{}}`
	publishTraced(t, rig, nats.Header{"traceparent": {"nonsense"}}, "{"+tick)
	publishTraced(t, rig, nats.Header{"traceparent": {traceparent(1)}}, "{"+tick)
	publishTraced(t, rig, nats.Header{"Traceparent": {traceparent(2)}}, "not an event")
	publishTraced(t, rig, nil, `{"traceparent":"`+traceparent(3)+`",`+tick)
	rig.StartPlanner()

	var linked []string
	for _, link := range spansOf(t, recorder, 1)["replan"].Links() {
		linked = append(linked, link.SpanContext.TraceID().String())
	}
	if !slices.Equal(linked, []string{traceID(2), traceID(3)}) {
		t.Errorf("the links are %v", linked)
	}
}
