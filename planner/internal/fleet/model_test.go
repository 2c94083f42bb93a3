package fleet_test

import (
	"math"
	"reflect"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/fleet"
)

func (d *day) must(lines ...string) {
	d.t.Helper()
	for _, line := range lines {
		if fault := d.send(line); fault != nil {
			d.t.Fatalf("%s: %v", line, fault)
		}
	}
}

// accept applies an event that has no time.
func (d *day) accept(data events.Data) {
	d.t.Helper()
	if fault := d.apply(events.Event{Data: data}); fault != nil {
		d.t.Fatal(fault)
	}
}

func TestDailyShiftsFollowDaylightSaving(t *testing.T) {
	// Berlin's clocks go forward in the night to 28 March 2027.
	d := newDay(t, time.Date(2027, 3, 27, 0, 0, 0, 0, time.UTC))
	d.must(`0 fleet.configured {"clock":"events","travel":{"kind":"euclidean","traffic":[{"from":28800,"factor":0.5}]},"periods":{"timezone":"Europe/Berlin"}}`,
		`0 vehicle.added {"id":"van","start":(0,0),"shift":{"start":"2027-03-27T08:00:00+01:00","end":"2027-03-27T16:00:00+01:00","repeat":true}}`,
		`0 order.placed {"id":"a","delivery":{"location":(100,0),"windows":[["2027-03-28T00:00:00Z",null]]}}`)
	r := d.revise().Routes[0]
	if got := r.Stops[1]; r.Period != 1 || got.SetOut.Format(time.TimeOnly) != "06:00:00" || got.Arrival.Sub(got.SetOut) != 200*time.Second {
		t.Errorf("in period %d it goes %+v, want period 1, from 08:00 local, in that hour's traffic", r.Period, got)
	}
	// That day has 23 hours.
	for _, step := range []struct {
		event  string
		period int
	}{{"165599 clock.advanced {}", 1}, {"165600 clock.advanced {}", 2}} {
		if d.must(step.event); d.revise().Plan.Period != step.period {
			t.Errorf("%s: period %d, want %d", step.event, d.last.Period, step.period)
		}
	}
}

func TestQuoteIsWhatPlacingCostsAndChangesNothing(t *testing.T) {
	d := newDay(t, time.Unix(0, 0))
	d.must(`0 fleet.configured {"clock":"events","travel":{"kind":"euclidean"}}`,
		`0 vehicle.added {"id":"far","start":(-50,0),"cost":{"fixed":5}}`, `0 vehicle.added {"id":"near","start":(0,0)}`,
		`0 vehicle.added {"id":"small","start":(0,0),"capacity":1}`,
		`0 order.placed {"id":"a","load":2,"pickup":{"location":(10,0)},"delivery":{"location":(20,0)}}`)
	before := d.revise().Plan.Cost.Total
	order := events.OrderPlaced{ID: "b", Load: events.Load{2}, Pickup: &events.Visit{Location: events.XY(15, 0)}, Delivery: &events.Visit{Location: events.XY(30, 0)}}
	quote, fault := d.fleet.Quote(order)
	at := func(s int64) time.Time { return time.Unix(s, 0).UTC() }
	want := []events.Option{{Vehicle: "near", AddedCost: 20, Pickup: at(15), Delivery: at(30)}, {Vehicle: "far", AddedCost: 165, Pickup: at(65), Delivery: at(80)}}
	if fault != nil || !reflect.DeepEqual(quote.Options, want) {
		t.Errorf("got %+v (%v), want %+v", quote, fault, want)
	}
	if r := d.revise(); !r.Quiet {
		t.Errorf("the quote changed the plan: %+v", r.Plan)
	}
	if d.accept(order); d.revise().Plan.Cost.Total != before+20 {
		t.Errorf("placing it made the cost %v of %v", d.last.Cost.Total, before)
	}
	order.Skills = []string{"cold"}
	if quote, _ := d.fleet.Quote(order); len(quote.Options) > 0 || quote.Reason != events.NoSkills {
		t.Errorf("got %+v, want no option for lack of skills", quote)
	}
}

