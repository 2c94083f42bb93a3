package check_test

import (
	"math"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

func TestDriveFollowsTheTraffic(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	var roads check.Roads
	roads.Configure(events.Travel{
		Kind: events.MatrixTravel, Durations: events.Matrix{{0, 100}, {100, 0}}, Classes: events.Matrix{{0, 0}, {1, 0}},
		Traffic: []events.Traffic{{From: 9000, Factor: 0.5}, {From: 60, Factor: 2, Class: new(1)}},
	})
	for name, c := range map[string]struct {
		from   int
		setOut string
		want   float64
	}{
		"before the first entry": {0, "2027-03-01T01:00:00+01:00", 100},
		"in mid-leg":             {0, "2027-03-01T02:29:00+01:00", 60 + 80},
		"over midnight":          {0, "2027-03-01T23:59:00+01:00", 60 + 70},
		"a class of its own":     {1, "2027-03-01T12:00:00+01:00", 50},
		"into summer time":       {0, "2027-03-28T01:59:00+01:00", 60 + 80},
	} {
		leg, _ := roads.Leg(events.Index(c.from), events.Index(1-c.from))
		setOut, _ := time.Parse(time.RFC3339, c.setOut)
		if got := roads.Drive(leg, setOut, berlin); math.Abs(got-c.want) > 1e-6 {
			t.Errorf("%s: got %g s, want %g", name, got, c.want)
		}
	}
}
