package fleet_test

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/fleet"
)

var berlin = events.LatLon(52.5, 13.4)

func vehicleNumber(i int) events.Data {
	return events.VehicleAdded{ID: strconv.Itoa(i), Start: berlin}
}

func orderNumber(i int) events.Data {
	return events.OrderPlaced{ID: strconv.Itoa(i), Delivery: &events.Visit{Location: berlin}}
}

func siteNumber(i int) events.Data {
	return events.SiteAdded{ID: strconv.Itoa(i), Location: berlin, Max: 10, Demand: events.Demand{1}}
}

// serve ends the folding of the history, after which the limits hold.
func (d *day) serve() *day {
	d.fleet.Restore(events.Plan{}, events.Plan{})
	return d
}

func (d *day) fill(from, to int, numbered func(int) events.Data) {
	d.t.Helper()
	for i := from; i < to; i++ {
		if fault := d.fleet.Apply(events.Event{Data: numbered(i)}, received); fault != nil {
			d.t.Fatal(i, fault)
		}
	}
}

func (d *day) tooLarge(data events.Data, message string) {
	d.t.Helper()
	if fault := d.apply(events.Event{Data: data}); fault == nil || fault.Code != events.TooLarge || !strings.Contains(fault.Message, message) {
		d.t.Errorf("got %v, want too_large with %q", fault, message)
	}
}

func horizon(periods int) events.Data {
	return events.FleetConfigured{Periods: events.Periods{Horizon: &periods}}
}

func TestLimitOnOrders(t *testing.T) {
	d := newDay(t, received).serve()
	d.fill(0, 30_000, orderNumber)
	d.tooLarge(orderNumber(30_000), "30001 open orders, and a fleet can have 30000")
	d.accept(orderNumber(7)) // a repeat
	for i := 30_000; i < 250_000; i++ {
		d.fill(i-30_000, i-29_999, func(i int) events.Data { return events.OrderCancelled{ID: strconv.Itoa(i)} })
		d.fill(i, i+1, orderNumber)
	}
	d.accept(events.OrderCancelled{ID: "249999"})
	d.tooLarge(orderNumber(250_000), "finished in this period, and a fleet can have 250000")
	if fault := d.applyAt(events.Event{Data: orderNumber(250_000)}, received.AddDate(0, 0, 1)); fault != nil {
		t.Errorf("the next day: %v", fault)
	}
}

func TestLimitsOnVehiclesAndRoutes(t *testing.T) {
	d := newDay(t, received).serve()
	d.accept(horizon(15))
	d.fill(0, 2000, vehicleNumber)
	d.tooLarge(vehicleNumber(2000), "30015 routes")
	d.tooLarge(horizon(16), "data.periods.horizon would make 32000 routes")
	d.accept(horizon(2))

	osrm := events.FleetConfigured{Travel: events.Travel{Kind: events.OSRM, Profile: "car"}}
	d.accept(osrm)
	d.tooLarge(vehicleNumber(2000), "2001 vehicles that travel by OSRM")
	d.accept(events.FleetConfigured{Travel: events.Travel{Kind: events.Geodesic}})
	d.fill(2000, 5000, vehicleNumber)
	d.tooLarge(osrm, "5000 vehicles that travel by OSRM")
	d.tooLarge(vehicleNumber(5000), "5001 vehicles")
}

func TestLimitsOnMatrices(t *testing.T) {
	square := func(n int) events.Matrix { return slices.Repeat(events.Matrix{make([]float64, n)}, n) }
	d := newDay(t, received).serve()
	d.tooLarge(events.FleetConfigured{Travel: events.Travel{Kind: events.MatrixTravel, Durations: square(5001)}}, "5001 locations")
	both := events.Travel{Kind: events.MatrixTravel, Durations: square(4500), Distances: square(4500)}
	both.Profiles = map[string]*events.Travel{"bike": new(both)}
	d.tooLarge(events.FleetConfigured{Travel: both}, "81000000 cells")
}

// Earlier releases had no limits, and what they accepted stays so.
func TestAFleetOverTheLimitsFoldsAndGoesOn(t *testing.T) {
	d := newDay(t, received)
	d.accept(horizon(10))
	d.fill(0, 5002, vehicleNumber)
	d.fill(0, 30_002, orderNumber)
	d.fleet = load(t, snapshotOf(t, d.fleet))
	d.serve()
	d.tooLarge(orderNumber(30_002), "30003 open orders")
	d.tooLarge(horizon(11), "55022 routes")
	for _, data := range []events.Data{
		horizon(9), events.FleetConfigured{Freeze: new(60.0)}, events.OrderUpdated{ID: "30001", Priority: events.Set(1)},
		events.StopCompleted{Vehicle: "5001", Stop: events.StopRef{Kind: events.DeliveryStop, Order: "30001"}},
	} {
		d.accept(data)
	}
}

