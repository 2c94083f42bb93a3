// Package testkit gives tests real servers on loopback, and fleets to plan.
package testkit

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"
)

// patience only ends a test that would hang: nothing is timed against it.
const patience = time.Minute

// Context ends with the test, or when the test has plainly hung.
func Context(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	return ctx
}

// Eventually waits until check returns nil, and otherwise fails with its last error.
func Eventually(t testing.TB, check func() error) {
	t.Helper()
	deadline := time.Now().Add(patience)
	for pause := time.Millisecond; ; pause = min(2*pause, 50*time.Millisecond) {
		err := check()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			t.Fatal(err)
		}
		time.Sleep(pause)
	}
}

// Receive waits for a channel.
func Receive[T any](t testing.TB, what string, from <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-from:
	case <-time.After(patience):
		t.Fatalf("still waiting for %s", what)
	}
	return value
}

// Check ends the test at an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// JSON is a value as clients see it, for comparisons and messages.
func JSON(t testing.TB, value any) string {
	t.Helper()
	text, err := json.Marshal(value)
	Check(t, err)
	return string(text)
}

// Decode is the inverse of [JSON].
func Decode[T any](t testing.TB, text []byte) (value T) {
	t.Helper()
	if err := json.Unmarshal(text, &value); err != nil {
		t.Fatalf("%v in %.200s", err, text)
	}
	return value
}

// Metric finds a series, with its labels, on a Prometheus page.
func Metric(t testing.TB, page []byte, series string) (value float64) {
	t.Helper()
	_, rest, _ := strings.Cut(string(page), "\n"+series+" ")
	if _, err := fmt.Sscan(rest, &value); err != nil {
		t.Fatalf("there is no metric %s: %v", series, err)
	}
	return value
}
