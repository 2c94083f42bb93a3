package main

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
)

func (c *child) metric(t testing.TB, series string) float64 {
	t.Helper()
	return testkit.Metric(t, c.call(t, http.MethodGet, "/metrics", ""), series)
}

func (c *child) plan(t *testing.T, fleet string) events.Plan {
	t.Helper()
	return testkit.Decode[events.Plan](t, c.call(t, http.MethodGet, "/v1/fleets/"+fleet+"/plan", ""))
}

func TestKillLosesNothing(t *testing.T) {
	t.Parallel()
	t.Run("embedded", func(t *testing.T) {
		t.Parallel()
		killUnderLoad(t, "REPLAN_DATA="+t.TempDir())
	})
	t.Run("external", func(t *testing.T) {
		t.Parallel()
		killUnderLoad(t, "REPLAN_NATS="+testkit.StartNATS(t).URL, "REPLAN_REDIS="+testkit.RedisServer(t))
	})
}

// killUnderLoad has two fleets. One has come to rest, and must come back
// unchanged. The other takes orders until the service is killed.
func killUnderLoad(t *testing.T, variables ...string) {
	service := startServe(t, variables...)
	nc := dialOnce(t, service)
	testkit.Apply(t, testkit.Client(t, nc, "rested"), testkit.Town(1).Opening(12)...)
	testkit.Eventually(t, func() error {
		if service.metric(t, "replan_fleets_busy") > 0 {
			return errors.New("the search goes on")
		}
		return nil
	})
	rested := service.plan(t, "rested")

	town := testkit.Town(2)
	town.Vehicles, town.Features = 100, []testkit.Feature{testkit.Steady}
	testkit.Apply(t, testkit.Client(t, nc, "busy"), town.Opening(0)...)
	const seenOrders = 40
	client := testkit.Client(t, nc, "busy")
	ctx, stop := context.WithCancel(testkit.Context(t))
	defer stop()
	var flow sync.WaitGroup
	var acknowledged int
	var sequence uint64
	flow.Go(func() {
		for ; acknowledged < 10*seenOrders; acknowledged++ {
			stored, err := client.Send(ctx, events.Event{Data: town.Order()}, events.Event{Data: events.OrderCancelled{ID: "none"}})
			if err != nil {
				return
			}
			sequence = stored
		}
	})
	seen := testkit.Await(t, client, func(p events.Plan) bool { return len(testkit.Orders(p)) >= seenOrders })
	service.kill()
	stop()
	flow.Wait()

	service = startServe(t, variables...)
	nc = dialOnce(t, service)
	after := testkit.Await(t, testkit.Client(t, nc, "rested"), func(p events.Plan) bool { return p.Revision > rested.Revision })
	if got, want := testkit.JSON(t, after.Routes), testkit.JSON(t, rested.Routes); got != want {
		t.Errorf("the routes were\n%s\nand are\n%s", want, got)
	}
	client = testkit.Client(t, nc, "busy")
	last := testkit.Apply(t, client, events.Event{Data: events.ClockAdvanced{}})
	after = service.plan(t, "busy")
	testkit.CheckOrders(t, after, acknowledged)
	if last.Sequence <= sequence {
		t.Errorf("sequence %d was acknowledged, and is now %d", sequence, last.Sequence)
	}
	checkKeptInOrder(t, seen, after)
	// The event that was on its way may be stored as well.
	if rejected := len(testkit.Audit(t, nc, "busy").Rejections); rejected != acknowledged && rejected != acknowledged+1 {
		t.Errorf("%d events were rejected, of %d", rejected, acknowledged)
	}
	testkit.Eventually(t, func() error {
		published, err := client.Plan(t.Context())
		if stored := service.plan(t, "busy"); err == nil && testkit.JSON(t, stored) != testkit.JSON(t, published) {
			err = fmt.Errorf("revision %d in Redis is not revision %d on the stream", stored.Revision, published.Revision)
		}
		return err
	})
}

// dialOnce never reconnects, as the port may pass to another test's server.
func dialOnce(t *testing.T, service *child) *nats.Conn {
	t.Helper()
	nc, err := nats.Connect(service.nats, nats.NoReconnect())
	testkit.Check(t, err)
	t.Cleanup(nc.Close)
	return nc
}

// checkKeptInOrder requires that routes have changed only by taking new orders.
func checkKeptInOrder(t *testing.T, before, after events.Plan) {
	t.Helper()
	known := testkit.Orders(before)
	var kept []events.Route
	for _, route := range after.Routes {
		route.Stops = slices.DeleteFunc(slices.Clone(route.Stops), func(s events.Stop) bool { return s.Order != "" && known[s.Order] == 0 })
		if len(route.Stops) > 1 {
			kept = append(kept, route)
		}
	}
	if got, want := testkit.Outline(kept...), testkit.Outline(before.Routes...); got != want {
		t.Errorf("the routes were\n%s\nand are\n%s", want, got)
	}
}

func TestServeIsObservableAndStopsCleanly(t *testing.T) {
	t.Parallel()
	exports := make(chan []byte, 100)
	collector := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body) // it would show as missing spans
		exports <- body
	}))
	defer collector.Close()
	service := startServe(t, "OTEL_EXPORTER_OTLP_ENDPOINT="+collector.URL)

	const traceID = "0af7651916cd43dd8448eb211c80319c"
	nc := dialOnce(t, service)
	_, err := testkit.JetStream(t, nc).PublishMsg(testkit.Context(t), &nats.Msg{
		Subject: "replan.events.f", Header: nats.Header{"traceparent": {"00-" + traceID + "-b7ad6b7169203331-01"}}, Data: []byte("{"),
	})
	testkit.Check(t, err)
	testkit.Await(t, testkit.Client(t, nc, "f"), func(events.Plan) bool { return true })
	service.call(t, http.MethodPost, "/v1/fleets/f/events?wait=true", `{"type":"clock.advanced","data":{}}`)
	service.call(t, http.MethodGet, "/healthz", "")
	service.call(t, http.MethodGet, "/readyz", "")
	for series, want := range map[string]float64{
		"replan_fleets": 1, "replan_events_total": 2, `replan_rejections_total{code="malformed"}`: 1, `replan_revisions_total{reason="events"}`: 2,
		"replan_lag_events": 0, "replan_replicas": 1, "replan_stream_gaps_total": 0, `replan_unassigned_orders{fleet="f"}`: 0, `replan_shortages{fleet="f"}`: 0,
		`replan_latency_seconds_bucket{le="+Inf"}`: 2, `replan_stage_duration_seconds_count{stage="commit"}`: 2,
	} {
		testkit.Eventually(t, func() error {
			if got := service.metric(t, series); got != want {
				return fmt.Errorf("%s is %g, not %g", series, got, want)
			}
			return nil
		})
	}

	testkit.Check(t, service.Process.Signal(syscall.SIGTERM))
	testkit.Check(t, service.Wait())
	id, err := hex.DecodeString(traceID)
	testkit.Check(t, err)
	spans := 0
	for len(exports) > 0 {
		spans += bytes.Count(<-exports, id)
	}
	if spans != 6 {
		t.Errorf("%d spans of the trace were exported, not the revision and its five stages", spans)
	}
}
