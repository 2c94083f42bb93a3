package events_test

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
)

func message(kind, data string) string { return `{"type":"` + kind + `","data":` + data + `}` }

const here = `{"lat":1,"lon":2}`

func order(fields string) string {
	return message("order.placed", `{"id":"o","delivery":{"location":`+here+`},`+fields+`}`)
}
func pickup(fields string) string { return order(`"pickup":{"location":` + here + `,` + fields + `}`) }
func vehicle(fields string) string {
	return message("vehicle.added", `{"id":"v","start":`+here+`,`+fields+`}`)
}
func site(fields string) string {
	return message("site.added", `{"id":"s","location":`+here+`,`+fields+`}`)
}
func startAt(place string) string { return message("vehicle.added", `{"id":"v","start":`+place+`}`) }
func fleet(fields string) string  { return message("fleet.configured", `{`+fields+`}`) }
func completed(stop string) string {
	return message("stop.completed", `{"vehicle":"v","stop":`+stop+`}`)
}
func at(time string) string { return `{"type":"clock.advanced","data":{},"time":` + time + `}` }

func parse(t *testing.T, body string) events.Event {
	t.Helper()
	e, err := events.Parse([]byte(body))
	if err != nil {
		t.Fatalf("%s: %v", body, err)
	}
	return e
}

