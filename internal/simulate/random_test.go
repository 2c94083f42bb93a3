package simulate_test

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/replan/replan/events"
)

// randomDays mixes every kind of vehicle, order and change over three short periods.
func randomDays(seed uint64) []events.Event {
	r := rand.New(rand.NewPCG(seed, 0))
	now := time.Unix(0, 0).UTC()
	// Every other seed has the whole model.
	rich := func(oneIn int) bool { return seed%2 == 1 && r.IntN(oneIn) == 0 }
	later := func(limit int) time.Time { return now.Add(time.Duration(r.IntN(limit)) * time.Second) }
	place := func() events.Location { return events.XY(float64(r.IntN(60)), float64(r.IntN(60))) }
	windows := func() []events.Window {
		open := later(200)
		shut := open.Add(time.Duration(50+r.IntN(400)) * time.Second)
		return []events.Window{{Open: open, Close: shut}, {Open: open.Add(-100 * time.Second), Close: open.Add(-50 * time.Second)}}[:r.IntN(3)]
	}
	visit := func() *events.Visit {
		v := &events.Visit{Location: place(), Windows: windows(), Service: float64(r.IntN(10))}
		if rich(2) {
			v.Setup = 7
		}
		if rich(4) {
			v.LateCost = new(0.5)
		}
		return v
	}
	var list []events.Event
	add := func(data events.Data) { list = append(list, events.Event{Time: now, Data: data}) }

	travel := events.Travel{Kind: events.Euclidean, Profiles: map[string]*events.Travel{"bike": {Speed: new(0.7)}}}
	for from := 0.0; rich(1) && from < 3000; from += 170 {
		travel.Traffic = append(travel.Traffic, events.Traffic{From: from, Factor: 0.5 + r.Float64()})
	}
	add(events.FleetConfigured{Travel: travel, Periods: events.Periods{Length: new(1000.0), Horizon: new(1 + r.IntN(2))}})
	const vehicles = 3
	for i := range vehicles {
		v := events.VehicleAdded{ID: strconv.Itoa(i), Start: place(), End: place(), Capacity: events.Load{5, 3}, Open: rich(3)}
		if kind, start := r.IntN(3), later(600); kind > 0 {
			v.Shift = events.Shift{Start: start, End: start.Add(700 * time.Second), Repeat: kind == 2}
		}
		if rich(2) {
			v.Profile, v.Skills, v.MaxDuration = "bike", []string{"cold"}, new(600.0)
		}
		if open := later(600); rich(1) {
			v.Breaks = []events.Break{{Windows: []events.Window{{Open: open, Close: open.Add(100 * time.Second)}}, Duration: 30}}
		}
		add(v)
	}
	for i := range 30 {
		now = later(160)
		o := events.OrderPlaced{ID: strconv.Itoa(i), Load: events.Load{float64(r.IntN(4)), 1}, Pickup: visit(), Delivery: visit()}
		switch r.IntN(4) {
		case 0:
			o.Pickup = nil
		case 1:
			o.Delivery = nil
		default:
			if rich(3) {
				o.Skills, o.MaxRide = []string{"cold"}, new(120.0)
			}
		}
		add(o)
		now = later(40)
		recent, vehicle := strconv.Itoa(max(i-r.IntN(2), 0)), strconv.Itoa(r.IntN(vehicles))
		switch n := r.IntN(60); {
		case n < 8:
			add(events.OrderCancelled{ID: recent})
		case n < 12:
			add(events.OrderUpdated{ID: recent, Load: events.Set(events.Load{4, 1})})
		case n < 18:
			add(events.OrderUpdated{ID: recent, Delivery: events.Set(events.VisitPatch{Location: events.Set(place()), Windows: events.Set(windows())})})
		case n < 20:
			add(events.VehicleUpdated{ID: vehicle, Capacity: events.Set(events.Load{float64(3 + r.IntN(4)), 3})})
		case n < 21:
			add(events.VehicleRemoved{ID: vehicle})
		case n < 24:
			add(events.VehicleDelayed{Vehicle: vehicle, Until: later(60)})
		}
	}
	return list
}

func TestRandomDaysAreDrivenWithoutAFault(t *testing.T) {
	s := startService(t)
	for seed := range uint64(6) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			r := replay(t, newFleet(t, s), randomDays(seed))
			if r.Orders != 30 || len(r.Reasons) != len(r.Unserved) {
				t.Errorf("got %+v", r)
			}
			for _, refusal := range r.Refused {
				if refusal.Type == "vehicle.departed" || refusal.Type == "stop.completed" {
					t.Errorf("a report that obeys the route was rejected: %+v", refusal)
				}
			}
		})
	}
}
