package stock_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check/live"
	"github.com/replan/replan/internal/check/stock"
	"github.com/replan/replan/internal/formats"
)

const (
	fleet = `
{"time":0,"type":"fleet.configured","data":{"mode":"inventory","clock":"events","travel":{"kind":"euclidean"},"periods":{"length":100,"horizon":2}}}
{"time":0,"type":"depot.added","data":{"id":"d","location":{"x":0,"y":0},"level":30,"production":5,"holding":1}}
{"time":0,"type":"vehicle.added","data":{"id":"v","depot":"d","capacity":20}}
{"time":0,"type":"site.added","data":{"id":"s","location":{"x":10,"y":0},"level":2,"max":25,"min":1,"demand":[6,8],"holding":2}}`

	plan = `{"revision":1,"time":"1970-01-01T00:00:00Z","cost":{"total":89,"distance":20,"duration":20,"vehicles":1,"holding":69},
"changes":[{"kind":"assigned","site":"s","vehicle":"v","quantity":13}],
"sites":[{"site":"s","location":{"x":10,"y":0},"min":1,"max":25,"level":2,"levels":[9,1]}],
"depots":[{"depot":"d","location":{"x":0,"y":0},"levels":[22,27]}],
"routes":[{"vehicle":"v","distance":20,"duration":20,"cost":20,"stops":[
 {"kind":"replenish","site":"s","quantity":13,"status":"planned","location":{"x":10,"y":0},"distance":10,"load":[0],
  "set_out":"1970-01-01T00:00:00Z","arrival":"1970-01-01T00:00:10Z","start":"1970-01-01T00:00:10Z","finish":"1970-01-01T00:00:10Z"},
 {"kind":"end","status":"planned","location":{"x":0,"y":0},"distance":10,"load":[0],
  "set_out":"1970-01-01T00:00:10Z","arrival":"1970-01-01T00:00:20Z","start":"1970-01-01T00:00:20Z","finish":"1970-01-01T00:00:20Z"}]}]}`
)

func fold(t *testing.T, text string) *stock.Checker {
	t.Helper()
	list, err := formats.ReadEvents([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	c := stock.New()
	for _, e := range list {
		c.Event(e, time.Now(), false)
	}
	return c
}

func TestEachBrokenRuleIsFound(t *testing.T) {
	const site = `"holding":2}}`
	for _, c := range []struct {
		old, with string
		want      live.Rule
	}{
		{"", "", ""},
		{`"levels":[9,1]`, `"levels":[9,2]`, stock.Levels},
		{`"levels":[22,27]`, `"levels":[22,22]`, stock.Levels},
		{`[6,8]`, `[6,9]`, stock.Shortages},
		{`"changes"`, `"shortages":[{"site":"s","period":1,"quantity":1}],"changes"`, stock.Levels},
		{`"total":89`, `"total":90`, live.Amounts},
		{`"max":25`, `"max":14`, stock.Quantities},
		{`"capacity":20`, `"capacity":12`, stock.Quantities},
		{`"level":30`, `"level":7`, stock.Quantities},
		{`"mode"`, `"inventory":{"policy":"order_up_to"},"mode"`, stock.Quantities},
		{`"euclidean"`, `"euclidean","speed":0.5`, live.Times},
		{`"length":100`, `"length":15`, live.Excuses},
		{`"capacity":20`, `"max_distance":19`, live.Excuses},
		{`"capacity":20`, `"breaks":[{"windows":[[1,5]],"duration":1}]`, live.Breaks},
		{`"demand"`, `"windows":[[30,40]],"demand"`, live.Times},
		{`"kind":"assigned"`, `"kind":"quantity"`, live.Changes},
		{site, site + `{"time":0,"type":"site.removed","data":{"id":"s"}}`, live.Shape},
		{site, site + `{"time":0,"type":"vehicle.departed","data":{"vehicle":"v","stop":{"kind":"replenish","site":"s","quantity":13}}}`, live.Reports},
		{site, site + `{"time":0,"type":"vehicle.added","data":{"id":"w","depot":"d"}}` +
			`{"time":0,"type":"route.locked","data":{"vehicle":"w","stops":[{"kind":"replenish","site":"s"}]}}`, live.Pinned},
	} {
		var p events.Plan
		if err := json.Unmarshal([]byte(strings.Replace(plan, c.old, c.with, 1)), &p); err != nil {
			t.Fatal(err)
		}
		faults := fold(t, strings.Replace(fleet, c.old, c.with, 1)).Revision(p)
		if found := slices.ContainsFunc(faults, func(f live.Fault) bool { return f.Rule == c.want }); !found && c.want != "" || c.want == "" && faults != nil {
			t.Errorf("with %s: got %v, want a fault of %q", c.with, faults, c.want)
		}
	}
}

func TestLevelsFollowReadingsDeliveriesAndDemand(t *testing.T) {
	text := fleet
	for _, step := range []struct {
		event         string
		level, toCome float64
	}{
		{`{"time":50,"type":"stock.measured","data":{"site":"s","level":10}}`, 10, 3},
		{`{"time":40,"type":"stop.completed","data":{"vehicle":"v","stop":{"kind":"replenish","site":"s","quantity":5}}}`, 10, 3},
		{`{"time":110,"type":"stop.completed","data":{"vehicle":"v","stop":{"kind":"replenish","site":"s","quantity":5}}}`, 12, 8},
		{`{"time":111,"type":"stop.completed","data":{"vehicle":"v","stop":{"kind":"replenish","site":"s","quantity":5}}}`, 12, 8},
		{`{"time":120,"type":"demand.changed","data":{"site":"s","demand":[1,30],"from_period":2}}`, 12, 8},
		{`{"time":300,"type":"clock.advanced","data":{}}`, 3, 30},
		{`{"time":400,"type":"clock.advanced","data":{}}`, 0, 30},
	} {
		text += step.event
		if got, _ := fold(t, text).Site("s"); got.Level != step.level || got.Demand[0] != step.toCome {
			t.Errorf("after %s the level is %g with %g to come, want %g and %g", step.event, got.Level, got.Demand[0], step.level, step.toCome)
		}
	}
}