var badMessages = []struct {
	body  string
	code  events.Code
	field string
}{
	{``, events.Malformed, ""},
	{`null`, events.Malformed, ""},
	{`[]`, events.Malformed, ""},
	{`{"type":"clock.advanced","data":{}`, events.Malformed, ""},
	{at("1") + at("2"), events.Malformed, ""},
	{message("order.cancelled", "{\"id\":\"\xff\"}"), events.Malformed, ""},
	{`{"data":{}}`, events.Malformed, "type"},
	{`{"type":"clock.advanced"}`, events.Malformed, "data"},
	{message("clock.advanced", "null"), events.Malformed, "data"},
	{message("Order.Placed", "{}"), events.UnknownType, "type"},
	{message("clock.advanced", "[]"), events.Invalid, "data"},
	{message("clock.advanced", `{"to":1}`), events.Invalid, "data.to"},
	{`{"id":1.5,"type":"clock.advanced","data":{}}`, events.Invalid, "id"},
	{`{"id":"` + strings.Repeat("é", 65) + `","type":"clock.advanced","data":{}}`, events.Invalid, "id"},

	{at(`"2027-03-01T08:00:00"`), events.Invalid, "time"},
	{at(`"2027-02-30T08:00:00Z"`), events.Invalid, "time"},
	{at(`"0001-01-01T00:00:00Z"`), events.Invalid, "time"},
	{at(`"9999-01-01T00:00:00Z"`), events.Invalid, "time"},
	{at(`1803888000000`), events.Invalid, "time"},
	{at(`1e999`), events.Invalid, "time"},
	{at(`true`), events.Invalid, "time"},

	{message("order.cancelled", `{}`), events.Invalid, "data.id"},
	{message("order.cancelled", `{"id":""}`), events.Invalid, "data.id"},
	{message("order.cancelled", `{"ID":"o"}`), events.Invalid, "data.ID"},
	{message("order.placed", `{"id":"o"}`), events.Invalid, "data.delivery"},
	{order(`"lode":1`), events.Invalid, "data.lode"},
	{order(`"load":-1`), events.Invalid, "data.load"},
	{order(`"load":"1"`), events.Invalid, "data.load"},
	{order(`"load":[null]`), events.Invalid, "data.load[0]"},
	{order(`"pickup":{}`), events.Invalid, "data.pickup.location"},
	{pickup(`"service":-1`), events.Invalid, "data.pickup.service"},
	{pickup(`"windows":[1,2]`), events.Invalid, "data.pickup.windows[0]"},
	{pickup(`"windows":[[2,1]]`), events.Invalid, "data.pickup.windows[0]"},
	{pickup(`"windows":[[1,"noon"]]`), events.Invalid, "data.pickup.windows[0][1]"},
	{message("order.updated", `{"id":"o","pickup":{"location":{"lat":91}}}`), events.Invalid, "data.pickup.location.lat"},

	{startAt(`{}`), events.Invalid, "data.start"},
	{startAt(`[1,2]`), events.Invalid, "data.start"},
	{startAt(`{"lat":1}`), events.Invalid, "data.start.lon"},
	{startAt(`{"lat":1,"lng":2}`), events.Invalid, "data.start.lng"},
	{startAt(`{"lat":1,"lon":181}`), events.Invalid, "data.start.lon"},
	{startAt(`{"index":-1}`), events.Invalid, "data.start.index"},
	{startAt(`{"index":0.5}`), events.Invalid, "data.start.index"},
	{vehicle(`"shift":{"start":2,"end":1}`), events.Invalid, "data.shift.end"},
	{vehicle(`"shift":{"end":1}`), events.Invalid, "data.shift.start"},
	{vehicle(`"shift":{"start":1,"end":2,"repeat":1}`), events.Invalid, "data.shift.repeat"},
	{message("vehicle.updated", `{"id":"v","start":null}`), events.Invalid, "data.start"},

	{fleet(`"clock":"sundial"`), events.Invalid, "data.clock"},
	{fleet(`"travel":{"speed":0}`), events.Invalid, "data.travel.speed"},
	{fleet(`"travel":{"kind":"matrix","durations":[[0,1],[1]]}`), events.Invalid, "data.travel.durations[1]"},
	{fleet(`"travel":{"kind":"matrix","durations":[[0,-1],[1,0]]}`), events.Invalid, "data.travel.durations[0][1]"},
	{fleet(`"travel":{"kind":"matrix","durations":[[0,"1"],[1,0]]}`), events.Invalid, "data.travel.durations[0][1]"},
	{fleet(`"periods":{"timezone":"Mars/Olympus"}`), events.Invalid, "data.periods.timezone"},
	{fleet(`"periods":{"horizon":0}`), events.Invalid, "data.periods.horizon"},

	{completed(`{"kind":"lunch"}`), events.Invalid, "data.stop.kind"},
	{completed(`{"kind":"pickup"}`), events.Invalid, "data.stop.order"},
	{completed(`{"kind":"load"}`), events.Invalid, "data.stop.orders"},
	{completed(`{"kind":"replenish","quantity":1}`), events.Invalid, "data.stop.site"},
	{completed(`{"kind":"replenish","site":"s"}`), events.Invalid, "data.stop.quantity"},
	{completed(`{"kind":"replenish","site":"s","quantity":-1}`), events.Invalid, "data.stop.quantity"},
	{completed(`{"kind":"end","quantity":1}`), events.Invalid, "data.stop.quantity"},

	{message("vehicle.added", `{"id":"v"}`), events.Invalid, "data.start"},
	{vehicle(`"depot":"d"`), events.Invalid, "data.start"},
	{fleet(`"inventory":{"policy":"hope"}`), events.Invalid, "data.inventory.policy"},
	{fleet(`"inventory":{"service_level":95}`), events.Invalid, "data.inventory.service_level"},
	{message("depot.added", `{"id":"d","location":`+here+`,"level":-1}`), events.Invalid, "data.level"},
	{site(`"max":9,"demand":1`), events.Invalid, "data.level"},
	{site(`"level":1,"max":9`), events.Invalid, "data.demand"},
	{site(`"level":1,"max":9,"demand":[]`), events.Invalid, "data.demand"},
	{site(`"level":1,"max":9,"demand":[1,-1]`), events.Invalid, "data.demand"},
	{site(`"level":1,"max":9,"min":10,"demand":1`), events.Invalid, "data.min"},
	{message("site.updated", `{"id":"s","max":null}`), events.Invalid, "data.max"},
	{message("demand.changed", `{"site":"s","demand":1,"from_period":-1}`), events.Invalid, "data.from_period"},
	{message("stock.measured", `{"site":"s"}`), events.Invalid, "data.level"},
}

