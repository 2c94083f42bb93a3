package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/internal/table"
	"github.com/replan/replan/planner"
)

type solveCommand struct {
	File     string      `arg:"" help:"The problem; its format is detected."`
	Search   searchFlags `embed:""`
	Solution string      `placeholder:"OUT" help:"Write the solution here, in the format's own form (the plan as JSON for an event file)."`
	JSON     bool        `help:"Print the result as JSON."`
}

func (solveCommand) Help() string {
	return `Reads Li & Lim, Sartori & Buriol, Solomon, VRPLIB, TSPLIB and time-dependent instances, Mitrovic-Minic and Pankratz days, DIMACS inventory routing instances, and event files of either mode. Every order is known from the start. Ctrl-C ends the search and keeps the best plan so far. The exit status is 1 if a DIMACS instance is left with a shortage.

Example:

    replan solve lc101.txt --time 2s --solution lc101.sol`
}

// searchFlags bound and seed a search.
type searchFlags struct {
	Time       *time.Duration `xor:"limit" placeholder:"10s" help:"Time for the whole run, reading and writing included (default: 10s)."`
	Iterations *int           `xor:"limit" placeholder:"N" help:"Stop after N iterations on each thread instead; the same seed and threads then give the same plan."`
	Threads    *int           `placeholder:"N" help:"Threads to search with (default: one for each core)."`
	Seed       uint64         `default:"1" placeholder:"S" help:"Seed of the search (default: 1)."`
}

const (
	defaultTime = 10 * time.Second
	maxThreads  = 1024
)

// options sets either Time or Iterations.
func (f searchFlags) options() (planner.SolveOptions, error) {
	o := planner.SolveOptions{Time: defaultTime, Threads: runtime.GOMAXPROCS(0), Seed: f.Seed}
	if f.Time != nil {
		if o.Time = *f.Time; o.Time <= 0 {
			return o, errors.New("--time must be positive")
		}
	}
	if f.Iterations != nil {
		if o.Time, o.Iterations = 0, *f.Iterations; o.Iterations < 1 {
			return o, errors.New("--iterations must be at least 1")
		}
	}
	if f.Threads != nil {
		if o.Threads = *f.Threads; o.Threads < 1 || o.Threads > maxThreads {
			return o, fmt.Errorf("--threads must be from 1 to %d", maxThreads)
		}
	}
	return o, nil
}

// Validate is called by kong.
func (c solveCommand) Validate() error {
	_, err := c.Search.options()
	return err
}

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
	// Checked is false for an event file of orders, which the checker cannot judge.
	Checked     bool        `json:"checked"`
	Interrupted bool        `json:"interrupted"`
	Iterations  int         `json:"iterations"`
	Seconds     float64     `json:"seconds"`
	Plan        events.Plan `json:"plan"`
}

func (c solveCommand) Run(ctx context.Context, con console) error {
	began := time.Now()
	problem, err := formats.ReadFile(c.File)
	if err != nil {
		return err
	}
	var out outFile
	if c.Solution != "" {
		if sameFile(c.File, c.Solution) {
			return fmt.Errorf("--solution %s would replace the problem itself", c.Solution)
		}
		if out, err = prepareOutFile(c.Solution); err != nil {
			return err
		}
	}
	result, err := c.search(ctx, con, problem, began)
	if err != nil {
		return fmt.Errorf("%s: %w", c.File, err)
	}
	solution, err := result.verify(problem, time.Since(began))
	if err != nil {
		return err
	}
	var failure error // the plan is still worth printing
	if c.Solution != "" {
		failure = out.write(solution)
	}
	if result.Shortages > 0 {
		if shortages := table.Count(result.Shortages, "shortage"); problem.Inventory != nil {
			failure = errors.Join(failure, fmt.Errorf("%s: the best plan found has %s, so it is infeasible", c.File, shortages))
		} else {
			con.logf("The plan has %s.", shortages)
		}
	}
	if result.Interrupted {
		con.logf("Interrupted: this is the best plan so far.")
	}
	if result.Unassigned > 0 {
		con.logf("The plan leaves out %s.", table.Count(result.Unassigned, "order"))
	}
	result.Seconds = time.Since(began).Seconds()
	if c.JSON {
		return errors.Join(failure, con.printJSON(result))
	}
	return errors.Join(failure, con.print(result.text()))
}

func (c solveCommand) search(ctx context.Context, con console, problem formats.Problem, began time.Time) (solveResult, error) {
	result := solveResult{Name: problem.Name, Format: problem.Format}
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
		reserve := min(25*time.Millisecond, options.Time/10) + time.Duration(len(input))*10*time.Microsecond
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

// verify takes the totals from the checker, and returns the solution file.
func (r *solveResult) verify(problem formats.Problem, elapsed time.Duration) ([]byte, error) {
	const failed = "the plan failed its check, which is a bug in replan: %w"
	if in := problem.Inventory; in != nil {
		schedule, verdict, err := check.InventoryPlan(in, r.Plan)
		if err != nil {
			return nil, fmt.Errorf(failed, err)
		}
		parts := verdict.Breakdown
		r.Vehicles, r.Cost, r.Breakdown, r.Checked = verdict.Vehicles, verdict.Cost, parts, true
		return in.FormatSchedule(schedule, formats.Trailer{
			Travel: parts.Travel, SiteHolding: parts.SiteHolding, DepotHolding: parts.DepotHolding, Processor: processor(), Elapsed: elapsed,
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
			if r.Checked = err == nil; err != nil {
				return nil, fmt.Errorf(failed, err)
			}
		}
		return append(body, '\n'), err
	}
	solution, verdict, err := check.Plan(in, r.Plan)
	if err != nil {
		return nil, fmt.Errorf(failed, err)
	}
	r.Vehicles, r.Cost, r.Checked = verdict.Vehicles, verdict.Cost, true
	return in.FormatSolution(r.Name, solution, verdict.Cost), nil
}

// processor names this machine's, as the DIMACS form asks. Only Linux tells the model.
func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo")
	for line := range strings.Lines(string(info)) {
		if key, model, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(model)
		}
	}
	return runtime.GOARCH
}

func (r *solveResult) text() string {
	effort := fmt.Sprintf("%s in %.2f s", table.Count(r.Iterations, "iteration"), r.Seconds)
	if r.Format == formats.EventFile {
		return table.Plan(r.Plan) + effort + "\n"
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
	parts := []string{routes, table.Unassigned(r.Plan), table.Shortages(r.Plan), totals}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "\n")
}
