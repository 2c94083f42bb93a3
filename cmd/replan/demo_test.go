package main

import (
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/replan/replan/events"
)

func TestDemoDrivesAUsersOrderAndGoesOn(t *testing.T) {
	demo := inBackground(t, "demo", "--http=127.0.0.1:0", "--listen-nats=127.0.0.1:0", "--speed=1000000")
	httpURL, natsURL := strings.Fields(demo.await("HTTP "))[1], strings.Fields(demo.await("NATS "))[1]
	demo.await("re-planned in")
	post := func(body string) {
		t.Helper()
		response, err := http.Post(httpURL+"/v1/fleets/demo/events", "application/json", strings.NewReader(body))
		if err != nil || response.Body.Close() != nil || response.StatusCode != http.StatusAccepted {
			t.Fatalf("got %+v, %v", response, err)
		}
	}
	post(demoOrder)
	demo.await("mine to van-")

	nc, client, err := clientFlags{Fleet: demoFleet, NATS: natsURL}.connect()
	if err != nil {
		t.Fatal(err)
	}
	defer nc.Close()
	for delivered := false; !delivered; {
		demo.await("re-planned in")
		plan, err := client.Plan(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for _, route := range plan.Routes {
			delivered = delivered || slices.ContainsFunc(route.Stops, func(s events.Stop) bool {
				return s.Order == "mine" && s.Kind == events.DeliveryStop && s.Status == events.Done
			})
		}
	}

	post(`{"type":"clock.advanced","time":"2200-01-01T23:00:00Z","data":{}}`)
	demo.await("Thu 08:00")
	if status := demo.finish(); status != 0 {
		t.Errorf("Ctrl-C gave status %d", status)
	}
}

func TestDemoAvoidsATakenPort(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address := listener.Addr().String()
	if got := ifFree(t.Context(), address); got != "" {
		t.Errorf("got %q for a taken port", got)
	}
	if status := run(t.Context(), []string{"demo", "--http", address, "--listen-nats=127.0.0.1:0"}, console{io.Discard, io.Discard}); status != exitFailure {
		t.Errorf("a taken port that was asked for gave status %d", status)
	}
	if err := listener.Close(); err != nil {
		t.Fatal(err)
	}
	if got := ifFree(t.Context(), address); got != address {
		t.Errorf("got %q for a free port", got)
	}
}
