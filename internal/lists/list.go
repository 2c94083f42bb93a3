package lists

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
)

// list is a sheet that has a header.
type list struct {
	*reader
	sheet
	header
	habits habits
	// told holds the flags and the missing columns that a message has named already.
	told map[string]bool
	// ids gives the row of each.
	ids map[string]int
}

// habits are what a list's clear cells show of how its unclear ones are meant.
type habits struct {
	// The decimal marks seen in coordinates, which are often pasted from elsewhere, and in other numbers.
	ofDegrees, ofAmounts marks
	// unfit holds the ways in which some date cannot be read.
	unfit map[dateStyle]bool
	// serials is set if some time is plainly a spreadsheet's count of days.
	serials bool
	// headed is the order of dates that a heading gives, as in "from (dd/mm/yyyy)".
	headed DateOrder
}

// failAt takes indexes, which count from 0.
func (l *list) failAt(row, column int, format string, args ...any) {
	name := letters(column)
	if headings := l.rows[l.row]; column < len(headings) && headings[column].text != "" {
		name = fmt.Sprintf("%.40s (%s)", headings[column].text, name)
	}
	l.fail(l.source(), "row %d, column %s: %s", row+1, name, fmt.Sprintf(format, args...))
}

// entries yields the rows that stand for an order, a vehicle or a site.
func (l *list) entries() iter.Seq[*entry] {
	return func(yield func(*entry) bool) {
		if l == nil || !l.checkHeader() {
			return
		}
		l.told, l.ids, l.habits.unfit = map[string]bool{}, map[string]int{}, map[dateStyle]bool{}
		var found []*entry
		for i := l.row + 1; i < len(l.rows); i++ {
			if !l.isAside(l.rows[i]) {
				e := &entry{list: l, index: i}
				found = append(found, e)
				e.observe()
			}
		}
		if n := len(found) - 1; n > 0 && found[n].sums(found[:n]) {
			l.note(l.source(), "passing over the totals in row %d", found[n].index+1)
			found = found[:n]
		}
		if len(found) == 0 {
			l.fail(l.source(), "there are no %s below the header in row %d", l.kind.name, l.row+1)
		}
		l.noteLayout(found)
		width, even := usualWidth(found)
		for _, e := range found {
			if e.fits(width, even) && !yield(e) {
				return
			}
		}
	}
}

// isAside reports whether a row is empty, a comment, a rule, or the header again, as where files were joined.
func (l *list) isAside(row []cell) bool {
	says := func(c cell) bool { return c.form != typedText || strings.Trim(c.text, "-=`") != "" }
	return !slices.ContainsFunc(row, says) || isComment(row) || slices.Equal(row, l.rows[l.row])
}

// isComment is not true of a row whose id is such as #12, since that has coordinates.
func isComment(row []cell) bool {
	isNumber := func(c cell) bool { return readNumber(c.text).fit != marks{} }
	return strings.HasPrefix(row[0].text, "#") && blank(row[1:]) || strings.HasPrefix(row[0].text, "# ") && !slices.ContainsFunc(row, isNumber)
}

var totalWords = []string{"total", "totals", "sum", "grand", "summe", "gesamt", "итого", "всего"}

// sums reports whether an entry is a row of totals. Its name alone does not tell: a customer may have it.
func (e *entry) sums(above []*entry) bool {
	first, _, _ := strings.Cut(folded(e.cell("id").text), " ")
	if first != "" && !slices.Contains(totalWords, lettersOnly(first)) {
		return false
	}
	summed := false
	for name, c := range e.columns {
		total, given := e.peek(name)
		if c.content == times || !given {
			continue
		}
		sum := 0.0
		for _, other := range above {
			value, _ := other.peek(name)
			sum += value
		}
		if math.Abs(sum-total) > 1e-3*max(math.Abs(total), 1) {
			return false
		}
		summed = true
	}
	return summed
}
