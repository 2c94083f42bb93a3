package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/table"
)

type planCommand struct {
	Client clientFlags `embed:""`
	JSON   bool        `help:"Print the plan, with its routes, as JSON."`
}

func (planCommand) Help() string {
	return `Prints each route's timetable and what is left out or, for an inventory fleet, each site's levels and the shortages.

Example:

    replan plan --fleet demo`
}

func (c planCommand) Run(ctx context.Context, con console) error {
	nc, client, err := c.Client.connect()
	if err != nil {
		return err
	}
	defer nc.Close()
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()
	plan, err := client.Plan(ctx)
	switch {
	case errors.Is(err, events.ErrNoPlan):
		return fmt.Errorf("fleet %s has no plan: it has had no events, or no planner has answered them", c.Client.Fleet)
	case err != nil:
		return err
	case c.JSON:
		return con.printJSON(plan)
	}
	return con.print(fmt.Sprintf("Fleet %s, revision %d, at %s UTC\n\n%s",
		c.Client.Fleet, plan.Revision, plan.Time.UTC().Format(time.DateTime), table.Plan(plan)))
}