func TestWallClockRoutesSlideInSteps(t *testing.T) {
	d := newDay(t, received)
	d.must(`0 vehicle.added {"id":"van","start":{"lat":50,"lon":10}}`, `0 order.placed {"id":"a","delivery":{"location":{"lat":50.1,"lon":10}}}`)
	// A tenth of a degree is 11,119.5 m, and the default detour 1.3.
	if got := d.revise().Plan.Cost.Distance; math.Abs(got-2*1.3*11119.5) > 1 {
		t.Errorf("the distance is %v", got)
	}
	if d.fleet.Tick(received.Add(29 * time.Second)); !d.revise().Quiet {
		t.Error("a slide of 29 s was published")
	}
	now := received.Add(31 * time.Second)
	if d.fleet.Tick(now); !d.revise().Routes[0].Stops[0].SetOut.Equal(now) {
		t.Error("a slide of 31 s was not published")
	}
	if fault := d.send(`301 order.cancelled {"id":"a"}`); fault == nil || fault.Field != "time" {
		t.Errorf("an event from the future got %v", fault)
	}
}

func TestAnIDMakesARepeatHarmlessForADay(t *testing.T) {
	f := fleet.New("test")
	send := func(after time.Duration, source string, data events.Data) bool {
		return f.Apply(events.Event{ID: "e", Source: source, Data: data}, received.Add(after)) == nil
	}
	unknown := events.OrderCancelled{ID: "nobody"}
	got := []bool{
		send(0, "a", unknown), send(0, "a", events.ClockAdvanced{}), // a rejected id is not remembered
		send(23*time.Hour, "a", unknown), send(23*time.Hour, "b", unknown), send(25*time.Hour, "a", unknown),
	}
	if want := []bool{false, true, true, false, false}; !slices.Equal(got, want) {
		t.Errorf("accepted %v, want %v", got, want)
	}
}

// answer measures a survey as if roads ran only north-south and east-west, at
// 100 km a degree and 10 m/s, and none led to the equator.
func answer(s fleet.Survey) []fleet.Answer {
	measure := func(from, to []events.Location) (m events.Matrices) {
		for _, a := range from {
			var distances, durations []float64
			for _, b := range to {
				lat1, lon1, _ := a.LatLon()
				lat2, lon2, _ := b.LatLon()
				d := math.Round(1e5 * (math.Abs(lat1-lat2) + math.Abs(lon1-lon2)))
				if lat2 == 0 {
					d = math.Inf(1)
				}
				distances, durations = append(distances, d), append(durations, d/10)
			}
			m.Distances, m.Durations = append(m.Distances, distances), append(m.Durations, durations)
		}
		return m
	}
	return slices.Repeat([]fleet.Answer{{Out: measure(s.New, slices.Concat(s.Known, s.New)), In: measure(s.Known, s.New)}}, len(s.Profiles))
}

func TestRoadsAreEstimatedUntilLearned(t *testing.T) {
	d := newDay(t, time.Unix(0, 0))
	d.must(`0 fleet.configured {"clock":"events","travel":{"kind":"osrm","profile":"car"}}`, `0 vehicle.added {"id":"van","start":{"lat":50,"lon":10}}`,
		`0 order.placed {"id":"a","delivery":{"location":{"lat":50.1,"lon":10.1}}}`, `0 order.placed {"id":"sea","delivery":{"location":{"lat":0,"lon":10}}}`)
	if plan := d.revise().Plan; !plan.Estimated || len(plan.Unassigned) > 0 {
		t.Fatalf("got %+v, want all served on estimates", plan)
	}
	survey := d.fleet.Survey(nil)
	d.fleet.Learn(survey, answer(survey))
	if plan := d.revise().Plan; plan.Estimated || plan.Cost.Distance != 40_000 || plan.Unassigned[0].Reason != events.Unreachable {
		t.Fatalf("got %+v, want 40 km by road and the other unreachable", plan)
	}
	// Far more locations pass than the chart has room for. Each is asked for once.
	for i := range 300 {
		visit := &events.Visit{Location: events.LatLon(50.1+float64(i+1)/1000, 10.1)}
		order := events.OrderPlaced{ID: strconv.Itoa(i), Delivery: visit}
		d.accept(order)
		if survey = d.fleet.Survey(nil); len(survey.New) != 1 {
			t.Fatalf("order %d needs %v", i, survey.New)
		}
		d.fleet.Learn(survey, answer(survey))
		if got, want := d.revise().Plan, 40_000+200*float64(i+1); got.Estimated || got.Cost.Distance != want {
			t.Fatalf("order %d: got %+v, want %v m", i, got, want)
		}
		d.accept(events.OrderCancelled{ID: order.ID})
	}
}

