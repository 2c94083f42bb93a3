package events

import (
	"fmt"
	"slices"
	"time"
	"unicode/utf8"
)

const (
	maxID = 128
	// maxAmount bounds loads, costs, coordinates and durations, so that sums
	// of them stay exact enough to plan with.
	maxAmount = 1e12
	// maxUnix is in the year 5138 as seconds and in 1973 as milliseconds.
	maxUnix = 1e11
)

// checker keeps the first fault of a validation.
type checker struct{ fault *Error }

func (c *checker) require(holds bool, field, format string, args ...any) bool {
	if !holds && c.fault == nil {
		c.fault = invalid(field, format, args...)
	}
	return holds
}

func (c *checker) id(field, id string) {
	c.require(id != "", field, "is required")
	c.require(len(id) <= maxID, field, "is longer than %d bytes", maxID)
	c.require(utf8.ValidString(id), field, "is not UTF-8 text")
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

func (c *checker) load(field string, load Load) {
	c.require(len(load) <= 1, field, "has %d dimensions; this release plans with one", len(load))
	for _, amount := range load {
		c.amount(field, amount)
	}
}

func (c *checker) windows(field string, windows []Window) {
	c.require(len(windows) <= 1, field, "has %d windows; this release plans with one a visit", len(windows))
	for i, w := range windows {
		field := element(field, i)
		c.time(field, w.Open)
		c.time(field, w.Close)
		c.require(w.Close.IsZero() || !w.Close.Before(w.Open), field, "closes before it opens")
	}
}

// oneOf checks an optional enumeration.
func oneOf[T ~string](c *checker, field string, value T, allowed ...T) {
	c.require(value == "" || slices.Contains(allowed, value), field, "must be one of %q, not %.80q", allowed, value)
}

func element(field string, i int) string { return fmt.Sprintf("%s[%d]", field, i) }
