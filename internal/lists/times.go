package lists

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"
)

const (
	secondsPerDay = 86400
	// lastYear is the last in which something can start. A close after it stands for none.
	lastYear = 5000
)

var (
	isoT = regexp.MustCompile(`(\d)t(\d)`)
	// respellings bring a time of day to the end, with colons.
	respellings = []struct {
		from *regexp.Regexp
		to   string
	}{
		{regexp.MustCompile(`^(\d{8})t(\d\d)(\d\d)(\d\d)`), "$1 $2:$3:$4"},
		{isoT, "$1 $2"},
		{regexp.MustCompile(`^(\d\d?:\d\d(?::\d\d)?),? +(\d+[./-]\d+[./-]\d+)$`), "$2 $1"},
		{regexp.MustCompile(`( \d\d?)[.h](\d\d)( uhr)?$`), "$1:$2"},
		{regexp.MustCompile(`((?:^| )\d\d?) ?([ap]\.?m\.?)$`), "$1:00 $2"},
	}
	plainTime = regexp.MustCompile(`^\S{8,} \d\d?:\d\d$`)
	// clockAtEnd has hour, minute, second, fraction, half of the day, UTC, and an offset's sign, hours and minutes.
	clockAtEnd = regexp.MustCompile(`(?:^|[\s,]+)(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\.?|uhr|h)?\s*(z|utc|gmt)?\s*(?:([+-])([01]?\d):?([0-5]\d)?)?$`)
	// serial is a count of days or of seconds. Eight digits are a date without its dashes.
	serial = regexp.MustCompile(`^(\d{5}|\d{9,})([.,]\d+)?$`)
)

// splitClock parts a cell into its date, folded, and the parts of [clockAtEnd] if it has a time of day.
func splitClock(text string) (date string, clock []string) {
	text = folded(text)
	if !plainTime.MatchString(text) {
		for _, r := range respellings {
			text = r.from.ReplaceAllString(text, r.to)
		}
	}
	if m := clockAtEnd.FindStringSubmatch(text); m != nil {
		return strings.TrimSuffix(text, m[0]), m[1:]
	}
	return text, nil
}

// time reads a cell. A date alone is the start of its day or, if closing, the end.
func (l *list) time(c cell, closing bool) (time.Time, error) {
	t, err := l.instant(c, closing)
	if err == nil && (t.Year() < 1970 || t.Year() > 9999 || t.Year() > lastYear && !closing) {
		return time.Time{}, fmt.Errorf("is in the year %d", t.Year())
	}
	return t.UTC(), err
}

func (l *list) instant(c cell, closing bool) (time.Time, error) {
	if c.form != typedText {
		return l.counted(c, closing)
	}
	if serial.MatchString(c.text) {
		number, err := l.parseNumber(c.text, times)
		if err != nil {
			return time.Time{}, errNotTime
		}
		return l.counted(cell{form: plainNumber, number: number}, closing)
	}
	date, clock := splitClock(c.text)
	if isRange(c.text, date, clock) {
		return time.Time{}, errors.New("looks like a range; put its two times in their own columns or, if it has an offset, write it as 2027-03-15T08:00-09:00")
	}
	var day time.Time
	var err error
	if date == "" {
		day, err = l.givenDay()
	} else {
		day, err = l.day(date)
	}
	switch {
	case err != nil:
		return time.Time{}, err
	case clock == nil:
		return l.edgeOf(day, closing), nil
	}
	return l.at(day, clock)
}

// isRange tells 08:00-12:00 from a time with an offset.
func isRange(text, date string, clock []string) bool {
	if clock == nil || clock[6] != "-" || clock[2] != "" || clock[5] != "" || isoT.MatchString(folded(text)) {
		return false
	}
	return date == "" || clock[8] != "" && 60*digits(clock[7])+digits(clock[8]) > 60*digits(clock[0])+digits(clock[1])
}

func (l *list) givenDay() (time.Time, error) {
	if l.Date.IsZero() {
		return time.Time{}, doubt{"has no date", "--date, as in --date 2027-03-15"}
	}
	year, month, day := l.Date.Date()
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC), nil
}

