package vroom_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/vroom"
	"github.com/replan/replan/planner"
)

func solve(t *testing.T, request string, roads vroom.Roads) vroom.Response {
	t.Helper()
	problem, err := vroom.Read(request, roads)
	if err != nil {
		t.Fatalf("%v in %s", err, request)
	}
	plan, err := planner.Solve(t.Context(), problem.Events, planner.SolveOptions{Iterations: 200, Threads: 1})
	testkit.Check(t, err)
	response, err := problem.Respond(plan)
	if err != nil {
		t.Fatalf("%v in %s", err, request)
	}
	return response
}

// outline gives the cost, each step's arrival and any wait, and what is left out.
func outline(r vroom.Response) string {
	text := fmt.Sprint("cost ", r.Summary.Cost)
	for _, route := range r.Routes {
		text += fmt.Sprintf("; %d:", route.Vehicle)
		for _, step := range route.Steps {
			text += " " + step.Type
			if step.ID != nil {
				text += fmt.Sprint(*step.ID)
			}
			text += fmt.Sprint("@", step.Arrival)
			if step.WaitingTime > 0 {
				text += fmt.Sprint("+", step.WaitingTime)
			}
		}
		for _, v := range route.Violations {
			text += " " + v.Cause
		}
	}
	for _, u := range r.Unassigned {
		text += fmt.Sprintf("; no %s%d (%s)", u.Type, *u.ID, u.Reason)
	}
	return text
}

// line has three places, 100 s apart going out and 110 s coming back.
const (
	line      = `"durations":[[0,100,200],[110,0,100],[220,110,0]]`
	roundTrip = `"id":1,"start_index":0,"end_index":0`
	twoJobs   = `"jobs":[{"id":1,"location_index":1},{"id":2,"location_index":2,"time_windows":[[0,250]]}]`
	farJob    = `"jobs":[{"id":2,"location_index":2}]`
)

