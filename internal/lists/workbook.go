package lists

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

const (
	zipMark = "PK\x03\x04"
	// oleMark begins an .xls file, and an .xlsx file that has a password.
	oleMark = "\xd0\xcf\x11\xe0"
	// maxUnpacked is room for some half a million orders.
	maxUnpacked = 512 << 20
)

// The two days from which workbooks count.
var (
	epoch1900 = time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	epoch1904 = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
)

func isWorkbook(data []byte) bool {
	return bytes.HasPrefix(data, []byte(oleMark)) ||
		bytes.HasPrefix(data, []byte(zipMark)) && (bytes.Contains(data, []byte("xl/")) || bytes.Contains(data, []byte("opendocument.spreadsheet")))
}

// workbook is an open file, with the form of each style that it has been asked about.
type workbook struct {
	*excelize.File
	forms map[int]form
}

func readWorkbook(file File) (sheets []sheet, err error) {
	if bytes.HasPrefix(file.Data, []byte(oleMark)) || !bytes.Contains(file.Data, []byte("xl/")) {
		return nil, errors.New("it is an .xls or .ods workbook, or has a password; save it as .xlsx or CSV without one")
	}
	defer func() {
		// excelize trusts the numbers in a file, and so can index out of range.
		if damage := recover(); damage != nil {
			err = fmt.Errorf("%v", damage)
		}
		if err != nil {
			err = fmt.Errorf("the workbook cannot be read; is it damaged or cut off? (%w)", err)
		}
	}()
	opened, err := excelize.OpenReader(bytes.NewReader(file.Data), excelize.Options{UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked})
	if err != nil {
		return nil, err
	}
	defer opened.Close() //nolint:errcheck // it was only read, and in memory
	book, epoch := workbook{opened, map[int]form{}}, epoch1900
	if properties, err := book.GetWorkbookProps(); err == nil && properties.Date1904 != nil && *properties.Date1904 {
		epoch = epoch1904
	}
	for _, name := range book.GetSheetList() {
		visible, _ := book.GetSheetVisible(name) // the error is for a name that is not there
		rows, err := book.cells(name)
		if err != nil {
			return nil, err
		}
		sheets = append(sheets, sheet{file: file.Name, name: name, rows: rows, epoch: epoch, hidden: !visible})
	}
	return sheets, nil
}

// cells looks up the forms of only those that are under a known heading.
func (b workbook) cells(name string) ([][]cell, error) {
	raw, err := b.GetRows(name, excelize.Options{RawCellValue: true})
	if err != nil {
		return nil, err
	}
	rows := make([][]cell, len(raw))
	for i, values := range raw {
		for _, value := range values {
			rows[i] = append(rows[i], cell{text: clean(value)})
		}
	}
	h := findHeader(rows)
	if h.kind == nil {
		return rows, nil
	}
	for i := h.row + 1; i < len(rows); i++ {
		for _, c := range h.columns {
			if c.index < len(rows[i]) {
				if err := b.classify(&rows[i][c.index], name, letters(c.index)+strconv.Itoa(i+1), c.content); err != nil {
					return nil, err
				}
			}
		}
	}
	return rows, b.spreadMerged(name, rows, h)
}

// classify tells a cell that holds a number from one whose text looks like one.
func (b workbook) classify(c *cell, sheet, address string, wanted content) error {
	number, notNumber := strconv.ParseFloat(c.text, 64)
	if notNumber != nil && c.text != "" {
		return nil
	}
	stored, err := b.GetCellType(sheet, address)
	if stored == excelize.CellTypeBool {
		c.text = strings.ToUpper(strconv.FormatBool(number != 0))
	}
	if err != nil || stored != excelize.CellTypeUnset && stored != excelize.CellTypeNumber {
		return err
	}
	if c.text == "" { // a formula whose value is empty has the type of text, so one here has no value
		formula, err := b.GetCellFormula(sheet, address)
		if formula != "" {
			c.form = uncalculated
		}
		return err
	}
	style, err := b.GetCellStyle(sheet, address)
	if err != nil {
		return err
	}
	c.number, c.form, c.text = number, b.formOf(style), strconv.FormatFloat(number, 'f', -1, 64)
	if style == 0 || wanted != anyText && units[wanted] == nil {
		return nil
	}
	shown, err := b.GetCellValue(sheet, address)
	shown = clean(shown)
	if wanted == anyText && !exponent.MatchString(shown) {
		c.text = shown // a format such as 00000 is how an id keeps its leading zeros
	} else if m := withUnit.FindStringSubmatch(folded(shown)); m != nil && c.form == plainNumber {
		*c = cell{text: strconv.FormatFloat(number, 'e', -1, 64) + " " + m[2]} // and one such as 0 "min" has a unit
	}
	return err
}

// literals are the parts of a number format that stand for no digits. [h] does.
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[([^hms]|ma)[^]]*\]|general|am/pm`)

func (b workbook) formOf(id int) form {
	if known, ok := b.forms[id]; ok {
		return known
	}
	date, clock := false, false
	if style, err := b.GetStyle(id); err == nil && style.CustomNumFmt != nil {
		code := literals.ReplaceAllString(strings.ToLower(*style.CustomNumFmt), "")
		date, clock = strings.ContainsAny(code, "yd"), strings.ContainsAny(code, "hs") || strings.Contains(code, "[m")
	} else if err == nil {
		n := style.NumFmt // the built-in formats of ECMA-376, 18.8.30
		date = 14 <= n && n <= 17 || n == 22 || 27 <= n && n <= 36 || 50 <= n && n <= 58
		clock = 18 <= n && n <= 22 || 45 <= n && n <= 47
	}
	switch {
	case date && clock:
		b.forms[id] = dateAndTime
	case date:
		b.forms[id] = dateOnly
	case clock:
		b.forms[id] = timeOnly
	default:
		b.forms[id] = plainNumber
	}
	return b.forms[id]
}

// spreadMerged gives a merged cell to each row that shows it, and a date to both ends of a window.
func (b workbook) spreadMerged(name string, rows [][]cell, h header) error {
	merged, err := b.GetMergeCells(name, true)
	if err != nil {
		return err
	}
	for _, m := range merged {
		left, top, _ := excelize.CellNameToCoordinates(m.GetStartAxis()) // a bad address gives -1
		right, bottom, _ := excelize.CellNameToCoordinates(m.GetEndAxis())
		if top <= h.row+1 || top > len(rows) || left > len(rows[top-1]) {
			continue
		}
		for _, c := range h.columns {
			if c.index != left-1 && (c.content != times || c.index < left || c.index >= right) {
				continue
			}
			for i := top - 1; i < min(bottom, len(rows)); i++ {
				if !blank(rows[i]) {
					rows[i] = append(rows[i], make([]cell, max(c.index+1-len(rows[i]), 0))...)
					rows[i][c.index] = rows[top-1][left-1]
				}
			}
		}
	}
	return nil
}
