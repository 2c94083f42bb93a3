package formats

import (
	"slices"
	"strings"
)

// layout is the part of a matrix that a file lists, row by row.
type layout struct{ lower, diagonal, upper bool }

var fullMatrix = layout{true, true, true}

// layouts holds TSPLIB's nine. In a symmetric matrix, one triangle by columns
// is the other by rows.
var layouts = map[string]layout{
	"FULL_MATRIX":    fullMatrix,
	"UPPER_ROW":      {upper: true},
	"LOWER_COL":      {upper: true},
	"LOWER_ROW":      {lower: true},
	"UPPER_COL":      {lower: true},
	"UPPER_DIAG_ROW": {upper: true, diagonal: true},
	"LOWER_DIAG_COL": {upper: true, diagonal: true},
	"LOWER_DIAG_ROW": {lower: true, diagonal: true},
	"UPPER_DIAG_COL": {lower: true, diagonal: true},
}

// columns is the half-open range listed for row i of n.
func (l layout) columns(i, n int) (from, to int) {
	switch {
	case l == fullMatrix:
		return 0, n
	case l.upper && l.diagonal:
		return i, n
	case l.upper:
		return i + 1, n
	case l.diagonal:
		return 0, i + 1
	default:
		return 0, i
	}
}

// readWeights reads a matrix whose lines may break anywhere. The diagonal,
// which files fill with a stand-in for infinity, becomes 0.
func readWeights(s *scanner, n int, l layout) [][]float64 {
	want := 0
	for i := range n {
		from, to := l.columns(i, n)
		want += to - from
	}
	// Growing with the text keeps a false size from claiming memory.
	cells := make([]float64, 0, min(want, len(s.rest)/2+1))
	i := 0
	j, to := l.columns(i, n)
	for s.nextRow() {
		for field := range strings.FieldsSeq(s.text) {
			if len(cells) == want {
				s.fail("the matrix has more than the %d values that %d nodes need", want, n)
				return nil
			}
			for j == to {
				i++
				j, to = l.columns(i, n)
			}
			if i == j {
				s.number("a weight", field)
				cells = append(cells, 0)
			} else {
				cells = append(cells, s.amount("a weight", field))
			}
			j++
		}
	}
	if !s.require(len(cells) == want, "the matrix ends after %d of its %d values", len(cells), want) {
		return nil
	}
	return l.unfold(cells, n)
}

func (l layout) unfold(cells []float64, n int) [][]float64 {
	if l == fullMatrix {
		return rows(cells, n)
	}
	m := rows(make([]float64, n*n), n)
	for i := range n {
		for j, to := l.columns(i, n); j < to; j++ {
			m[i][j], m[j][i], cells = cells[0], cells[0], cells[1:]
		}
	}
	return m
}

func rows(cells []float64, n int) [][]float64 { return slices.Collect(slices.Chunk(cells, n)) }