func TestABadMessageNamesItsFault(t *testing.T) {
	for _, c := range badMessages {
		_, err := events.Parse([]byte(c.body))
		if fault, ok := errors.AsType[*events.Error](err); !ok || fault.Code != c.code || fault.Field != c.field || !strings.Contains(fault.Message, c.field) {
			t.Errorf("%s: got %#v, want %s at %q", c.body, err, c.code, c.field)
		}
	}
}

func TestTimes(t *testing.T) {
	for text, after := range map[string]time.Duration{
		`"2027-03-01T08:00:00Z"`: 0, `"2027-03-01t08:00:00z"`: 0, `"2027-03-01T13:30:00+05:30"`: 0, `1803888000`: 0, `1.803888e9`: 0,
		`"2027-03-01T08:00:00.25Z"`: 250 * time.Millisecond, `1803888000.001`: time.Millisecond,
	} {
		if got := parse(t, at(text)).Time; !got.Equal(testkit.Dawn.Add(after)) || got.Location() != time.UTC {
			t.Errorf("%s is read as %v", text, got)
		}
	}
	if got := parse(t, at("0")).Time; !got.Equal(time.Unix(0, 0)) {
		t.Errorf("0 is read as %v", got)
	}
}

// goodMessages gives the data that each is read as.
var goodMessages = map[string]events.Data{
	"\ufeff" + at("null"):                                        events.ClockAdvanced{},
	site(`"level":0,"max":9,"demand":2.5`):                       events.SiteAdded{ID: "s", Location: events.LatLon(1, 2), Max: 9, Demand: events.Demand{2.5}},
	message("demand.changed", `{"site":7,"demand":[1,0]}`):       events.DemandChanged{Site: "7", Demand: events.Demand{1, 0}},
	message("vehicle.added", `{"id":"v","depot":"d"}`):           events.VehicleAdded{ID: "v", Depot: "d"},
	completed(`{"kind":"replenish","site":"s","quantity":0}`):    events.StopCompleted{Vehicle: "v", Stop: events.StopRef{Kind: events.ReplenishStop, Site: "s", Quantity: new(0.0)}},
	message("order.cancelled", `{"id":12345678901234567890123}`): events.OrderCancelled{ID: "12345678901234567890123"},
	message("vehicle.removed", `{ "id" : -7 }`):                  events.VehicleRemoved{ID: "-7"},
	order(`"load":0.5,"pickup":null`):                            events.OrderPlaced{ID: "o", Load: events.Load{0.5}, Delivery: &events.Visit{Location: events.LatLon(1, 2)}},
	message("order.placed", `{"id":1,"pickup":{"location":{"x":0,"y":0,"index":0},"windows":[[null,1803888000]]}}`): events.OrderPlaced{
		ID: "1", Pickup: &events.Visit{Location: events.XY(0, 0).WithIndex(0), Windows: []events.Window{{Close: testkit.Dawn}}},
	},
	fleet(`"travel":{"kind":"matrix","durations":[[0, null ],[1e1,0]]}`): events.FleetConfigured{
		Travel: events.Travel{Kind: events.MatrixTravel, Durations: events.Matrix{{0, math.Inf(1)}, {10, 0}}},
	},
	completed(`{"kind":"load","orders":[1,"b"]}`): events.StopCompleted{Vehicle: "v", Stop: events.StopRef{Kind: events.LoadStop, Orders: []string{"1", "b"}}},
	message("order.updated", `{"id":"o","load":0,"pickup":null,"delivery":{"windows":null,"service":0}}`): events.OrderUpdated{
		ID: "o", Load: events.Set(events.Load{0}), Pickup: events.Remove[events.VisitPatch](),
		Delivery: events.Set(events.VisitPatch{Windows: events.Remove[[]events.Window](), Service: events.Set(0.0)}),
	},
	message("vehicle.updated", `{"id":"v","capacity":null,"shift":{"repeat":false}}`): events.VehicleUpdated{
		ID: "v", Capacity: events.Remove[events.Load](), Shift: events.Set(events.ShiftPatch{Repeat: events.Set(false)}),
	},
}

