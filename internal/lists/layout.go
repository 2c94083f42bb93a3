package lists

import "slices"

// usualWidth is the number of cells that most rows have. even is set if all do.
func usualWidth(entries []*entry) (usual int, even bool) {
	counts := map[int]int{}
	for _, e := range entries {
		width := len(e.cells())
		counts[width]++
		if counts[width] > counts[usual] {
			usual = width
		}
	}
	return usual, len(counts) == 1
}

// fits refuses a line of a CSV file whose cells are not under their headings.
func (e *entry) fits(usual int, even bool) bool {
	if e.separator == 0 {
		return true
	}
	cells, width := e.cells(), len(e.rows[e.row])
	switch {
	case len(cells) > width && (!even || !blank(cells[width:])):
		e.failAt(e.index, width, "the row has %d cells and the header %d; a cell with %q in it needs quotes around it", len(cells), width, e.separator)
	case len(cells) < width && usual >= width && e.unterminated && e.index == len(e.rows)-1:
		e.failAt(e.index, len(cells), "the row ends before this column; is the file cut off?")
	default:
		return true
	}
	return false
}

// noteLayout tells of what may be cells under the wrong heading, but is as often harmless.
func (l *list) noteLayout(entries []*entry) {
	headings := l.rows[l.row]
	if i := slices.IndexFunc(entries, func(e *entry) bool { return len(e.cells()) < len(headings) }); i >= 0 && l.separator != 0 {
		l.note(l.source(), "row %d has fewer cells than the header; those that a row lacks are taken to be its last", entries[i].index+1)
	}
	for i, heading := range headings {
		if heading.empty() && slices.ContainsFunc(entries, func(e *entry) bool { return i < len(e.cells()) && !e.cells()[i].empty() }) {
			l.note(l.source(), "passing over column %s, which has no heading", letters(i))
		}
	}
}