// counted reads a spreadsheet's count of days, or Unix seconds.
func (l *list) counted(c cell, closing bool) (time.Time, error) {
	const (
		leastDays, mostDays       = 20_000, 3_000_000 // the 1950s, and past the year 9999
		leastSeconds, mostSeconds = 1e8, 1e11
	)
	days, fraction := math.Modf(c.number)
	clock := time.Duration(math.Round(fraction*secondsPerDay)) * time.Second
	switch {
	case c.number >= mostSeconds:
		return time.Time{}, errors.New("looks like milliseconds; give Unix seconds, or a time such as 2027-03-15 08:00")
	case c.number >= leastSeconds:
		return time.UnixMilli(int64(math.Round(c.number * 1e3))), nil
	case c.number >= 0 && c.number <= 1 && (c.form == timeOnly || c.form == dateAndTime):
		day, err := l.givenDay()
		if err != nil {
			return time.Time{}, err
		}
		return l.local(day.AddDate(0, 0, int(days)).Add(clock))
	case c.form == plainNumber && fraction == 0 && !l.habits.serials: // it may as well be seconds of the day
	case c.number >= leastDays && c.number <= mostDays:
		day := l.epoch.AddDate(0, 0, int(days))
		if fraction == 0 && (c.form == dateOnly || c.form == plainNumber) {
			return l.edgeOf(day, closing), nil
		}
		return l.local(day.Add(clock))
	}
	return time.Time{}, errNotTime
}

func (l *list) edgeOf(day time.Time, closing bool) time.Time {
	if closing {
		return startOf(day.AddDate(0, 0, 1), l.Timezone).Add(-time.Second)
	}
	return startOf(day, l.Timezone)
}

// startOf is when a date begins in a zone. That is not at midnight where the clocks skip it.
func startOf(date time.Time, zone *time.Location) time.Time {
	start := time.Date(date.Year(), date.Month(), date.Day(), 0, 0, 0, 0, zone)
	if start.Day() != date.Day() {
		_, start = start.ZoneBounds()
	}
	return start.UTC()
}

// at adds the parts of [clockAtEnd] to a day.
func (l *list) at(day time.Time, clock []string) (time.Time, error) {
	hour, half, utc, sign := digits(clock[0]), clock[4], clock[5] != "", clock[6]
	rest := time.Duration(digits(clock[1]))*time.Minute + time.Duration(digits(clock[2]))*time.Second +
		time.Duration(digits((clock[3] + "000000")[:6]))*time.Microsecond
	if hour > 24 || hour == 24 && rest > 0 || half != "" && hour > 12 {
		return time.Time{}, errNotTime
	}
	if half != "" {
		hour %= 12
	}
	if half == "p" {
		hour += 12
	}
	wall := day.Add(time.Duration(hour)*time.Hour + rest)
	if !utc && sign == "" {
		return l.local(wall)
	}
	offset := time.Duration(digits(clock[7]))*time.Hour + time.Duration(digits(clock[8]))*time.Minute
	if sign == "-" {
		offset = -offset
	}
	if offset > 14*time.Hour || offset < -12*time.Hour {
		return time.Time{}, errNotTime
	}
	return wall.Add(-offset), nil
}

// local finds when the zone's clocks show what those of UTC do at wall.
func (l *list) local(wall time.Time) (time.Time, error) {
	var found time.Time
	for _, side := range []int{-1, 1} {
		_, offset := wall.AddDate(0, 0, side).In(l.Timezone).Zone()
		t := wall.Add(-time.Duration(offset) * time.Second)
		if _, actual := t.In(l.Timezone).Zone(); actual != offset {
			continue
		}
		if !found.IsZero() && !found.Equal(t) {
			return time.Time{}, fmt.Errorf("comes twice in %s, as the clocks go back; add its offset, as in %s", l.Timezone, t.In(l.Timezone).Format("15:04-07:00"))
		}
		found = t
	}
	if found.IsZero() {
		return found, fmt.Errorf("does not exist in %s, as the clocks go forward", l.Timezone)
	}
	return found, nil
}
