package routing

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/replan/replan/planner/internal/alns"
	"github.com/replan/replan/planner/internal/travel"
)

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 7)) }

func firstPlan(p *Problem) Repaired { return Repair(p, make(Plan, len(p.Vehicles))) }

func same(a, b Score) bool { return !a.Beats(b, 1e-6) && !b.Beats(a, 1e-6) }

// verify fails unless a plan is feasible and has the score claimed for it.
func verify(t *testing.T, seed int, p *Problem, plan Plan, claimed Score) {
	t.Helper()
	if score, err := naiveScore(p, plan); err != nil || !same(score, claimed) {
		t.Fatalf("seed %d: claimed %+v, found %+v (%v)", seed, claimed, score, err)
	}
}

func TestCachesAgreeWithNaiveEvaluation(t *testing.T) {
	for seed := range 150 {
		random := seeded(seed)
		p := randomProblem(random, 1+random.IntN(30), 1+random.IntN(5))
		start := firstPlan(p)
		verify(t, seed, p, start.Plan, start.Score)

		w := newWorker(p, newNeighbours(p), 1, 1)
		w.take(start.Plan, p.everyVehicle(), slices.DeleteFunc(p.Absent(start.Plan), func(j int) bool { return p.Jobs[j].Kind == Aboard }))
		if len(w.members) < len(p.Jobs) {
			continue // cargo without a road is no part of any search
		}
		ruins, orders := ruinWeights(w.solution), orderWeights(w.solution)
		for i := range 300 {
			var walk alns.Walk = descent{w}
			if i%3 == 1 {
				walk = squeeze{w, 20, seed%2 == 0}
			} else if i%3 == 2 && len(w.absent) <= mostBargained {
				walk = bargain{w, 20}
			}
			if ruin := random.IntN(len(ruins)); ruins[ruin] > 0 {
				walk.Try(ruin, random.IntN(len(orders)), 100*random.Float64())
			}
			for _, best := range []bool{false, true} {
				s := state{plan: make(Plan, len(p.Vehicles))}
				w.give(&s, best)
				verify(t, seed, p, s.plan, s.score)
			}
			before := slices.Clone(w.nodes)
			for v := range w.routes {
				w.refresh(&w.routes[v])
			}
			for k, n := range w.nodes {
				if old := before[k]; n.route != nil && math.Abs(n.depart-old.depart)+math.Abs(n.latest-old.latest)+math.Abs(n.load-old.load) > 1e-6 {
					t.Fatalf("seed %d: node %d cached %+v, and is %+v", seed, k, old.nodeState, n.nodeState)
				}
			}
		}
	}
}

func TestInsertionIsTheCheapest(t *testing.T) {
	compared := 0
	for seed := range 600 {
		random := seeded(seed)
		p := randomProblem(random, 2+random.IntN(10), 1+random.IntN(3))
		last := len(p.Jobs) - 1
		if !p.Networks[0].Triangular() || p.Jobs[last].Kind == Aboard {
			continue
		}
		newcomer := p.Jobs[last]
		p.Jobs = p.Jobs[:last]
		plan := firstPlan(p).Plan
		if len(p.Absent(plan)) > 0 {
			continue
		}
		p.Jobs = append(p.Jobs, newcomer)
		want, _ := naiveScore(p, plan)
		insertions(p, plan, last, func(next Plan) {
			if s, err := naiveScore(p, next); err == nil && s.Beats(want, 0) {
				want = s
			}
		})
		if got := Repair(p, plan).Score; !same(got, want) {
			t.Errorf("seed %d: got %+v, want %+v", seed, got, want)
		}
		compared++
	}
	if compared < 100 {
		t.Errorf("only %d cases were compared", compared)
	}
}

func TestSearchMatchesBruteForce(t *testing.T) {
	for seed := range 300 {
		random := seeded(seed)
		p := randomProblem(random, 1+random.IntN(4), 1+random.IntN(3))
		start := firstPlan(p)
		got := Improve(t.Context(), p, start.Plan, Options{Budget: alns.Iterations(3000), Threads: 1 + seed%2})
		verify(t, seed, p, got.Plan, got.Score)
		if want := bruteForce(p); !same(got.Score, want) {
			t.Errorf("seed %d (triangular %t): got %+v, want %+v", seed, p.Networks[0].Triangular(), got.Score, want)
		}
	}
}

