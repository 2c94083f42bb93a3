package events

import "fmt"

// Code classifies a refused event.
type Code string

// The codes of an [Error].
const (
	Malformed   Code = "malformed"    // not an event at all
	UnknownType Code = "unknown_type" // an event of a type this release lacks
	Invalid     Code = "invalid"      // a field is missing, unknown or out of range
	Duplicate   Code = "duplicate"    // the id is taken by something else
	NotFound    Code = "not_found"    // it names something the fleet lacks
	Conflict    Code = "conflict"     // it contradicts what has happened
	TooLarge    Code = "too_large"    // it exceeds a limit
)

// Error says why an event is refused.
type Error struct {
	Code Code `json:"code"`
	// Field is the path of the field at fault, such as "data.pickup.windows[0]".
	Field   string `json:"field,omitzero"`
	Message string `json:"message"`
}

func (e *Error) Error() string { return e.Message }

// Rejection is the planner's refusal of a stored event, which changed nothing.
type Rejection struct {
	Fleet string `json:"fleet"`
	// Sequence and ID are those of the event.
	Sequence uint64 `json:"sequence"`
	ID       string `json:"id,omitzero"`
	Code     Code   `json:"code"`
	Field    string `json:"field,omitzero"`
	Message  string `json:"message"`
}

func fault(code Code, field, format string, args ...any) *Error {
	return &Error{Code: code, Field: field, Message: field + " " + fmt.Sprintf(format, args...)}
}

func invalid(field, format string, args ...any) *Error {
	return fault(Invalid, field, format, args...)
}