func TestRequestsMeanWhatTheyDoToVROOM(t *testing.T) {
	for _, c := range []struct{ name, vehicles, tasks, matrices, want string }{
		{"no end", `{"id":1,"start_index":0}`, twoJobs, "", "cost 200; 1: start@0 job1@100 job2@200 end@200"},
		{"no start", `{"id":1,"end_index":0}`, twoJobs, "", "cost 220; 1: start@0 job2@0 job1@110 end@220"},
		{
			"a pickup stays aboard an open route", `{"id":1,"start_index":0,"capacity":[1],"time_window":[0,200]}`,
			`"jobs":[{"id":2,"location_index":2,"pickup":[1],"delivery":[0]}]`, "", "cost 200; 1: start@0 job2@200 end@200",
		},
		{
			"one trip, by priority", `{` + roundTrip + `,"capacity":[1]}`,
			`"jobs":[{"id":1,"location_index":1,"delivery":[1]},{"id":2,"location_index":2,"amount":[1],"priority":1}]`, "",
			"cost 420; 1: start@0 job2@200 end@420; no job1 (fleet_full)",
		},
		{
			"a shipment's ends are both left out", `{` + roundTrip + `,"skills":[7]}`,
			`"shipments":[{"skills":[8],"pickup":{"id":5,"location_index":1},"delivery":{"id":5,"location_index":2}}]`, "",
			"cost 0; no pickup5 (skills); no delivery5 (skills)",
		},
		{
			"a window bounds the setup, and the start waits for it", `{` + roundTrip + `}`,
			`"jobs":[{"id":1,"location_index":1,"setup":50,"service":5,"time_windows":[[500,500]]}]`, "", "cost 210; 1: start@400 job1@500 end@665",
		},
		{
			"one setup for a place", `{` + roundTrip + `,"time_window":[0,260]}`,
			`"shipments":[{"pickup":{"id":1,"location_index":1,"setup":50},"delivery":{"id":2,"location_index":1,"setup":50,"time_windows":[[0,150]]}}]`, "",
			"cost 210; 1: start@0 pickup1@100 delivery2@150 end@260",
		},
		{
			"a break on the road", `{` + roundTrip + `,"breaks":[{"id":9,"service":30,"time_windows":[[250,260]]}]}`,
			`"jobs":[{"id":2,"location_index":2,"time_windows":[[200,200]]}]`, "", "cost 420; 1: start@0 job2@200 break9@250 end@450",
		},
		{
			"a break after the work", `{` + roundTrip + `,"breaks":[{"id":9,"service":30,"time_windows":[[900,990]]}]}`,
			`"jobs":[{"id":2,"location_index":2,"time_windows":[[200,200]]}]`, "", "cost 420; 1: start@0 job2@200 break9@420+480 end@930",
		},
		{
			"breaks out of order", `{` + roundTrip + `,"breaks":[{"id":9,"time_windows":[[900,900]]},{"id":8,"time_windows":[[0,0]]}]}`,
			`"jobs":[{"id":2,"location_index":2,"time_windows":[[200,200]]}]`, "", "cost 420; 1: start@0 break8@0 job2@200 break9@420+480 end@900",
		},
		{
			"a break that finds no room is told", `{` + roundTrip + `,"breaks":[{"id":9,"service":900,"time_windows":[[0,10]]}]}`,
			`"jobs":[{"id":2,"location_index":2,"time_windows":[[500,500]]}]`, "", "cost 420; 1: start@300 job2@500 end@720 missing_break",
		},
		{
			"rates and speed", `{` + roundTrip + `,"costs":{"fixed":300}},{"id":2,"start_index":0,"end_index":0,"speed_factor":2,"costs":{"fixed":7,"per_hour":7200,"per_km":100}}`,
			farJob, `,"distances":[[0,1,1000],[1,0,1],[1500,1,0]]`, "cost 677; 2: start@0 job2@100 end@210",
		},
		{
			"a matrix of costs", `{` + roundTrip + `}`, twoJobs, `,"costs":[[0,50,1],[1,0,50],[50,1,0]]`, "cost 3; 1: start@0 job2@200 job1@310 end@420",
		},
		{"max_travel_time", `{` + roundTrip + `,"max_travel_time":419}`, twoJobs, "", "cost 210; 1: start@0 job1@100 end@210; no job2 (vehicle_limit)"},
		{"max_tasks", `{` + roundTrip + `,"max_tasks":1}`, twoJobs, "", "cost 210; 1: start@0 job1@100 end@210; no job2 (fleet_full)"},
		{
			"max_distance", `{` + roundTrip + `,"max_distance":9}`, twoJobs, `,"distances":[[0,4,5],[5,0,1],[5,1,0]]`,
			"cost 210; 1: start@0 job1@100 end@210; no job2 (vehicle_limit)",
		},
		{
			"profiles", `{` + roundTrip + `},{"id":2,"start_index":0,"end_index":0,"profile":"bike"}`, farJob, `},"bike":{"durations":[[0,9,30],[9,0,9],[40,9,0]]`,
			"cost 70; 2: start@0 job2@30 end@70",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			request := fmt.Sprintf(`{"vehicles":[%s],%s,"matrices":{"car":{%s%s}}}`, c.vehicles, c.tasks, line, c.matrices)
			if got := outline(solve(t, request, nil)); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestTheResponseHasVROOMsFields(t *testing.T) {
	got := testkit.JSON(t, solve(t, `{"vehicles":[{"id":0,"description":"van","start_index":0,"capacity":[5]}],"matrix":[[0,7],[9,0]],
		"jobs":[{"id":18446744073709551615,"description":"door","location":[2.5,48],"location_index":1,"delivery":[2],"setup":1,"service":3.0,"priority":4}]}`, nil))
	const totals = `"cost":7,"delivery":[2],"amount":[2],"pickup":[0],"setup":1,"service":3,"duration":7,"waiting_time":0,"priority":4,"violations":[]`
	want := `{"code":0,"summary":{` + totals + `,"routes":1,"unassigned":0,"computing_times":{"loading":0,"solving":0,"routing":0}},"unassigned":[],
		"routes":[{"vehicle":0,"description":"van",` + totals + `,"steps":[
		{"type":"start","location_index":0,"setup":0,"service":0,"waiting_time":0,"load":[2],"arrival":0,"duration":0,"violations":[]},
		{"type":"job","id":18446744073709551615,"description":"door","location":[2.5,48],"location_index":1,"job":18446744073709551615,
			"setup":1,"service":3,"waiting_time":0,"load":[0],"arrival":7,"duration":7,"violations":[]},
		{"type":"end","location":[2.5,48],"location_index":1,"setup":0,"service":0,"waiting_time":0,"load":[0],"arrival":11,"duration":7,"violations":[]}]}]}`
	if want = strings.Join(strings.Fields(want), ""); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestCoordinatesAreEstimatedOrMeasured(t *testing.T) {
	// A tenth of a degree north is 11,119.5 m; times 1.3, at 11 m/s.
	const tasks = `"jobs":[{"id":1,"location":[10,0.1]}]}`
	for vehicle, want := range map[string]string{
		`"start":[10,0],"end":[10,0],"time_window":[1600000000,1600009999]`: "cost 2628; 1: start@1600000000 job1@1600001314 end@1600002628",
		`"end":[10,0]`: "cost 1314; 1: start@0 job1@0 end@1314",
	} {
		if got := outline(solve(t, `{"vehicles":[{"id":1,`+vehicle+`}],`+tasks, nil)); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
	roads := func(profile string, between []events.Location) (events.Matrices, error) {
		if profile != "truck" || between[1] != events.LatLon(0.1, 10) {
			return events.Matrices{}, errors.New("no such roads")
		}
		return events.Matrices{Durations: events.Matrix{{0, 60.4}, {math.Inf(1), 0}}, Distances: events.Matrix{{0, 900}, {math.Inf(1), 0}}}, nil
	}
	got := solve(t, `{"vehicles":[{"id":1,"start":[10,0],"profile":"truck"}],`+tasks, roads)
	if outline(got) != "cost 60; 1: start@0 job1@60 end@60" || *got.Summary.Distance != 900 {
		t.Errorf("got %s", testkit.JSON(t, got))
	}
	if _, err := vroom.Read(`{"vehicles":[{"id":1,"start":[10,0]}],`+tasks, roads); err == nil || !strings.Contains(err.Error(), `"car", whose roads cannot be measured: no such roads`) {
		t.Errorf("got %v", err)
	}
}

func TestFaultsAreRefusedByNameAllAtOnce(t *testing.T) {
	for request, want := range map[string][]string{
		`{"vehicles":[{"id":1,"start":[0,0],"steps":[{}],"breaks":[{"id":1,"max_load":[1]}]}],"jobs":[{"service":-1,"service_per_type":{"a":1},"Skills":[]}],"options":{"g":true}}`: {
			"vehicles[0].breaks[0].max_load is not supported", "vehicles[0].steps is not supported", "jobs[0].id is required", "jobs[0].service must be a whole number",
			"jobs[0].Skills is not supported", "jobs[0].service_per_type is not supported", "options is not supported",
		},
		`{"vehicles":[{"id":1,"start":[0,91],"capacity":[1],"costs":{"per_task_hour":5}},{"id":1,"profile":"bike"}],
			"jobs":[{"id":1,"location":[0,0],"pickup":[1],"delivery":[1,1],"time_windows":[[2,1]],"priority":101}]}`: {
			"vehicles[0].start must be [longitude, latitude]", "vehicles[1].id is 1, as is that of vehicles[0]", "vehicles[1].profile is not supported",
			"vehicles[1].start or end is required", "jobs[0].delivery has 2 numbers", "jobs[0].pickup is not supported by replan together with delivery",
			"jobs[0].time_windows[0] ends before", "jobs[0].priority must be", "vehicles[0].costs.per_task_hour is not supported",
		},
		`{"vehicles":[{"id":1,"start_index":2,"max_distance":5}],"jobs":[{"id":1,"location":[0,0]}],"matrices":{"car":{"durations":[[0,1],[1]]}}}`: {
			"matrices.car.durations[1] has 1 cells", "vehicles[0].start_index is 2, and the matrix has 2 rows", "jobs[0].location_index is required",
			"vehicles[0].max_distance is not supported by replan without a matrix of distances",
		},
		`{"vehicles":[],"matrices":{"car":{"durations":[[0,"1"]]}}}`: {"matrices.car.durations[0][1] must be a number"},
		`{"vehicles":[{"id":1,"steps":[]},{"id":2,"start":[0,0],"steps":[{}]}],"jobs":[{"id":1,"location":[0,0]}],"options":{"g": false}}`: {
			"vehicles[1].steps is not supported", "vehicles[0].start or end is required",
		},
		`{"vehicles":[{"id":1,"start_index":0}],"jobs":[{"id":1,"location_index":0}],"matrices":{"car":{"durations":[[0]],"distances":[[null]]}}}`: {
			"matrices.car.distances[0] has a cell that is not a number",
		},
		`{"vehicles":[]}`:          {"vehicles is empty", "jobs or shipments are needed"},
		"{\"jobs\":[\n{\"id\":1},": {"line 2: the VROOM request is not JSON"},
	} {
		_, err := vroom.Read(request, nil)
		got, _ := errors.AsType[vroom.Refusal](err)
		ok := vroom.Is(request) && len(got) == len(want)
		for i := range want {
			ok = ok && strings.HasPrefix(got[i], want[i])
		}
		if !ok {
			t.Errorf("got\n%v\nwant\n%s", err, strings.Join(want, "\n"))
		}
	}
}

func TestAnEventIsNoRequest(t *testing.T) {
	for _, text := range []string{`{"vehicles":[1],"type":"clock.advanced","data":{}}`, `[{"jobs":[]}]`, "1 2 3"} {
		if vroom.Is(text) {
			t.Errorf("%s is taken for a request", text)
		}
	}
}