func TestGoodMessagesAreReadAndWrittenAlike(t *testing.T) {
	for body, want := range goodMessages {
		for _, body := range []string{body, testkit.JSON(t, events.Event{Data: want})} {
			if got := parse(t, body).Data; !reflect.DeepEqual(got, want) {
				t.Errorf("%s is read as\n%+v, want\n%+v", body, got, want)
			}
		}
	}
}

func TestAttributesSurviveAndAnIDSurvivesAFault(t *testing.T) {
	const body = `{"data":{},"id":"e","source":"app","specversion":"1.0","tenant":{"n":1},"type":"clock.advanced"}`
	if got := testkit.JSON(t, parse(t, body)); got != body {
		t.Errorf("got %s", got)
	}
	if e, err := events.Parse([]byte(`{"id":17,"type":"nothing"}`)); e.ID != "17" || err == nil {
		t.Errorf("got %+v and %v", e, err)
	}
}

func TestARoutesWholeStopNamesIt(t *testing.T) {
	stop := events.Stop{StopRef: events.StopRef{Kind: events.PickupStop, Order: "o"}, Cancelled: true, Location: events.XY(1, 2)}
	got := parse(t, completed(testkit.JSON(t, stop))).Data
	if want := (events.StopCompleted{Vehicle: "v", Stop: stop.StopRef}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestAnUpdateIsAMergePatch(t *testing.T) {
	const original = `{"id":"o","load":2,"pickup":{"location":{"x":1,"y":2},"windows":[[1,2]],"service":3}}`
	for patch, want := range map[string]string{
		`"load":null,"pickup":{}`:                           `"pickup":{"location":{"x":1,"y":2},"windows":[[1,2]],"service":3}`,
		`"pickup":{"location":{"y":5},"windows":null}`:      `"load":2,"pickup":{"location":{"x":1,"y":5},"service":3}`,
		`"pickup":{"windows":[[3,4]],"service":null}`:       `"load":2,"pickup":{"location":{"x":1,"y":2},"windows":[[3,4]]}`,
		`"pickup":null,"delivery":{"location":{"index":1}}`: `"load":2,"delivery":{"location":{"index":1}}`,
	} {
		placed := parse(t, message("order.placed", original)).Data.(events.OrderPlaced)
		got := parse(t, message("order.updated", `{"id":"o",`+patch+`}`)).Data.(events.OrderUpdated).Apply(placed)
		if !reflect.DeepEqual(got, parse(t, message("order.placed", `{"id":"o",`+want+`}`)).Data) {
			t.Errorf("%s gives %s", patch, testkit.JSON(t, got))
		}
		if !reflect.DeepEqual(placed, parse(t, message("order.placed", original)).Data) {
			t.Errorf("%s changes the original", patch)
		}
	}
}

// FuzzParse requires that a message is refused with a code, or else can be sent on unchanged.
func FuzzParse(f *testing.F) {
	for _, c := range badMessages {
		f.Add([]byte(c.body))
	}
	for body := range goodMessages {
		f.Add([]byte(body))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		e, err := events.Parse(body)
		if err != nil {
			if fault, ok := errors.AsType[*events.Error](err); !ok || fault.Code == "" || fault.Message == "" || len(fault.Message) > 1000 {
				t.Fatalf("refused with %#v", err)
			}
			return
		}
		first := testkit.JSON(t, e)
		if second := testkit.JSON(t, parse(t, first)); first != second {
			t.Errorf("%s is read as %s", first, second)
		}
	})
}
