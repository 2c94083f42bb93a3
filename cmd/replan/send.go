package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/table"
)

type sendCommand struct {
	File    string        `arg:"" help:"Events, a list of orders, vehicles or sites, or a problem in any format that solve reads; - for standard input."`
	Client  clientFlags   `embed:""`
	NoWait  bool          `help:"End once the events are stored, without waiting for the plan."`
	Timeout time.Duration `default:"10s" help:"How long to wait for a planner's answer."`
	JSON    bool          `help:"Print the sequence, the plan and the rejections as JSON."`
	Input   inputFlags    `embed:"" group:"For lists and VROOM requests"`
}

func (sendCommand) Help() string {
	return `Nothing is sent from a file that has a fault. The exit status is 1 if the planner rejects an event or does not answer; the other events stand. Lists are added to the fleet as it is, on its own clock.

Examples:

    replan send examples/orders.jsonl --fleet north
    replan send today.xlsx --timezone Europe/Lisbon --fleet south
    echo '{"type":"order.cancelled","data":{"id":"o-9"}}' | replan send - --fleet north`
}

func (c sendCommand) Validate() error {
	if c.Timeout <= 0 {
		return errors.New("--timeout must be positive")
	}
	return nil
}

// sendResult is what --json prints.
type sendResult struct {
	Stored int `json:"stored"`
	// Sequence is that of the last event.
	Sequence uint64 `json:"sequence"`
	// Plan is nil unless it reflects all the events.
	Plan       *events.Plan       `json:"plan,omitzero"`
	Rejections []events.Rejection `json:"rejections"`
}

// sendChunk is how many events go between two reports of progress.
const sendChunk = 1000

func (c sendCommand) Run(ctx context.Context, con console) error {
	in, err := c.Input.read(ctx, con, c.File)
	if err != nil {
		return err
	}
	if l := in.lists; l != nil && len(l.Orders)+len(l.Sites)+len(l.Depots) == 0 {
		con.logf("These are vehicles for a fleet of orders. For one of sites, give --depot.")
	}
	list, err := in.liveEvents()
	if err != nil {
		return err
	}
	nc, client, err := c.Client.connect()
	if err != nil {
		return err
	}
	defer nc.Close()
	if err := fitMessages(ctx, nc, list); err != nil {
		return err
	}
	result, err := c.send(ctx, con, client, list)
	if err != nil {
		if result.Stored > 0 {
			err = fmt.Errorf("at least %d of %d events are stored, but: %w", result.Stored, len(list), err)
		}
		return err
	}
	if c.JSON {
		err = con.printJSON(result)
	} else {
		err = con.printLines(result.lines(c.Client.Fleet)...)
	}
	switch {
	case err != nil:
		return err
	case result.Plan == nil && !c.NoWait:
		return fmt.Errorf("the events are stored, but no planner has answered in %v; one that runs on this NATS server will plan them, so do not send them again", c.Timeout)
	case len(result.Rejections) > 0:
		return fmt.Errorf("the planner rejected %d of %s", len(result.Rejections), table.Count(len(list), "event"))
	}
	return nil
}

// send stops waiting once the planner has failed to answer, and stores the rest.
func (c sendCommand) send(ctx context.Context, con console, client *events.Client, list []events.Event) (sendResult, error) {
	status := newProgress(con.stderr)
	defer status.clear()
	result, wait := sendResult{Rejections: []events.Rejection{}}, !c.NoWait
	for chunk := range slices.Chunk(list, sendChunk) {
		status.show(fmt.Sprintf("Sending: %d of %s done", result.Stored, table.Count(len(list), "event")))
		var receipt events.Receipt
		var err error
		result.Plan = nil
		if wait {
			limited, cancel := context.WithTimeout(ctx, c.Timeout)
			receipt, err = client.Apply(limited, chunk...)
			cancel()
		} else {
			receipt.Sequence, err = client.Send(ctx, chunk...)
		}
		if receipt.Sequence > 0 {
			result.Stored, result.Sequence = result.Stored+len(chunk), receipt.Sequence
		}
		result.Rejections = append(result.Rejections, receipt.Rejections...)
		switch {
		case receipt.Sequence > 0 && errors.Is(err, context.DeadlineExceeded):
			wait = false
		case err != nil:
			return result, err
		case wait:
			result.Plan = &receipt.Plan
		}
	}
	return result, nil
}

func (r sendResult) lines(fleet string) []string {
	lines := []string{fmt.Sprintf("Stored %s for fleet %s, up to sequence %d.", table.Count(r.Stored, "event"), fleet, r.Sequence)}
	if r.Plan != nil {
		lines = append(lines, fmt.Sprintf("Revision %d: %s", r.Plan.Revision, table.Brief(*r.Plan)))
		var left []string
		for _, u := range r.Plan.Unassigned {
			left = append(left, fmt.Sprintf("%s (%s)", u.Order, u.Reason))
		}
		if len(left) > 0 {
			lines = append(lines, "  left out: "+abridged(left, 6))
		}
	}
	for _, rejection := range r.Rejections {
		lines = append(lines, rejectionText(rejection))
	}
	return lines
}
