package lists

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Decimal is the mark before a number's fraction. The other one may group its thousands.
type Decimal string

// The decimal marks.
const (
	Point Decimal = "point"
	Comma Decimal = "comma"
)

// marks is a set of decimal marks.
type marks struct{ point, comma bool }

// only returns the set's one mark, if it has just one.
func (m marks) only() Decimal {
	switch m {
	case marks{point: true}:
		return Point
	case marks{comma: true}:
		return Comma
	}
	return ""
}

var (
	withPoint = regexp.MustCompile(`^[+-]?(\d*|[1-9]\d{0,2}([, '’]\d{3})+)(\.\d*)?(e[+-]?\d+)?$`)
	withComma = regexp.MustCompile(`^[+-]?(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d*)?(e[+-]?\d+)?$`)
	fromPoint = strings.NewReplacer(",", "", " ", "", "'", "", "’", "")
	fromComma = strings.NewReplacer(".", "", " ", "", "'", "", "’", "", ",", ".")

	errNotNumber = errors.New("is not a number")
)

// readings are a text's value by each decimal mark that it fits.
type readings struct {
	fit          marks
	point, comma float64
}

func readNumber(text string) (r readings) {
	text = folded(text)
	parse := func(pattern *regexp.Regexp, plain *strings.Replacer) (float64, bool) {
		if !pattern.MatchString(text) {
			return 0, false
		}
		value, err := strconv.ParseFloat(plain.Replace(text), 64)
		return value, err == nil
	}
	r.point, r.fit.point = parse(withPoint, fromPoint)
	r.comma, r.fit.comma = parse(withComma, fromComma)
	return r
}

// unclear is true of a text such as 1,250.
func (r readings) unclear() bool { return r.fit.point && r.fit.comma && r.point != r.comma }

// asFraction is the mark by which an unclear text has no thousands.
func (r readings) asFraction() Decimal {
	if math.Abs(r.point) < math.Abs(r.comma) {
		return Point
	}
	return Comma
}

// shows returns the mark that the text can only have been written with, if there is one.
func (r readings) shows(c content) Decimal {
	if r.unclear() && c == degrees {
		return r.asFraction()
	}
	return r.fit.only()
}

// observe adds what an entry's cells show to the list's habits.
func (e *entry) observe() {
	for name, column := range e.columns {
		switch c := e.cell(name); {
		case column.content == times:
			e.observeTime(c)
		case c.form != typedText || column.content == anyText:
		case strings.ContainsAny(c.text, ".,"):
			seen := &e.habits.ofAmounts
			if column.content == degrees {
				seen = &e.habits.ofDegrees
			}
			for text := range strings.SplitSeq(c.text, "|") {
				mark := readNumber(strings.TrimSpace(text)).shows(column.content)
				seen.point, seen.comma = seen.point || mark == Point, seen.comma || mark == Comma
			}
		}
	}
}

// markOf returns the mark that an unclear number was written with, if the list shows that.
func (l *list) markOf(r readings) Decimal {
	if l.Decimal != "" || l.habits.ofAmounts != (marks{}) {
		return cmp.Or(l.Decimal, l.habits.ofAmounts.only())
	}
	// Coordinates with points turn up among decimal commas, though not in a file whose commas part the cells.
	mark := l.habits.ofDegrees.only()
	if mark == Point && r.asFraction() == Comma && l.separator != ',' {
		return ""
	}
	if mark == "" && l.separator == ',' && r.asFraction() == Point && !l.habits.ofDegrees.comma {
		return Point
	}
	if mark == Point && l.separator != ',' && !l.told["--decimal"] {
		l.told["--decimal"] = true
		l.note(l.source(), "reading %.3f as %g, since the coordinates have decimal points; --decimal comma makes it %g", r.point, r.point, r.comma)
	}
	return mark
}

func (l *list) parseNumber(text string, c content) (float64, error) {
	r := readNumber(text)
	mark := r.shows(c)
	if mark == "" && r.unclear() {
		if mark = l.markOf(r); mark == "" {
			return 0, doubt{fmt.Sprintf("is %g with a decimal point and %g with a decimal comma", r.point, r.comma), "--decimal point or --decimal comma"}
		}
	}
	switch {
	case r.fit == marks{}:
		return 0, errNotNumber
	case mark == Comma:
		return r.comma, nil
	}
	return r.point, nil
}

// units gives the seconds or metres in each unit.
var units = map[content]map[string]float64{
	durations: {"": 1, "s": 1, "sec": 1, "seconds": 1, "min": 60, "mins": 60, "minutes": 60, "h": 3600, "hours": 3600},
	distances: {"": 1, "m": 1, "metres": 1, "meters": 1, "km": 1000, "mi": 1609.344, "miles": 1609.344},
}

var unitsKnown = map[content]string{durations: "use s, min or h", distances: "use m, km or mi", times: "name the zone with --timezone instead"}

// scale is what the unit in a column's heading multiplies its numbers by. That of a load is the user's own.
func (c column) scale() (_ float64, known bool) {
	if c.content == times {
		return 1, c.unit == "" || c.unit == "local" || strings.Contains(c.unit, "mm") // a pattern such as yyyy-mm-dd
	}
	if units[c.content] == nil {
		return 1, true
	}
	scale, known := units[c.content][c.unit]
	return scale, known
}

var (
	withUnit  = regexp.MustCompile(`^(.*\d) ?([a-z]+)$`)
	stopwatch = regexp.MustCompile(`^(\d+):([0-5]\d)(?::([0-5]\d))?$`)
)

// measure reads a cell's number, in seconds or metres where its column has a unit.
func (l *list) measure(c cell, in column) (float64, error) {
	scale, _ := in.scale()
	switch {
	case c.form == plainNumber && !math.IsNaN(c.number):
		return c.number * scale, nil
	case c.form == timeOnly && in.content == durations:
		return math.Round(c.number * secondsPerDay), nil
	case c.form != typedText:
		return 0, errors.New("is formatted as a date or a time, which a spreadsheet may have made of a number such as 2.5")
	}
	text := c.text
	if known := units[in.content]; known != nil {
		if m := withUnit.FindStringSubmatch(folded(text)); m != nil && known[m[2]] > 0 {
			text, scale = m[1], known[m[2]]
		}
	}
	if m := stopwatch.FindStringSubmatch(text); m != nil && in.content == durations {
		if m[3] == "" {
			return 0, errors.New("may be hours and minutes, or minutes and seconds; write it as 0:05:00, as 5 min or in seconds")
		}
		return float64(digits(m[1]))*3600 + float64(digits(m[2])*60+digits(m[3])), nil
	}
	value, err := l.parseNumber(text, in.content)
	return value * scale, err
}

// peek reads a number without noting any fault.
func (e *entry) peek(name string) (_ float64, ok bool) {
	value, err := e.measure(e.cell(name), e.columns[name])
	return value, err == nil && e.columns[name].content != anyText
}

// digits reads what a pattern has matched as digits. None are 0, and too many the greatest int.
func digits(text string) int {
	n, _ := strconv.Atoi(text)
	return n
}
