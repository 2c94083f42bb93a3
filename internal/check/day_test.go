package check_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

// The fleet lives on a line, where a leg takes as long as it is far.
const lineFleet = `
0 fleet.configured {"travel":{"kind":"euclidean"},"periods":{"length":1000}}
0 vehicle.added {"id":"v","start":{"x":0,"y":0},"capacity":3,"shift":{"start":10,"end":200,"repeat":true}}
0 vehicle.added {"id":"w","start":{"x":0,"y":0}}
0 order.placed {"id":"a","load":2,"pickup":{"location":{"x":10,"y":0},"service":5},"delivery":{"location":{"x":30,"y":0},"windows":[[50,60]]}}
`

const (
	pickUp  = "10 go v pickup a\n25 done v pickup a\n"
	deliver = "30 go v delivery a\n50 done v delivery a\n"
	goHome  = "50 go v end\n80 done v end\n"
	orderB  = `order.placed {"id":"b","load":2,"pickup":{"location":{"x":10,"y":0}}}` + "\n"
	lunch   = `5 vehicle.updated {"id":"v","breaks":[{"windows":[[20,28]],"duration":5}]}` + "\n"
	depotC  = `order.placed {"id":"c","delivery":{"location":{"x":4,"y":0}}}` + "\n"
)

// judgeDay reads lines of a time and either an event or "go|done vehicle kind order".
func judgeDay(t *testing.T, log string, last events.Plan) check.DayResult {
	t.Helper()
	var day check.Day
	for line := range strings.Lines(log) {
		f := strings.Fields(line)
		if len(f) == 0 {
			continue
		}
		kind, data := f[1], f[2]
		if report, ok := map[string]string{"go": "vehicle.departed", "done": "stop.completed"}[kind]; ok {
			orders := ""
			if f[3] == "load" || f[3] == "unload" {
				orders = fmt.Sprintf(`,"orders":[%q]`, f[4])
			} else if len(f) > 4 {
				orders = fmt.Sprintf(`,"order":%q`, f[4])
			}
			kind, data = report, fmt.Sprintf(`{"vehicle":%q,"stop":{"kind":%q%s}}`, f[2], f[3], orders)
		}
		e, err := events.Parse(fmt.Appendf(nil, `{"time":%s,"type":%q,"data":%s}`, f[0], kind, data))
		if err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		day.Record(e)
	}
	day.Close(last)
	return day.Result()
}

func kinds(breaches []check.Breach) string {
	var names []string
	for _, b := range breaches {
		names = append(names, string(b.Kind))
	}
	return strings.Join(names, " ")
}

