package formats

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/replan/replan/events"
)

// ReadEvents reads one event, a JSON array of them, or a run of either, such
// as JSON Lines. Its error is an [*Error] that wraps an [*events.Error]. Time
// and memory are linear in the size of data, which is for the caller to limit.
func ReadEvents(data []byte) ([]events.Event, error) {
	text, err := DecodeText(data)
	if err != nil {
		return nil, &Error{1, &events.Error{Code: events.Malformed, Message: err.Error()}}
	}
	return readEvents(text)
}

func readEvents(text string) ([]events.Event, error) {
	r := eventReader{text: text}
	for r.more() {
		read := r.event
		if r.take('[') {
			read = r.array
		}
		if err := read(); err != nil {
			return nil, err
		}
	}
	if len(r.events) == 0 {
		return nil, r.malformed(0, "there are no events")
	}
	return r.events, nil
}

// eventReader finds where each event starts, which a json.Decoder does not tell.
type eventReader struct {
	text   string
	at     int
	events []events.Event
}

// more skips white space, and the byte-order marks left where files were joined.
func (r *eventReader) more() bool {
	r.at = len(r.text) - len(strings.TrimLeft(r.text[r.at:], " \t\n\ufeff"))
	return r.at < len(r.text)
}

func (r *eventReader) take(c byte) bool {
	found := r.more() && r.text[r.at] == c
	if found {
		r.at++
	}
	return found
}

func (r *eventReader) array() error {
	for first := true; !r.take(']'); first = false {
		separated := first || r.take(',')
		if !r.more() {
			return r.malformed(len(strings.TrimSpace(r.text)), "the array of events is not closed; is it cut off?")
		}
		if !separated {
			return r.malformed(r.at, "expected a comma or ] after an event")
		}
		if err := r.event(); err != nil {
			return err
		}
	}
	return nil
}

func (r *eventReader) event() error {
	decoder := json.NewDecoder(strings.NewReader(r.text[r.at:]))
	var body json.RawMessage
	err := decoder.Decode(&body)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		// The decoder has a limit on nesting too, and calls that a fault of syntax.
		_, err := events.Parse([]byte(r.text[r.at:min(r.at+int(syntax.Offset), len(r.text))]))
		if fault, ok := errors.AsType[*events.Error](err); ok && fault.Code == events.TooLarge {
			return &Error{r.line(r.at), fault}
		}
		message := "the event is not JSON: " + syntax.Error()
		if line := r.line(r.at + max(int(syntax.Offset)-1, 0)); line != r.line(r.at) {
			message += fmt.Sprintf(", at line %d", line)
		}
		return r.malformed(r.at, message)
	}
	if err != nil {
		return r.malformed(r.at, "the event is not closed; is it cut off?")
	}
	e, err := events.Parse(body)
	if err != nil {
		return &Error{r.line(r.at), err}
	}
	r.events = append(r.events, e)
	r.at += int(decoder.InputOffset())
	return nil
}

func (r *eventReader) line(offset int) int {
	return 1 + strings.Count(r.text[:min(offset, len(r.text))], "\n")
}

func (r *eventReader) malformed(offset int, message string) error {
	return &Error{r.line(offset), &events.Error{Code: events.Malformed, Message: message}}
}
