package events

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"
)

const (
	maxID         = 128
	maxDimensions = 16
	maxWindows    = 100
	maxSkills     = 256
	maxBreaks     = 16
	maxProfiles   = 16
	maxClasses    = 256
	// maxAmount bounds costs, coordinates and durations, so that sums
	// of them stay exact enough to plan with.
	maxAmount = 1e12
	// maxLoad has room for a capacity that stands for no limit.
	maxLoad = 1e20
	// maxUnix is in the year 5138 as seconds and in 1973 as milliseconds.
	maxUnix = 1e11
)

// checker keeps the first fault of a validation.
type checker struct{ fault *Error }

// rootless returns the fault, if any, of a body that is itself the root of the paths.
func (c *checker) rootless(root string) error {
	if c.fault == nil {
		return nil
	}
	return &Error{c.fault.Code, strings.TrimPrefix(c.fault.Field, root+"."), strings.TrimPrefix(c.fault.Message, root+".")}
}

func (c *checker) require(holds bool, field, format string, args ...any) bool {
	if !holds && c.fault == nil {
		c.fault = invalid(field, format, args...)
	}
	return holds
}

func (c *checker) id(field, id string) {
	c.require(id != "", field, "is required")
	c.short(field, id)
	c.require(utf8.ValidString(id), field, "is not UTF-8 text")
}

// short holds text that may be empty to the length of an id.
func (c *checker) short(field, text string) {
	c.require(len(text) <= maxID, field, "is longer than %d bytes", maxID)
}

func (c *checker) between(field string, value, low, high float64) {
	if within := value >= low && value <= high; !within { // NaN is not within
		c.require(false, field, "must be from %g to %g, not %g", low, high, value)
	}
}

func (c *checker) amount(field string, value float64) { c.between(field, value, 0, maxAmount) }

func (c *checker) time(field string, t time.Time) {
	c.require(t.IsZero() || t.Year() >= 1900 && t.Unix() < maxUnix, field, "must be in the years 1900 to 5137")
}

// until also takes the far future that stands for no end.
func (c *checker) until(field string, t time.Time) {
	c.require(t.IsZero() || t.Year() >= 1900 && t.Year() <= 9999, field, "must be in the years 1900 to 9999")
}

func (c *checker) load(field string, load Load) {
	c.most(field, len(load), maxDimensions)
	for _, amount := range load {
		c.between(field, amount, 0, maxLoad)
	}
}

func (c *checker) windows(field string, windows []Window) {
	c.most(field, len(windows), maxWindows)
	for i, w := range windows {
		field := element(field, i)
		c.time(field, w.Open)
		c.until(field, w.Close)
		c.require(w.Close.IsZero() || !w.Close.Before(w.Open), field, "closes before it opens")
	}
}

// most bounds the length of a list.
func (c *checker) most(field string, length, limit int) {
	if length > limit && c.fault == nil {
		c.fault = fault(TooLarge, field, "has %d entries, and at most %d are allowed", length, limit)
	}
}

func (c *checker) skills(field string, skills []string) {
	c.most(field, len(skills), maxSkills)
	for i, skill := range skills {
		c.id(element(field, i), skill)
	}
}

// oneOf checks an optional enumeration.
func oneOf[T ~string](c *checker, field string, value T, allowed ...T) {
	c.require(value == "" || slices.Contains(allowed, value), field, "must be one of %q, not %.80q", allowed, value)
}

// member is the path of a name that the sender chose.
func member(field, name string) string {
	return field + "." + strings.ToValidUTF8(name[:min(len(name), maxID)], "")
}

func element(field string, i int) string { return fmt.Sprintf("%s[%d]", field, i) }

func optionally[T int | float64](c *checker, field string, value *T, low, high float64) {
	if value != nil {
		c.between(field, float64(*value), low, high)
	}
}