func TestDayFindsEachFault(t *testing.T) {
	const whole = pickUp + deliver + goHome
	for name, c := range map[string]struct{ log, faults, excused string }{
		"a sound day":         {log: whole},
		"completions alone":   {log: "25 done v pickup a\n50 done v delivery a\n80 done v end"},
		"from the depot":      {log: whole + "90 " + depotC + "90 done v load c\n94 done v delivery c\n98 done v end"},
		"to the depot":        {log: whole + "90 " + orderB + "100 done v pickup b\n110 done v unload b\n110 done v end"},
		"the next shift":      {log: whole + "900 " + depotC + "1010 done v load c\n1014 done v delivery c\n1018 done v end"},
		"too fast":            {log: "10 go v pickup a\n24 done v pickup a\n" + deliver + goHome, faults: "too_fast"},
		"leaving in service":  {log: pickUp + deliver + "40 go v end\n70 done v end", faults: "too_fast"},
		"before its release":  {log: whole + "90 " + orderB + "95 done w pickup b\n105 done w unload b\n105 done w end", faults: "too_fast"},
		"early":               {log: pickUp + "25 go v delivery a\n45 done v delivery a\n" + goHome, faults: "early"},
		"late":                {log: pickUp + "61 done v delivery a\n91 done v end", faults: "late"},
		"before the shift":    {log: "5 go v pickup a\n25 done v pickup a\n" + deliver + goHome, faults: "off_shift"},
		"after the shift":     {log: pickUp + deliver + "201 done v end", faults: "off_shift"},
		"between shifts":      {log: whole + "900 " + depotC + "900 done v load c\n1014 done v delivery c\n1018 done v end", faults: "off_shift"},
		"overloaded":          {log: "0 " + orderB + pickUp + "25 done v pickup b\n" + deliver + "80 done v unload b\n80 done v end", faults: "overload"},
		"never picked up":     {log: "60 done v delivery a\n90 done v end", faults: "unpaired missing"},
		"another's cargo":     {log: pickUp + "50 done w delivery a\n80 done w end\n80 done v end", faults: "unpaired missing unfinished"},
		"picked up twice":     {log: pickUp + "25 done w pickup a\n35 done w end\n" + "50 done v delivery a\n" + goHome, faults: "repeated"},
		"not yet placed":      {log: whole + "90 go v pickup b\n100 done v end", faults: "unreleased"},
		"an unknown vehicle":  {log: whole + "90 go x end", faults: "unknown"},
		"a stop it lacks":     {log: whole + "90 " + depotC + "90 done v pickup c\n90 done v end", faults: "unknown missing"},
		"lost without a word": {faults: "missing"},
		"not home":            {log: pickUp + deliver, faults: "unfinished"},
		"no time to set up":   {log: `5 order.updated {"id":"a","pickup":{"setup":1}}` + "\n" + whole, faults: "too_fast"},
		"a soft window":       {log: `5 order.updated {"id":"a","delivery":{"late_cost":1}}` + "\n" + pickUp + "61 done v delivery a\n91 done v end"},
		"between two windows": {log: `5 order.updated {"id":"a","delivery":{"windows":[[70,80],[0,40]]}}` + "\n" + whole, faults: "late"},
		"the rush hour":       {log: `5 fleet.configured {"travel":{"traffic":[{"from":15,"factor":0.5},{"from":30,"factor":1}]}}` + "\n" + whole, faults: "too_fast"},
		"a slower profile": {
			log: `5 fleet.configured {"travel":{"profiles":{"bike":{"speed":0.9}}}}` + "\n" + `5 vehicle.updated {"id":"v","profile":"bike"}` + "\n" + whole, faults: "too_fast too_fast too_fast",
		},
		"an open route":    {log: `5 vehicle.updated {"id":"v","open":true}` + "\n" + pickUp + deliver},
		"without a skill":  {log: `5 order.updated {"id":"a","skills":["cold"]}` + "\n" + whole, faults: "skills"},
		"too long a ride":  {log: `5 order.updated {"id":"a","max_ride":24}` + "\n" + whole, faults: "ride_time"},
		"too many stops":   {log: `5 vehicle.updated {"id":"v","max_stops":1}` + "\n" + whole, faults: "vehicle_limit"},
		"a break":          {log: lunch + pickUp + "25 go v break\n30 done v break\n" + deliver + goHome},
		"without a break":  {log: lunch + whole, faults: "no_break"},
		"too short a rest": {log: lunch + pickUp + "25 go v break\n29 done v break\n" + deliver + goHome, faults: "too_fast"},
		"locked work":      {log: `5 order.locked {"id":"a","vehicle":"v"}` + "\n" + pickUp + "61 done v delivery a\n91 done v end", excused: "late"},
		"cancelled before": {
			log: `5 order.cancelled {"id":"a"}` + "\n" + pickUp + "35 done v unload a\n35 done v end", faults: "cancelled",
		},
		"cancelled on the way": {
			log: "10 go v pickup a\n" + `15 order.cancelled {"id":"a"}` + "\n20 done v pickup a\n30 done v unload a\n30 done v end",
		},
		"a window moved with the cargo aboard": {
			log: pickUp + `26 order.updated {"id":"a","delivery":{"windows":[[0,30]]}}` + "\n" + deliver + goHome, excused: "late",
		},
		"a window moved beforehand": {
			log: `5 order.updated {"id":"a","delivery":{"windows":[[0,30]]}}` + "\n" + whole, faults: "late",
		},
		"an excuse does not cover new work": {
			log: pickUp + `26 order.updated {"id":"a","load":1}` + "\n" + deliver +
				`50 order.placed {"id":"b","pickup":{"location":{"x":10,"y":0},"windows":[[0,60]]}}` +
				"\n70 done v pickup b\n80 done v unload b\n80 done v end",
			faults: "late",
		},
	} {
		t.Run(name, func(t *testing.T) {
			got := judgeDay(t, lineFleet+c.log, events.Plan{})
			if kinds(got.Faults) != c.faults || kinds(got.Excused) != c.excused {
				t.Errorf("got faults %v and excused %v, want %q and %q", got.Faults, got.Excused, c.faults, c.excused)
			}
		})
	}
}

