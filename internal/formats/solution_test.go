package formats

import (
	"reflect"
	"testing"

	"github.com/replan/replan/events"
)

func TestSolutionForms(t *testing.T) {
	for _, c := range []struct {
		file     string
		solution Solution
		text     string
	}{
		{"li-lim.txt", Solution{{1, 3}, {2, 4}}, "Instance name : x\nSolution\nRoute 1 : 1 3\nRoute 2 : 2 4\n"},
		{"solomon.txt", Solution{{1, 2}, {3}}, "Route #1: 1 2\nRoute #2: 3\nCost 0.3\n"},
		{"square.tsp", Solution{{2, 1, 3}}, "NAME : x.tour\nCOMMENT : Length 0.3\nTYPE : TOUR\nDIMENSION : 4\nTOUR_SECTION\n1\n3\n2\n4\n-1\nEOF\n"},
	} {
		in := instance(t, c.file)
		if got := string(in.FormatSolution("x", c.solution, 0.30000000000000004)); got != c.text {
			t.Errorf("%s: wrote %q, want %q", c.file, got, c.text)
		}
		if got, err := in.ReadSolution([]byte(c.text)); err != nil || !reflect.DeepEqual(got, c.solution) {
			t.Errorf("%s: read %v, %v; want %v", c.file, got, err, c.solution)
		}
	}
}

func TestATourMayStartAnywhere(t *testing.T) {
	got, err := instance(t, "square.tsp").ReadSolution([]byte("\ufeffTOUR_SECTION\r\n2 4 1 3 -1\r\n"))
	if want := (Solution{{2, 1, 3}}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestUnreadableSolutions(t *testing.T) {
	for _, c := range []struct {
		file, text string
		line       int
		words      string
	}{
		{"li-lim.txt", "Cost 5\n", 1, "no line such as"},
		{"li-lim.txt", "Route 1 : 1 3\nRoute 2 : 2 x\n", 2, `not "x"`},
		{"li-lim.txt", "Route 1 : 1 3\nRoute 2 2 4\n", 2, "colon"},
		{"square.tsp", "Route #1: 1 2 3\n", 1, "TOUR_SECTION"},
		{"square.tsp", "TOUR_SECTION\n2 3 4\n-1\n", 3, "city 1"},
		{"square.tsp", "TOUR_SECTION\n1 2 -1\n3 4 -1\n", 3, "several tours"},
	} {
		_, err := instance(t, c.file).ReadSolution([]byte(c.text))
		wantFault(t, err, c.line, c.words)
	}
}

func TestSolutionFromPlan(t *testing.T) {
	stop := func(kind events.StopKind, order string) events.Stop {
		return events.Stop{StopRef: events.StopRef{Kind: kind, Order: order}}
	}
	load, end := stop(events.LoadStop, ""), stop(events.EndStop, "")
	for _, c := range []struct {
		file  string
		stops []events.Stop
		want  Solution
	}{
		{"mitrovic-minic.txt", []events.Stop{stop(events.PickupStop, "1"), stop(events.DeliveryStop, "1"), end}, Solution{{3, 4}}},
		{"square.tsp", []events.Stop{load, stop(events.DeliveryStop, "4"), stop(events.DeliveryStop, "2"), end}, Solution{{3, 1}}},
		{"solomon.txt", []events.Stop{load, stop(events.DeliveryStop, "1"), load, stop(events.DeliveryStop, "3"), end}, Solution{{1}, {3}}},
		{"solomon.txt", []events.Stop{stop(events.DeliveryStop, "9")}, nil},
	} {
		got, err := instance(t, c.file).Solution(events.Plan{Routes: []events.Route{{Stops: c.stops}}})
		if !reflect.DeepEqual(got, c.want) || (err != nil) != (c.want == nil) {
			t.Errorf("%s: got %v, %v; want %v", c.file, got, err, c.want)
		}
	}
}
