package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/internal/table"
	"github.com/replan/replan/internal/vroom"
	"github.com/replan/replan/planner"
)

type solveCommand struct {
	File     string      `arg:"" help:"The problem; its format is detected. - for standard input."`
	Search   searchFlags `embed:""`
	Solution string      `placeholder:"OUT" help:"Write the solution here too, in the format's own form (the plan as JSON for events and lists)."`
	Output   outputFlags `embed:""`
	Input    inputFlags  `embed:"" group:"For lists and VROOM requests"`
}

func (solveCommand) Help() string {
	return `Reads CSV and xlsx lists of orders or sites, VROOM requests, event files of either mode, and benchmarks: Li & Lim, Sartori & Buriol, Solomon, VRPLIB, TSPLIB, time-dependent, Mitrovic-Minic, Pankratz and DIMACS inventory routing. Every order is known from the start. A VROOM request is answered in VROOM's form, unless --format names one other than json. Ctrl-C ends the search and keeps the best plan so far. The exit status is 1 if a DIMACS instance is left with a shortage.

Examples:

    replan solve examples/orders.csv --vehicles examples/vehicles.csv --time 1s
    replan solve examples/vroom.json --time 1s
    replan solve lc101.txt --time 2s --solution lc101.sol --format svg > lc101.svg`
}

func (c solveCommand) Validate() error {
	if _, err := c.Search.options(); err != nil {
		return err
	}
	return c.Output.validate()
}

func (c solveCommand) Run(ctx context.Context, con console) error {
	began, form := time.Now(), c.Output.form()
	asVROOM := form == "" || form == asJSON
	in, err := c.Input.read(ctx, con, c.File)
	if refusal, ok := errors.AsType[vroom.Refusal](err); ok && asVROOM {
		return errors.Join(err, con.printJSON(refusal.Failure()))
	}
	if err = errors.Join(err, in.checkWhole()); err != nil {
		return err
	}
	out, err := c.prepareSolution()
	if err != nil {
		return err
	}
	loading := time.Since(began)
	result, err := c.search(ctx, con, in.Problem, began)
	if err != nil {
		return fileError{in.source, err}
	}
	var solution []byte
	if in.request != nil {
		solution, err = respond(con, in.request, result, loading, time.Since(began)-loading)
	} else {
		solution, err = result.verify(in.Problem, time.Since(began))
	}
	if err != nil {
		return err
	}
	failure := result.report(con, in) // the plan is still worth printing
	if c.Solution != "" {
		failure = errors.Join(out.write(solution), failure)
	}
	if in.request != nil && asVROOM {
		return errors.Join(failure, con.print(string(solution)))
	}
	result.Seconds = time.Since(began).Seconds()
	zone := c.Input.Timezone.location()
	return errors.Join(failure, con.printPlan(form, printout{
		plan: result.Plan, title: in.Name, zone: zone, json: result, table: func() string { return result.text(zone) },
	}))
}

func (c solveCommand) prepareSolution() (outFile, error) {
	switch {
	case c.Solution == "":
		return outFile{}, nil
	case sameFile(c.File, c.Solution) || sameFile(c.Input.Vehicles, c.Solution):
		return outFile{}, fmt.Errorf("--solution %s would replace the problem itself", c.Solution)
	}
	return prepareOutFile(c.Solution)
}

func (c solveCommand) search(ctx context.Context, con console, problem formats.Problem, began time.Time) (solveResult, error) {
	result := solveResult{Name: problem.Name, Format: problem.Format, ofInstance: problem.Instance != nil || problem.Inventory != nil}
	input, err := problem.StaticEvents()
	if err != nil {
		return result, err
	}
	options, err := c.Search.options()
	if err != nil {
		return result, err
	}
	if options.Time > 0 {
		// Starting the process comes out of the same time, as do checking and
		// printing, which grow with the plan.
		reserve := min(55*time.Millisecond, options.Time/10) + time.Duration(len(input))*10*time.Microsecond
		options.Time = max(options.Time-time.Since(began)-reserve, time.Nanosecond)
	}
	status := newProgress(con.stderr)
	defer status.clear()
	options.Progress = func(p planner.Progress) {
		result.Iterations = p.Iterations
		status.show(fmt.Sprintf("%.1f s: %s, cost %.2f, %d unassigned, %s", time.Since(began).Seconds(),
			table.Count(p.Vehicles, "vehicle"), p.Cost, p.Unassigned, table.Count(p.Iterations, "iteration")))
	}
	plan, err := planner.Solve(ctx, input, options)
	result.Plan, result.Interrupted = plan, ctx.Err() != nil
	result.Vehicles, result.Cost, result.Unassigned = plan.Cost.Vehicles, plan.Cost.Total, len(plan.Unassigned)
	result.Shortages = len(plan.Shortages)
	return result, err
}

// respond gives VROOM's response, on one line.
func respond(con console, request *vroom.Problem, result solveResult, loading, solving time.Duration) ([]byte, error) {
	response, err := request.Respond(result.Plan)
	if err != nil {
		return nil, fmt.Errorf(failedCheck, err)
	}
	if missed := len(response.Summary.Violations); missed > 0 {
		con.logf("The answer has %s with no room for a break.", table.Count(missed, "route"))
	}
	response.Summary.ComputingTimes = vroom.ComputingTimes{Loading: loading.Milliseconds(), Solving: solving.Milliseconds()}
	body, err := json.Marshal(response)
	return append(body, '\n'), err
}
