package web_test

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/web"
	"github.com/replan/replan/internal/wire"
)

const (
	eventsPath = "/v1/fleets/test/events"
	planPath   = "/v1/fleets/test/plan"
	tick       = `{"type":"clock.advanced","data":{}}`
)

type site struct {
	*testkit.Rig
	web.Config
	ctx context.Context
}

func newSite(t *testing.T, configure ...func(*server.Options)) *site {
	rig, recovered := testkit.NewRig(t, testkit.Miniredis(t), configure...), make(chan struct{})
	close(recovered)
	return &site{rig, web.Config{NATS: rig.Conn, Redis: rig.Redis, Recovered: recovered}, testkit.Context(t)}
}

// call takes headers as names and values in turn.
func (s *site) call(method, path, body string, headers ...string) *httptest.ResponseRecorder {
	request, answer := httptest.NewRequestWithContext(s.ctx, method, path, strings.NewReader(body)), httptest.NewRecorder()
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = cmp.Or(request.Header.Get("Host"), "localhost:8080")
	web.Handler(s.Config).ServeHTTP(answer, request)
	return answer
}

func expect(t *testing.T, answer *httptest.ResponseRecorder, status int, text string) {
	t.Helper()
	if answer.Code != status || !strings.Contains(answer.Body.String(), text) {
		t.Errorf("got %d %.300s, want %d with %s", answer.Code, answer.Body, status, text)
	}
}

func TestEventsComeSinglyAsAnArrayOrAsLines(t *testing.T) {
	s := newSite(t)
	const parent = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01"
	expect(t, s.call("POST", eventsPath, tick, "Traceparent", parent), http.StatusAccepted, `{"sequence":1}`)
	expect(t, s.call("POST", eventsPath, "["+tick+","+tick+"]"), http.StatusAccepted, `{"sequence":3}`)
	expect(t, s.call("POST", eventsPath+"?wait=false", tick+"\r\n"+tick+"\n"), http.StatusAccepted, `{"sequence":5}`)
	if got := testkit.Stored(t, s.Conn, wire.EventStream)[0].Header.Get("traceparent"); got != parent {
		t.Errorf("the event's traceparent is %q", got)
	}
}

func TestWaitAnswersWithThePlanAndTheRejections(t *testing.T) {
	s := newSite(t)
	expect(t, s.call("GET", planPath, ""), http.StatusNotFound, `"code":"not_found"`)
	expect(t, s.call("POST", eventsPath+"?wait=true", testkit.JSON(t, testkit.Plane("van"))), http.StatusOK, `"routes":[]`)
	answer := s.call("POST", eventsPath+"?wait=true",
		testkit.JSON(t, []events.Event{{Data: events.OrderCancelled{ID: "none"}}, testkit.Order("a", 10, 20)}))
	receipt, want := testkit.Decode[events.Receipt](t, answer.Body.Bytes()), testkit.JSON(t, s.Agreed())
	if receipt.Sequence != 4 || len(receipt.Rejections) != 1 || receipt.Rejections[0].Sequence != 3 || testkit.JSON(t, receipt.Plan) != want ||
		answer.Header().Get("Content-Type") != "application/json" {
		t.Errorf("got %v %s", answer.Header(), answer.Body)
	}
	expect(t, s.call("GET", planPath, ""), http.StatusOK, want)
	expect(t, s.call("POST", eventsPath+"?wait=true", tick), http.StatusOK, `"rejections":[]`)
}

func TestWaitFallsBackToAccepted(t *testing.T) {
	s := newSite(t)
	s.Stop()
	var giveUp context.CancelFunc
	s.ctx, giveUp = context.WithCancel(s.ctx)
	// Its first look for the plan shows that the event was acknowledged.
	_, err := s.Conn.Subscribe("$JS.API.STREAM.MSG.GET.>", func(*nats.Msg) { giveUp() })
	testkit.Check(t, err)
	expect(t, s.call("POST", eventsPath+"?wait=true", tick), http.StatusAccepted, `{"sequence":1}`)
}

func TestABadRequestAppendsNothing(t *testing.T) {
	s := newSite(t, func(o *server.Options) { o.MaxPayload = 4096 })
	for _, c := range []struct {
		method, path, body string
		status             int
		text               string
	}{
		{"POST", eventsPath, "", 400, `"code":"malformed"`},
		{"POST", eventsPath, tick + "\n{", 400, `"code":"malformed","message":"line 2`},
		{"POST", eventsPath, `[` + tick + `,{"type":"x","data":{}}]`, 400, `"code":"unknown_type","field":"type"`},
		{"POST", eventsPath, tick + `{"type":"order.cancelled","data":{}}`, 400, `"code":"invalid","field":"data.id"`},
		{"POST", eventsPath + "?wait=soon", tick, 400, `"field":"wait"`},
		{"POST", "/v1/fleets/a.b/events", tick, 400, `"field":"fleet"`},
		{"GET", "/v1/fleets/a%7Db/plan", "", 400, `"field":"fleet"`},
		{"POST", eventsPath, tick + `{"source":"` + strings.Repeat("x", 4096) + `",` + tick[1:], 413, `"code":"too_large"`},
		{"POST", eventsPath, tick + strings.Repeat(" ", 32<<20), 413, `"code":"too_large"`},
		{"GET", eventsPath, "", 405, ""},
		{"GET", "/v2", "", 404, ""},
	} {
		expect(t, s.call(c.method, c.path, c.body), c.status, c.text)
	}
	expect(t, s.call("POST", eventsPath, tick, "Sec-Fetch-Site", "cross-site"), http.StatusForbidden, "")
	if stored := testkit.Stored(t, s.Conn, wire.EventStream); len(stored) > 0 {
		t.Errorf("%s was appended", stored[0].Data)
	}
}

func TestTheTokenGuardsAllButTheProbes(t *testing.T) {
	s := newSite(t)
	s.Token, s.Metrics = "secret", http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})
	for _, route := range [][2]string{{"POST", eventsPath + "?wait=true"}, {"GET", planPath}, {"GET", "/metrics"}, {"GET", "/"}} {
		for _, wrong := range []string{"", "Bearer ", "Bearer secre", "Basic secret", "secret"} {
			expect(t, s.call(route[0], route[1], tick, "Authorization", wrong), http.StatusUnauthorized, `"code":"unauthorized"`)
		}
		expect(t, s.call(route[0], route[1], tick, "Authorization", "bearer secret"), http.StatusOK, "")
	}
	expect(t, s.call("GET", "/healthz", ""), http.StatusOK, "ok")
	expect(t, s.call("GET", "/readyz", ""), http.StatusOK, "ok")
}

func TestWhatIsDownIsNamed(t *testing.T) {
	s := newSite(t)
	s.Recovered = make(chan struct{})
	expect(t, s.call("GET", "/readyz", ""), http.StatusServiceUnavailable, "being restored")

	s.Rig.NATS.Stop()
	testkit.Eventually(t, func() error {
		if s.Conn.IsConnected() {
			return errors.New("NATS is still connected")
		}
		return nil
	})
	expect(t, s.call("GET", "/readyz", ""), http.StatusServiceUnavailable, "NATS")
	expect(t, s.call("POST", eventsPath, tick), http.StatusServiceUnavailable, "no event was appended")

	testkit.Check(t, s.Rig.Redis.Close())
	expect(t, s.call("GET", "/readyz", ""), http.StatusServiceUnavailable, "Redis")
	expect(t, s.call("GET", planPath, ""), http.StatusServiceUnavailable, `"code":"unavailable"`)
	expect(t, s.call("GET", "/healthz", ""), http.StatusOK, "ok")
}
