package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/internal/lists"
	"github.com/replan/replan/internal/vroom"
)

// listFlags say how to read CSV and xlsx lists.
type listFlags struct {
	Vehicles  string    `placeholder:"FILE" help:"The list of vehicles, unless the workbook has a sheet of them."`
	Depot     place     `placeholder:"LAT,LON" help:"Where the vehicles of a site list load; by default, each at its start."`
	Timezone  zone      `placeholder:"ZONE" help:"The zone of times without an offset, and of times printed, such as Europe/Berlin (default: UTC)."`
	Date      time.Time `format:"2006-01-02" placeholder:"YYYY-MM-DD" help:"The day of times without a date."`
	DateOrder *string   `enum:"dmy,mdy,ymd" placeholder:"dmy|mdy|ymd" help:"How to read a date such as 03/04/2027, where the file does not show it."`
	Decimal   *string   `enum:"point,comma" placeholder:"point|comma" help:"How to read a number such as 1,250, where the file does not show it."`
	Encoding  string    `placeholder:"NAME" help:"The code page of text that is not Unicode, such as windows-1251."`
	Sheet     []string  `sep:"none" placeholder:"NAME" help:"The sheet to read, where a workbook has several of one kind; it can be repeated."`
}

func (f listFlags) options() lists.Options {
	opts := lists.Options{Timezone: f.Timezone.location(), Date: f.Date, Encoding: f.Encoding, Sheets: f.Sheet, Depot: f.Depot.at}
	if f.DateOrder != nil {
		opts.DateOrder = lists.DateOrder(*f.DateOrder)
	}
	if f.Decimal != nil {
		opts.Decimal = lists.Decimal(*f.Decimal)
	}
	return opts
}

// zone is a flag that names a time zone.
type zone struct{ named *time.Location }

func (z *zone) UnmarshalText(text []byte) (err error) {
	if z.named, err = time.LoadLocation(string(text)); err != nil || string(text) == "Local" {
		return fmt.Errorf("%q is not an IANA zone such as Europe/Berlin", text)
	}
	return nil
}

func (z zone) location() *time.Location {
	if z.named == nil {
		return time.UTC
	}
	return z.named
}

// place is a flag of two coordinates.
type place struct{ at events.Location }

var latLon = regexp.MustCompile(`^\s*([+-]?[\d.]+)\s*[,; ]\s*([+-]?[\d.]+)\s*$`)

// Decode takes the next word even if it starts with a minus, as a southern latitude does.
func (p *place) Decode(ctx *kong.DecodeContext) error {
	text, _ := ctx.Scan.Pop().Value.(string)
	if m := latLon.FindStringSubmatch(text); m != nil {
		lat, errLat := strconv.ParseFloat(m[1], 64)
		lon, errLon := strconv.ParseFloat(m[2], 64)
		p.at = events.LatLon(lat, lon)
		if errors.Join(errLat, errLon, events.Event{Data: events.DepotAdded{ID: "depot", Location: p.at}}.Validate()) == nil {
			return nil
		}
	}
	return fmt.Errorf("%q is not a latitude and a longitude such as 52.51,13.39", text)
}

// input is a user's file. Lists and a VROOM request are problems of events, which keep what they were read as too.
type input struct {
	formats.Problem
	// source is what messages call it.
	source  string
	notes   []string
	lists   *lists.Fleet
	request *vroom.Problem
}

// read takes any format, from a file or from standard input for "-". It logs what it passed over or inferred.
func (f listFlags) read(ctx context.Context, con console, path string) (in input, err error) {
	file, err := readFile(ctx, path)
	if err != nil {
		return in, err
	}
	if lists.Is(file) {
		in, err = f.readLists(ctx, file)
	} else if f.Vehicles != "" || f.Depot != (place{}) {
		err = fmt.Errorf("--vehicles and --depot go with a CSV or xlsx list, and %s has no header of one", file.Name)
	} else {
		in, err = readProblem(file)
	}
	for _, note := range in.notes {
		con.logf("%s", escaped(note))
	}
	in.source, in.Name = file.Name, strings.TrimSuffix(filepath.Base(file.Name), filepath.Ext(file.Name))
	return in, err
}

func (f listFlags) readLists(ctx context.Context, file lists.File) (input, error) {
	var vehicles *lists.File
	if f.Vehicles != "" {
		other, err := readFile(ctx, f.Vehicles)
		if err != nil {
			return input{}, err
		}
		vehicles = &other
	}
	fleet, err := lists.Read(file, vehicles, f.options())
	if err != nil {
		return input{}, err
	}
	list := fleet.Events()
	if fleet.Whole() {
		list = append([]events.Event{fleet.Calendar(time.Now())}, list...)
	}
	return input{Problem: formats.OfEvents(formats.Lists, list), notes: fleet.Notes, lists: fleet}, nil
}

func readProblem(file lists.File) (in input, err error) {
	if text, undecoded := formats.DecodeText(file.Data); undecoded == nil && vroom.Is(text) {
		if in.request, err = vroom.Read(text); err == nil {
			in.Problem, in.notes = formats.OfEvents(formats.VROOM, in.request.Events), in.request.Notes
		}
	} else {
		in.Problem, err = formats.Read(file.Data)
	}
	if err != nil {
		return in, fileError{file.Name, err}
	}
	return in, nil
}

// fileError names the file on each line of an error.
type fileError struct {
	name string
	err  error
}

func (e fileError) Error() string {
	return e.name + ": " + strings.ReplaceAll(e.err.Error(), "\n", "\n"+e.name+": ")
}

func (e fileError) Unwrap() error { return e.err }

// liveEvents are those to send to a fleet, whose clock lists leave alone.
func (in input) liveEvents() ([]events.Event, error) {
	if in.lists != nil {
		return in.lists.Events(), nil
	}
	return in.Events()
}

// checkWhole refuses lists that are only a part of a problem.
func (in input) checkWhole() error {
	switch {
	case in.lists == nil || in.lists.Whole():
		return nil
	case len(in.lists.Vehicles) == 0:
		return fmt.Errorf("%s has no vehicles; name a list of them with --vehicles", in.source)
	}
	return fmt.Errorf("%s has only vehicles; give a list of orders or sites, and this one with --vehicles", in.source)
}

// readFile gives way to Ctrl-C, which does not interrupt a read of standard input.
func readFile(ctx context.Context, path string) (file lists.File, err error) {
	if path != "-" {
		file.Data, err = os.ReadFile(path)
		file.Name = path
		return file, err
	}
	var data []byte
	done := make(chan error, 1)
	go func() {
		var err error
		data, err = io.ReadAll(os.Stdin)
		done <- err
	}()
	select {
	case err := <-done:
		return lists.File{Name: "standard input", Data: data}, err
	case <-ctx.Done():
		return file, errors.New("interrupted while reading standard input")
	}
}
