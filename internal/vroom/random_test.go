package vroom_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/vroom"
)

func randomRequest(r *rand.Rand) (request vroom.Request) {
	const places = 7
	often := func() bool { return r.IntN(2) == 0 }
	window := func(from, within, width uint64) []vroom.Window {
		opens := from + r.Uint64N(within)
		return []vroom.Window{{opens, opens + r.Uint64N(width)}}
	}
	durations := make(events.Matrix, places)
	for i := range places * places {
		durations[i/places] = append(durations[i/places], float64(min(i%(places+1), 1)*(20+r.IntN(200))))
	}
	request.Matrices = map[string]vroom.Matrices{vroom.DefaultProfile: {Durations: durations}}
	for id := range uint64(3) {
		v := vroom.Vehicle{ID: id, Capacity: []uint64{4 + r.Uint64N(4), 6}, Skills: []uint64{id % 2}, MaxTasks: new(3 + r.Uint64N(8))}
		if ends := r.IntN(4); ends > 0 {
			v.StartIndex = new(r.IntN(places))
			if ends > 1 {
				v.EndIndex = new(r.IntN(places))
			}
		} else {
			v.EndIndex = new(r.IntN(places))
		}
		if often() {
			v.TimeWindow, v.MaxTravelTime = vroom.Window{r.Uint64N(300), 2000 + r.Uint64N(500)}, new(400+r.Uint64N(600))
		}
		if often() {
			v.Breaks = []vroom.Break{{ID: 1, Service: 60, TimeWindows: window(400, 400, 300)}, {ID: 2, Service: 30, TimeWindows: window(1200, 300, 300)}}
		}
		request.Vehicles = append(request.Vehicles, v)
	}
	task := func(id uint64) vroom.Task {
		t := vroom.Task{ID: id, LocationIndex: new(r.IntN(places)), Service: r.Uint64N(60), Setup: r.Uint64N(2) * 40}
		if often() {
			t.TimeWindows = append(window(0, 700, 400), window(1200, 500, 400)...)[:1+r.IntN(2)]
		}
		return t
	}
	for id := range uint64(12) {
		amount, skills := []uint64{r.Uint64N(4), r.Uint64N(3)}, []uint64{r.Uint64N(2)}[:r.IntN(2)]
		switch r.IntN(3) {
		case 0:
			request.Jobs = append(request.Jobs, vroom.Job{Task: task(id), Delivery: amount, Skills: skills})
		case 1:
			request.Jobs = append(request.Jobs, vroom.Job{Task: task(id), Pickup: amount, Skills: skills})
		default:
			request.Shipments = append(request.Shipments, vroom.Shipment{Pickup: task(id), Delivery: task(id), Amount: amount, Skills: skills})
		}
	}
	return request
}

// duty is a task with what its job or shipment asks.
type duty struct {
	vroom.Task
	on, off, skills []uint64
}

