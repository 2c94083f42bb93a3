package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/replan/replan/internal/coop"
	"github.com/replan/replan/internal/table"
)

type coopCommand struct {
	Files       []string       `arg:"" optional:"" name:"file" help:"One for each carrier, up to 10: a DIMACS instance, or events of either mode."`
	Costs       string         `placeholder:"FILE" help:"Take each coalition's cost from this JSON instead, as in {\"A\": 12, \"B\": 28, \"A+B\": 28}."`
	Time        *time.Duration `xor:"limit" placeholder:"1s" help:"Time to plan each coalition (default: 1s)."`
	Iterations  *int           `xor:"limit" placeholder:"N" help:"Iterations for each coalition instead; the same seed then gives the same result."`
	Threads     *int           `placeholder:"N" help:"Coalitions to plan at once (default: one for each core)."`
	Seed        uint64         `default:"1" placeholder:"S" help:"Seed of the search (default: 1)."`
	Adapt       bool           `help:"Adapt each coalition's plan as its periods open, which takes as long again."`
	NoInduction bool           `help:"Keep each cost as it was found or given, even if splitting up is cheaper."`
	Solution    string         `placeholder:"OUT" help:"Write the joint plan here, as JSON."`
	Events      string         `placeholder:"OUT" help:"Write the pooled fleet's events here."`
	JSON        bool           `help:"Print the result as JSON."`
}

func (coopCommand) Help() string {
	return `Plans every coalition of the carriers as one fleet, and divides the joint cost by the Shapley value, the nucleolus, the cost gap and equal profit. For each it says whether some group would do better to leave, and what each carrier pays in each period. A carrier is named after its file. Each one more doubles the time.

Examples:

    replan coop examples/carriers/*.jsonl --solution joint.json
    replan coop --costs costs.json`
}

const defaultCoalitionTime = time.Second

func (c coopCommand) options() (coop.Options, error) {
	search, err := searchFlags{Time: c.Time, Iterations: c.Iterations, Threads: c.Threads}.options()
	if c.Time == nil && c.Iterations == nil {
		search.Time = defaultCoalitionTime
	}
	return coop.Options{Time: search.Time, Iterations: search.Iterations, Threads: search.Threads, Seed: c.Seed, Raw: c.NoInduction, Adapt: c.Adapt}, err
}

// Validate is called by kong.
func (c coopCommand) Validate() error {
	switch {
	case (c.Costs == "") == (len(c.Files) == 0):
		return errors.New("give either a file for each carrier, or --costs")
	case c.Costs != "" && (c.Solution != "" || c.Events != "" || c.Adapt):
		return errors.New("--costs makes no plan, so --solution, --events and --adapt do not go with it")
	case c.Solution != "" && c.Events != "" && samePath(c.Solution, c.Events):
		return errors.New("--solution and --events name the same file")
	}
	_, err := c.options()
	return err
}

func (c coopCommand) Run(ctx context.Context, con console) error {
	if c.Costs != "" {
		data, err := os.ReadFile(c.Costs)
		if err != nil {
			return err
		}
		report, err := coop.Given(data, c.NoInduction)
		if err != nil {
			return fmt.Errorf("%s: %w", c.Costs, err)
		}
		return c.print(con, report)
	}
	solution, err := c.prepare("--solution", c.Solution)
	if err != nil {
		return err
	}
	pooled, err := c.prepare("--events", c.Events)
	if err != nil {
		return err
	}
	report, err := c.solve(ctx, con)
	if ctx.Err() != nil {
		return errors.New("interrupted; there are no shares until every coalition has a cost")
	}
	if err != nil {
		return err
	}
	return errors.Join(writeJSON(solution, "  ", report.Plan), writeJSON(pooled, "", report.Events...), c.print(con, report))
}

func (c coopCommand) solve(ctx context.Context, con console) (*coop.Report, error) {
	carriers, err := coop.ReadFiles(c.Files)
	if err != nil {
		return nil, err
	}
	options, err := c.options()
	if err != nil {
		return nil, err
	}
	began, status := time.Now(), newProgress(con.stderr)
	defer status.clear()
	options.Progress = func(step string, done, of int) {
		status.show(fmt.Sprintf("%.0f s: %s, %d of %d", time.Since(began).Seconds(), step, done, of))
	}
	return coop.Solve(ctx, carriers, options)
}

// prepare returns nil for a file that is not asked for.
func (c coopCommand) prepare(flag, path string) (*outFile, error) {
	if path == "" {
		return nil, nil
	}
	if slices.ContainsFunc(c.Files, func(file string) bool { return sameFile(file, path) }) {
		return nil, fmt.Errorf("%s %s would replace a carrier's file", flag, path)
	}
	out, err := prepareOutFile(path)
	return &out, err
}

// writeJSON writes values one after another, if there is a file for them.
func writeJSON[T any](out *outFile, indent string, values ...T) error {
	if out == nil {
		return nil
	}
	var body bytes.Buffer
	encoder := json.NewEncoder(&body)
	encoder.SetIndent("", indent)
	for _, value := range values {
		if err := encoder.Encode(value); err != nil {
			return err
		}
	}
	return out.write(body.Bytes())
}

func (c coopCommand) print(con console, report *coop.Report) error {
	if c.JSON {
		return con.printJSON(report)
	}
	return con.print(table.Sharing(report))
}
