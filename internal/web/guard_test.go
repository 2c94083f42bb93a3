package web_test

import (
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/web"
	"github.com/replan/replan/internal/wire"
)

var guardedRoutes = [][2]string{
	{"POST", eventsPath}, {"GET", planPath}, {"POST", "/v1/fleets/test/quote"}, {"GET", "/v1/fleets/test/updates"},
	{"GET", "/v1/fleets"}, {"PUT", "/v1/matrices/m"}, {"GET", "/metrics"}, {"GET", "/"}, {"GET", "/static/main.js"}, {"OPTIONS", eventsPath},
}

func basic(password string) string {
	return "Basic " + base64.StdEncoding.EncodeToString([]byte("anyone:"+password))
}

func TestEveryRouteRefusesOtherOriginsAndNames(t *testing.T) {
	s := newSite(t)
	refused := func(status int, headers ...string) {
		t.Helper()
		for _, route := range guardedRoutes {
			expect(t, s.call(route[0], route[1], tick, headers...), status, `"code"`)
		}
	}
	for _, host := range []string{"site.test:8080", "localhost.site.test", "127.0.0.1.site.test:8080"} {
		refused(http.StatusForbidden, "Host", host, "Origin", "http://"+host, "Sec-Fetch-Site", "same-origin")
	}
	for _, s.Token = range []string{"", "secret"} {
		for _, from := range [][2]string{
			{"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site"}, {"Origin", "http://localhost:8081"}, {"Origin", "null"},
		} {
			refused(http.StatusForbidden, from[0], from[1], "Content-Type", "text/plain", "Authorization", basic("secret"))
		}
	}
	refused(http.StatusUnauthorized, "Host", "site.test")
	refused(http.StatusUnauthorized, "Authorization", basic("guess"))
	if stored := testkit.Stored(t, s.Conn, wire.EventStream); len(stored) > 0 {
		t.Errorf("%s was appended", stored[0].Data)
	}
}

func TestItsOwnNamesAndLinksAreAnswered(t *testing.T) {
	s := newSite(t)
	s.AllowHosts = []string{"Plans.test"}
	for _, host := range []string{"localhost", "app.localhost:80", "127.0.0.1:8080", "[::1]:8080", "plans.test:443"} {
		expect(t, s.call("POST", eventsPath, tick, "Host", host, "Origin", "http://"+host), http.StatusAccepted, "")
	}
	expect(t, s.call("GET", "/", "", "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document"), http.StatusOK, "")
	expect(t, s.call("GET", "/healthz", "", "Host", "site.test"), http.StatusOK, "ok")
	s.Token = "se:cret"
	expect(t, s.call("GET", "/", "", "Host", "site.test", "Authorization", basic(s.Token)), http.StatusOK, "")
}

// probe is a page that tries the service, reports how each try went, and goes on to the next page.
const probe = `<!doctype html><script type="module">
const service = %q, fleet = service + "/v1/fleets/test/", credentials = "include", got = [];
await fetch(fleet + "events?wait=true", {method: "POST", mode: "no-cors", credentials, body: %q})
  .then(r => got.push(r.ok && "posted"), () => {});
await fetch(fleet + "plan", {credentials}).then(r => r.json()).then(plan => got.push(plan.routes && "read"), () => {});
await new Promise(done => {
  const updates = new EventSource(fleet + "updates", {withCredentials: true});
  updates.onmessage = () => done(got.push("followed"));
  updates.onerror = done;
});
await fetch(%q, {method: "POST", mode: "no-cors", body: got.filter(Boolean).join(" ")});
location = %q;
</script>`

func TestInABrowserOnlyItsOwnPageGetsIn(t *testing.T) {
	chromium := testkit.Tool(t, "chromium")
	s := newSite(t)
	own, reports := httptest.NewUnstartedServer(nil), make(chan string, 10)
	ownURL := "http://" + own.Listener.Addr().String()
	page := func(w http.ResponseWriter, otherURL, next string) {
		w.Header().Set("Content-Type", "text/html")
		_, _ = fmt.Fprintf(w, probe, ownURL, tick, otherURL, next) // it would show as a missing report
	}
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			body, _ := io.ReadAll(r.Body) // it would show as a wrong report
			reports <- string(body)
			return
		}
		page(w, "/", "about:blank")
	}))
	t.Cleanup(other.Close)
	// The handler of the metrics is behind the guard, as the dashboard is.
	s.Token, s.Metrics = "secret", http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { page(w, other.URL, other.URL) })
	own.Config.Handler = web.Handler(s.Config)
	own.Start()
	t.Cleanup(own.Close)

	args := append(testkit.ChromiumFlags(t), "--remote-debugging-port=0") // keeps it running
	// The password in the URL stands for the one that a user would type when asked.
	testkit.Background(t, chromium, append(args, strings.Replace(ownURL, "//", "//anyone:secret@", 1)+"/metrics")...)
	if got := testkit.Receive(t, "the service's page", reports); got != "posted read followed" {
		t.Errorf("the service's page has only %q", got)
	}
	if got := testkit.Receive(t, "the other page", reports); got != "" {
		t.Errorf("the other page has %s", got)
	}
	if stored := testkit.Stored(t, s.Conn, wire.EventStream); len(stored) != 1 {
		t.Errorf("%d events were appended, not just the first page's", len(stored))
	}
}