// judge holds a response to the rules of VROOM's manual, from the request alone.
func judge(request vroom.Request, response vroom.Response, require func(holds bool, rule string)) {
	open := map[string]duty{}
	for _, j := range request.Jobs {
		open[fmt.Sprint("job", j.ID)] = duty{j.Task, j.Pickup, j.Delivery, j.Skills}
	}
	for _, s := range request.Shipments {
		open[fmt.Sprint("pickup", s.Pickup.ID)] = duty{s.Pickup, s.Amount, nil, s.Skills}
		open[fmt.Sprint("delivery", s.Delivery.ID)] = duty{s.Delivery, nil, s.Amount, s.Skills}
	}
	take := func(l vroom.Label) duty {
		d, known := open[fmt.Sprint(l.Type, *l.ID)]
		require(known, "a task is listed once")
		delete(open, fmt.Sprint(l.Type, *l.ID))
		return d
	}
	within := func(windows []vroom.Window, t uint64) bool {
		return len(windows) == 0 || slices.ContainsFunc(windows, func(w vroom.Window) bool { return w[0] <= t && t <= w[1] })
	}
	total := uint64(0)
	for _, route := range response.Routes {
		v := request.Vehicles[route.Vehicle]
		at, free, load, aboard := v.StartIndex, route.Steps[0].Arrival, slices.Clone(route.Steps[0].Load), map[uint64]bool{}
		var travel, driven, tasks, breaks uint64
		goTo := func(to *int) {
			if at != nil && to != nil {
				travel += uint64(request.Matrices[vroom.DefaultProfile].Durations[*at][*to])
			}
			at = to
			require(driven == travel, "legs take their time")
		}
		for _, step := range route.Steps {
			require(step.Arrival >= free, "time runs on")
			driven += step.Arrival - free
			start := step.Arrival + step.WaitingTime
			free = start + step.Setup + step.Service
			switch step.Type {
			case "start":
			case "end":
				goTo(v.EndIndex)
			case "break":
				b := v.Breaks[*step.ID-1]
				breaks++
				require(within(b.TimeWindows, start) && step.Service == b.Service, "a break keeps its window")
			default:
				d := take(step.Label)
				tasks++
				if at != nil && *at == *d.LocationIndex {
					d.Setup = 0
				}
				goTo(d.LocationIndex)
				require(within(d.TimeWindows, start) && step.Setup == d.Setup && step.Service == d.Service, "a task keeps its times")
				require(len(d.skills) == 0 || d.skills[0] == v.Skills[0], "skills")
				require(step.Type != "delivery" || aboard[d.ID], "a pickup comes first")
				aboard[d.ID] = step.Type == "pickup"
				for i := range d.on {
					load[i] += d.on[i]
				}
				for i := range d.off {
					load[i] -= d.off[i]
				}
			}
			require(slices.Equal(load, step.Load) && load[0] <= v.Capacity[0] && load[1] <= v.Capacity[1], "capacity")
			require(step.Duration == driven && (v.TimeWindow == nil || within([]vroom.Window{v.TimeWindow}, step.Arrival)), "the vehicle's window")
		}
		require(int(breaks) == len(v.Breaks) || len(route.Violations) > 0, "breaks are taken")
		require(tasks <= *v.MaxTasks && (v.MaxTravelTime == nil || travel <= *v.MaxTravelTime), "limits")
		total += travel
	}
	for _, u := range response.Unassigned {
		take(u.Label)
	}
	require(len(open) == 0 && response.Summary.Cost == total, "the summary adds up")
}

func TestRandomRequestsGetAnswersThatKeepVROOMsRules(t *testing.T) {
	served, missed := 0, 0
	for seed := range uint64(150) {
		request := randomRequest(rand.New(rand.NewPCG(seed, 0)))
		response := solve(t, testkit.JSON(t, request), nil)
		judge(request, response, func(holds bool, rule string) {
			if !holds {
				t.Fatalf("seed %d breaks the rule %q:\n%s\n%s", seed, rule, testkit.JSON(t, request), outline(response))
			}
		})
		served += len(request.Jobs) + 2*len(request.Shipments) - response.Summary.Unassigned
		missed += len(response.Summary.Violations)
	}
	if served < 1500 || missed > 5 {
		t.Errorf("%d tasks are served, and %d breaks missed", served, missed)
	}
}

// FuzzRead requires a refusal, or else events that the contract takes.
func FuzzRead(f *testing.F) {
	f.Add(testkit.JSON(f, randomRequest(rand.New(rand.NewPCG(1, 0)))))
	f.Add(`{"vehicles":[{"id":1,"end":[1,2],"speed_factor":2,"costs":{"per_km":1}}],"jobs":[{"id":1,"location":[1,3]}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		if problem, err := vroom.Read(text, nil); err == nil {
			for _, e := range problem.Events {
				testkit.Check(t, e.Validate())
			}
		}
	})
}
