package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/internal/table"
)

// solveResult is what --json prints.
type solveResult struct {
	Name       string         `json:"name"`
	Format     formats.Format `json:"format"`
	Vehicles   int            `json:"vehicles"`
	Cost       float64        `json:"cost"`
	Unassigned int            `json:"unassigned"`
	Shortages  int            `json:"shortages"`
	// Breakdown is set for a DIMACS instance.
	Breakdown *check.Breakdown `json:"breakdown,omitzero"`
	// Checked is false for orders that are no instance, which the checker cannot judge.
	Checked     bool        `json:"checked"`
	Interrupted bool        `json:"interrupted"`
	Iterations  int         `json:"iterations"`
	Seconds     float64     `json:"seconds"`
	Plan        events.Plan `json:"plan"`

	// ofInstance is set for a benchmark, whose times mean nothing.
	ofInstance bool
}

const failedCheck = "the plan failed its check, which is a bug in replan: %w"

// verify takes the totals from the checker, and returns the solution file.
func (r *solveResult) verify(problem formats.Problem, elapsed time.Duration) ([]byte, error) {
	if in := problem.Inventory; in != nil {
		schedule, verdict, err := check.InventoryPlan(in, r.Plan)
		if err != nil {
			return nil, fmt.Errorf(failedCheck, err)
		}
		parts := verdict.Breakdown
		r.Vehicles, r.Cost, r.Breakdown, r.Checked = verdict.Vehicles, verdict.Cost, parts, true
		return in.FormatSchedule(schedule, formats.Trailer{
			Travel: parts.Travel, SiteHolding: parts.SiteHolding, DepotHolding: parts.DepotHolding, Processor: processorModel(), Elapsed: elapsed,
		}), nil
	}
	in := problem.Instance
	if in == nil {
		body, err := json.MarshalIndent(r.Plan, "", "  ")
		if err == nil && problem.Stocked() {
			verdict, err := judgeStockPlan(problem, body)
			if err == nil && !verdict.Feasible() {
				err = errors.New(verdict.Faults[0].Message)
			}
			if err != nil {
				return nil, fmt.Errorf(failedCheck, err)
			}
			r.Checked = true
		}
		return append(body, '\n'), err
	}
	solution, verdict, err := check.Plan(in, r.Plan)
	if err != nil {
		return nil, fmt.Errorf(failedCheck, err)
	}
	r.Vehicles, r.Cost, r.Checked = verdict.Vehicles, verdict.Cost, true
	return in.FormatSolution(r.Name, solution, verdict.Cost), nil
}

// report logs what the plan lacks. Only a DIMACS instance's shortage is a failure.
func (r *solveResult) report(con console, in input) (failure error) {
	shortages := table.Count(r.Shortages, "shortage")
	if r.Shortages > 0 && in.Inventory != nil {
		failure = fmt.Errorf("%s: the best plan found has %s, so it is infeasible", in.source, shortages)
	} else if r.Shortages > 0 {
		con.logf("The plan has %s.", shortages)
	}
	if r.Interrupted {
		con.logf("Interrupted: this is the best plan so far.")
	}
	if r.Unassigned > 0 {
		con.logf("The plan leaves out %s.", table.Count(r.Unassigned, "order"))
	}
	return failure
}

// processorModel is this machine's, which the DIMACS form asks for. Only Linux tells it.
func processorModel() string {
	info, _ := os.ReadFile("/proc/cpuinfo")
	for line := range strings.Lines(string(info)) {
		if key, model, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(model)
		}
	}
	return runtime.GOARCH
}

func (r *solveResult) text(zone *time.Location) string {
	effort := fmt.Sprintf("%s in %.2f s", table.Count(r.Iterations, "iteration"), r.Seconds)
	if !r.ofInstance {
		return table.Plan(r.Plan, zone) + effort + "\n"
	}
	verdict := "feasible"
	if r.Unassigned > 0 {
		verdict = table.Count(r.Unassigned, "order") + " left out"
	}
	if r.Shortages > 0 {
		verdict = table.Count(r.Shortages, "shortage")
	}
	routes := table.Routes(r.Plan)
	if r.Format == formats.DIMACS {
		routes = table.Trips(r.Plan)
	}
	totals := fmt.Sprintf("%s: %s, %s, cost %s (%s)\n", r.Name, verdict, table.Count(r.Vehicles, "vehicle"), costText(r.Cost, r.Breakdown), effort)
	return table.Paragraphs(routes, table.Unassigned(r.Plan), table.Shortages(r.Plan), totals)
}
