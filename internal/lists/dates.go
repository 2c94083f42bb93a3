package lists

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"
)

// DateOrder is the order of day, month and year in a date such as 03/04/2027.
type DateOrder string

// The orders of a date's numbers.
const (
	DMY DateOrder = "dmy"
	MDY DateOrder = "mdy"
	YMD DateOrder = "ymd"
)

// spelt is the order of a date that needs none, as its year comes first or its month is a word.
const spelt DateOrder = ""

// dateStyle is an order of the dates with dots, or of the others. The two come from different habits.
type dateStyle struct {
	order DateOrder
	dots  bool
}

func dotted(date string) bool { return strings.Count(date, ".") >= 2 }

// orderOf reads a pattern such as dd/mm/yyyy, and returns no order for anything else.
func orderOf(pattern string) DateOrder {
	day, month, year := strings.Index(pattern, "dd"), strings.Index(pattern, "mm"), strings.Index(pattern, "yy")
	switch {
	case min(day, month, year) < 0:
		return ""
	case year < month:
		return YMD
	case day < month:
		return DMY
	}
	return MDY
}

var (
	dateWords = regexp.MustCompile(`\d+|\pL+`)
	// months has the beginnings of their names in English, German, French and Russian.
	months = [...][]string{
		{"jan", "jän", "янв"}, {"feb", "fév", "фев"}, {"mar", "mär", "mrz", "мар"}, {"apr", "avr", "апр"},
		{"may", "mai", "мая", "май"}, {"jun", "juin", "июн"}, {"jul", "juil", "июл"}, {"aug", "aoû", "авг"},
		{"sep", "сен"}, {"oct", "okt", "окт"}, {"nov", "ноя"}, {"dec", "dez", "déc", "дек"},
	}
	// fillers are weekdays and the like, which add nothing to a date.
	fillers = regexp.MustCompile(`^(st|nd|rd|th|of|at|um|à|г|пн|вт|ср|чт|пт|сб|вс|(mon|tue|wed|thu|fri|sat|sun)\pL*|mo|di|mi|do|fr|sa|so|\pL+tag|mittwoch|mardi|\pL+di)$`)

	errNotTime = errors.New("is not a time such as 2027-03-15 08:00")
)

// readDate returns the day, at midnight UTC, that a folded text means in each order that it fits.
func readDate(text string) map[DateOrder]time.Time {
	var numbers []string
	month := 0
	for _, word := range dateWords.FindAllString(text, -1) {
		switch {
		case word[0] <= '9':
			numbers = append(numbers, word)
		case fillers.MatchString(word):
		case month == 0 && monthOf(word) > 0:
			month = monthOf(word)
		default:
			return nil
		}
	}
	days := map[DateOrder]time.Time{}
	try := func(order DateOrder, year string, month int, day string) {
		y := digits(year)
		if len(year) == 2 {
			y += 2000
		}
		date := time.Date(y, time.Month(month), digits(day), 0, 0, 0, 0, time.UTC)
		if (len(year) == 2 || len(year) == 4) && int(date.Month()) == month && date.Day() == digits(day) {
			days[order] = date
		}
	}
	switch n := numbers; {
	case month > 0 && len(n) == 2 && len(n[0]) == 4:
		try(spelt, n[0], month, n[1])
	case month > 0 && len(n) == 2 && len(n[1]) == 4:
		try(spelt, n[1], month, n[0])
	case month > 0 && len(n) == 2:
		try(DMY, n[1], month, n[0])
		try(MDY, n[1], month, n[0])
		try(YMD, n[0], month, n[1])
	case month > 0:
	case len(n) == 1 && len(n[0]) == 8:
		try(spelt, n[0][:4], digits(n[0][4:6]), n[0][6:])
	case len(n) == 3 && len(n[0]) == 4:
		try(spelt, n[0], digits(n[1]), n[2])
	case len(n) == 3:
		try(DMY, n[2], digits(n[1]), n[0])
		try(MDY, n[2], digits(n[0]), n[1])
		if len(n[2]) <= 2 {
			try(YMD, n[0], digits(n[1]), n[2])
		}
	}
	return days
}

func monthOf(word string) int {
	return 1 + slices.IndexFunc(months[:], func(names []string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(word, name) })
	})
}

// customary drops the readings that nobody means: dots have the day first, and
// only numbers with dashes have a short year first.
func customary(text string, days map[DateOrder]time.Time) {
	if _, ok := days[DMY]; ok && dotted(text) {
		delete(days, MDY)
	}
	if !strings.Contains(text, "-") || strings.ContainsFunc(text, unicode.IsLetter) {
		delete(days, YMD)
	}
}

// observeTime notes what a cell shows of its list's dates.
func (l *list) observeTime(c cell) {
	if c.form != typedText || serial.MatchString(c.text) {
		l.habits.serials = l.habits.serials || strings.ContainsAny(c.text, ".,")
		return
	}
	date, _ := splitClock(c.text)
	days := readDate(date)
	if _, plain := days[spelt]; plain || len(days) == 0 {
		return
	}
	for _, order := range []DateOrder{DMY, MDY, YMD} {
		if _, fits := days[order]; !fits {
			l.habits.unfit[dateStyle{order, dotted(date)}] = true
		}
	}
}

// day reads a folded date as the flag or a heading says or, failing those, as the list's other dates do.
func (l *list) day(text string) (time.Time, error) {
	days := readDate(text)
	if day, ok := days[spelt]; ok {
		return day, nil
	}
	if order := cmp.Or(l.DateOrder, l.habits.headed); order != "" && len(days) > 0 {
		if day, ok := days[order]; ok {
			return day, nil
		}
		return time.Time{}, fmt.Errorf("is no date in the --date-order %s", order)
	}
	usual := maps.Clone(days)
	maps.DeleteFunc(usual, func(order DateOrder, _ time.Time) bool { return l.habits.unfit[dateStyle{order, dotted(text)}] })
	if len(usual) > 0 {
		days = usual
	}
	customary(text, days)
	orders := slices.Sorted(maps.Keys(days))
	if len(orders) == 0 {
		return time.Time{}, errNotTime
	}
	first := days[orders[0]]
	for _, order := range orders[1:] {
		if other := days[order]; !other.Equal(first) {
			const layout = "2 January 2006"
			return time.Time{}, doubt{
				fmt.Sprintf("is ambiguous: it may be %s or %s", first.Format(layout), other.Format(layout)),
				fmt.Sprintf("--date-order %s or --date-order %s", orders[0], order),
			}
		}
	}
	return first, nil
}