func TestAFleetOverTheSitesOfOSRMCanStillBeConfigured(t *testing.T) {
	osrm := events.Travel{Kind: events.OSRM, Profile: "car"}
	d := newDay(t, received)
	d.accept(events.FleetConfigured{Mode: events.Inventory, Travel: osrm})
	d.fill(0, 4001, siteNumber)
	d.serve()
	d.accept(events.FleetConfigured{Freeze: new(60.0)})
	d.tooLarge(siteNumber(4001), "4002 sites with travel by OSRM")
	d.accept(events.FleetConfigured{Travel: events.Travel{Kind: events.Geodesic}})
	d.tooLarge(events.FleetConfigured{Travel: osrm}, "4001 sites with travel by OSRM")
}

// A wall clock opens the period before the event is judged, so this needs the events clock.
func TestRemovedSitesMakeRoomAsTheNextPeriodOpens(t *testing.T) {
	d := newDay(t, received).serve()
	d.accept(events.FleetConfigured{Mode: events.Inventory, Clock: events.EventClock})
	if fault := d.apply(events.Event{Time: received, Data: events.ClockAdvanced{}}); fault != nil {
		t.Fatal(fault)
	}
	d.fill(0, 30_000, siteNumber)
	d.accept(events.SiteRemoved{ID: "0"})
	d.tooLarge(siteNumber(30_000), "30001 sites that are stocked or were removed")
	tomorrow := received.AddDate(0, 0, 1)
	if fault := d.apply(events.Event{Time: tomorrow, Data: siteNumber(30_000)}); fault != nil {
		t.Errorf("the next day: %v", fault)
	}
	if fault := d.apply(events.Event{Time: tomorrow.AddDate(0, 0, 1), Data: siteNumber(30_001)}); fault == nil || fault.Code != events.TooLarge {
		t.Errorf("a day later, with no site removed: got %v, want too_large", fault)
	}
}

// TestMemoryIsBoundedOverAMillionEvents has every kind of thing come and go
// for months, in a fleet at work and in one that folds its history again.
func TestMemoryIsBoundedOverAMillionEvents(t *testing.T) {
	for name, atWork := range map[string]bool{"at work": true, "folding again": false} {
		t.Run(name, func(t *testing.T) {
			f, now, sent := fleet.New("test"), epoch, 0
			send := func(data events.Data) {
				now, sent = now.Add(15*time.Second), sent+1
				if fault := f.Apply(events.Event{ID: strconv.Itoa(sent), Data: data}, now); fault != nil {
					t.Fatal(sent, fault)
				}
			}
			// OSRM never answers.
			send(events.FleetConfigured{Travel: events.Travel{Kind: events.OSRM, Profile: "car"}})
			send(events.VehicleAdded{ID: "van", Start: berlin})
			if atWork {
				f.Restore(events.Plan{}, events.Plan{})
			}
			var early, most float64
			for round := 0; sent < 1_000_000; round++ {
				id, place := strconv.Itoa(round), events.LatLon(52.5, 13+float64(round%50)/100)
				stop := events.StopRef{Kind: events.DeliveryStop, Order: id}
				send(vehicleNumber(round))
				send(orderNumber(round))
				send(events.RouteLocked{Vehicle: "van", Stops: []events.StopRef{stop}})
				send(events.VehicleDeparted{Vehicle: "van", Stop: stop})
				send(events.VehicleLocated{Vehicle: "van", Location: place})
				if atWork && (f.PeriodOpened() || round == 0) {
					f.Revise(uint64(sent))
				}
				send(events.StopCompleted{Vehicle: "van", Stop: stop})
				send(events.VehicleUpdated{ID: "van", Breaks: events.Set([]events.Break{{Windows: []events.Window{{Open: now, Close: now.Add(time.Minute)}}}})})
				send(events.StopCompleted{Vehicle: "van", Stop: events.StopRef{Kind: events.BreakStop}})
				send(events.VehicleRemoved{ID: id})
				if atWork && f.PeriodOpened() {
					f.Revise(uint64(sent))
				}
				if round%6400 == 6399 { // every ten days
					most = max(most, heap())
					early = cmp.Or(early, most)
				}
			}
			if t.Logf("%.2f MB after ten days, and at most %.2f", early, most); most > early+0.5 {
				t.Error("the fleet grows")
			}
		})
	}
}
