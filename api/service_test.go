package api

import (
	"bufio"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/replan/replan/internal/service"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
)

const (
	order   = `{"load":1,"delivery":{"location":{"lat":38.7,"lon":-9.1}}}`
	unknown = `{"id":"e-1","type":"order.cancelled","data":{"id":"none"}}`
	// trouble gives a plan the lists that the examples leave empty.
	trouble = `[{"type":"order.placed","data":{"id":"piano","load":99,"delivery":{"location":{"lat":38.7,"lon":-9.1}}}},
		{"type":"vehicle.delayed","data":{"vehicle":"van-1","until":"2027-05-17T12:00:00Z"}},
		{"type":"vehicle.added","data":{"id":"van 3.ü","start":{"lat":38.7,"lon":-9.1}}},{"type":"vehicle.removed","data":{"id":"van-2"}}]`
	drought = `{"type":"demand.changed","data":{"site":"Loures","demand":9000}}`
)

func start(t *testing.T) *service.Service {
	t.Helper()
	metrics := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "up 1\n") })
	s, err := service.Start(testkit.Context(t), service.Options{RepairOnly: true, Metrics: metrics})
	testkit.Check(t, err)
	t.Cleanup(func() { testkit.Check(t, s.Close()) })
	testkit.Receive(t, "the planner", s.Recovered)
	return s
}

// conforms also requires every field at the top to be described, as outputs are open to more.
func conforms(t *testing.T, schema *jsonschema.Schema, body []byte) {
	t.Helper()
	if err := validate(schema, body); err != nil {
		t.Errorf("%v\nin %s", err, body)
	}
	var fields map[string]json.RawMessage
	if json.Unmarshal(body, &fields) != nil || objectOf(schema) == nil {
		return
	}
	for name := range fields {
		if !slices.ContainsFunc(forms(schema), func(s *jsonschema.Schema) bool { return s.Properties[name] != nil }) {
			t.Errorf("%s does not describe %s", schema.Location, name)
		}
	}
}

func TestOpenAPIDescribesEveryRouteAndItsRealAnswers(t *testing.T) {
	s, called := start(t), map[string]bool{}
	call := func(route, fleet, query, body string, status int) io.Reader {
		t.Helper()
		method, path, _ := strings.Cut(route, " ")
		called[route] = true
		at := []string{"paths", path, strings.ToLower(method)}
		if json.Valid([]byte(body)) && status < 400 {
			conforms(t, schemaAt(t, "openapi.yaml", append(at, "requestBody", "content", "application/json", "schema")...), []byte(body))
		}
		url := s.HTTPURL + regexp.MustCompile(`{\w+}`).ReplaceAllString(path, fleet) + query
		request, err := http.NewRequestWithContext(testkit.Context(t), method, url, strings.NewReader(body))
		testkit.Check(t, err)
		response, err := http.DefaultClient.Do(request)
		testkit.Check(t, err)
		t.Cleanup(func() { response.Body.Close() })
		at = append(at, "responses", strconv.Itoa(status))
		if response.StatusCode != status {
			t.Fatalf("%s answered %s", route, response.Status)
		} else if status >= 400 {
			at = []string{"components", "responses", "Error"}
		}
		media, _, _ := strings.Cut(response.Header.Get("Content-Type"), ";")
		if schema := schemaAt(t, "openapi.yaml", append(at, "content", media, "schema")...); media == "application/json" {
			answer, err := io.ReadAll(response.Body)
			testkit.Check(t, err)
			conforms(t, schema, answer)
		}
		return response.Body
	}
	const send, plan, quote = "POST /v1/fleets/{fleet}/events", "GET /v1/fleets/{fleet}/plan", "POST /v1/fleets/{fleet}/quote"
	call(plan, "orders", "", "", 404)
	call(send, "orders", "", `{"type":"order.placed","data":{}}`, 400)
	for _, fleet := range []string{"orders", "inventory"} {
		call(send, fleet, "?wait=true", testkit.ReadFile(t, "../examples/"+fleet+".jsonl"), 200)
		call(plan, fleet, "", "", 200)
	}
	call(send, "inventory", "", drought, 202)
	call(quote, "orders", "", order, 200)
	call(quote, "orders", "", strings.Replace(order, "1", "99", 1), 200)
	call("PUT /v1/matrices/{name}", "town", "", `{"durations":[[0,null],[1,0]]}`, 200)
	for _, path := range []string{"/v1/fleets", "/", "/metrics", "/healthz", "/readyz"} {
		call("GET "+path, "", "", "", 200)
	}
	updates := bufio.NewScanner(call("GET /v1/fleets/{fleet}/updates", "orders", "", "", 200))
	for _, next := range []string{trouble, unknown, unknown} {
		for !strings.HasPrefix(updates.Text(), "data: ") && updates.Scan() { //nolint:revive // it skips to the data
		}
		conforms(t, schemaAt(t, "openapi.yaml", "components", "schemas", "Update"), []byte(strings.TrimPrefix(updates.Text(), "data: ")))
		call(send, "orders", "?wait=true", next, 200)
		updates.Scan()
	}

	described, served := map[string]bool{}, map[string]bool{"GET /": true}
	for path, methods := range readYAML[struct {
		Paths map[string]map[string]yaml.Node
	}](t, "openapi.yaml").Paths {
		delete(methods, "parameters")
		for method := range methods {
			described[strings.ToUpper(method)+" "+path] = true
		}
	}
	for _, m := range regexp.MustCompile(`\.Handle(?:Func)?\("([A-Z]+ /[^"]*)"`).FindAllStringSubmatch(testkit.ReadFile(t, "../internal/web/web.go"), -1) {
		served[m[1]] = true
	}
	if !maps.Equal(described, called) || !maps.Equal(described, served) {
		t.Errorf("the routes described are\n%v, those tried\n%v, and those served\n%v", described, called, served)
	}
}

