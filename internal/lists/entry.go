package lists

import (
	"errors"
	"math"
	"regexp"
	"strings"

	"github.com/replan/replan/events"
)

// entry is a row of a list. Its readers note a cell's fault and go on, so that one pass finds them all.
type entry struct {
	*list
	index  int
	faulty bool
}

func (e *entry) cells() []cell { return e.rows[e.index] }

// cell is empty where the list has no such column.
func (e *entry) cell(name string) cell {
	if c, ok := e.columns[name]; ok && c.index < len(e.cells()) {
		return e.cells()[c.index]
	}
	return cell{}
}

func (e *entry) given(name string) bool { return !e.cell(name).empty() }

// reject notes a cell's fault. That of a column that the list lacks is noted once.
func (e *entry) reject(name, format string, args ...any) {
	e.faulty = true
	if c, ok := e.columns[name]; ok {
		e.failAt(e.index, c.index, format, args...)
	} else if !e.told[name] {
		e.told[name] = true
		e.fail(e.source(), "row %d, column %s, which the list lacks: "+format, append([]any{e.index + 1, name}, args...)...)
	}
}

// doubt is a value that can be read in two ways, or not without a flag.
type doubt struct{ cause, flag string }

func (d doubt) Error() string { return d.cause + "; settle it with " + d.flag }

// accept notes a cell's error, if it has one. One flag settles all doubts of a kind, so only the first is told.
func (e *entry) accept(name string, err error) bool {
	d, isDoubt := errors.AsType[doubt](err)
	switch {
	case err == nil:
		return true
	case isDoubt && e.told[d.flag]:
		e.faulty = true
	case e.cell(name).form == uncalculated:
		e.reject(name, "the formula has no saved value; open the workbook in a spreadsheet and save it")
	default:
		if isDoubt {
			e.told[d.flag] = true
		}
		e.reject(name, "%.40q %v", e.cell(name).text, err)
	}
	return false
}

// exponent is what a spreadsheet makes of a long number.
var exponent = regexp.MustCompile(`^\d([.,]\d+)?E\+\d\d$`)

// spoilt is what a formula that fails leaves in its cell.
var spoilt = regexp.MustCompile(`^#(N/A|NV|REF!|BEZUG!|VALUE!|WERT!|NAME\?|DIV/0!|NULL!|NUM!|SPILL!|Н/Д|ССЫЛКА!|ЗНАЧ!)$`)

func (e *entry) text(name string) string {
	c := e.cell(name)
	if c.form == uncalculated || spoilt.MatchString(c.text) {
		e.accept(name, errors.New("is a spreadsheet's error"))
	}
	return c.text
}

func (e *entry) id() string {
	id := e.text("id")
	first, taken := e.ids[id]
	switch {
	case !e.given("id"):
		e.reject("id", "the %s has no id", e.kind.singular)
	case exponent.MatchString(id):
		e.reject("id", "%q is a long number whose digits a spreadsheet has dropped; format the column as text", id)
	case taken && id != "":
		e.reject("id", "%.40q is the id in row %d too", id, first+1)
	default:
		e.ids[id] = e.index
	}
	return id
}

func (e *entry) skills() (skills []string) {
	for skill := range strings.FieldsFuncSeq(e.text("skills"), func(r rune) bool { return strings.ContainsRune(",;|\n", r) }) {
		if skill = clean(skill); skill != "" {
			skills = append(skills, skill)
		}
	}
	return skills
}

// number returns 0 for a cell that is empty or at fault.
func (e *entry) number(name string, low, high float64) float64 {
	if !e.given(name) {
		return 0
	}
	return e.bounded(name, e.cell(name), low, high)
}

func (e *entry) bounded(name string, c cell, low, high float64) float64 {
	value, err := e.measure(c, e.columns[name])
	if !e.accept(name, err) {
		return 0
	}
	if value < low || value > high {
		e.reject(name, "%.40q must be from %g to %g", c.text, low, high)
		return 0
	}
	return value
}

// maxAmount is that of events. Checking it here gives the fault its column.
const maxAmount = 1e12

func (e *entry) amount(name string) float64 { return e.number(name, 0, maxAmount) }

func (e *entry) whole(name string, low float64) int {
	value := e.number(name, low, math.MaxInt32)
	if value != math.Trunc(value) {
		e.reject(name, "%.40q must be a whole number", e.cell(name).text)
	}
	return int(value)
}

// amounts reads one number, or several with | between them.
func (e *entry) amounts(name string) (values []float64) {
	c := e.cell(name)
	if c.empty() {
		return nil
	}
	for text := range strings.SplitSeq(c.text, "|") {
		c.text = strings.TrimSpace(text)
		values = append(values, e.bounded(name, c, 0, 1e20))
	}
	return values
}

// require notes each of the cells that is empty.
func (e *entry) require(why string, names ...string) {
	for _, name := range names {
		if !e.given(name) {
			e.reject(name, "a value is needed%s", why)
		}
	}
}

// location reads the columns lat and lon that have a prefix. It is zero if both are empty.
func (e *entry) location(prefix string) events.Location {
	lat, lon := prefix+"lat", prefix+"lon"
	if !e.given(lat) && !e.given(lon) {
		return events.Location{}
	}
	e.require(" with the other coordinate", lat, lon)
	return events.LatLon(e.number(lat, -90, 90), e.number(lon, -180, 180))
}

// window reads two times, either of which may be empty.
func (e *entry) window(from, to string) (w events.Window) {
	var err error
	if e.given(from) {
		w.Open, err = e.time(e.cell(from), false)
		e.accept(from, err)
	}
	if e.given(to) {
		w.Close, err = e.time(e.cell(to), true)
		e.accept(to, err)
	}
	if !w.Close.IsZero() && w.Close.Before(w.Open) {
		e.reject(to, "%.40q is before %s, which is %.40q", e.shown(to), from, e.shown(from))
	}
	return w
}

// shown spells out a workbook's date, whose text is a count of days.
func (e *entry) shown(name string) string {
	c := e.cell(name)
	if t, err := e.time(c, false); err == nil && c.form != typedText {
		return t.In(e.Timezone).Format("2006-01-02 15:04")
	}
	return c.text
}

// valid reports whether the entry has no fault, once the contract's own rules have had their say.
func (e *entry) valid(data events.Data) bool {
	if e.faulty {
		return false
	}
	fault, refused := errors.AsType[*events.Error](events.Event{Data: data}.Validate())
	if !refused {
		return true
	}
	name := strings.TrimPrefix(fault.Field, "data.")
	name, _, _ = strings.Cut(name, "[")
	if !e.has(name) {
		name = "id"
	}
	e.reject(name, "%s", strings.TrimPrefix(fault.Message, "data."))
	return false
}
