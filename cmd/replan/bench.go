package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/replan/replan/internal/bench"
)

type benchCommand struct {
	Paths      []string    `arg:"" name:"path" help:"Instances, or folders to search for .txt, .vrp, .tsp, .atsp, .pdp, .dat and .json files."`
	Search     searchFlags `embed:""`
	BKS        string      `placeholder:"CSV" help:"Best-known values, with the columns instance,vehicles,cost (default: the bks.csv beside or above each instance)."`
	NoPeers    bool        `help:"Leave out vroom and hgs even if they are on PATH."`
	VROOMLevel int         `name:"vroom-level" default:"5" enum:"0,1,2,3,4,5" placeholder:"X" help:"VROOM's exploration level, from 0 to 5 (default: 5)."`
	JSON       bool        `help:"Print the results and their summary as JSON."`
}

func (benchCommand) Help() string {
	return `Solves each instance in a process of its own, checks the answer, and prints its vehicles (/ the best known), cost, gap, time and peak memory. Where vroom or hgs is on PATH it runs too: hgs on plain CVRP with the same time and its one thread, and vroom with the same threads until its level is explored.

Example:

    replan bench li-lim/100 --time 1s --threads 2`
}

// Validate is called by kong.
func (c benchCommand) Validate() error {
	_, err := c.Search.options()
	return err
}

func (c benchCommand) Run(ctx context.Context, con console) error {
	suite, err := bench.Suite(c.Paths, c.BKS)
	if err != nil {
		return err
	}
	b, err := c.bench()
	if err != nil {
		return err
	}
	report, status := bench.NewReport(suite), newProgress(con.stderr)
	b.Starting = func(i int, solver string) {
		status.show(fmt.Sprintf("%d of %d: %s on %s", i+1, len(suite), solver, suite[i].Name))
	}
	b.Finished = func(bench.Result) error { return nil }
	if !c.JSON {
		if err := con.print(report.Header()); err != nil {
			return err
		}
		b.Finished = func(r bench.Result) error {
			status.clear()
			return con.print(report.Line(r))
		}
	}
	results, stopped := b.Run(ctx, suite)
	status.clear()

	summary := bench.Summarise(results)
	if c.JSON {
		err = con.printJSON(benchResult{results, summary})
	} else {
		err = con.print(report.Totals(summary))
	}
	switch {
	case errors.Is(stopped, context.Canceled):
		return errors.New("interrupted; the summary covers the runs that finished")
	case stopped != nil:
		return stopped
	case summary[0].Feasible < summary[0].Runs: // a peer's failure is not ours
		return fmt.Errorf("no feasible solution for %d of %d instances", summary[0].Runs-summary[0].Feasible, summary[0].Runs)
	}
	return err
}

// benchResult is what --json prints.
type benchResult struct {
	Results []bench.Result  `json:"results"`
	Summary []bench.Summary `json:"summary"`
}

func (c benchCommand) bench() (bench.Bench, error) {
	o, err := c.Search.options()
	if err != nil {
		return bench.Bench{}, err
	}
	self, err := os.Executable()
	b := bench.Bench{
		Settings: bench.Settings{Time: o.Time, Iterations: o.Iterations, Threads: o.Threads, Seed: o.Seed, VROOMLevel: c.VROOMLevel},
		Solvers:  []bench.Solver{bench.Replan(self)},
	}
	if !c.NoPeers {
		b.Solvers = append(b.Solvers, bench.Peers()...)
	}
	return b, err
}