func TestAsyncAPIDescribesEveryRealMessage(t *testing.T) {
	s := start(t)
	payload := func(channel, message string) *jsonschema.Schema {
		return schemaAt(t, "asyncapi.yaml", "channels", channel, "messages", message, "payload")
	}
	for fleet, more := range map[string]string{"orders": trouble + unknown, "inventory": drought} {
		for _, body := range []string{testkit.ReadFile(t, "../examples/"+fleet+".jsonl"), more} {
			response, err := http.Post(s.HTTPURL+"/v1/fleets/"+fleet+"/events?wait=true", "application/json", strings.NewReader(body))
			testkit.Check(t, err)
			response.Body.Close()
		}
	}
	channels := readYAML[struct {
		Channels map[string]struct{ Address, Description string }
	}](t, "asyncapi.yaml").Channels

	for _, stream := range []string{wire.EventStream, wire.PlanStream} {
		left := testkit.Stored(t, s.NATS, stream)
		for name, channel := range channels {
			if !strings.Contains(channel.Description, stream) {
				continue
			}
			subject := regexp.MustCompile("^" + regexp.MustCompile(`{\w+}`).ReplaceAllString(channel.Address, `[\w%-]+`) + "$")
			schema, before := payload(name, strings.TrimSuffix(name, "s")), len(left)
			left = slices.DeleteFunc(left, func(msg wire.Message) bool {
				if subject.MatchString(msg.Subject) {
					conforms(t, schema, msg.Data)
				}
				return subject.MatchString(msg.Subject)
			})
			if len(left) == before {
				t.Errorf("nothing came on %s", channel.Address)
			}
		}
		if len(left) > 0 {
			t.Errorf("no channel has %s", left[0].Subject)
		}
	}

	conforms(t, payload("quotes", "order"), []byte(order))
	for request, message := range map[string]string{order: "quote", "{}": "error"} {
		reply, err := s.NATS.RequestWithContext(testkit.Context(t), strings.Replace(channels["quotes"].Address, "{fleet}", "orders", 1), []byte(request))
		testkit.Check(t, err)
		conforms(t, payload("replies", message), reply.Data)
	}
}
