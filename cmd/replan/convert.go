package main

import (
	"context"
	"fmt"

	"github.com/replan/replan/internal/formats"
)

type convertCommand struct {
	File  string     `arg:"" help:"The problem; its format is detected. - for standard input."`
	To    string     `required:"" enum:"events,vroom" placeholder:"events|vroom" help:"The form to write: events as JSON Lines, or a VROOM request."`
	Input inputFlags `embed:"" group:"For lists and VROOM requests"`
}

func (convertCommand) Help() string {
	return `Events make a whole problem a fleet on the events clock, which for an instance starts at Unix time 0. A list of only orders, sites or vehicles gives just its own events. A VROOM request has whole numbers, so its times, costs or loads may be scaled; the factor goes to stderr.

Examples:

    replan convert examples/orders.csv --vehicles examples/vehicles.csv --to events
    replan convert lc101.txt --to vroom > lc101.json`
}

func (c convertCommand) Run(ctx context.Context, con console) error {
	in, err := c.Input.read(ctx, con, c.File)
	if err != nil {
		return err
	}
	if c.To == "vroom" {
		return toVROOM(con, in)
	}
	list, err := in.Events()
	if err != nil {
		return err
	}
	if in.lists != nil && in.lists.Whole() {
		con.logf("The first event sets the fleet's clock to the start of the lists. Leave it out for a live fleet.")
	}
	for _, e := range list {
		if err := con.printJSON(e); err != nil {
			return err
		}
	}
	return nil
}

func toVROOM(con console, in input) error {
	var request []byte
	var factor float64
	scaled, err := "Times and costs", in.checkWhole()
	switch {
	case err != nil:
		return err
	case in.Stocked():
		return fmt.Errorf("%s is an inventory problem, which VROOM cannot express", in.source)
	case in.request != nil:
		return con.printJSON(in.request.Request)
	case in.lists != nil:
		scaled = "Loads"
		request, factor, err = formats.VROOMRequestOf(in.lists.Vehicles, in.lists.Orders)
	case in.Instance != nil:
		request, factor, err = in.Instance.VROOMRequest()
	default:
		return fmt.Errorf("%s is an event file, and only instances and lists convert to VROOM", in.source)
	}
	if err != nil {
		return fileError{in.source, err}
	}
	if factor != 1 {
		con.logf("%s are multiplied by %g.", scaled, factor)
	}
	return con.print(string(request) + "\n")
}
