// Package formats reads routing problems from files, turns them into events
// or VROOM requests, and reads and writes their solutions.
package formats

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/replan/replan/events"
)

// Format is a kind of problem file.
type Format string

// The formats that [Read] detects.
const (
	EventFile     Format = "events"
	LiLim         Format = "li-lim"
	SartoriBuriol Format = "sartori-buriol"
	Solomon       Format = "solomon"
	VRPLIB        Format = "vrplib"
	TSPLIB        Format = "tsplib"
	TimeDependent Format = "time-dependent"
	MitrovicMinic Format = "mitrovic-minic"
	Pankratz      Format = "pankratz"
	DIMACS        Format = "dimacs-irp"
)

// The formats that have packages of their own, and become problems by [OfEvents].
const (
	Lists Format = "lists"
	VROOM Format = "vroom"
)

// ErrUnknownFormat is wrapped by the error for a file that no reader claims.
var ErrUnknownFormat = errors.New("not a known format (events, a CSV or xlsx list with a header, VROOM, Li & Lim, Sartori & Buriol, Solomon, VRPLIB, TSPLIB, time-dependent JSON, Mitrovic-Minic, Pankratz or DIMACS inventory routing)")

// Error is a fault at a line of a file.
type Error struct {
	Line int // from 1
	Err  error
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }

func (e *Error) Unwrap() error { return e.Err }

// Problem is the content of a file in any format.
type Problem struct {
	// Name is the [NameOf] its file, which [Read] does not know.
	Name   string
	Format Format
	// A [DIMACS] file has an Inventory, any other benchmark an Instance, and a problem of events neither.
	Instance  *Instance
	Inventory *Inventory

	events []events.Event
}

// OfEvents returns a problem that was read as events.
func OfEvents(format Format, list []events.Event) Problem {
	return Problem{Format: format, events: list}
}

// ReadFile reads a problem in any format. Its errors name the file.
func ReadFile(path string) (Problem, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return Problem{}, err
	}
	p, err := Read(data)
	if err != nil {
		return Problem{}, fmt.Errorf("%s: %w", path, err)
	}
	p.Name = NameOf(path)
	return p, nil
}

// NameOf is the name of the problem in a file.
func NameOf(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// ReadFileEvents reads a problem in any format as its [Problem.Events].
func ReadFileEvents(path string) ([]events.Event, error) {
	p, err := ReadFile(path)
	if err != nil {
		return nil, err
	}
	return p.Events()
}

// Read detects the format from the content and reads it. Its error is an [*Error].
func Read(data []byte) (Problem, error) {
	text, err := DecodeText(data)
	if err != nil {
		return Problem{}, &Error{1, err}
	}
	if opensAsJSON(text) {
		if isTimeDependent(strings.TrimSpace(text)) {
			in, err := readTimeDependent(text)
			return Problem{Format: TimeDependent, Instance: in}, err
		}
		list, err := readEvents(text)
		return Problem{Format: EventFile, events: list}, err
	}
	s := newScanner(text)
	if isDIMACS(*s) {
		if in := readDIMACS(s); s.err == nil {
			return Problem{Format: DIMACS, Inventory: in}, nil
		}
		return Problem{}, s.err
	}
	read := detect(*s)
	if read == nil {
		if !s.next() {
			return Problem{}, &Error{1, errors.New("the file is empty")}
		}
		return Problem{}, &Error{s.line, ErrUnknownFormat}
	}
	in := read(s)
	if s.err != nil {
		return Problem{}, s.err
	}
	return Problem{Format: in.Format, Instance: in}, nil
}

func opensAsJSON(text string) bool {
	body := strings.TrimSpace(text)
	return strings.HasPrefix(body, "{") || strings.HasPrefix(body, "[")
}

// detect picks a reader by the first line that only one format has. It takes
// a copy of the scanner, so that the reader starts afresh.
func detect(s scanner) func(*scanner) *Instance {
	const headerLines = 100
	var fallback func(*scanner) *Instance
	for i := 0; i < headerLines && s.next(); i++ {
		key, _ := s.keyword()
		switch {
		case i == 0 && len(s.fields()) == 3 && s.numeric():
			return readLiLim
		case strings.HasPrefix(key, requestCount):
			return readMitrovicMinic
		case key == "VEHICLE" && i <= 1:
			return readSolomon
		case key == "SIZE" || key == "NODES" || key == "ROUTE-TIME":
			return readSartoriBuriol
		case key == "EDGE_WEIGHT_TYPE":
			return readTSPLIB
		case key == "MAX_ROUTE_DURATION":
			fallback = readPankratz
		case fallback == nil && (key == "NAME" || key == "TYPE" || key == "DIMENSION"):
			fallback = readTSPLIB
		}
	}
	return fallback
}

// Events returns the problem as it unfolds: on a dynamic day each order is
// placed at its release time.
func (p Problem) Events() ([]events.Event, error) {
	switch {
	case p.Inventory != nil:
		return p.Inventory.Events(), nil
	case p.Instance != nil:
		return p.Instance.Events()
	}
	return p.events, nil
}

// Stocked reports whether the problem is one of inventory routing.
func (p Problem) Stocked() bool {
	mode := events.Orders
	for _, e := range p.events {
		if c, ok := e.Data.(events.FleetConfigured); ok {
			mode = cmp.Or(c.Mode, mode)
		}
	}
	return p.Inventory != nil || mode == events.Inventory
}

// StaticEvents returns the problem with every order known at the start. Events
// that report from the road or advance the clock describe a day under way, and
// a stock is what it is at its time, so a file that has any of these keeps its times.
func (p Problem) StaticEvents() ([]events.Event, error) {
	list, err := p.Events()
	if err != nil || slices.ContainsFunc(list, needsItsTime) {
		return list, err
	}
	list = slices.Clone(list)
	var start time.Time
	for i, e := range list {
		if !e.Time.IsZero() {
			start = cmp.Or(start, e.Time)
			list[i].Time = start
		}
	}
	return list, nil
}

func needsItsTime(e events.Event) bool {
	switch e.Data.(type) {
	case events.FleetConfigured, events.VehicleAdded, events.VehicleUpdated, events.VehicleRemoved,
		events.OrderPlaced, events.OrderUpdated, events.OrderCancelled:
		return false
	}
	return true
}
