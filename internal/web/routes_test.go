package web_test

import (
	"bufio"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/web"
)

func TestQuotes(t *testing.T) {
	s := newSite(t)
	const path, order = "/v1/fleets/test/quote", `{"delivery":{"location":{"x":3,"y":4}}}`
	expect(t, s.call("POST", path, order), http.StatusNotFound, "has no plan")
	testkit.Apply(t, s.Client, testkit.Plane("van")...)
	expect(t, s.call("POST", path, order), http.StatusOK, `"added_cost":10`)
	expect(t, s.call("POST", path, `{"skills":["cold"],"pickup":{"location":{"x":3,"y":4}}}`), http.StatusOK, `{"options":[],"reason":"skills"}`)
	expect(t, s.call("POST", path, `{"laod":1}`), http.StatusBadRequest, `"field":"laod"`)
	expect(t, s.call("POST", path, ``), http.StatusBadRequest, `"malformed"`)
}

func TestMatricesAndFleets(t *testing.T) {
	s := newSite(t)
	expect(t, s.call("GET", "/v1/fleets", ""), http.StatusOK, `{"fleets":[]}`)
	expect(t, s.call("PUT", "/v1/matrices/town", `{"durations":[[0,1],[2]]}`), http.StatusBadRequest, `"field":"durations[1]"`)
	expect(t, s.call("PUT", "/v1/matrices/town", `{"durations":[[0,1],[2,0]],"distances":[[0,10],[20,0]]}`), http.StatusOK, `"locations":2`)
	expect(t, s.call("POST", eventsPath+"?wait=true", `{"type":"fleet.configured","data":{"travel":{"kind":"matrix","name":"town"}}}
		{"type":"vehicle.added","data":{"id":"van","start":{"index":0}}}
		{"type":"order.placed","data":{"id":"a","delivery":{"location":{"index":1}}}}`), http.StatusOK, `"total":30,`)
	expect(t, s.call("GET", "/v1/fleets", ""), http.StatusOK, `{"fleets":[{"fleet":"test"}]}`)
}

func TestUpdatesGiveThePlanAndThenWhatChanges(t *testing.T) {
	s := newSite(t)
	testkit.Apply(t, s.Client, append(testkit.Plane("van"), testkit.Order("a", 1, 2))...)
	server := httptest.NewServer(web.Handler(s.Config))
	defer server.Close()
	request, err := http.NewRequestWithContext(s.ctx, http.MethodGet, server.URL+"/v1/fleets/test/updates", http.NoBody)
	testkit.Check(t, err)
	response, err := server.Client().Do(request)
	testkit.Check(t, err)
	defer response.Body.Close()
	type update struct {
		events.Plan
		ChangedRoutes []events.Route `json:"changed_routes"`
	}
	lines := bufio.NewScanner(response.Body)
	next := func() update {
		for lines.Scan() {
			if data, ok := strings.CutPrefix(lines.Text(), "data: "); ok {
				return testkit.Decode[update](t, []byte(data))
			}
		}
		t.Fatal("the stream ended:", lines.Err())
		return update{}
	}
	if got := next(); response.Header.Get("Content-Type") != "text/event-stream" || testkit.Outline(got.Routes...) != "0/van: +a -a end" {
		t.Errorf("the first update is %+v", got)
	}
	testkit.Apply(t, s.Client, events.Event{Data: events.OrderCancelled{ID: "a"}})
	if got := next(); got.Routes != nil || len(got.ChangedRoutes) != 1 || len(got.ChangedRoutes[0].Stops) > 0 {
		t.Errorf("the second update is %+v, want the van's route emptied", got)
	}
}
