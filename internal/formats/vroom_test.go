package formats

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/replan/replan/internal/vroom"
)

func TestVROOMRequests(t *testing.T) {
	for _, c := range []struct {
		file  string
		scale float64
		want  string
	}{
		{"sartori-buriol.txt", 1, `{
			"vehicles":[{"id":1,"start_index":0,"end_index":0,"capacity":[30],"time_window":[0,240],"costs":{"fixed":77}}],
			"shipments":[{"amount":[12],"pickup":{"id":1,"location_index":1,"service":5,"time_windows":[[10,70]]},
				"delivery":{"id":2,"location_index":2,"service":5,"time_windows":[[30,90]]}}],
			"matrices":{"car":{"durations":[[0,4,20],[9,0,6],[3,8,0]]}}}`},
		{"explicit.vrp", 10, `{
			"vehicles":[{"id":1,"start_index":1,"end_index":1,"capacity":[15]},{"id":2,"start_index":1,"end_index":1,"capacity":[15]}],
			"jobs":[{"id":0,"location_index":0,"service":70,"delivery":[5]},{"id":2,"location_index":2,"service":80,"delivery":[10]}],
			"matrices":{"car":{"durations":[[0,10,25],[30,0,40],[50,60,0]]}}}`},
	} {
		got, scale, err := instance(t, c.file).VROOMRequest()
		if want := strings.Join(strings.Fields(c.want), ""); err != nil || scale != c.scale || string(got) != want {
			t.Errorf("%s: scale %v, %v\ngot  %s\nwant %s", c.file, scale, err, got, want)
		}
	}
}

func TestVROOMLegsAreNeverShorterThanTheInstances(t *testing.T) {
	for _, c := range []struct{ side, scale float64 }{{1, 1000}, {1e7, 10}, {1e10, 0}} {
		in := newInstance(VRPLIB, Exact)
		in.Nodes = []Node{{Close: math.Inf(1)}, {X: c.side, Y: c.side, Close: math.Inf(1)}}
		body, scale, err := in.VROOMRequest()
		if scale != c.scale || (err != nil) != (c.scale == 0) {
			t.Fatalf("a side of %v is scaled by %v, %v; want %v", c.side, scale, err, c.scale)
		}
		if err != nil {
			continue
		}
		var request vroom.Request
		if err := json.Unmarshal(body, &request); err != nil {
			t.Fatal(err)
		}
		if got, want := request.Matrices["car"].Durations[0][1], math.Ceil(c.side*math.Sqrt2*scale); got != want {
			t.Errorf("the leg is %v, want %v", got, want)
		}
	}
}

func TestVROOMResponses(t *testing.T) {
	in := instance(t, "square.tsp")
	got, err := in.ReadVROOMResponse([]byte(`{"code":0,"routes":[{"steps":[{"type":"start"},{"type":"job","id":4},{"type":"job","id":2},{"type":"end"}]}]}`))
	if want := (Solution{{3, 1}}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	if _, err := in.ReadVROOMResponse([]byte(`{"code":2,"error":"Invalid jobs."}`)); err == nil || !strings.Contains(err.Error(), "Invalid jobs.") {
		t.Errorf("got %v, want VROOM's message", err)
	}
}
