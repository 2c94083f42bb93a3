package main

import (
	"context"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/table"
)

type watchCommand struct {
	Client clientFlags `embed:""`
	JSON   bool        `help:"Print a JSON object a line: the plan with its routes, and any rejections."`
}

func (watchCommand) Help() string {
	return `Prints the current revision, and then each new one with its changes and rejections, until Ctrl-C. Times are the fleet's, in UTC.

Example:

    replan watch --fleet demo`
}

func (c watchCommand) Run(ctx context.Context, con console) error {
	nc, client, err := c.Client.connect()
	if err != nil {
		return err
	}
	defer nc.Close()
	nc.SetDisconnectErrHandler(func(_ *nats.Conn, err error) {
		if err != nil {
			con.logf("Lost the NATS server; waiting for it to come back.")
		}
	})
	nc.SetReconnectHandler(func(*nats.Conn) { con.logf("The NATS server is back.") })
	con.logf("Watching fleet %s until Ctrl-C.", c.Client.Fleet)
	var desk newsdesk
	for revision, err := range client.Watch(ctx) {
		switch {
		case err != nil:
		case c.JSON:
			err = con.printJSON(revision)
		default:
			err = con.printLines(revisionLines(&desk, revision)...)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func revisionLines(desk *newsdesk, r events.Revision) []string {
	plan := r.Plan
	lines := []string{fmt.Sprintf("%s #%d %s: %s changed; %s", plan.Time.UTC().Format(time.DateTime), plan.Revision, plan.Reason,
		table.Count(len(plan.Changed), "route"), table.Brief(plan))}
	items, resequenced := desk.news(plan)
	if len(items) > 0 {
		lines = append(lines, "  "+abridged(items, 6))
	}
	if resequenced > 0 {
		noun := "order"
		if table.Stocked(plan) {
			noun = "visit"
		}
		lines = append(lines, "  "+table.Count(resequenced, noun)+" resequenced")
	}
	for _, rejection := range r.Rejections {
		lines = append(lines, "  "+rejectionText(rejection))
	}
	return lines
}
