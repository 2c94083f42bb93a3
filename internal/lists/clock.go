package lists

import (
	"regexp"
	"strings"
	"time"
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
	// plainTime needs none of them, and is nearly every cell of a long list.
	plainTime = regexp.MustCompile(`^\S{8,} \d\d?:\d\d$`)
	// clockAtEnd has hour, minute, second, fraction, half of the day, UTC, and an offset's sign, hours and minutes.
	clockAtEnd = regexp.MustCompile(`(?:^|[\s,]+)(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\.?|uhr|h)?\s*(z|utc|gmt)?\s*(?:([+-])([01]?\d):?([0-5]\d)?)?$`)
)

// clock is a time of day as it was written.
type clock struct {
	hour int
	// rest is the time past the hour.
	rest time.Duration
	// half is "a" or "p" on a twelve-hour clock.
	half string
	// zoned is set if it has an offset, or names UTC.
	zoned  bool
	offset time.Duration
	// bareMinus is set for hours and minutes, a minus and more, with nothing else to mark that as an offset.
	// bareRange is set if what follows is a later time of day.
	bareMinus, bareRange bool
}

// splitClock parts a cell into its date, folded, and its time of day, which may be nil.
func splitClock(text string) (date string, _ *clock) {
	text = folded(text)
	iso := isoT.MatchString(text)
	if !plainTime.MatchString(text) {
		for _, r := range respellings {
			text = r.from.ReplaceAllString(text, r.to)
		}
	}
	m := clockAtEnd.FindStringSubmatch(text)
	if m == nil {
		return text, nil
	}
	hour, minute, second, fraction, half := m[1], m[2], m[3], m[4], m[5]
	utc, sign, offsetHours, offsetMinutes := m[6], m[7], m[8], m[9]
	c := &clock{
		hour: digits(hour), half: half, zoned: utc != "" || sign != "",
		rest:      span("", minute) + time.Duration(digits(second))*time.Second + time.Duration(digits((fraction + "000000")[:6]))*time.Microsecond,
		offset:    span(offsetHours, offsetMinutes),
		bareMinus: sign == "-" && second == "" && utc == "" && !iso,
	}
	c.bareRange = c.bareMinus && offsetMinutes != "" && c.offset > span(hour, minute)
	if sign == "-" {
		c.offset = -c.offset
	}
	return strings.TrimSuffix(text, m[0]), c
}

func span(hours, minutes string) time.Duration {
	return time.Duration(digits(hours))*time.Hour + time.Duration(digits(minutes))*time.Minute
}

// at is when a day has the time on a clock.
func (l *list) at(day time.Time, c *clock) (time.Time, error) {
	hour := c.hour
	if hour > 24 || hour == 24 && c.rest > 0 || c.half != "" && hour > 12 || c.offset > 14*time.Hour || c.offset < -12*time.Hour {
		return time.Time{}, errNotTime
	}
	if c.half != "" {
		hour %= 12
	}
	if c.half == "p" {
		hour += 12
	}
	wall := day.Add(time.Duration(hour)*time.Hour + c.rest)
	if !c.zoned {
		return l.local(wall)
	}
	return wall.Add(-c.offset), nil
}
