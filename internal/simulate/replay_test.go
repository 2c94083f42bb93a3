package simulate_test

import (
	"context"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/city"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/internal/service"
	"github.com/replan/replan/internal/simulate"
)

func startService(t *testing.T) *service.Service {
	t.Helper()
	s, err := service.Start(t.Context(), service.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	})
	return s
}

var fleets int

func newFleet(t *testing.T, s *service.Service) *events.Client {
	t.Helper()
	fleets++
	client, err := events.NewClient(s.NATS, fmt.Sprint("fleet-", fleets))
	if err != nil {
		t.Fatal(err)
	}
	return client
}

// parse reads lines of a time in Unix seconds or null, a type and its data.
func parse(t *testing.T, text string) (list []events.Event) {
	t.Helper()
	for line := range strings.Lines(strings.TrimSpace(text)) {
		f := strings.Fields(line)
		e, err := events.Parse(fmt.Appendf(nil, `{"time":%s,"type":%q,"data":%s}`, f[0], f[1], f[2]))
		if err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		list = append(list, e)
	}
	return list
}

// replay requires a day without a fault.
func replay(t *testing.T, client *events.Client, list []events.Event) simulate.Report {
	t.Helper()
	report, err := simulate.Replay(t.Context(), client, list, simulate.ReplayOptions{})
	if err != nil || len(report.Faults) > 0 {
		t.Fatalf("got error %v and faults %v", err, report.Faults)
	}
	return report
}

const (
	plane = `0 fleet.configured {"travel":{"kind":"euclidean"},"periods":{"length":1000}}` + "\n"
	van   = `0 vehicle.added {"id":"v","start":{"x":0,"y":0}}` + "\n"
	daily = `0 vehicle.added {"id":"v","start":{"x":0,"y":0},"end":{"x":5,"y":0},"shift":{"start":100,"end":300,"repeat":true}}` + "\n"
	pair  = ` order.placed {"id":"a","pickup":{"location":{"x":10,"y":0},"service":5},"delivery":{"location":{"x":30,"y":0}}}` + "\n"
)

func TestReplay(t *testing.T) {
	type totals struct {
		served, late, cancelled, refused, skipped int
		distance                                  float64
	}
	s := startService(t)
	for name, c := range map[string]struct {
		events  string
		want    totals
		reasons map[string]events.Cause
	}{
		"a pair":                 {events: plane + van + "0" + pair, want: totals{served: 1, distance: 60}},
		"more work after an end": {events: plane + van + "0" + pair + `500 order.placed {"id":"b","pickup":{"location":{"x":0,"y":7}}}`, want: totals{served: 2, distance: 74}},
		"a reload":               {events: plane + van + "0" + pair + `50 order.placed {"id":"b","delivery":{"location":{"x":0,"y":7}}}`, want: totals{served: 2, distance: 74}},
		"a leg across periods":   {events: plane + van + "980" + pair, want: totals{served: 1, distance: 60}},
		"an id used again":       {events: plane + van + "0" + pair + "1" + pair + "1500" + pair, want: totals{served: 2, distance: 120}},
		"each shift begins at the start": {
			events: plane + daily + "0" + pair + `400 order.placed {"id":"b","pickup":{"location":{"x":9,"y":0}}}`, want: totals{served: 2, distance: 55 + 13},
		},
		"beyond the horizon": {
			events: plane + daily + `0 order.placed {"id":"a","pickup":{"location":{"x":9,"y":0},"windows":[[7150,7200]]}}`, want: totals{served: 1, distance: 13},
		},
		"an order that no van can serve": {
			events:  plane + daily + `0 order.placed {"id":"a","pickup":{"location":{"x":9,"y":0},"windows":[[0,5]]}}`,
			reasons: map[string]events.Cause{"a": events.TimeWindow},
		},
		"an order centuries away": {
			events:  plane + van + `0 order.placed {"id":"a","pickup":{"location":{"x":9,"y":0},"windows":[["2400-01-01T00:00:00Z",null]]}}`,
			reasons: map[string]events.Cause{"a": events.BeyondHorizon},
		},
		"cancelled on the way": {events: plane + van + "0" + pair + `5 order.cancelled {"id":"a"}`, want: totals{cancelled: 1, distance: 20}},
		"moved on the way": {
			events: plane + van + "0" + pair + `20 order.updated {"id":"a","delivery":{"location":{"x":50},"windows":[[0,40]]}}`,
			want:   totals{served: 1, late: 1, distance: 100},
		},
		"a breakdown": {
			events: plane + van + "0" + pair + `20 vehicle.removed {"id":"v"}`, want: totals{distance: 10}, reasons: map[string]events.Cause{"a": events.Stranded},
		},
		"a rejected event is not judged": {
			events: plane + van + "0" + pair + `0 order.placed {"id":"b","pickup":{"location":{"index":1}}}`, want: totals{served: 1, refused: 1, distance: 60},
		},
		"reports of its own": {
			events: plane + van + "0" + pair + `1 stop.completed {"vehicle":"v","stop":{"kind":"pickup","order":"a"}}`, want: totals{served: 1, skipped: 1, distance: 60},
		},
		"the wall clock, no times and a matrix": {
			events: `null fleet.configured {"clock":"wall","travel":{"kind":"matrix","durations":[[0,600],[900,0]],"distances":[[0,3],[4,0]]}}
				null vehicle.added {"id":"v","start":{"index":0}}
				null order.placed {"id":"a","delivery":{"location":{"index":1},"windows":[["2001-03-01T09:00:00Z","2001-03-01T09:01:00Z"]]}}`,
			want: totals{served: 1, distance: 7},
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := replay(t, newFleet(t, s), parse(t, c.events))
			got := totals{r.Served, r.Late, r.Cancelled, len(r.Refused), r.SkippedReports, r.Distance}
			if got != c.want || !maps.Equal(r.Reasons, c.reasons) {
				t.Errorf("got %+v and %v, want %+v and %v", got, r.Reasons, c.want, c.reasons)
			}
		})
	}
}

