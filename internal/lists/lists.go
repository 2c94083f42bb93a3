// Package lists reads lists of orders, vehicles and sites from CSV files and
// Excel workbooks, as people save them. What a file leaves in doubt is a fault
// that names the flag to settle it or, where one reading is far likelier, a note.
package lists

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/formats"
)

// File is a file's content, under the name that messages call it by.
type File struct {
	Name string
	Data []byte
}

// Options settle what a file leaves open. Each has the flag of its name.
type Options struct {
	// Timezone is that of times without an offset; UTC if nil.
	Timezone *time.Location
	// Date is the day of times without one. Its own time of day does not count.
	Date      time.Time
	DateOrder DateOrder
	Decimal   Decimal
	// Encoding is a label such as "windows-1251", for text that is not Unicode.
	Encoding string
	// Sheets choose among a workbook's sheets of one kind.
	Sheets []string
	// Depot is where the vehicles of a site list load.
	Depot events.Location
}

// Is reports whether a file is a list, or is meant as one.
func Is(file File) bool {
	if isWorkbook(file.Data) {
		return true
	}
	text, err := formats.DecodeText(file.Data[:min(len(file.Data), headBytes)])
	if strings.HasPrefix(strings.TrimLeft(text, "[ \t\n"), "{") { // JSON, whose members can read as headings
		return false
	}
	_, found := separatorOf(text)
	return err == nil && found || slices.Contains([]string{".csv", ".tsv", ".xlsx", ".xls"}, strings.ToLower(filepath.Ext(file.Name)))
}

// Read reads a file of lists, and another of vehicles if that is not nil. Its
// error lists every fault, one a line.
func Read(file File, vehicles *File, opts Options) (*Fleet, error) {
	opts.Timezone = cmp.Or(opts.Timezone, time.UTC)
	r := &reader{Options: opts}
	found := r.open(file)
	work, crew := r.choose(found, orderList, siteList), (*list)(nil)
	if vehicles == nil {
		crew = r.choose(found, vehicleList)
	} else if found = r.open(*vehicles); len(found) > 0 {
		if crew = r.choose(found, vehicleList); crew == nil {
			r.fail(vehicles.Name, "--vehicles needs a list of vehicles, and this is one of %s", found[0].kind.name)
		}
		if work == nil && len(r.faults) == 0 {
			r.fail(file.Name, "--vehicles goes with a list of orders or sites, and this is one of vehicles")
		}
	}
	for _, name := range opts.Sheets {
		if !slices.Contains(r.sheets, strings.ToLower(name)) {
			r.fail(file.Name, "--sheet %q names no sheet that has a list", name)
		}
	}
	fleet := r.fleet(work, crew)
	if len(r.faults) > 0 {
		return nil, errors.Join(r.faults...)
	}
	fleet.Notes = r.notes
	return fleet, nil
}

// reader gathers what is wrong with all the files, and what is worth a word.
type reader struct {
	Options
	faults []error
	notes  []string
	// sheets are the names, in lower case, of those that have a list.
	sheets []string
	// cargoUnit is the first that a heading gives for a load or a stock.
	cargoUnit string
}

func (r *reader) fail(source, format string, args ...any) {
	r.faults = append(r.faults, fmt.Errorf("%s: %s", source, fmt.Sprintf(format, args...)))
}

func (r *reader) note(source, format string, args ...any) {
	r.notes = append(r.notes, source+": "+fmt.Sprintf(format, args...))
}

// open returns the lists in a file. If there is none, that is a fault.
func (r *reader) open(file File) (found []*list) {
	read := r.readCSV
	if isWorkbook(file.Data) {
		read = readWorkbook
	}
	sheets, err := read(file)
	if err != nil {
		r.fail(file.Name, "%v", err)
		return nil
	}
	for _, s := range sheets {
		switch h := findHeader(s.rows); {
		case h.kind != nil && !s.hidden:
			found = append(found, &list{reader: r, sheet: s, header: h})
			r.sheets = append(r.sheets, strings.ToLower(s.name))
		case h.kind != nil:
			r.note(s.source(), "passing over the sheet, which is hidden")
		case len(s.rows) > 0 && !s.hidden:
			r.note(s.source(), "passing over the sheet, which has no header of a list")
		}
	}
	if len(found) == 0 {
		r.fail(file.Name, "no header row was found; %s", wantedColumns)
	}
	return found
}

// choose returns the one list of the given kinds, or nil if there is none.
func (r *reader) choose(found []*list, kinds ...*kind) *list {
	found = slices.DeleteFunc(slices.Clone(found), func(l *list) bool { return !slices.Contains(kinds, l.kind) })
	unnamed := func(l *list) bool {
		return !slices.ContainsFunc(r.Sheets, func(name string) bool { return strings.EqualFold(name, l.name) })
	}
	if named := slices.DeleteFunc(slices.Clone(found), unnamed); len(named) > 0 {
		found = named
	}
	if len(found) == 0 {
		return nil
	}
	if len(found) > 1 {
		r.fail(found[0].file, "sheet %q has %s and sheet %q has %s; choose one with --sheet",
			found[0].name, found[0].kind.name, found[1].name, found[1].kind.name)
	}
	return found[0]
}
