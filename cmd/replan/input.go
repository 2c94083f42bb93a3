package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/internal/lists"
	"github.com/replan/replan/internal/vroom"
)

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
func (f inputFlags) read(ctx context.Context, con console, path string) (in input, err error) {
	file, err := readFile(ctx, path)
	if err != nil {
		return in, err
	}
	switch {
	case lists.Is(file):
		in, err = f.readLists(ctx, file)
	case f.Vehicles != "" || f.Depot != place{}:
		err = fmt.Errorf("--vehicles and --depot go with a CSV or xlsx list, and %s has no header of one", file.Name)
	default:
		in, err = readProblem(file, f.roads(ctx))
	}
	if err == nil && f.OSRM != nil && in.request == nil {
		err = fmt.Errorf("--osrm goes with a VROOM request, and %s is none", file.Name)
	}
	for _, note := range in.notes {
		con.logf("%s", escaped(note))
	}
	in.source, in.Name = file.Name, formats.NameOf(file.Name)
	return in, err
}

func (f inputFlags) readLists(ctx context.Context, file lists.File) (input, error) {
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

func readProblem(file lists.File, roads vroom.Roads) (in input, err error) {
	if text, undecoded := formats.DecodeText(file.Data); undecoded == nil && vroom.Is(text) {
		if in.request, err = vroom.Read(text, roads); err == nil {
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
		return in.lists.Labelled(), nil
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