var town = city.City{Seed: 1, Opens: time.Date(2027, 3, 1, 8, 0, 0, 0, time.UTC), Vans: 6, Booked: 8, Arriving: 32}

func TestTheCheckerAndThePlanAgreeOnACity(t *testing.T) {
	client := newFleet(t, startService(t))
	r := replay(t, client, slices.Concat(town.Fleet(), town.Day(0)))
	plan, err := client.Plan(t.Context())
	if err != nil || math.Abs(plan.Cost.Distance-r.Distance) > 0.01 || plan.Cost.Vehicles != r.Vehicles {
		t.Errorf("the plan has %+v, %v, and the checker %g with %d vehicles", plan.Cost, err, r.Distance, r.Vehicles)
	}
	if r.Served+r.Cancelled != 40 || len(r.Refused) > 0 || r.Revisions < 80 || r.Latency.P50 <= 0 || r.Latency.P99 < r.Latency.P50 {
		t.Errorf("got %+v", r)
	}
}

func TestOtherClientsWorkIsDrivenToo(t *testing.T) {
	client := newFleet(t, startService(t))
	theirs := parse(t, `null vehicle.added {"id":"theirs","start":{"x":90,"y":0}}
		null order.placed {"id":"b","pickup":{"location":{"x":95,"y":0},"service":7,"windows":[[40,50]]}}`)
	plan, err := simulate.Run(t.Context(), client, slices.Values(parse(t, plane+van+"0"+pair)), simulate.Options{Observe: func(step simulate.Step) (err error) {
		if theirs != nil && len(step.Plan.Routes) > 0 {
			_, err = client.Send(t.Context(), theirs...)
			theirs = nil
		}
		return err
	}})
	if err != nil || len(plan.Routes) != 2 || !plan.Routes[0].Finished() || plan.Routes[0].Stops[0].Finish.Unix() != 47 {
		t.Errorf("got %+v, %v", plan, err)
	}
}

func TestAnInterruptedReplayReportsTheDaySoFar(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := simulate.Replay(ctx, newFleet(t, startService(t)), slices.Concat(town.Fleet(), town.Day(0)), simulate.ReplayOptions{
		Think: 20 * time.Millisecond,
		Progress: func(r simulate.Report) {
			if r.Orders > 0 {
				cancel()
			}
		},
	})
	if err != nil || !r.Interrupted || r.Orders == 0 || len(r.Unserved) == 0 || len(r.Faults) > 0 {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestPublishedDaysAreServedOnTime(t *testing.T) {
	folder := os.Getenv("REPLAN_DATA")
	if folder == "" {
		t.Skip("set REPLAN_DATA to the folder of public instances")
	}
	s := startService(t)
	for _, name := range []string{"mitrovic-minic/Rnd8_10h_100_000.txt", "pankratz/lrc101_a050_q0.pdp"} {
		list, err := formats.ReadFileEvents(filepath.Join(folder, "dynamic", name))
		if err != nil {
			t.Fatal(err)
		}
		if r := replay(t, newFleet(t, s), list); r.Orders == 0 || r.Served != r.Orders || r.Late > 0 {
			t.Errorf("%s: got %+v", name, r.DayResult)
		}
	}
}
