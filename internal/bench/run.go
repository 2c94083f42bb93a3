package bench

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/replan/replan/internal/check"
)

// Result is one solver's run on one instance.
type Result struct {
	Instance string `json:"instance"`
	Solver   string `json:"solver"`
	// Failure says why the run gave no feasible solution.
	Failure string `json:"failure,omitzero"`
	// Vehicles and Cost are the checker's, not the solver's own.
	Vehicles int     `json:"vehicles"`
	Cost     float64 `json:"cost"`
	Best     Best    `json:"best,omitzero"`
	// Gap is the cost over the best known, in percent, whatever the vehicles.
	Gap *float64 `json:"gap,omitzero"`
	// Seconds and PeakMemory, in resident bytes, cover the whole process.
	// PeakMemory is 0 where the system does not tell.
	Seconds    float64 `json:"seconds"`
	PeakMemory int64   `json:"peak_memory"`
}

// Bench runs solvers one at a time, so that none takes a core from another.
type Bench struct {
	Settings
	// Solvers has replan first.
	Solvers []Solver
	// Starting is called before each run, and Finished after it; an error from
	// Finished ends the suite. Both are required.
	Starting func(index int, solver string)
	Finished func(Result) error
}

// Run returns the results so far along with any error, such as the context's.
// A solver's failure is a result, not an error.
func (b Bench) Run(ctx context.Context, suite []Entry) ([]Result, error) {
	results := []Result{}
	for i, entry := range suite {
		problem, err := readInstance(entry.Path)
		if err != nil {
			return results, err
		}
		j := job{Settings: b.Settings, path: entry.Path, Problem: problem}
		for _, solver := range b.Solvers {
			if solver.takes != nil && (j.Instance == nil || !solver.takes(j.Instance)) {
				continue
			}
			b.Starting(i, solver.Name)
			result := solver.measure(ctx, j, entry)
			if ctx.Err() != nil {
				return results, ctx.Err()
			}
			// Under a limit on iterations, the peers get the time that replan took.
			j.Time = cmp.Or(j.Time, max(time.Duration(result.Seconds*1e9), time.Millisecond))
			results = append(results, result)
			if err := b.Finished(result); err != nil {
				return results, err
			}
		}
	}
	return results, nil
}

func (s Solver) measure(ctx context.Context, j job, entry Entry) Result {
	result := Result{Instance: entry.Name, Solver: s.Name, Best: entry.Best}
	verdict, err := s.solve(ctx, j, &result)
	if err != nil {
		result.Failure = err.Error()
		return result
	}
	result.Vehicles, result.Cost = verdict.Vehicles, verdict.Cost
	switch {
	case !verdict.Feasible():
		result.Failure = "infeasible: " + verdict.Faults[0].Message
	case entry.Best.Cost > 0:
		result.Gap = new(100 * (verdict.Cost/entry.Best.Cost - 1))
	}
	return result
}

// solve records the process's time and memory in usage.
func (s Solver) solve(ctx context.Context, j job, usage *Result) (verdict check.Result, err error) {
	if j.dir, err = os.MkdirTemp("", "replan-bench-"); err != nil {
		return verdict, err
	}
	defer func() { _ = os.RemoveAll(j.dir) }()
	args, err := s.prepare(j)
	if err != nil {
		return verdict, err
	}
	var output bytes.Buffer
	cmd := exec.CommandContext(ctx, s.Path, args...)
	cmd.Stdout, cmd.Stderr = &output, &output
	cmd.WaitDelay = time.Second // a wrapper script's child may keep the pipe open
	began := time.Now()
	if err := cmd.Start(); err != nil {
		return verdict, err
	}
	usage.PeakMemory, err = waitMeasuring(cmd)
	usage.Seconds = time.Since(began).Seconds()
	if err != nil {
		return verdict, fmt.Errorf("%w%s", err, lastWords(output.String()))
	}
	answer, err := os.ReadFile(j.answer())
	if err != nil { // HGS exits with 0 whatever happened
		return verdict, fmt.Errorf("it wrote no solution%s", lastWords(output.String()))
	}
	return s.judge(j.Problem, answer)
}

func lastWords(output string) string {
	if output = strings.TrimSpace(output); output == "" {
		return ""
	}
	return fmt.Sprintf(": %.200s", output[strings.LastIndexByte(output, '\n')+1:])
}
