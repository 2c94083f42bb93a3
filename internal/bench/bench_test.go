package bench

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

const (
	// One route costs 40, and two cost 60.
	cvrp = "TYPE: CVRP\nDIMENSION: 3\nCAPACITY: 5\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 10 0\n3 20 0\nDEMAND_SECTION\n1 0\n2 1\n3 1\nEOF\n"
	// Its only route costs 40.
	pdptw = "3 10 1\n0 0 0 0 0 99 0 0 0\n1 10 0 1 0 99 0 0 2\n2 20 0 -1 0 99 0 1 0\n"

	fakeReplan = `for a; do case $a in --solution=*) echo 'Route #1: 1 2' > "${a#*=}";; esac; done`
	fakeVROOM  = `echo '{"code":0,"routes":[{"steps":[{"type":"job","id":1}]},{"steps":[{"type":"job","id":2}]}]}' > "$4"`
	fakeHGS    = `echo 'Route #1: 2 1' > "$2"; echo 'Cost 1' >> "$2"`
)

func write(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o700)); err != nil {
		t.Fatal(err)
	}
	return path
}

func sampleSuite(t *testing.T) (dir string, suite []Entry) {
	t.Helper()
	dir = t.TempDir()
	write(t, dir, "bks.csv", "\ufeffInstance, vehicles, cost\r\nloads,,32\r\npairs,1,40\r\n")
	write(t, dir, "sets/a/loads.vrp", cvrp)
	write(t, dir, "sets/a/loads.sol", "Route #1: 1 2\n")
	write(t, dir, "sets/b/pairs.txt", pdptw)
	write(t, dir, "sets/notes.txt", "Not an instance.\n")
	suite, err := Suite([]string{filepath.Join(dir, "sets")}, "")
	if err != nil {
		t.Fatal(err)
	}
	return dir, suite
}

// fakes puts scripts alone on PATH. Each records its arguments beside itself.
func fakes(t *testing.T, scripts map[string]string) (b Bench, arguments func(name string) string) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("the fake solvers are shell scripts")
	}
	dir := t.TempDir()
	for name, script := range scripts {
		write(t, dir, name, "#!/bin/sh\nPATH=/usr/bin:/bin\necho \"$@\" > \"$0.args\"\n"+script+"\n")
	}
	t.Setenv("PATH", dir)
	b = Bench{
		Settings: Settings{Time: 1500 * time.Millisecond, Threads: 2, Seed: 7, VROOMLevel: 3},
		Solvers:  append([]Solver{Replan(filepath.Join(dir, "replan"))}, Peers()...),
		Starting: func(int, string) {},
		Finished: func(Result) error { return nil },
	}
	return b, func(name string) string {
		text, err := os.ReadFile(filepath.Join(dir, name+".args"))
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
}

func TestSuiteFindsInstancesAndTheirValues(t *testing.T) {
	dir, suite := sampleSuite(t)
	loads := filepath.Join(dir, "sets/a/loads.vrp")
	want := []Entry{{loads, "loads", Best{0, 32}}, {filepath.Join(dir, "sets/b/pairs.txt"), "pairs", Best{1, 40}}}
	if !reflect.DeepEqual(suite, want) {
		t.Errorf("got %v, want %v", suite, want)
	}
	suite, err := Suite([]string{loads}, write(t, dir, "other.csv", "cost,instance\n35,loads\n"))
	if err != nil || suite[0].Best.Cost != 35 {
		t.Errorf("with another table, got %v, %v", suite, err)
	}
}

