package formats

import (
	"errors"
	"strings"
	"testing"

	"github.com/replan/replan/events"
)

const (
	tick       = `{"type":"clock.advanced","data":{}}`
	prettyTick = "{\n  \"type\": \"clock.advanced\",\n  \"data\": {}\n}\n"
)

func TestEventFileForms(t *testing.T) {
	for text, want := range map[string]int{
		tick:                                   1,
		tick + "\n\n" + tick + "\n":            2,
		"[" + tick + " ,\n" + prettyTick + "]": 2,
		prettyTick + prettyTick + prettyTick:   3,
		"\ufeff" + tick + "\r\n\ufeff" + tick:  2,
		"[][" + tick + "]" + tick:              2,
	} {
		if list, err := ReadEvents([]byte(text)); err != nil || len(list) != want {
			t.Errorf("%q gives %d events, %v; want %d", text, len(list), err, want)
		}
	}
}

func TestEventFileFaults(t *testing.T) {
	for _, c := range []struct {
		text  string
		line  int
		code  events.Code
		words string
	}{
		{" \n", 1, events.Malformed, "no events"},
		{"[]", 1, events.Malformed, "no events"},
		{"hello", 1, events.Malformed, "not JSON"},
		{"\x1f\x8b", 1, events.Malformed, "compressed"},
		{tick + "\n\n" + `{"type":"order.cancelled","data":{"ID":"a"}}`, 3, events.Invalid, "data.ID"},
		{"[\n" + prettyTick + ",\n" + `{"type":"x","data":{}}]`, 7, events.UnknownType, `"x"`},
		{tick + "\n{\n\"type\": oops}", 2, events.Malformed, "at line 3"},
		{tick + "\n" + tick[:9], 2, events.Malformed, "cut off"},
		{"[\n" + tick + ",\n", 2, events.Malformed, "cut off"},
		{"[" + tick + "\n" + tick + "]", 2, events.Malformed, "comma"},
		{"[" + tick + ",]", 1, events.Malformed, "not JSON"},
		{"[null]", 1, events.Malformed, "one JSON object"},
		{`{"id":"` + "\xe9" + `"}`, 1, events.Malformed, "UTF-8"},
		{strings.Repeat("[", 1<<20), 1, events.TooLarge, "nested"},
	} {
		list, err := ReadEvents([]byte(c.text))
		wantFault(t, err, c.line, c.words)
		if fault, ok := errors.AsType[*events.Error](err); !ok || fault.Code != c.code || list != nil {
			t.Errorf("%.60q gives %d events and %#v, want none and %s", c.text, len(list), fault, c.code)
		}
	}
}
