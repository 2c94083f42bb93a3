package formats

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

const (
	// maxAmount and maxSeconds keep an instance within what events can carry.
	maxAmount  = 1e12
	maxSeconds = 4e9
	maxNodes   = 1_000_000
)

// scanner walks the lines of a text that are not blank. It keeps the first
// fault and yields nothing after it, so readers need not test every step.
type scanner struct {
	text string // the current line, trimmed
	line int    // its number
	err  error

	rest   string
	passed int // lines consumed, blank ones too
	held   bool
}

func newScanner(text string) *scanner { return &scanner{rest: text, line: 1} }

func (s *scanner) next() bool {
	if s.held {
		s.held = false
		return s.err == nil
	}
	for s.err == nil && s.rest != "" {
		s.text, s.rest, _ = strings.Cut(s.rest, "\n")
		s.passed++
		if s.text = strings.TrimSpace(s.text); s.text != "" {
			s.line = s.passed
			return true
		}
	}
	s.text = ""
	return false
}

// back makes next yield the current line again.
func (s *scanner) back() { s.held = true }

// need is next where the file may not end.
func (s *scanner) need(what string) bool {
	return s.require(s.next(), "the file ends before %s; is it cut off?", what)
}

// nextRow is next for a table, which ends where a line opens with a letter.
func (s *scanner) nextRow() bool {
	if !s.next() {
		return false
	}
	if c := s.text[0] | 0x20; c >= 'a' && c <= 'z' {
		s.back()
		return false
	}
	return true
}

// heading consumes a line that must open with the given words.
func (s *scanner) heading(words string) {
	if s.need(words) {
		key, _ := s.keyword()
		s.require(strings.HasPrefix(key, words), "expected %s, not %.40q", words, s.text)
	}
}

// end consumes what may follow the data: nothing, or EOF.
func (s *scanner) end() {
	if s.next() {
		key, _ := s.keyword()
		s.require(key == "EOF", "unexpected %.40q after the data", s.text)
	}
}

func (s *scanner) failAt(line int, format string, args ...any) {
	if s.err == nil {
		s.err = &Error{line, fmt.Errorf(format, args...)}
	}
}

func (s *scanner) fail(format string, args ...any) { s.failAt(s.line, format, args...) }

// require reports whether all is still well.
func (s *scanner) require(holds bool, format string, args ...any) bool {
	if !holds {
		s.fail(format, args...)
	}
	return s.err == nil
}

func (s *scanner) fields() []string { return strings.Fields(s.text) }

// keyword splits "KEY : value". The key comes in upper case, with single spaces.
func (s *scanner) keyword() (key, value string) {
	key, value, _ = strings.Cut(s.text, ":")
	return strings.ToUpper(strings.Join(strings.Fields(key), " ")), strings.TrimSpace(value)
}

func (s *scanner) numeric() bool {
	for field := range strings.FieldsSeq(s.text) {
		if _, ok := parseNumber(field); !ok {
			return false
		}
	}
	return true
}

// row reads the line as one number for each of the named columns.
func (s *scanner) row(columns ...string) []float64 {
	values, fields := make([]float64, len(columns)), s.fields()
	if len(fields) != len(columns) {
		s.fail("expected %d values (%s), found %d", len(columns), strings.Join(columns, ", "), len(fields))
		return values
	}
	for i, field := range fields {
		values[i] = s.number(columns[i], field)
	}
	return values
}

func (s *scanner) number(what, field string) float64 {
	value, ok := parseNumber(field)
	switch {
	case !ok:
		s.fail("%s must be a number, not %.40q", what, field)
	case math.Abs(value) > maxAmount:
		s.fail("%s is %g, beyond the limit of %g", what, value, maxAmount)
	default:
		return value
	}
	return 0
}

// amount reads a number that may not be negative.
func (s *scanner) amount(what, field string) float64 {
	return s.notNegative(what, s.number(what, field))
}

func (s *scanner) notNegative(what string, value float64) float64 {
	if value < 0 {
		s.fail("%s must not be negative, and is %g", what, value)
	}
	return value
}

// whole returns low for a value that is out of range, so that it is safe to use.
func (s *scanner) whole(what string, value float64, low, high int) int {
	if value != math.Trunc(value) || value < float64(low) || value > float64(high) {
		s.fail("%s must be a whole number from %d to %d, not %s", what, low, high, strconv.FormatFloat(value, 'f', -1, 64))
		return low
	}
	return int(value)
}

func (s *scanner) count(what, field string, low int) int {
	return s.whole(what, s.number(what, field), low, maxNodes)
}

func parseNumber(field string) (float64, bool) {
	// Matrices are mostly short integers, for which ParseFloat is twice as slow.
	n, short := 0, field != "" && len(field) <= 9
	for i := 0; short && i < len(field); i++ {
		digit := field[i] - '0'
		n, short = 10*n+int(digit), digit <= 9
	}
	if short {
		return float64(n), true
	}
	value, err := strconv.ParseFloat(field, 64)
	return value, err == nil && !math.IsNaN(value)
}