func TestSuiteFaults(t *testing.T) {
	dir, suite := sampleSuite(t)
	for _, c := range []struct{ path, bks, want string }{
		{filepath.Join(dir, "sets/notes.txt"), "", "not a known format"},
		{filepath.Dir(write(t, dir, "cut/x.vrp", cvrp[:90])), "", "x.vrp: line 7"},
		{t.TempDir(), "", "holds no instances"},
		{suite[0].Path, write(t, dir, "a.csv", "name;value\n"), "expected the columns"},
		{suite[0].Path, write(t, dir, "b.csv", "instance,cost\n\nloads,NaN\n"), "line 3"},
	} {
		if _, err := Suite([]string{c.path}, c.bks); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestPeersRunOnWhatTheyCanSolveAndAreChecked(t *testing.T) {
	_, suite := sampleSuite(t)
	b, arguments := fakes(t, map[string]string{"replan": fakeReplan, "vroom": fakeVROOM, "hgs": fakeHGS})
	results, err := b.Run(t.Context(), suite)
	if err != nil {
		t.Fatal(err)
	}
	report := NewReport(suite)
	var got strings.Builder
	for i := range results {
		results[i].Seconds, results[i].PeakMemory = 1, 2e6
		got.WriteString(report.Line(results[i]))
	}
	got.WriteString(report.Totals(Summarise(results)))
	const want = `loads replan 1 40.00 +25.00% 1.00 s 2 MB
		loads vroom 2 60.00 +87.50% 1.00 s 2 MB
		loads hgs 1 40.00 +25.00% 1.00 s 2 MB
		pairs replan 1 / 1 40.00 +0.00% 1.00 s 2 MB
		pairs vroom - - - 1.00 s 2 MB infeasible: route 1: pickup 1 is not followed by its delivery 2
		SOLVER FEASIBLE VEHICLES COST MEAN GAP WORST GAP MEAN TIME PEAK MEMORY
		replan 2 / 2 2 80.00 +12.50% +25.00% 1.00 s 2 MB
		vroom 1 / 2 2 60.00 +87.50% +87.50% 1.00 s 2 MB
		hgs 1 / 1 1 40.00 +25.00% +25.00% 1.00 s 2 MB`
	if !slices.Equal(strings.Fields(got.String()), strings.Fields(want)) {
		t.Errorf("got\n%swant\n%s", &got, want)
	}
	for name, want := range map[string]string{"replan": "--time=1.5s --threads=2 --seed=7", "vroom": "-t 2 -x 3", "hgs": "-t 1.5 -seed 7"} {
		if got := arguments(name); !strings.Contains(got, want) {
			t.Errorf("%s was given %s, want %s", name, got, want)
		}
	}
}

func TestAFailingSolverDoesNotStopTheRest(t *testing.T) {
	_, suite := sampleSuite(t)
	b, _ := fakes(t, map[string]string{"replan": "echo first; echo broken >&2; exit 3", "hgs": "echo EXCEPTION"})
	results, err := b.Run(t.Context(), suite)
	var got []string
	for _, r := range results {
		got = append(got, r.Failure)
	}
	if want := []string{"exit status 3: broken", "it wrote no solution: EXCEPTION", "exit status 3: broken"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestCancellingKeepsFinishedRuns(t *testing.T) {
	_, suite := sampleSuite(t)
	b, _ := fakes(t, map[string]string{"replan": fakeReplan, "hgs": "exec sleep 600"})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	b.Finished = func(Result) error {
		time.AfterFunc(20*time.Millisecond, cancel)
		return nil
	}
	if results, err := b.Run(ctx, suite); !errors.Is(err, context.Canceled) || len(results) != 1 {
		t.Errorf("got %v, %v; want one result", results, err)
	}
}

func TestPeakMemoryIsTheChildsOwn(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux passes a parent's peak on")
	}
	const size = 64 << 20
	ballast := slices.Repeat([]byte{math.MaxUint8}, size)
	_, suite := sampleSuite(t)
	b, _ := fakes(t, map[string]string{"replan": "sleep 0.2; " + fakeReplan})
	results, err := b.Run(t.Context(), suite[:1])
	if err != nil || results[0].PeakMemory == 0 || results[0].PeakMemory > size/2 {
		t.Errorf("got %+v, %v; want the memory of a shell", results, err)
	}
	runtime.KeepAlive(ballast)
}
