package events_test

import (
	"errors"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
)

func nested(opening, core, closing string, levels int) string {
	return strings.Repeat(opening, levels) + core + strings.Repeat(closing, levels)
}

func list(entry string, length int) string {
	return "[" + strings.Repeat(entry+",", length-1) + entry + "]"
}

// The memory allocated stands for the time taken, and does not depend on the machine.
func TestPastALimitComesAQuickRefusal(t *testing.T) {
	const many = 500_000
	for _, c := range []struct{ body, message string }{
		{order(`"load":` + nested("[", "", "]", 40)), "nested more than 32"},
		{nested("[", "", "]", many), "nested more than 32"},
		{fleet(`"travel":` + nested(`{"profiles":{"a":`, `{"name":"`+strings.Repeat("x", many)+`"}`, "}}", 4000)), "nested more than 32"},
		{order(`"load":` + list("0", many)), "data.load has too many entries"},
		{pickup(`"windows":` + list("[0,0]", many)), "data.pickup.windows has too many entries"},
		{fleet(`"travel":{"durations":` + list("[0]", many) + `}`), "data.travel.durations has too many entries"},
		{fleet(`"periods":{"horizon":367}`), "at most 366"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := events.Parse([]byte(c.body))
		runtime.ReadMemStats(&after)
		if fault, ok := errors.AsType[*events.Error](err); !ok || fault.Code != events.TooLarge || !strings.Contains(fault.Message, c.message) {
			t.Errorf("%.80s: got %#v, want too_large with %q", c.body, err, c.message)
		}
		if spent := int(after.TotalAlloc - before.TotalAlloc); spent > 10*len(c.body)+1<<20 {
			t.Errorf("%.80s: its %d bytes took %d", c.body, len(c.body), spent)
		}
	}
}

// Streams hold such events from before there were limits.
func TestWhatWasAcceptedStillIs(t *testing.T) {
	deep := nested("[", "", "]", 500)
	for _, body := range []string{
		`{"type":"clock.advanced","data":{},"extension":` + deep + `}`,
		completed(`{"kind":"end","load":` + deep + `}`),
		completed(`{"kind":"load","orders":` + list("1", 20_000) + `}`),
		message("route.locked", `{"vehicle":"v","stops":`+list(`{"kind":"end"}`, 20_000)+`}`),
		order(`"skills":["` + strings.Repeat("[", 100) + `\"["]`),
		fleet(`"periods":{"horizon":366},"travel":{"profiles":{"a.profiles.b":{"speed":1,"profiles":null}}}`),
	} {
		parse(t, body)
	}
}

func TestAnUploadIsLimited(t *testing.T) {
	const rows = events.MaxMatrixRows + 1
	err := events.PutMatrix(t.Context(), nil, "m", events.Matrices{Durations: slices.Repeat(events.Matrix{make([]float64, rows)}, rows)})
	if fault, ok := errors.AsType[*events.Error](err); !ok || fault.Code != events.TooLarge || fault.Field != "durations" {
		t.Errorf("got %#v", err)
	}
}

// FuzzParseBody covers the bodies that are no events.
func FuzzParseBody(f *testing.F) {
	f.Add([]byte(`{"durations":[[0,null],[1.5,0]],"distances":[[0,1],[2,0]]}`))
	f.Add([]byte(`{"id":"","load":[1,2],"pickup":{"location":{"x":1,"y":2},"windows":[[1,null]]},"skills":["a"]}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		m, matrixErr := events.ParseMatrices(body)
		o, orderErr := events.ParseOrder(body)
		for _, c := range []struct {
			err  error
			data events.Data
		}{{matrixErr, events.FleetConfigured{Travel: events.Travel{Durations: m.Durations, Distances: m.Distances}}}, {orderErr, o}} {
			if c.err == nil {
				parse(t, testkit.JSON(t, events.Event{Data: c.data}))
			} else if fault, ok := errors.AsType[*events.Error](c.err); !ok || fault.Code == "" || fault.Message == "" {
				t.Errorf("refused with %#v", c.err)
			}
		}
	})
}
