package lists

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// content is what a column holds.
type content int

const (
	anyText content = iota
	amounts
	degrees
	times
	durations
	distances
)

// kind is what a list is of.
type kind struct {
	name, singular string
	known          map[string]content
	required       []string
}

var (
	orderList = &kind{"orders", "order", map[string]content{
		"id": anyText, "load": amounts, "skills": anyText, "priority": amounts,
		"pickup_lat": degrees, "pickup_lon": degrees, "pickup_from": times, "pickup_to": times, "pickup_service": durations,
		"delivery_lat": degrees, "delivery_lon": degrees, "delivery_from": times, "delivery_to": times, "delivery_service": durations,
	}, []string{"id"}}
	vehicleList = &kind{"vehicles", "vehicle", map[string]content{
		"id": anyText, "capacity": amounts, "skills": anyText, "shift_start": times, "shift_end": times,
		"start_lat": degrees, "start_lon": degrees, "end_lat": degrees, "end_lon": degrees, "max_stops": amounts, "max_distance": distances,
	}, []string{"id"}}
	siteList = &kind{"sites", "site", map[string]content{
		"id": anyText, "lat": degrees, "lon": degrees, "level": amounts, "min": amounts, "max": amounts,
		"demand": amounts, "deviation": amounts, "holding": amounts, "service": durations,
	}, []string{"id", "lat", "lon", "level", "max", "demand"}}
)

const wantedColumns = "orders need the columns id, and delivery_lat and delivery_lon or pickup_lat and pickup_lon; " +
	"vehicles id, start_lat and start_lon; sites id, lat, lon, level, max and demand"

// header is the row that names a list's columns. Its kind is nil if there is none.
type header struct {
	kind    *kind
	row     int
	columns map[string]column
}

type column struct {
	index int
	content
	// unit is what its heading has in brackets.
	unit string
}

// findHeader takes the row near the top that names the most columns of one kind.
func findHeader(rows [][]cell) (best header) {
	const titleRows = 50
	for i, row := range rows[:min(len(rows), titleRows)] {
		for _, k := range []*kind{orderList, vehicleList, siteList} {
			if columns := k.columnsOf(row); len(columns) > max(len(best.columns), 1) {
				best = header{k, i, columns}
			}
		}
	}
	return best
}

func (k *kind) columnsOf(row []cell) map[string]column {
	columns := map[string]column{}
	for i, heading := range row {
		key, unit := keyOf(heading.text)
		name := k.nameOf(key)
		// The plain id goes before one such as order_id.
		if _, taken := columns[name]; name != "" && (!taken || key == "id") {
			columns[name] = column{i, k.known[name], unit}
		}
	}
	return columns
}

var (
	bracketed = regexp.MustCompile(`[(\[]\s*(.*?)\s*[)\]]$`)
	spellings = strings.NewReplacer("latitude", "lat", "longitude", "lon", "long", "lon", "lng", "lon")
)

// keyOf reduces a heading such as "Pickup Service (min)" to its letters and its unit.
func keyOf(heading string) (key, unit string) {
	const longest = 80
	if len(heading) > longest || !strings.ContainsFunc(heading, unicode.IsLetter) {
		return "", ""
	}
	heading = folded(heading)
	if m := bracketed.FindStringSubmatch(heading); m != nil {
		heading, unit = strings.TrimSuffix(heading, m[0]), m[1]
	}
	return spellings.Replace(lettersOnly(heading)), unit
}

func lettersOnly(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, text)
}

// nameOf returns the column that a key stands for, if any.
func (k *kind) nameOf(key string) string {
	if key == k.singular+"id" {
		return "id"
	}
	for name := range k.known {
		if len(key) > 0 && key[0] == name[0] && key == lettersOnly(name) {
			return name
		}
	}
	return ""
}

// checkHeader reports whether the rows can be read by it, if only to find their faults too.
func (l *list) checkHeader() bool {
	var ignored []string
	for i, heading := range l.rows[l.row] {
		key, _ := keyOf(heading.text)
		name := l.kind.nameOf(key)
		switch c := l.columns[name]; {
		case heading.text == "":
		case name != "" && c.index == i:
			l.checkUnit(name, c)
		case name != "" && key == lettersOnly(name):
			l.failAt(l.row, i, "there is such a column already: %s", letters(c.index))
		case l.resembles(key) != "":
			l.failAt(l.row, i, "there is no such column; is it %s? If not, give it a name that is less alike", l.resembles(key))
		default:
			ignored = append(ignored, heading.text)
		}
	}
	missing := slices.DeleteFunc(slices.Clone(l.kind.required), l.has)
	if len(missing) > 0 {
		l.fail(l.source(), "row %d reads as the header of a list of %s, and lacks the column %s; %s",
			l.row+1, l.kind.name, strings.Join(missing, ", "), wantedColumns)
	}
	if len(ignored) > 0 {
		l.note(l.source(), "passing over columns that a list of %s does not have: %s", l.kind.name, strings.Join(ignored, ", "))
	}
	return len(missing) == 0
}

// cargoColumns are compared with one another, and so need one unit.
var cargoColumns = []string{"load", "capacity", "level", "min", "max", "demand", "deviation"}

func (l *list) checkUnit(name string, c column) {
	if _, known := c.scale(); !known {
		l.failAt(l.row, c.index, "the unit %q is not known; %s", c.unit, unitsKnown[c.content])
	}
	if c.content == times {
		l.habits.headed = cmp.Or(l.habits.headed, orderOf(c.unit))
	}
	words := strings.FieldsFunc(c.unit, func(r rune) bool { return r == '/' || r == ' ' }) // as in kg/day
	if len(words) == 0 || !slices.Contains(cargoColumns, name) {
		return
	}
	l.cargoUnit = cmp.Or(l.cargoUnit, words[0])
	if words[0] != l.cargoUnit {
		l.failAt(l.row, c.index, "it is in %s, and an earlier column in %s; give loads, capacities and stocks in one unit", words[0], l.cargoUnit)
	}
}

func (l *list) has(name string) bool {
	_, ok := l.columns[name]
	return ok
}

// resembles returns a column that the list lacks and that a key is one slip away
// from. Passed over, a misspelt heading would silently drop a window or a skill.
func (l *list) resembles(key string) string {
	const shortest = 4
	for _, name := range slices.Sorted(maps.Keys(l.kind.known)) {
		if own := lettersOnly(name); len(own) >= shortest && !l.has(name) && oneSlipApart(key, own) {
			return name
		}
	}
	return ""
}

// oneSlipApart allows a letter more, less or other, or two in each other's place.
func oneSlipApart(a, b string) bool {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return max(len(a), len(b)) <= 1 || len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
}