func TestSearchRepeatsAndNeverWorsens(t *testing.T) {
	for seed := range 24 {
		p := randomProblem(seeded(seed), 120, 40)
		start := firstPlan(p)
		opts := Options{Budget: alns.Iterations(1500), Threads: 1 + seed%3, Seed: 5, Warm: seed%2 == 0}
		first, second := Improve(t.Context(), p, start.Plan, opts), Improve(t.Context(), p, start.Plan, opts)
		verify(t, seed, p, first.Plan, first.Score)
		if !reflect.DeepEqual(first, second) {
			t.Errorf("seed %d: two runs gave %+v and %+v", seed, first.Score, second.Score)
		}
		if !first.Score.Beats(start.Score, 0) {
			t.Errorf("seed %d: %+v is no better than the first plan's %+v", seed, first.Score, start.Score)
		}
		fresh := Restart(t.Context(), p, first.Plan, opts)
		verify(t, seed, p, fresh.Plan, fresh.Score)
	}
}

func TestSearchDoesNotAllocate(t *testing.T) {
	for seed := range 10 {
		p := randomProblem(seeded(seed), 60, 20)
		plan := firstPlan(p).Plan
		w := newWorker(p, newNeighbours(p), 1, 1)
		w.take(plan, p.everyVehicle(), nil)
		for _, walk := range []alns.Walk{descent{w}, bargain{w, 20}, squeeze{w, 20, seed%2 == 0}} {
			if n := testing.AllocsPerRun(3, func() { w.annealing.Run(walk, alns.Iterations(1000), alns.Cooling{From: 20, To: 1}, nil) }); n > 0 {
				t.Errorf("seed %d: %T allocates %v times", seed, walk, n)
			}
		}
	}
}

func TestCancelledSearchKeepsItsBest(t *testing.T) {
	p := randomProblem(seeded(1), 60, 20)
	start := firstPlan(p)
	ctx, cancel := context.WithCancel(t.Context())
	got := Improve(ctx, p, start.Plan, Options{Budget: alns.For(time.Now(), time.Hour), Threads: 2, Progress: func(r Result) {
		if r.Score.Beats(start.Score, 1e-6) {
			cancel()
		}
	}})
	verify(t, 1, p, got.Plan, got.Score)
	if !got.Score.Beats(start.Score, 0) {
		t.Errorf("got %+v from %+v", got.Score, start.Score)
	}
}

func TestRepairFitsAnyOrderOfStops(t *testing.T) {
	for seed := range 400 {
		random := seeded(seed)
		p := randomProblem(random, 1+random.IntN(25), 1+random.IntN(4))
		plan := make(Plan, len(p.Vehicles))
		for j := range p.Jobs {
			v := random.IntN(len(plan))
			if p.Jobs[j].Kind == Aboard {
				v = p.Jobs[j].Home
			}
			pickup, delivery := p.Jobs[j].Ends(&p.Vehicles[v])
			at := random.IntN(len(plan[v]) + 1)
			if delivery {
				plan[v] = slices.Insert(plan[v], at, DeliveryOf(j))
			}
			if pickup {
				plan[v] = slices.Insert(plan[v], random.IntN(at+1), PickupOf(j))
			}
		}
		got := Repair(p, plan)
		verify(t, seed, p, got.Plan, got.Score)
		for _, j := range p.Absent(got.Plan) {
			if p.Jobs[j].Kind == Aboard && !p.Networks[0].Gaps() {
				t.Errorf("seed %d: cargo %d was left out", seed, j)
			}
		}
	}
}

func TestNeighboursAreTheNearest(t *testing.T) {
	for seed := range 20 {
		p := randomProblem(seeded(seed), 150, 2)
		s, near := newSolution(p), newNeighbours(p)
		spots := p.spots()
		for _, at := range spots {
			apart := func(place travel.Place) float64 {
				return min(s.network.Distance(at.Place, place), s.network.Distance(place, at.Place))
			}
			var want, got []float64
			for _, other := range spots {
				if other.ID != at.ID {
					want = append(want, apart(other.Place))
				}
			}
			for _, stop := range near.of(&s.nodes[at.ID], travel.MostNeighbours) {
				got = append(got, apart(s.nodes[stop].place))
			}
			if slices.Sort(want); !slices.Equal(got, want[:travel.MostNeighbours]) {
				t.Fatalf("seed %d, stop %d: got %v, want %v", seed, at.ID, got, want)
			}
		}
	}
}
