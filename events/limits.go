package events

import (
	"encoding/json"
	"fmt"
	"iter"
	"strings"
)

const (
	// MaxMatrixRows is the most locations in a matrix that the service takes.
	MaxMatrixRows = 5000
	// maxHorizon is the most periods that are planned at once.
	maxHorizon = 366
	// maxNesting is several times what any event needs. It only names the
	// fault of JSON that cannot be read anyway, so what was once accepted still is.
	maxNesting = 32
	// maxList is the greatest of the lists' own limits.
	maxList = 10_000
)

// marks yields the commas and opening brackets of JSON that lie outside its
// strings, each with the number of brackets that are then open.
func marks(raw []byte) iter.Seq2[byte, int] {
	return func(yield func(mark byte, depth int) bool) {
		quoted, depth := false, 0
		for i := 0; i < len(raw); i++ {
			switch c := raw[i]; {
			case c == '\\':
				i++
			case c == '"':
				quoted = !quoted
			case quoted:
			case c == ']' || c == '}':
				depth--
			case c == '[' || c == '{':
				depth++
				fallthrough
			case c == ',':
				if !yield(c, depth) {
					return
				}
			}
		}
	}
}

// tooDeep refuses JSON, which may be cut off, that is nested beyond maxNesting.
func tooDeep(raw []byte) *Error {
	for _, depth := range marks(raw) {
		if depth > maxNesting {
			return &Error{Code: TooLarge, Message: fmt.Sprintf("the JSON is nested more than %d levels deep", maxNesting)}
		}
	}
	return nil
}

// tooLong refuses a list of more than the given length without decoding it,
// which takes many times its size in memory.
func tooLong(raw json.RawMessage, path string, most int) *Error {
	if len(raw) < 2*most || raw[0] != '[' {
		return nil
	}
	entries := 1
	for mark, depth := range marks(raw) {
		if mark == ',' && depth == 1 {
			if entries++; entries > most {
				return fault(TooLarge, path, "has too many entries: more than %d", most)
			}
		}
	}
	return nil
}

// namesOrders reports whether a list is one of those that only the size of a message limits.
func namesOrders(path string) bool {
	return strings.HasSuffix(path, ".orders") || path == "data.stops"
}

func (c *checker) horizon(field string, periods *int) {
	if periods != nil && *periods > maxHorizon && c.fault == nil {
		c.fault = fault(TooLarge, field, "is %d periods, and at most %d are allowed", *periods, maxHorizon)
	}
	optionally(c, field, periods, 1, maxHorizon)
}
