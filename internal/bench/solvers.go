package bench

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"time"

	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/formats"
)

// Settings are the terms of every run.
type Settings struct {
	// Time or else Iterations bounds replan. HGS gets the same time, or with
	// Iterations as long as replan took. VROOM stops when its level is explored.
	Time       time.Duration
	Iterations int
	Threads    int
	Seed       uint64
	VROOMLevel int
}

// Solver is a program to measure.
type Solver struct {
	Name string
	Path string

	takes func(*formats.Instance) bool // nil for every problem, inventory routing too
	// prepare writes the program's input and returns its arguments.
	prepare func(job) ([]string, error)
	judge   func(formats.Problem, []byte) (check.Result, error)
}

// job is one instance for one solver.
type job struct {
	Settings
	formats.Problem
	path string
	dir  string // for this job alone
}

func (j job) answer() string { return filepath.Join(j.dir, "answer") }

// Replan is the replan executable at path.
func Replan(path string) Solver {
	return Solver{Name: "replan", Path: path, prepare: prepareReplan, judge: check.File}
}

// Peers returns those of VROOM and HGS-CVRP that are on PATH.
func Peers() (found []Solver) {
	for _, peer := range []Solver{
		{Name: "vroom", takes: fixedSpeeds, prepare: prepareVROOM, judge: judgeVROOM},
		{Name: "hgs", takes: plainCVRP, prepare: prepareHGS, judge: check.File},
	} {
		if path, err := exec.LookPath(peer.Name); err == nil {
			peer.Path = path
			found = append(found, peer)
		}
	}
	return found
}

func prepareReplan(j job) ([]string, error) {
	limit := "--time=" + j.Time.String()
	if j.Iterations > 0 {
		limit = "--iterations=" + strconv.Itoa(j.Iterations)
	}
	return []string{
		"solve", limit, "--threads=" + strconv.Itoa(j.Threads), "--seed=" + strconv.FormatUint(j.Seed, 10),
		"--solution=" + j.answer(), "--", j.path,
	}, nil
}

func prepareVROOM(j job) ([]string, error) {
	request, _, err := j.Instance.VROOMRequest()
	if err != nil {
		return nil, err
	}
	input := filepath.Join(j.dir, "request.json")
	args := []string{"-i", input, "-o", j.answer(), "-t", strconv.Itoa(j.Threads), "-x", strconv.Itoa(j.VROOMLevel)}
	return args, os.WriteFile(input, request, 0o600)
}

func judgeVROOM(problem formats.Problem, answer []byte) (check.Result, error) {
	solution, err := problem.Instance.ReadVROOMResponse(answer)
	if err != nil {
		return check.Result{}, err
	}
	return check.Solution(problem.Instance, solution), nil
}

func fixedSpeeds(in *formats.Instance) bool { return in.Speeds == nil }

// plainCVRP reports whether HGS can solve the instance. One with windows has
// another metric.
func plainCVRP(in *formats.Instance) bool {
	return in.Format == formats.VRPLIB && in.Metric == formats.Euc2D && in.Depot == 0
}

// prepareHGS writes the instance anew, since HGS reads only one spelling of VRPLIB.
func prepareHGS(j job) ([]string, error) {
	in := j.Instance
	text := fmt.Appendf(nil, "NAME : bench\nCOMMENT : none\nTYPE : CVRP\nDIMENSION : %d\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : %v\nNODE_COORD_SECTION\n",
		len(in.Nodes), in.Capacity)
	for i, node := range in.Nodes {
		text = fmt.Appendln(text, i+1, node.X, node.Y)
	}
	text = append(text, "DEMAND_SECTION\n"...)
	for i, node := range in.Nodes {
		text = fmt.Appendln(text, i+1, node.Demand)
	}
	text = append(text, "DEPOT_SECTION\n1\n-1\nEOF\n"...)

	input := filepath.Join(j.dir, "instance.vrp")
	args := []string{input, j.answer(), "-t", fmt.Sprint(j.Time.Seconds()), "-seed", strconv.FormatUint(j.Seed%(1<<31), 10), "-log", "0"}
	if in.Vehicles > 0 {
		args = append(args, "-veh", strconv.Itoa(in.Vehicles))
	}
	return args, os.WriteFile(input, text, 0o600)
}
