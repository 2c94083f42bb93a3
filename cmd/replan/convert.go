package main

import (
	"fmt"

	"github.com/replan/replan/internal/formats"
)

type convertCommand struct {
	File string `arg:"" help:"The problem; its format is detected."`
	To   string `required:"" enum:"events,vroom" placeholder:"events|vroom" help:"The form to write: events as JSON Lines, or a VROOM request."`
}

func (convertCommand) Help() string {
	return `Events make the problem a live fleet on the events clock, which starts at Unix time 0. A VROOM request has whole numbers, so its times and costs may be scaled; the factor goes to stderr.

Example:

    replan convert lc101.txt --to events > lc101.jsonl`
}

func (c convertCommand) Run(con console) error {
	if c.To == "vroom" {
		return c.toVROOM(con)
	}
	list, err := formats.ReadFileEvents(c.File)
	if err != nil {
		return err
	}
	for _, e := range list {
		if err := con.printJSON(e); err != nil {
			return err
		}
	}
	return nil
}

func (c convertCommand) toVROOM(con console) error {
	problem, err := formats.ReadFile(c.File)
	if err != nil {
		return err
	}
	if problem.Inventory != nil {
		return fmt.Errorf("%s is an inventory problem, which VROOM cannot express", c.File)
	}
	if problem.Instance == nil {
		return fmt.Errorf("%s is an event file, and only instances convert to VROOM", c.File)
	}
	request, scale, err := problem.Instance.VROOMRequest()
	if err != nil {
		return fmt.Errorf("%s: %w", c.File, err)
	}
	if scale != 1 {
		con.logf("Times and costs are multiplied by %g.", scale)
	}
	return con.print(string(request) + "\n")
}
