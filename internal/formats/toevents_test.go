package formats

import (
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/replan/replan/events"
)

func mustEvents(t testing.TB, p Problem) []events.Event {
	t.Helper()
	list, err := p.Events()
	if err != nil {
		t.Fatal(err)
	}
	return list
}

func jsonLines(t testing.TB, list []events.Event) string {
	t.Helper()
	var out strings.Builder
	for _, e := range list {
		if err := json.NewEncoder(&out).Encode(e); err != nil {
			t.Fatal(err)
		}
	}
	return out.String()
}

func TestInstancesAsEvents(t *testing.T) {
	for name, want := range map[string]string{
		"sartori-buriol.txt": `
			{"type":"fleet.configured","time":0,"data":{"clock":"events","travel":{"kind":"matrix","durations":[[0,4,20],[9,0,6],[3,8,0]]},
				"periods":{"start":0,"length":241,"horizon":1},"objective":{"fewest_vehicles":true,"stability":0}}}
			{"type":"vehicle.added","time":0,"data":{"id":"v1","start":{"lat":41.5,"lon":2.25,"index":0},"capacity":30,"shift":{"start":0,"end":240}}}
			{"type":"order.placed","time":0,"data":{"id":"1","load":12,
				"pickup":{"location":{"lat":41.25,"lon":2.5,"index":1},"windows":[[10,70]],"service":5},
				"delivery":{"location":{"lat":41.75,"lon":2.75,"index":2},"windows":[[30,90]],"service":5}}}`,
		"square.tsp": `
			{"type":"fleet.configured","time":0,"data":{"clock":"events","travel":{"kind":"euclidean","round":true},
				"periods":{"start":0,"length":69,"horizon":1},"objective":{"stability":0}}}
			{"type":"vehicle.added","time":0,"data":{"id":"v1","start":{"x":0,"y":0}}}
			{"type":"order.placed","time":0,"data":{"id":"2","delivery":{"location":{"x":10,"y":10}}}}
			{"type":"order.placed","time":0,"data":{"id":"3","delivery":{"location":{"x":10,"y":0}}}}
			{"type":"order.placed","time":0,"data":{"id":"4","delivery":{"location":{"x":0,"y":10}}}}`,
		"mitrovic-minic.txt": `
			{"type":"fleet.configured","time":0,"data":{"clock":"events","travel":{"kind":"euclidean","speed":0.016666666666666666},
				"periods":{"start":0,"length":10561,"horizon":1}}}
			{"type":"vehicle.added","time":0,"data":{"id":"v1","start":{"x":20,"y":30}}}
			{"type":"vehicle.added","time":0,"data":{"id":"v2","start":{"x":20,"y":30}}}
			{"type":"order.placed","time":120,"data":{"id":"1","pickup":{"location":{"x":20,"y":27.5},"windows":[[120,3600]]},
				"delivery":{"location":{"x":20,"y":20},"windows":[[600,5400]]}}}
			{"type":"order.placed","time":540,"data":{"id":"0","pickup":{"location":{"x":23,"y":34},"windows":[[540,6000]]},
				"delivery":{"location":{"x":26,"y":38},"windows":[[840,7200]],"service":60}}}`,
		"pankratz.pdp": `
			{"type":"fleet.configured","time":0,"data":{"clock":"events","travel":{"kind":"euclidean"},"periods":{"start":0,"length":101,"horizon":1}}}
			{"type":"vehicle.added","time":0,"data":{"id":"v1","start":{"x":0,"y":0},"capacity":10,"shift":{"start":0,"end":100}}}
			{"type":"vehicle.added","time":0,"data":{"id":"v2","start":{"x":0,"y":0},"capacity":10,"shift":{"start":0,"end":100}}}
			{"type":"order.placed","time":5,"data":{"id":"2","load":7,"pickup":{"location":{"x":0,"y":10},"windows":[[20,60]],"service":2},
				"delivery":{"location":{"x":1,"y":11},"windows":[[0,80]],"service":2}}}
			{"type":"order.placed","time":15,"data":{"id":"1","load":6,"pickup":{"location":{"x":3,"y":4},"windows":[[0,50]],"service":2},
				"delivery":{"location":{"x":6,"y":8},"windows":[[10,40]],"service":2}}}`,
	} {
		got, want := jsonLines(t, mustEvents(t, mustRead(t, fixture(t, name)))), jsonLines(t, mustRead(t, want).events)
		if got != want {
			t.Errorf("%s:\ngot\n%swant\n%s", name, got, want)
		}
	}
}

func TestTravelIsAMatrixOnlyWhereItMustBe(t *testing.T) {
	for metric, want := range map[Metric]events.Travel{
		Truncated: {Kind: events.Euclidean, Round: new(true), Rounding: events.Down, Decimals: new(1)},
		Ceil2D:    {Kind: events.Euclidean, Round: new(true), Rounding: events.Up},
		Man2D:     {Kind: events.MatrixTravel, Durations: events.Matrix{{0, 7}, {7, 0}}},
	} {
		in := Instance{Metric: metric, TimeUnit: 1, Nodes: []Node{{}, {X: 3, Y: 4}}}
		if got, err := in.travel(); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", metric, got, err)
		}
	}
}

func TestFleetSize(t *testing.T) {
	customer := instance(t, "explicit.vrp").Nodes[2] // a load of 1, without a window
	for _, c := range []struct {
		capacity       float64
		vehicles, want int
	}{{10, 0, 23}, {1, 0, 100}, {0, 0, 100}, {10, 7, 7}, {10, 5000, 100}} {
		in := Instance{Nodes: slices.Repeat([]Node{customer}, 101), Capacity: c.capacity, Vehicles: c.vehicles}
		if got := in.fleetSize(); got != c.want {
			t.Errorf("capacity %v and a limit of %d give %d vehicles, want %d", c.capacity, c.vehicles, got, c.want)
		}
	}
}

func TestStaticEventsKnowEveryOrderAtTheStart(t *testing.T) {
	const report = `{"type":"stop.completed","time":"2027-03-01T11:00:00Z","data":{"vehicle":"van","stop":{"kind":"end"}}}`
	for _, c := range []struct {
		text    string
		atStart bool
	}{{fixture(t, "pankratz.pdp"), true}, {fixture(t, "events.jsonl"), true}, {fixture(t, "events.jsonl") + report, false}} {
		p := mustRead(t, c.text)
		static, err := p.StaticEvents()
		if err != nil {
			t.Fatal(err)
		}
		timed := mustEvents(t, p)
		if got := static[3].Time.Equal(timed[0].Time); got != c.atStart || timed[3].Time.Equal(timed[0].Time) {
			t.Errorf("%s: an order of %v is known at %v", p.Format, timed[3].Time, static[3].Time)
		}
	}
}
