package consistency

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/planner"
)

func read(t *testing.T, file string) *Subject {
	t.Helper()
	s, err := Read(file)
	testkit.Check(t, err)
	return s
}

func sampleFile(name string) string { return filepath.Join("..", "formats", "testdata", name) }

// generated is an instance that a few iterations do not solve.
func generated(t *testing.T, kind Kind) *Subject {
	const size = 30
	random := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	rows := func(row func(i int) string) {
		for i := 1; i <= size; i++ {
			fmt.Fprintln(&text, i, row(i))
		}
	}
	point := func(int) string { return fmt.Sprint(random.IntN(100), random.IntN(100)) }
	window := func(opens int) string { return fmt.Sprint(opens, opens+250, 10) }
	switch kind {
	case Inventory:
		fmt.Fprintf(&text, "%d 4 400 3\n0 50 50 900 700 0.03\n", size+1)
		rows(func(i int) string {
			demand := 5 + random.IntN(30)
			return fmt.Sprint(point(i), " ", demand*(1+i%2), demand*(2+i%2), 0, demand, 0.01*float64(1+i%4))
		})
	case PickupAndDelivery:
		text.WriteString("10 30 1\n0 50 50 0 0 1200 0 0 0\n")
		rows(func(i int) string {
			if i%2 == 1 {
				return fmt.Sprint(point(i), " 10 ", window(10*i), " 0 ", i+1)
			}
			return fmt.Sprint(point(i), " -10 ", window(10*i+150), " ", i-1, " 0")
		})
	case VRPTW:
		text.WriteString("day\n\nVEHICLE\nNUMBER CAPACITY\n10 60\n\nCUSTOMER\nCUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME\n\n0 50 50 0 0 1000 0\n")
		rows(func(i int) string { return point(i) + " 10 " + window(20*i) })
	case CVRP, TSP:
		fmt.Fprintf(&text, "TYPE : %s\nDIMENSION : %d\nEDGE_WEIGHT_TYPE : EUC_2D\n", strings.ToUpper(string(kind)), size)
		if kind == CVRP {
			text.WriteString("CAPACITY : 15\nDEMAND_SECTION\n")
			rows(func(i int) string { return fmt.Sprint(min(i-1, 1)) })
			text.WriteString("DEPOT_SECTION\n1\n-1\n")
		}
		text.WriteString("NODE_COORD_SECTION\n")
		rows(point)
		text.WriteString("EOF\n")
	}
	s := read(t, testkit.WriteFile(t, text.String()))
	s.problem.Name = string(kind)
	if s.kind != kind {
		t.Fatalf("a %s instance is taken for %s", kind, s.kind)
	}
	return s
}

// TestEveryRunGetsTheSameRemainder has solve's checker judge each rival and
// each adaptation as a solution to the whole instance.
func TestEveryRunGetsTheSameRemainder(t *testing.T) {
	t.Parallel()
	for _, kind := range kinds {
		t.Run(string(kind), func(t *testing.T) {
			s := generated(t, kind)
			first, err := s.solve(t.Context(), events.Plan{}, nil, planner.SolveOptions{Iterations: 1})
			testkit.Check(t, err)
			carriedOut, wins := 0, 0
			for _, now := range s.openings(first.plan, s.periods(8)) {
				reports := s.reports(first.plan, now)
				if len(reports) < carriedOut {
					t.Errorf("by %v fewer stops are reported than before", now)
				}
				carriedOut = len(reports)
				for _, opts := range []planner.SolveOptions{{Iterations: 300}, {Iterations: 300, Start: first.plan, Adapt: true}} {
					next, err := s.solve(t.Context(), first.plan, reports, opts)
					if errors.Is(err, errLate) && !opts.Adapt {
						continue
					}
					testkit.Check(t, err)
					if got, want := spell(s.reports(next.plan, now)), spell(reports); got != want {
						t.Errorf("what was carried out became\n%s from\n%s", got, want)
					}
					if opts.Adapt && first.beats(next.Score) {
						t.Errorf("adaptation turned %+v into %+v", first.Score, next.Score)
					}
					if next.beats(first.Score) {
						wins++
					}
				}
			}
			if carriedOut < 30 || wins == 0 {
				t.Errorf("there were %d reports in the end, and %d wins over a first plan", carriedOut, wins)
			}
		})
	}
}

