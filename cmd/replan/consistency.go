package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"

	"github.com/replan/replan/internal/consistency"
	"github.com/replan/replan/internal/table"
)

type consistencyCommand struct {
	Files      []string `arg:"" name:"file" help:"Inventory, pickup-and-delivery, VRPTW, CVRP or TSP instances."`
	Plans      int      `default:"5" placeholder:"N" help:"Plans for each instance and algorithm (default: 5)."`
	Trials     int      `default:"5" placeholder:"M" help:"Trials of each plan (default: 5)."`
	Iterations int      `default:"2000" placeholder:"K" help:"Budget of a plain run, of an adaptation step and of a trial's new run (default: 2000)."`
	Periods    int      `default:"6" placeholder:"T" help:"Equal slices of a day of orders (default: 6). An inventory instance keeps its own periods."`
	Seed       uint64   `default:"1" placeholder:"S" help:"Seed of the experiment (default: 1)."`
	Threads    *int     `placeholder:"N" help:"Plans to work on at once (default: one for each core). The result is the same."`
	Merge      bool     `help:"Run nothing: the files are earlier results of --json, to be reported together."`
	Plot       string   `placeholder:"OUT" help:"Write a plot here, as SVG."`
	JSON       bool     `help:"Print the result as JSON."`
}

func (consistencyCommand) Help() string {
	return `A plan is time consistent if, after each period, no new run of the search finds a better way to do what remains. This measures how often that holds, and what the executed plans cost, for plain ALNS, for ALNS with the service's adaptation step as each period opens, and for plain ALNS given the adapted one's total budget. Ctrl-C reports the instances that are finished.

Examples:

    replan consistency S_abs1n30_3_H6.dat lr104.txt --plans 10
    replan consistency *.dat --iterations 500 --json > small.json
    replan consistency *.dat --iterations 8000 --json > large.json
    replan consistency --merge small.json large.json --plot study.svg`
}

// Validate is called by kong.
func (c consistencyCommand) Validate() error {
	const mostRepeats, mostIterations = 10_000, 1_000_000_000
	for _, f := range []struct {
		name            string
		value, from, to int
	}{
		{"plans", c.Plans, 1, mostRepeats}, {"trials", c.Trials, 1, mostRepeats}, {"iterations", c.Iterations, 1, mostIterations},
		{"periods", c.Periods, 2, consistency.MaxPeriods}, {"threads", c.threads(), 1, maxThreads},
	} {
		if f.value < f.from || f.value > f.to {
			return fmt.Errorf("--%s must be from %d to %d", f.name, f.from, f.to)
		}
	}
	return nil
}

func (c consistencyCommand) threads() int {
	if c.Threads != nil {
		return *c.Threads
	}
	return runtime.GOMAXPROCS(0)
}

func (c consistencyCommand) Run(ctx context.Context, con console) (err error) {
	for i, file := range c.Files {
		if sameFile(file, c.Plot) {
			return fmt.Errorf("--plot %s would replace one of the files to read", c.Plot)
		}
		if slices.ContainsFunc(c.Files[:i], func(other string) bool { return sameFile(file, other) }) {
			return fmt.Errorf("%s is given twice", file)
		}
	}
	var plot outFile
	if c.Plot != "" {
		if plot, err = prepareOutFile(c.Plot); err != nil {
			return err
		}
	}
	var instances []consistency.Instance
	var failure error // what was finished is still worth printing
	if c.Merge {
		instances, failure = readResults(c.Files)
	} else {
		instances, failure = c.measure(ctx, con)
	}
	if len(instances) == 0 {
		return failure
	}
	report, err := consistency.Summarize(instances)
	if err != nil {
		return err
	}
	if c.Plot != "" {
		failure = errors.Join(failure, plot.write(report.SVG()))
	}
	if c.JSON {
		return errors.Join(failure, con.printJSON(report))
	}
	return errors.Join(failure, con.print(report.Text()))
}

func (c consistencyCommand) measure(ctx context.Context, con console) ([]consistency.Instance, error) {
	subjects, faults := make([]*consistency.Subject, len(c.Files)), make([]error, len(c.Files))
	for i, file := range c.Files {
		subjects[i], faults[i] = consistency.Read(file)
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	status := newProgress(con.stderr)
	defer status.clear()
	instances, err := consistency.Run(ctx, subjects, consistency.Options{
		Plans: c.Plans, Trials: c.Trials, Iterations: c.Iterations, Periods: c.Periods, Seed: c.Seed, Threads: c.threads(),
		Progress: func(done, of int) { status.show(fmt.Sprintf("%d of %s made and tried", done, table.Count(of, "plan"))) },
	})
	if err != nil && ctx.Err() != nil {
		err = fmt.Errorf("interrupted after %d of %s", len(instances), table.Count(len(subjects), "instance"))
	}
	return instances, err
}

func readResults(files []string) (instances []consistency.Instance, _ error) {
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			return nil, err
		}
		var report consistency.Report
		if json.Unmarshal(data, &report) != nil || len(report.Instances) == 0 {
			return nil, fmt.Errorf("%s is not a result of replan consistency --json", file)
		}
		if _, err := consistency.Summarize(report.Instances); err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
		instances = append(instances, report.Instances...)
	}
	return instances, nil
}