func TestDayAddsUp(t *testing.T) {
	log := lineFleet + "0 " + orderB + "0 " + orderB + "0 " + depotC + `0 order.cancelled {"id":"c"}` + "\n" + pickUp + "61 done v delivery a\n91 done v end"
	got := judgeDay(t, log, events.Plan{Unassigned: []events.Unassigned{{Order: "b"}}})
	if got.Orders != 3 || got.Served != 1 || got.Late != 1 || got.Cancelled != 1 || !slices.Equal(got.Unserved, []string{"b"}) ||
		got.Distance != 60 || got.Vehicles != 1 || kinds(got.Faults) != "late" {
		t.Errorf("got %+v", got)
	}
}

func TestDayFindsALegWithoutARoad(t *testing.T) {
	got := judgeDay(t, `
0 fleet.configured {"travel":{"kind":"matrix","durations":[[0,5],[null,0]]}}
0 vehicle.added {"id":"v","start":{"index":0}}
0 order.placed {"id":"a","delivery":{"location":{"index":1}}}
0 done v load a
5 done v delivery a
99 done v end`, events.Plan{})
	if kinds(got.Faults) != "no_road" {
		t.Errorf("got %v", got.Faults)
	}
}

func TestRoads(t *testing.T) {
	const quarter = 6371008.8 * math.Pi / 2
	plane, from, to := events.Travel{Kind: events.Euclidean}, events.XY(0, 0), events.XY(1, 1)
	matrix := events.Travel{Kind: events.MatrixTravel, Durations: events.Matrix{{9, 2}, {3, 9}}, Distances: events.Matrix{{9, 20}, {30, 9}}}
	for name, c := range map[string]struct {
		settings []events.Travel
		from, to events.Location
		want     check.Leg
	}{
		"equator to pole": {nil, events.LatLon(0, 20), events.LatLon(90, 0), check.Leg{Distance: 1.3 * quarter, Duration: 1.3 * quarter / 11}},
		"the date line": {
			[]events.Travel{{Detour: new(1.0)}, {Speed: new(1.0)}}, events.LatLon(0, 135), events.LatLon(0, -135), check.Leg{Distance: quarter, Duration: quarter},
		},
		"another kind forgets": {[]events.Travel{{Speed: new(5.0)}, plane}, from, to, check.Leg{Distance: math.Sqrt2, Duration: math.Sqrt2}},
		"rounded up": {
			[]events.Travel{plane, {Round: new(true), Rounding: events.Up, Decimals: new(1), Speed: new(2.0)}}, from, to, check.Leg{Distance: 1.5, Duration: 0.75},
		},
		"one way":     {[]events.Travel{matrix}, events.Index(1), events.Index(0), check.Leg{Distance: 30, Duration: 3}},
		"staying put": {[]events.Travel{matrix}, events.Index(1), events.Index(1), check.Leg{}},
	} {
		var roads check.Roads
		for _, travel := range c.settings {
			roads.Configure(travel)
		}
		if got, ok := roads.Leg(c.from, c.to); !ok || math.Abs(got.Distance-c.want.Distance)+math.Abs(got.Duration-c.want.Duration) > 1e-6 {
			t.Errorf("%s: got %v, %t, want %v", name, got, ok, c.want)
		}
	}
}

func TestCalendarFollowsDaylightSaving(t *testing.T) {
	calendar := check.NewCalendar(time.Date(2027, 3, 27, 12, 0, 0, 0, time.UTC))
	calendar.Configure(events.Periods{Timezone: "Europe/Berlin"})
	if got := calendar.Opens(2).Sub(calendar.Opens(1)); got != 23*time.Hour {
		t.Errorf("the day on which summer time begins lasts %v", got)
	}
}
