package lists

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"time"
)

const (
	secondsPerDay = 86400
	// lastYear is the last in which something can start. A close after it stands for none.
	lastYear = 5000
)

// serial is a count of days or of seconds. Eight digits are a date without its dashes.
var serial = regexp.MustCompile(`^(\d{5}|\d{9,})([.,]\d+)?$`)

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
	if clock != nil && (clock.bareRange || clock.bareMinus && date == "") { // as 08:00-12:00 is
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
