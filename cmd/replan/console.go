package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// console is where a command writes: results to stdout, all else to stderr.
type console struct{ stdout, stderr io.Writer }

func (c console) print(text string) error {
	_, err := io.WriteString(c.stdout, text)
	return err
}

// printJSON writes a value on one line.
func (c console) printJSON(value any) error { return json.NewEncoder(c.stdout).Encode(value) }

// logf writes a line to stderr, whose own failure has nowhere to go.
func (c console) logf(format string, args ...any) { _, _ = fmt.Fprintf(c.stderr, format+"\n", args...) }

// printLines writes each line escaped.
func (c console) printLines(lines ...string) error {
	var out strings.Builder
	for _, line := range lines {
		out.WriteString(escaped(line) + "\n")
	}
	return c.print(out.String())
}

// escaped spells out what would break a line or steer the terminal: ids, and
// the messages that repeat them, come from outside.
func escaped(text string) string {
	var out strings.Builder
	for _, r := range text {
		if strconv.IsGraphic(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return out.String()
}
