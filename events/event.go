package events

import (
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"reflect"
	"time"
	"unicode/utf8"
)

// Event is one thing that happened to a fleet. Its JSON is a CloudEvent in
// structured form.
type Event struct {
	// ID, with Source, makes a repeat within 24 hours harmless. It is optional.
	ID     string
	Source string
	// Time is when it happened; zero means now.
	Time time.Time
	Data Data
	// Extensions holds any other CloudEvents attributes.
	Extensions map[string]json.RawMessage
}

// Data is the content of an event: one of this package's types that has a Type
// method, such as [OrderPlaced] or [StopCompleted].
type Data interface {
	// Type is the event's type on the wire, such as "order.placed".
	Type() string
	validate(c *checker)
}

var dataTypes = func() map[string]reflect.Type {
	types := map[string]reflect.Type{}
	for _, d := range []Data{
		FleetConfigured{}, ClockAdvanced{},
		VehicleAdded{}, VehicleUpdated{}, VehicleRemoved{},
		OrderPlaced{}, OrderUpdated{}, OrderCancelled{},
		DepotAdded{}, DepotUpdated{}, SiteAdded{}, SiteUpdated{}, SiteRemoved{}, DemandChanged{}, StockMeasured{},
		OrderLocked{}, OrderUnlocked{}, RouteLocked{}, RouteUnlocked{},
		VehicleDeparted{}, StopCompleted{}, StopFailed{}, VehicleLocated{}, VehicleDelayed{},
	} {
		types[d.Type()] = reflect.TypeOf(d)
	}
	return types
}()

// Validate returns an [*Error] if no fleet would accept the event. What
// depends on the fleet, such as whether an order exists, only the planner knows.
func (e Event) Validate() error {
	var c checker
	c.short("id", e.ID)
	c.time("time", e.Time)
	if c.require(e.Data != nil, "data", "is required") {
		e.Data.validate(&c)
	}
	if c.fault != nil {
		return c.fault
	}
	return nil
}

// MarshalJSON implements [json.Marshaler].
func (e Event) MarshalJSON() ([]byte, error) {
	if e.Data == nil {
		return nil, invalid("data", "is required")
	}
	body, err := json.Marshal(struct {
		ID     string    `json:"id,omitzero"`
		Source string    `json:"source,omitzero"`
		Type   string    `json:"type"`
		Time   time.Time `json:"time,omitzero"`
		Data   Data      `json:"data"`
	}{e.ID, e.Source, e.Data.Type(), e.Time, e.Data})
	if err != nil || len(e.Extensions) == 0 {
		return body, err
	}
	attributes := maps.Clone(e.Extensions)
	if err := json.Unmarshal(body, &attributes); err != nil {
		return nil, err
	}
	return json.Marshal(attributes)
}

// UnmarshalJSON implements [json.Unmarshaler] by [Parse].
func (e *Event) UnmarshalJSON(body []byte) (err error) {
	*e, err = Parse(body)
	return err
}

// Parse reads and validates one event. Its error is an [*Error], and comes
// with the event's ID if that much could be read.
func Parse(body []byte) (Event, error) {
	if !utf8.Valid(body) {
		return Event{}, &Error{Code: Malformed, Message: "the event is not UTF-8 text"}
	}
	var attributes map[string]json.RawMessage
	err := json.Unmarshal(withoutBOM(body), &attributes)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return Event{}, cmp.Or(tooDeep(body[:syntax.Offset]), &Error{Code: Malformed, Message: "the event is not JSON: " + syntax.Error()})
	}
	if err != nil || attributes == nil {
		return Event{}, cmp.Or(tooDeep(body), &Error{Code: Malformed, Message: "an event is one JSON object"})
	}
	var e Event
	if fault := e.read(attributes); fault != nil {
		return Event{ID: e.ID}, cmp.Or(tooDeep(body), fault)
	}
	if err := e.Validate(); err != nil {
		return Event{ID: e.ID}, err
	}
	return e, nil
}

func (e *Event) read(attributes map[string]json.RawMessage) *Error {
	var kind string
	for _, a := range []struct {
		name string
		into reflect.Value
	}{
		{"id", reflect.ValueOf(&e.ID)}, {"source", reflect.ValueOf(&e.Source)},
		{"type", reflect.ValueOf(&kind)}, {"time", reflect.ValueOf(&e.Time)},
	} {
		if raw := attributes[a.name]; !absent(raw) {
			if fault := decode(raw, a.into.Elem(), a.name); fault != nil {
				return fault
			}
		}
		delete(attributes, a.name)
	}
	dataType, known := dataTypes[kind]
	raw := attributes["data"]
	switch {
	case kind == "":
		return fault(Malformed, "type", "is required")
	case !known:
		return fault(UnknownType, "type", "%.80q is not an event type of this release", kind)
	case absent(raw):
		return fault(Malformed, "data", "is required")
	}
	data := reflect.New(dataType).Elem()
	if fault := decode(raw, data, "data"); fault != nil {
		return fault
	}
	e.Data, _ = reflect.TypeAssert[Data](data)
	delete(attributes, "data")
	if len(attributes) > 0 {
		e.Extensions = attributes
	}
	return nil
}
