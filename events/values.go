package events

import (
	"bytes"
	"encoding/json"
	"math"
	"reflect"
	"strconv"
	"time"
)

// Load is an amount of cargo or of room, one number per dimension. All of a
// fleet's have the same dimensions. In JSON one may also be a bare number.
type Load []float64

func (l *Load) decode(raw json.RawMessage, path string) *Error {
	if raw[0] == '[' {
		return decodeList(raw, reflect.ValueOf(l).Elem(), path)
	}
	*l = Load{0}
	return decodePlain(raw, reflect.ValueOf(l).Elem().Index(0), path, "a number or a list of numbers")
}

// Window bounds the start of service. A zero time leaves that side unbounded.
// In JSON it is [open, close].
type Window struct{ Open, Close time.Time }

// MarshalJSON implements [json.Marshaler].
func (w Window) MarshalJSON() ([]byte, error) {
	// By hand, as most stops of every route have one.
	out := append(make([]byte, 0, 64), '[')
	for _, side := range [...]time.Time{w.Open, w.Close} {
		if side.IsZero() {
			out = append(out, "null,"...)
			continue
		}
		var err error
		if out, err = side.AppendText(append(out, '"')); err != nil {
			return nil, err
		}
		out = append(out, '"', ',')
	}
	return append(out[:len(out)-1], ']'), nil
}

// UnmarshalJSON implements [json.Unmarshaler].
func (w *Window) UnmarshalJSON(raw []byte) error { return unmarshal(raw, w, "window") }

func (w *Window) decode(raw json.RawMessage, path string) *Error {
	var sides []json.RawMessage
	if json.Unmarshal(raw, &sides) != nil || len(sides) != 2 {
		return invalid(path, "must be [open, close], not %.40s", raw)
	}
	for i, t := range []*time.Time{&w.Open, &w.Close} {
		if absent(sides[i]) {
			continue
		}
		if fault := decodeTime(sides[i], t, element(path, i)); fault != nil {
			return fault
		}
	}
	return nil
}

// Matrix holds a value for the leg from each row's location to each column's.
// A leg that cannot be driven is +Inf, and null in JSON.
type Matrix [][]float64

// MarshalJSON implements [json.Marshaler].
func (m Matrix) MarshalJSON() ([]byte, error) {
	out := []byte{'['}
	for _, row := range m {
		out = append(out, '[')
		for _, cell := range row {
			if math.IsInf(cell, 1) {
				out = append(out, "null,"...)
			} else {
				out = append(strconv.AppendFloat(out, cell, 'f', -1, 64), ',')
			}
		}
		out = append(bytes.TrimSuffix(out, []byte(",")), "],"...)
	}
	return append(bytes.TrimSuffix(out, []byte(",")), ']'), nil
}

// UnmarshalJSON implements [json.Unmarshaler].
func (m *Matrix) UnmarshalJSON(raw []byte) error { return unmarshal(raw, m, "matrix") }

// decode splits rows by hand: a matrix has millions of cells.
func (m *Matrix) decode(raw json.RawMessage, path string) *Error {
	// A square matrix has fewer rows than the root of its bytes.
	if fault := tooLong(raw, path, max(maxList, int(math.Sqrt(float64(len(raw)))))); fault != nil {
		return fault
	}
	var rows []json.RawMessage
	if fault := decodePlain(raw, reflect.ValueOf(&rows).Elem(), path, "a list of rows"); fault != nil {
		return fault
	}
	*m = make(Matrix, len(rows))
	for i, row := range rows {
		if row[0] != '[' {
			return invalid(element(path, i), "must be a list of numbers, not %.40s", row)
		}
		cells := make([]float64, 0, bytes.Count(row, []byte(","))+1)
		for text := range bytes.SplitSeq(row[1:len(row)-1], []byte(",")) {
			cell, err := math.Inf(1), error(nil)
			if text = bytes.TrimSpace(text); string(text) != "null" {
				cell, err = strconv.ParseFloat(string(text), 64)
			}
			if err != nil {
				return invalid(element(element(path, i), len(cells)), "must be a number or null, not %.40q", text)
			}
			cells = append(cells, cell)
		}
		(*m)[i] = cells
	}
	return nil
}

func (c *checker) matrix(field string, m Matrix) {
	c.require(m == nil || len(m) > 0, field, "has no rows")
	for i, row := range m {
		if !c.require(len(row) == len(m), element(field, i), "has %d cells in a matrix of %d rows", len(row), len(m)) {
			return
		}
		for j, cell := range row {
			if fine := cell >= 0 && (cell <= maxAmount || math.IsInf(cell, 1)); !fine {
				c.amount(element(element(field, i), j), cell)
				return
			}
		}
	}
}
