package lists

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// sheet is a CSV file, or one sheet of a workbook.
type sheet struct {
	file string
	// name is empty for a CSV file, and separator 0 for a workbook.
	name      string
	separator byte
	// rows are numbered as a spreadsheet does, less one.
	rows [][]cell
	// epoch is day 0 of its serial dates.
	epoch  time.Time
	hidden bool
	// unterminated is set if its last line has no end.
	unterminated bool
}

func (s sheet) source() string {
	if s.name == "" {
		return s.file
	}
	return fmt.Sprintf("%s, sheet %q", s.file, s.name)
}

// cell has text as it is shown. A workbook's may be a number too.
type cell struct {
	text   string
	form   form
	number float64
}

// form is what a workbook says of a cell.
type form int

const (
	typedText form = iota
	plainNumber
	// These three count days.
	dateOnly
	dateAndTime
	timeOnly
	// uncalculated is a formula that was saved without its value.
	uncalculated
)

func (c cell) empty() bool { return c.text == "" && c.form == typedText }

func blank(row []cell) bool {
	return !slices.ContainsFunc(row, func(c cell) bool { return !c.empty() })
}

// asText is how exports keep a spreadsheet from taking digits for a number.
var asText = regexp.MustCompile(`^="([^"]*)"$`)

// clean removes the differences that cannot be seen.
func clean(text string) string {
	text = strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == 0 || r == '\ufeff' || r == '\u200b' })
	if strings.HasPrefix(text, "=") {
		text = asText.ReplaceAllString(text, "$1")
	}
	return norm.NFC.String(strings.ReplaceAll(text, "\u00a0", " "))
}

// folded also removes those of width and case, for text that is no id.
func folded(text string) string {
	return strings.ToLower(strings.ReplaceAll(norm.NFKC.String(text), "\u2212", "-"))
}

// letters names a column as a spreadsheet does.
func letters(index int) string {
	if index < 26 {
		return string(rune('A' + index))
	}
	return letters(index/26-1) + letters(index%26)
}
