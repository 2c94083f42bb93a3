package osrm_test

import (
	"math"
	"strings"
	"testing"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/osrm"
	"github.com/replan/replan/internal/testkit"
)

func client(t *testing.T) (*osrm.Client, *testkit.OSRM) {
	t.Helper()
	mock := testkit.StartOSRM(t)
	c, err := osrm.New("car", mock.URL+"/")
	testkit.Check(t, err)
	return c, mock
}

func TestTableKeepsWithinLimitsAndIsolatesBadPoints(t *testing.T) {
	for _, limit := range []int64{10_000, 900} {
		c, mock := client(t)
		mock.MaxCells.Store(limit)
		var all []events.Location
		for i := range 330 {
			all = append(all, events.LatLon(50+float64(i)/1000, 10+float64(i%7)/100))
		}
		const noSegment, farOff, island = 17, 40, 300
		all[noSegment], all[farOff], all[island] = events.LatLon(-5, 10), events.LatLon(85, 10), events.LatLon(50, -10)
		for _, from := range [][]events.Location{all[:120], all[:2], nil} {
			m, err := c.Table(t.Context(), from, all)
			testkit.Check(t, err)
			for i := range from {
				for j := range all {
					lat1, lon1, _ := from[i].LatLon()
					lat2, lon2, _ := all[j].LatLon()
					want := testkit.RoadDistance(lat1, lon1, lat2, lon2)
					if i == noSegment || i == farOff || j == noSegment || j == farOff || j == island {
						want = math.Inf(1)
					}
					if m.Distances[i][j] != want || m.Durations[i][j] != want/10 {
						t.Fatalf("limit %d: leg %d to %d is %v m and %v s, want %v m", limit, i, j, m.Distances[i][j], m.Durations[i][j], want)
					}
				}
			}
		}
	}
}

func TestFailuresAreRetriedAndThenToldWithoutAddresses(t *testing.T) {
	c, mock := client(t)
	places := []events.Location{events.LatLon(50.123, 10), events.LatLon(51, 10)}
	mock.Failures.Store(2)
	_, err := c.Table(t.Context(), places, places)
	testkit.Check(t, err)
	mock.Failures.Store(3)
	if _, err := c.Table(t.Context(), places, places); err == nil || !strings.Contains(err.Error(), "503") || strings.Contains(err.Error(), "50.123") {
		t.Errorf("got %v", err)
	}
}

func TestNewRefusesWhatIsNoServer(t *testing.T) {
	for _, base := range []string{"", "127.0.0.1:5000", "ftp://127.0.0.1", "http://user:secret@127.0.0.1/?key=secret"} {
		if _, err := osrm.New("car", base); err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("%q: got %v", base, err)
		}
	}
}
