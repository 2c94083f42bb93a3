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
	Client   clientFlags `embed:""`
	Output   outputFlags `embed:""`
	Timezone zone        `placeholder:"ZONE" help:"The zone of the times printed, such as Europe/Berlin (default: UTC). JSON is always in UTC."`
}

func (c planCommand) Validate() error { return c.Output.validate() }

func (planCommand) Help() string {
	return `Prints each route's timetable and what is left out or, for an inventory fleet, each site's levels and the shortages.

Examples:

    replan plan --fleet demo
    replan plan --fleet demo --format csv --timezone Europe/Berlin > runs.csv`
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
	}
	zone := c.Timezone.location()
	title := fmt.Sprintf("Fleet %s, revision %d, at %s %s", c.Client.Fleet, plan.Revision, plan.Time.In(zone).Format(time.DateTime), zone)
	return con.printPlan(c.Output.form(), printout{
		plan: plan, title: title, zone: zone, json: plan,
		table: func() string { return title + "\n\n" + table.Plan(plan, zone) },
	})
}
