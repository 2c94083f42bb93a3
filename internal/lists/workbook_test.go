package lists_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/replan/replan/internal/lists"
)

// book builds a workbook, and fails its test at any error.
type book struct {
	*excelize.File
	t *testing.T
}

func (b book) check(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

// sheet adds lines of CSV as text, and then rows of typed values.
func (b book) sheet(name, lines string, rows ...[]any) {
	b.t.Helper()
	_, err := b.NewSheet(name)
	b.check(err)
	number := 1
	for line := range strings.Lines(lines) {
		b.check(b.SetSheetRow(name, fmt.Sprint("A", number), new(strings.Split(strings.TrimSpace(line), ","))))
		number++
	}
	for i, row := range rows {
		b.check(b.SetSheetRow(name, fmt.Sprint("A", number+i), &row))
	}
}

func (b book) format(cell, code string) {
	b.t.Helper()
	style, err := b.NewStyle(&excelize.Style{CustomNumFmt: &code})
	b.check(err)
	b.check(b.SetCellStyle("Orders", cell, cell, style))
}

func (b book) read(opts lists.Options) (*lists.Fleet, error) {
	b.t.Helper()
	saved, err := b.WriteToBuffer()
	b.check(err)
	return lists.Read(lists.File{Name: "book.xlsx", Data: saved.Bytes()}, nil, opts)
}

// ordersBook has the clean list with typed cells, below a title and behind an empty sheet.
func ordersBook(t *testing.T, from1904 bool) book {
	b := book{excelize.NewFile(), t}
	b.check(b.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
	at := func(hour, minute int) time.Time { return time.Date(2027, 5, 17, hour, minute, 0, 0, time.UTC) }
	b.sheet("Orders", "Monday\n"+header,
		[]any{70, 1250.5, 38.7071, -9.145, at(8, 30), at(13, 0), 180.0 / 86400, 38.7369, -9.1427, nil, at(15, 0), nil, "chilled", 2},
		[]any{"Graça 2", "0,25", nil, nil, nil, nil, nil, 38.7178, -9.1301, nil, nil, 5})
	b.format("A3", "0000")
	b.format("B3", `[Red]#,##0 "days"`)
	b.check(b.SetCellFormula("Orders", "M4", `IF(C4="","",1)`))
	b.format("C3", "0.0")
	b.format("G3", "[mm]")
	b.format("L4", `0" min"`)
	return b
}

func TestAWorkbookReadsAsItsCSVDoes(t *testing.T) {
	for _, from1904 := range []bool{false, true} {
		fleet, err := ordersBook(t, from1904).read(lists.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := stated(fleet.Events()...); got != ordersRead {
			t.Errorf("got\n%swant\n%s", got, ordersRead)
		}
	}
}

func TestSheetsAreFoundByTheirHeaders(t *testing.T) {
	b := ordersBook(t, false)
	b.sheet("Vans", "id,start_lat,start_lon\n", []any{123456789012345, 1, 2}, []any{"b", nil, 3})
	b.check(b.MergeCell("Vans", "B2", "B3"))
	b.sheet("Old", orders)
	if _, err := b.read(lists.Options{}); err == nil || !strings.Contains(err.Error(), `sheet "Orders" has orders and sheet "Old" has orders; choose one with --sheet`) {
		t.Errorf("got %v", err)
	}
	if _, err := b.read(lists.Options{Sheets: []string{"New"}}); err == nil || !strings.Contains(err.Error(), `--sheet "New" names no sheet`) {
		t.Errorf("got %v", err)
	}
	want := `{"id":"123456789012345","start":{"lat":1,"lon":2}}` + "\n" + `{"id":"b","start":{"lat":1,"lon":3}}` + "\n" + ordersRead
	for _, opts := range []lists.Options{{Sheets: []string{"old"}}, {}} {
		if fleet, err := b.read(opts); err != nil || stated(fleet.Events()...) != want {
			t.Errorf("got %+v, %v", fleet, err)
		}
		if opts.Sheets != nil {
			b.check(b.SetSheetVisible("Old", false))
		}
	}
}

func TestWhatASpreadsheetHasSpoiltIsRefused(t *testing.T) {
	b := ordersBook(t, false)
	b.format("B3", "d-mmm")
	b.check(b.SetCellValue("Orders", "K4", 0.5))
	b.format("K4", "h:mm")
	b.check(b.SetCellValue("Orders", "B4", true))
	_, err := b.read(lists.Options{})
	for _, want := range []string{
		`book.xlsx, sheet "Orders": row 3, column load (B): "1250.5" is formatted as a date`,
		`row 4, column load (B): "TRUE" is not a number`,
		`row 4, column delivery_to (K): "0.5" has no date; settle it with --date`,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	saved, err := b.WriteToBuffer()
	b.check(err)
	if _, err := lists.Read(lists.File{Data: saved.Bytes()[:saved.Len()/2]}, nil, lists.Options{}); err == nil || !strings.Contains(err.Error(), "cut off") {
		t.Errorf("half a workbook gave %v", err)
	}
}

func TestAMergedDateIsAWholeDayAndOtherSheetsAreNamed(t *testing.T) {
	b := book{excelize.NewFile(), t}
	b.sheet("Orders", "id,pickup_lat,pickup_lon,pickup_from,pickup_to\na,1,2,2027-03-15\n")
	b.check(b.MergeCell("Orders", "D2", "E2"))
	b.sheet("Tuesday", "b,1,2\n")
	fleet, err := b.read(lists.Options{})
	if err != nil || !strings.Contains(stated(fleet.Events()...), `["2027-03-15T00:00:00Z","2027-03-15T23:59:59Z"]`) ||
		fmt.Sprint(fleet.Notes) != `[book.xlsx, sheet "Tuesday": passing over the sheet, which has no header of a list]` {
		t.Errorf("got %+v, %v", fleet, err)
	}
}

func TestAFormulaWithNoValueIsNotTakenForAnEmptyCell(t *testing.T) {
	saved, err := ordersBook(t, false).WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	opened, err := excelize.OpenReader(saved)
	b := book{opened, t}
	b.check(err)
	// This is how scripts write a formula. excelize would give it a type.
	const part = "xl/worksheets/sheet2.xml"
	text, _ := b.Pkg.Load(part)
	b.Pkg.Store(part, bytes.Replace(text.([]byte), []byte(`<c r="M4" t="str">`), []byte(`<c r="M4">`), 1))
	if _, err := b.read(lists.Options{}); err == nil || !strings.Contains(err.Error(), "row 4, column skills (M): the formula has no saved value") {
		t.Errorf("got %v", err)
	}
}
