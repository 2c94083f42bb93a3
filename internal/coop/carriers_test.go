package coop

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/formats"
)

var dawn = time.Date(2027, 3, 1, 8, 0, 0, 0, time.UTC)

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func fromText(t testing.TB, name, text string) formats.Problem {
	t.Helper()
	problem := must(formats.Read([]byte(text)))(t)
	problem.Name = name
	return problem
}

// fromEvents numbers the events alike for every carrier.
func fromEvents(t testing.TB, name string, list ...events.Event) formats.Problem {
	t.Helper()
	for i := range list {
		list[i].ID = fmt.Sprint(i)
	}
	return fromText(t, name, string(must(json.Marshal(list))(t)))
}

func fromData(t testing.TB, name string, data ...events.Data) formats.Problem {
	t.Helper()
	var list []events.Event
	for _, d := range data {
		list = append(list, events.Event{Time: dawn, Data: d})
	}
	return fromEvents(t, name, list...)
}

var plane = events.FleetConfigured{Clock: events.EventClock, Travel: events.Travel{Kind: events.Euclidean}}

func delivery(id string, x float64) events.OrderPlaced {
	return events.OrderPlaced{ID: id, Load: events.Load{1}, Delivery: &events.Visit{Location: events.XY(x, 0)}}
}

func van(x float64) events.VehicleAdded {
	return events.VehicleAdded{ID: "van", Start: events.XY(x, 0), Capacity: events.Load{5}}
}

// dimacs is a random instance of four periods.
func dimacs(t testing.TB, name string, seed uint64, sites int) formats.Problem {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, 0))
	var rows strings.Builder
	total := 0
	for i := range sites {
		demand := 10 + rng.IntN(50)
		total += demand
		fmt.Fprintf(&rows, "%d %d %d %d %d 0 %d 0.2\n", i+1, rng.IntN(500), rng.IntN(500), demand*rng.IntN(3), 3*demand, demand)
	}
	return fromText(t, name, fmt.Sprintf("%d 4 %d 2\n0 %d %d %d %d 0.1\n%s", sites+1, total, rng.IntN(500), rng.IntN(500), 2*total, total, &rows))
}

// haulier has two vans on a daily shift, and orders due on each of three days.
func haulier(t testing.TB, name string, seed uint64) formats.Problem {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, 1))
	place := func() events.Location { return events.XY(1000*rng.Float64(), 1000*rng.Float64()) }
	settings := plane
	settings.Periods.Horizon = new(3)
	data, depot := []events.Data{settings}, place()
	for _, id := range []string{"1", "2"} {
		data = append(data, events.VehicleAdded{
			ID: id, Start: depot, Capacity: events.Load{3}, Cost: events.VehicleCost{Fixed: 100},
			Shift: events.Shift{Start: dawn, End: dawn.Add(8 * time.Hour), Repeat: true},
		})
	}
	for i := range 12 {
		opens := dawn.AddDate(0, 0, i%3)
		windows := []events.Window{{Open: opens, Close: opens.Add(6 * time.Hour)}}
		order := events.OrderPlaced{ID: fmt.Sprint(i), Load: events.Load{1}, Delivery: &events.Visit{Location: place(), Windows: windows}}
		if i%2 == 0 {
			order.Pickup = &events.Visit{Location: place(), Windows: windows}
		}
		data = append(data, order)
	}
	return fromData(t, name, data...)
}