func TestWhatWasDrivenOnEstimatesIsCorrected(t *testing.T) {
	d := newDay(t, time.Unix(0, 0))
	d.must(`0 fleet.configured {"clock":"events","travel":{"kind":"osrm","profile":"car"}}`, `0 vehicle.added {"id":"van","start":{"lat":50,"lon":10}}`,
		`0 order.placed {"id":"a","pickup":{"location":{"lat":50.1,"lon":10.1}},"delivery":{"location":{"lat":50.2,"lon":10.1}}}`,
		`2000 stop.completed {"vehicle":"van","stop":{"kind":"pickup","order":"a"}}`,
		`2500 vehicle.located {"vehicle":"van","location":{"lat":50.15,"lon":10.1}}`)
	d.revise()
	survey := d.fleet.Survey(nil)
	d.fleet.Learn(survey, answer(survey))
	if got := d.revise().Plan; math.Abs(got.Cost.Distance-60_000) > 1e-6 || got.Estimated {
		t.Errorf("got %+v, want 60 km by road", got)
	}

	// From a fix that is on no road, the cargo is still delivered.
	d.must(`2600 vehicle.located {"vehicle":"van","location":{"lat":50.16,"lon":10.1}}`)
	survey = d.fleet.Survey(nil)
	answers := answer(survey)
	for i := range answers[0].Out.Durations[0] {
		answers[0].Out.Durations[0][i] = math.Inf(1)
	}
	if d.fleet.Learn(survey, answers); len(d.revise().Plan.Unassigned) > 0 {
		t.Errorf("got %+v", d.last)
	}
}

func TestAReportWithoutATimeIsDatedByItsArrival(t *testing.T) {
	d := newDay(t, received)
	d.must(`0 vehicle.added {"id":"van","start":{"lat":50,"lon":10}}`, `0 order.placed {"id":"a","pickup":{"location":{"lat":50.1,"lon":10}}}`)
	d.fleet.Tick(received.Add(time.Second))
	d.accept(events.StopCompleted{Vehicle: "van", Stop: events.StopRef{Kind: events.PickupStop, Order: "a"}})
	if got := d.revise().Routes[0].Stops[0].Finish; !got.Equal(received) {
		t.Errorf("it finished at %v, want %v however the clock has ticked", got, received)
	}
}

func TestRoutesFollowAnEventClockThatIsSetBack(t *testing.T) {
	d := newDay(t, time.Unix(0, 0))
	d.accept(events.FleetConfigured{Clock: events.EventClock})
	d.accept(events.VehicleAdded{ID: "van", Start: events.LatLon(50, 10)})
	d.accept(events.OrderPlaced{ID: "a", Pickup: &events.Visit{Location: events.LatLon(50.1, 10)}})
	d.revise()
	if d.must(`60 clock.advanced {}`); len(d.revise().Routes) != 1 || d.fleet.Routes()[0].Stops[0].SetOut.Unix() != 60 {
		t.Errorf("the first time of an event left the routes at %+v", d.fleet.Routes())
	}
}
