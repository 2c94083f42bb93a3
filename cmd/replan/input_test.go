package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/service"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/vroom"
	"github.com/replan/replan/internal/wire"
)

func exampleLists(work string, more ...string) []string {
	return append([]string{example(work), "--vehicles", example("vehicles.csv"), "--timezone=Europe/Lisbon"}, more...)
}

func solved(t *testing.T, args ...string) string {
	t.Helper()
	return succeed(t, append([]string{"solve", "--iterations=500", "--threads=1"}, args...)...)
}

func TestListsSolveAsTheEventsThatTheyConvertTo(t *testing.T) {
	for _, args := range [][]string{exampleLists("orders.csv"), exampleLists("sites.csv", "--depot", "38.7,-9.2")} {
		direct := decodeJSON[solveResult](t, solved(t, append(args, "--json")...))
		converted := scratchFile(t, "events.jsonl", succeed(t, append([]string{"convert", "--to=events"}, args...)...))
		again := decodeJSON[solveResult](t, solved(t, converted, "--json"))
		if direct.Vehicles == 0 || direct.Unassigned+direct.Shortages > 0 || testkit.JSON(t, direct.Plan) != testkit.JSON(t, again.Plan) {
			t.Errorf("%v gave\n%s\nand its events\n%s", args, testkit.JSON(t, direct), testkit.JSON(t, again))
		}
	}
}

func TestListsConvertToAVROOMRequestOfTheSameWork(t *testing.T) {
	request := scratchFile(t, "request.json", succeed(t, append([]string{"convert", "--to=vroom"}, exampleLists("orders.csv")...)...))
	got, want := decodeJSON[vroom.Response](t, solved(t, request)), decodeJSON[solveResult](t, solved(t, exampleLists("orders.csv", "--json")...))
	if got.Summary.Unassigned > 0 || float64(*got.Summary.Distance)-want.Cost > 1 || want.Cost-float64(*got.Summary.Distance) > 1 ||
		got.Routes[0].Description != "van-1" || got.Summary.Delivery[0] != 225 {
		t.Errorf("got %s, want the distance %g", testkit.JSON(t, got), want.Cost)
	}
}

func TestEveryFormatOfSolveAndPlan(t *testing.T) {
	fleet := []string{"--fleet=f", "--nats", plannerURL(t, service.Options{})}
	succeed(t, append([]string{"send", scratchFile(t, "clock.json", `{"type":"fleet.configured","time":"2027-05-17T00:00:00Z","data":{"clock":"events"}}`)}, fleet...)...)
	succeed(t, append([]string{"send"}, exampleLists("orders.csv", fleet...)...)...)
	for format, want := range map[string]string{
		"table":   "START (Europe/Lisbon)",
		"json":    `"window":["2027-05-17T07:30:00Z","2027-05-17T09:00:00Z"]`,
		"geojson": `"coordinates":[-9.1458,38.7071]`,
		"svg":     ">Graça, loja 2</text>",
		"csv":     "2027-05-17 08:30:00,2027-05-17 10:00:00,Europe/Lisbon",
	} {
		planned := succeed(t, append([]string{"plan", "--timezone=Europe/Lisbon", "--format", format}, fleet...)...)
		for _, got := range []string{planned, solved(t, exampleLists("orders.csv", "--format", format)...)} {
			if !strings.Contains(got, want) {
				t.Errorf("the %s lacks %s:\n%s", format, want, got)
			}
		}
	}
}

func TestListsAreSentWholeOrNotAtAllAndLeaveTheClockAlone(t *testing.T) {
	url := plannerURL(t, service.Options{})
	faulty := scratchFile(t, "vans.csv", "id,start_lat,start_lon\na,1,x\nb,1,2\nc,99,2\n")
	got := wantFailure(t, "row 2, column start_lon", "send", example("orders.csv"), "--vehicles", faulty, "--fleet=f", "--nats", url)
	nc := testkit.Connect(t, url)
	if stored := testkit.Stored(t, nc, wire.EventStream); len(stored) > 0 || !strings.Contains(got.stderr, "row 4, column start_lat") {
		t.Fatalf("%d events are stored after %+v", len(stored), got)
	}
	for range 2 {
		succeed(t, append([]string{"send"}, exampleLists("sites.csv", "--fleet=f", "--nats", url)...)...)
	}
	changed := scratchFile(t, "sites.csv", strings.Replace(contents(t, example("sites.csv")), ",14,", ",15,", 1))
	if got := wantFailure(t, "rejected 1 of", "send", changed, "--fleet=f", "--nats", url); !strings.Contains(got.stdout, "rejected (site Alcântara") {
		t.Errorf("got %+v", got)
	}
	for _, msg := range testkit.Stored(t, nc, wire.EventStream) {
		e := decodeJSON[events.Event](t, string(msg.Data))
		if settings, _ := e.Data.(events.FleetConfigured); !e.Time.IsZero() || settings.Clock != "" || settings.Periods != (events.Periods{}) {
			t.Errorf("a list sent %s", msg.Data)
		}
	}
}

func TestVROOMRequestsAreAnsweredInItsForm(t *testing.T) {
	out := filepath.Join(t.TempDir(), "answer.json")
	marked := scratchFile(t, "request.json", "\ufeff\r\n"+strings.ReplaceAll(contents(t, example("vroom.json")), "\n", "\r\n\r\n"))
	text := solved(t, marked, "--solution", out)
	if got := decodeJSON[vroom.Response](t, text); got.Summary.Cost != 2700 || got.Summary.Unassigned > 0 || contents(t, out) != text {
		t.Errorf("got %s", text)
	}
	refused := wantFailure(t, "steps.json: vehicles[0].steps is not supported", "solve", scratchFile(t, "steps.json", `{"vehicles":[{"id":1,"steps":[{}]}]}`))
	if got := decodeJSON[vroom.Failure](t, refused.stdout); got.Code != 2 || !strings.Contains(got.Error, "steps") {
		t.Errorf("got %+v", refused)
	}
}

func TestOSRMMeasuresAVROOMRequest(t *testing.T) {
	request := scratchFile(t, "request.json", `{"vehicles":[{"id":1,"start":[13.4,52.5]}],"jobs":[{"id":1,"location":[13.45,52.52]}]}`)
	got := decodeJSON[vroom.Response](t, solved(t, request, "--osrm", "car="+testkit.StartOSRM(t).URL))
	if want := testkit.RoadDistance(52.5, 13.4, 52.52, 13.45); *got.Summary.Distance != uint64(want+0.5) {
		t.Errorf("got %s, want the distance %g", testkit.JSON(t, got), want)
	}
}

func TestVROOMsOwnExampleCostsWhatItDoesThere(t *testing.T) {
	folder := os.Getenv("REPLAN_DATA")
	if folder == "" {
		t.Skip("REPLAN_DATA is not set")
	}
	got := decodeJSON[vroom.Response](t, solved(t, filepath.Join(folder, "vroom", "example_2.json")))
	got.Summary.ComputingTimes = vroom.ComputingTimes{}
	want := decodeJSON[vroom.Response](t, contents(t, filepath.Join(folder, "vroom", "example_2_sol.json")))
	if got.Summary.Cost != 5461 || testkit.JSON(t, got) != testkit.JSON(t, want) {
		t.Errorf("got  %s\nwant %s", testkit.JSON(t, got), testkit.JSON(t, want))
	}
}
