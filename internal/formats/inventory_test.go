package formats

import (
	"reflect"
	"strings"
	"testing"
	"time"
)

func TestDIMACS(t *testing.T) {
	want := &Inventory{Periods: 3, Vehicles: 2, Capacity: 30, Stores: []Store{
		{Level: 40, Production: 10, Holding: 0.1},
		{X: 3, Y: 4, Level: 10, Max: 30, Demand: 10, Holding: 0.2},
		{X: 6, Y: 8, Level: 5, Max: 20, Min: 2, Demand: 4, Holding: 0.5},
	}}
	if got := mustRead(t, fixture(t, "dimacs.dat")).Inventory; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestDIMACSFaults(t *testing.T) {
	for _, c := range []struct {
		old, with string
		line      int
		words     string
	}{
		{"3\t3\t30", "4\t3\t30", 4, "ends before node 3"},
		{"3\t3\t30", "2\t3\t30", 4, "more than the 2 nodes"},
		{"3\t3\t30", "3\t0\t30", 1, "the number of periods"},
		{"\t10\t0.10", "\t0.10", 2, "stock, production, holding"},
		{"2\t6.0", "1\t6.0", 4, "expected node 2"},
		{"20\t2", "20\t21", 4, "more than the max"},
		{"0.20", "-0.20", 3, "holding cost must not be negative"},
		{"0.20", "0,20", 3, `not "0,20"`},
	} {
		_, err := Read([]byte(strings.Replace(fixture(t, "dimacs.dat"), c.old, c.with, 1)))
		wantFault(t, err, c.line, c.words)
	}
}

func TestScheduleIsWrittenAndReadInTheDIMACSForm(t *testing.T) {
	const want = "Day 1\nRoute 1: 0 - 2 ( 9 ) - 1 ( 20 ) - 0\nRoute 2: 0 - 0\nDay 2\nRoute 1: 0 - 0\nRoute 2: 0 - 0\n20\n1.50\n2.00\n23.50\nchip\n1.25\n"
	trip := Trip{{2, 9}, {1, 20}}
	text := mustRead(t, fixture(t, "dimacs.dat")).Inventory.FormatSchedule(Schedule{{trip}, nil}, Trailer{20, 1.5, 2, "chip", 1250 * time.Millisecond})
	if string(text) != want {
		t.Errorf("got\n%swant\n%s", text, want)
	}
	for _, text := range []string{want, strings.ToLower(strings.ReplaceAll(want, " ", ""))} {
		if got, err := ReadSchedule([]byte(text)); err != nil || !reflect.DeepEqual(got, Schedule{{trip, nil}, {nil, nil}}) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}

func TestScheduleFaults(t *testing.T) {
	for text, words := range map[string]string{
		"\nRoute 1: 0 - 0":                  `"Day 1" before`,
		"Day 1\nDay 3":                      "expected day 2",
		"Day 1\nRoute 1: 0 - 1 ( 5 )":       "start and end at 0",
		"Day 1\nRoute 1: 0 - 1 - 0":         "site 1 has no quantity",
		"Day 1\nRoute 1: 0 - 1 ( x ) - 0":   "must be a number",
		"Day 1\nRoute 1: 0 1 ( 5 ) 0":       "expected a route such as",
		"Day 1\nRoute 1 0 - 1 ( 5 ) - 0":    "expected a colon",
		"Instance name : lc101\nSolution\n": `no line such as "Day 1"`,
	} {
		_, err := ReadSchedule([]byte(text))
		wantFault(t, err, 2, words)
	}
}
