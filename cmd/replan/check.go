package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/check/stock"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/internal/table"
)

type checkCommand struct {
	File     string `arg:"" help:"The instance, or the events of an inventory fleet; its format is detected."`
	Solution string `arg:"" help:"Lines such as 'Route #1: 3 7 2', a TOUR_SECTION for TSPLIB, days and routes for DIMACS, or the plan as JSON for events."`
	JSON     bool   `help:"Print the verdict, with every fault, as JSON."`
}

func (checkCommand) Help() string {
	return `The checker shares no code with the search. The exit status is 1 if the solution is infeasible.

Example:

    replan check lc101.txt lc101.sol`
}

func (c checkCommand) Run(ctx context.Context, con console) error {
	in, err := inputFlags{}.read(ctx, con, c.File)
	if err != nil {
		return err
	}
	problem := in.Problem
	if in.lists != nil || in.request != nil {
		return fmt.Errorf("%s is a list or a VROOM request, and check takes only instances and the events of inventory fleets", c.File)
	}
	if problem.Format == formats.EventFile && !problem.Stocked() {
		return fmt.Errorf("%s is an event file of orders, and check takes only instances and inventory fleets", c.File)
	}
	data, err := os.ReadFile(c.Solution)
	if err != nil {
		return err
	}
	judge := check.File
	if problem.Format == formats.EventFile {
		judge = judgeStockPlan
	}
	result, err := judge(problem, data)
	if err != nil {
		return fmt.Errorf("%s: %w", c.Solution, err)
	}
	if c.JSON {
		err = con.printJSON(struct {
			Feasible bool `json:"feasible"`
			check.Result
		}{result.Feasible(), result})
	} else {
		err = con.print(verdictText(result))
	}
	if err == nil && !result.Feasible() {
		return fmt.Errorf("%s is infeasible: %s", c.Solution, result.Faults[0].Message)
	}
	return err
}

// judgeStockPlan judges a plan, as solve writes it, for the events of an inventory fleet.
func judgeStockPlan(problem formats.Problem, data []byte) (check.Result, error) {
	list, err := problem.StaticEvents()
	if err != nil {
		return check.Result{}, err
	}
	text, err := formats.DecodeText(data)
	if err != nil {
		return check.Result{}, err
	}
	var plan events.Plan
	if err := json.Unmarshal([]byte(text), &plan); err != nil || plan.Time.IsZero() {
		return check.Result{}, errors.New("it is not a plan in JSON, as solve --solution and plan --json write one")
	}
	result := check.Result{Vehicles: plan.Cost.Vehicles, Cost: plan.Cost.Total, Shortages: len(plan.Shortages), Faults: []check.Fault{}}
	for _, fault := range stock.Plan(list, plan) {
		result.Faults = append(result.Faults, check.Fault{Kind: check.Kind(fault.Rule), Message: fault.Message})
	}
	return result, nil
}

func costText(cost float64, parts *check.Breakdown) string {
	if parts == nil {
		return formats.FormatCost(cost)
	}
	return fmt.Sprintf("%s = travel %s + holding %s", formats.FormatCost(cost),
		formats.FormatCost(parts.Travel), formats.FormatCost(parts.SiteHolding+parts.DepotHolding))
}

func verdictText(result check.Result) string {
	const listed = 20 // the solution to another instance has hundreds
	verdict := "feasible"
	if !result.Feasible() {
		verdict = "infeasible"
	}
	lines := []string{fmt.Sprintf("%s: %s, cost %s", verdict, table.Count(result.Vehicles, "vehicle"), costText(result.Cost, result.Breakdown))}
	if result.Shortages > 0 {
		lines[0] += ", with " + table.Count(result.Shortages, "shortage")
	}
	for i, fault := range result.Faults {
		if i == listed {
			lines = append(lines, fmt.Sprintf("  and %d more; --json lists them all", len(result.Faults)-listed))
			break
		}
		lines = append(lines, fmt.Sprintf("  %s: %s", fault.Kind, fault.Message))
	}
	return strings.Join(lines, "\n") + "\n"
}