func TestAVehicleThatHasTurnedHomeTakesNoMoreWork(t *testing.T) {
	t.Parallel()
	// Both orders fill a vehicle, and only one vehicle can be saved by sending the first out again.
	s := read(t, testkit.WriteFile(t, "2 10 1\n0 0 0 0 0 600 0 0 0\n1 10 0 10 0 20 0 0 2\n2 20 0 -10 0 30 0 1 0\n3 0 10 10 400 420 0 0 4\n4 0 20 -10 400 430 0 3 0\n"))
	locks := []events.Event{{Data: events.OrderLocked{ID: "1", Vehicle: "v1"}}, {Data: events.OrderLocked{ID: "3", Vehicle: "v2"}}}
	apart, err := s.solve(t.Context(), events.Plan{}, locks, planner.SolveOptions{Iterations: 1})
	testkit.Check(t, err)
	rival, err := s.solve(t.Context(), apart.plan, s.reports(apart.plan, s.openings(apart.plan, 6)[0]), planner.SolveOptions{Iterations: 200})
	testkit.Check(t, err)
	if want := (Score{Vehicles: 2, Cost: 80}); apart.Score != want || rival.Score != want {
		t.Errorf("%+v met %+v: %s", apart.Score, rival.Score, testkit.Outline(rival.plan.Routes...))
	}
}

func TestOptimalPlansAreConsistent(t *testing.T) {
	t.Parallel()
	var subjects []*Subject
	for _, name := range []string{"dimacs.dat", "li-lim.txt", "sartori-buriol.txt", "mitrovic-minic.txt", "pankratz.pdp", "solomon.txt", "explicit.vrp", "square.tsp"} {
		subjects = append(subjects, read(t, sampleFile(name)))
	}
	instances, err := Run(t.Context(), subjects, Options{Plans: 2, Trials: 2, Iterations: 200, Periods: 4, Threads: 2})
	testkit.Check(t, err)
	report, err := Summarize(instances)
	testkit.Check(t, err)
	for i, f := range report.Algorithms.all() {
		if f.Level != 1 || f.Gap > 1e-9 || f.Gap < -1e-9 || f.Trials != 4*len(subjects) || f.Runs != 4*(3*len(subjects)-1) {
			t.Errorf("%s has %+v", algorithmNames[i], *f)
		}
	}
}

func TestPoorPlansAreBeatenAndAdapted(t *testing.T) {
	t.Parallel()
	subjects := []*Subject{generated(t, Inventory), generated(t, PickupAndDelivery)}
	opts := Options{Plans: 4, Trials: 2, Iterations: 12, Periods: 6, Seed: 1, Threads: 3}
	instances, err := Run(t.Context(), subjects, opts)
	testkit.Check(t, err)
	report, err := Summarize(instances)
	testkit.Check(t, err)
	for _, g := range report.Groups {
		if g.Algorithms.Plain.Level == 1 || g.OverPlain.Better == 0 || g.OverPlain.Worse > 0 {
			t.Errorf("%s: got %s", g.Kind, testkit.JSON(t, g.Summary))
		}
	}

	opts.Threads = 1
	alone, err := Run(t.Context(), subjects[1:], opts)
	testkit.Check(t, err)
	if !reflect.DeepEqual(alone, instances[1:]) {
		t.Errorf("alone and on one thread, got\n%+v for\n%+v", alone, instances[1:])
	}
}

func TestAnInterruptedRunKeepsOnlyWhatIsFinished(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	instances, err := Run(ctx, []*Subject{read(t, sampleFile("square.tsp")), read(t, sampleFile("dimacs.dat"))}, Options{
		Plans: 2, Trials: 1, Iterations: 10, Periods: 2, Threads: 1, Progress: func(done, _ int) {
			if done == 3 {
				cancel()
			}
		},
	})
	if !errors.Is(err, context.Canceled) || len(instances) != 1 || instances[0].Kind != TSP {
		t.Errorf("got %+v and %v", instances, err)
	}
}

func TestScoresRankServiceThenVehiclesThenCost(t *testing.T) {
	ranked := []Score{{0, 2, 100}, {0, 2, 100.01}, {0, 3, 50}, {1, 1, 10}}
	for i, s := range ranked {
		if slices.ContainsFunc(ranked[:i+1], s.beats) || i > 0 && !ranked[i-1].beats(s) {
			t.Errorf("%+v is out of rank", s)
		}
	}
	if (Score{Cost: 0.3}).beats(Score{Cost: 0.3 + 1e-15}) {
		t.Error("rounding wins")
	}
}
