package inventory

import (
	"context"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/replan/replan/planner/internal/alns"
)

// cheapestOrder tries every order of the sites after those that begin a trip.
func (p *Problem) cheapestOrder(trip int, begun, rest []int) float64 {
	least := inf
	for i, site := range rest {
		least = min(least, p.cheapestOrder(trip, append(slices.Clip(begun), site), slices.Delete(slices.Clone(rest), i, i+1)))
	}
	if len(rest) == 0 {
		return p.tripCost(trip, begun)
	}
	return least
}

// bruteForce tries every trip and whole quantity for every site, from every stock that a period can open with.
func bruteForce(p *Problem) outcome {
	type state struct {
		levels []float64
		outcome
	}
	states := map[string]state{"": {levels: p.stock()}}
	for period := range p.Periods {
		next, sites, loads := map[string]state{}, make([][]int, len(p.Trips)), make([]float64, len(p.Trips))
		var choose func(s state, site int)
		choose = func(s state, site int) {
			if site == len(p.Sites) {
				s.levels = slices.Clone(s.levels)
				o, ok := p.close(s.levels, period)
				for i := range sites {
					o.cost += p.cheapestOrder(i, nil, sites[i])
				}
				s.outcome = s.plus(o)
				if known, found := next[fmt.Sprint(s.levels)]; ok && o.cost < inf && (!found || s.beats(known.outcome)) {
					next[fmt.Sprint(s.levels)] = s
				}
				return
			}
			choose(s, site+1)
			for i, trip := range p.Trips {
				room := p.Sites[site].Max - s.levels[site]
				for q := 1.0; trip.Period == period && q <= min(room, p.Roads.Vehicles[i].Capacity-loads[i]); q++ {
					if p.OrderUpTo && q < room {
						continue
					}
					given := state{slices.Clone(s.levels), s.outcome}
					given.levels[site] += q
					given.levels[len(p.Sites)+trip.Depot] -= q
					sites[i], loads[i] = append(sites[i], site), loads[i]+q
					choose(given, site+1)
					sites[i], loads[i] = sites[i][:len(sites[i])-1], loads[i]-q
				}
			}
		}
		for _, key := range slices.Sorted(maps.Keys(states)) {
			choose(states[key], 0)
		}
		states = next
	}
	best := outcome{inf, inf}
	for _, s := range states {
		if s.beats(best) {
			best = s.outcome
		}
	}
	return best
}

func TestTinyPlansAreThoseOfBruteForce(t *testing.T) {
	for seed := range 150 {
		r := newRandom(uint64(seed), 1)
		p := randomProblem(r, shape{sites: 3, periods: 2 + r.IntN(2), vehicles: 1 + r.IntN(2), scale: 1.6, whole: true, timed: seed%3 == 0, mins: seed%2 == 0})
		p.OrderUpTo = seed%5 == 0
		want := bruteForce(p)
		if p.OrderUpTo && want.shortage > 0 {
			continue // part loads may do better
		}
		result := Improve(t.Context(), p, Repair(p, nil).Plan, Options{Budget: alns.Iterations(10_000), Threads: 2})
		if got := judge(t, seed, p, result.Plan); want.beats(got) || got.beats(want) {
			t.Errorf("seed %d: got %+v, want %+v", seed, got, want)
		}
	}
}

func TestAVisitMayOnlyBringWhatALaterOneHasNoRoomFor(t *testing.T) {
	p := randomProblem(newRandom(1, 1), shape{sites: 1, periods: 3, vehicles: 1, scale: 1, whole: true})
	p.Sites[0] = Site{Level: 10, Max: 20, Holding: 1, Demand: []float64{10, 10, 10}, Floor: make([]float64, 3)}
	p.Depots[p.Trips[0].Depot] = Depot{Level: inf}
	for i := range p.Trips {
		p.Roads.Vehicles[i].Capacity = 9
	}
	if got := Repair(p, nil).Plan; !reflect.DeepEqual(got, Plan{{{0, 2}}, {{0, 9}}, {{0, 9}}}) {
		t.Errorf("got %v", got)
	}
}

func middling(seed int) *Problem {
	r := newRandom(uint64(seed), 2)
	return randomProblem(r, shape{sites: 25, periods: 2 + r.IntN(6), vehicles: 1 + r.IntN(9), scale: 50, whole: seed%2 == 0, timed: seed%3 == 0, mins: seed%4 < 2})
}

func TestASearchKeepsTheRulesAndItsScore(t *testing.T) {
	for seed := range 12 {
		p := middling(seed)
		first := Repair(p, nil)
		opts := Options{Budget: alns.Iterations(800), Threads: 2, Warm: seed%5 == 0}
		better := Improve(t.Context(), p, first.Plan, opts)
		before, after := judge(t, seed, p, first.Plan), judge(t, seed, p, better.Plan)
		if !after.beats(before) {
			t.Errorf("seed %d: %+v is no better than %+v", seed, after, before)
		}
		if gain := first.Score.Cost - better.Score.Cost; math.Abs(gain-(before.cost-after.cost)) > 1e-6*before.cost {
			t.Errorf("seed %d: the scores differ by %g, and the costs by %g", seed, gain, before.cost-after.cost)
		}
		if again := Improve(t.Context(), p, first.Plan, opts); !reflect.DeepEqual(again, better) {
			t.Errorf("seed %d: a second run differs", seed)
		}
		judge(t, seed, p, Restart(t.Context(), p, opts).Plan)
	}
}

func TestALargeProblemIsSearchedInNeighbourhoods(t *testing.T) {
	for seed := range 3 {
		p := randomProblem(newRandom(uint64(seed), 3), shape{sites: manySites + 20, periods: 3, vehicles: 30, scale: 50})
		first := Repair(p, nil)
		better := Improve(t.Context(), p, first.Plan, Options{Budget: alns.Iterations(600)})
		if before, after := judge(t, seed, p, first.Plan), judge(t, seed, p, better.Plan); !after.beats(before) {
			t.Errorf("seed %d: %+v is no better than %+v", seed, after, before)
		}
	}
}

func TestACancelledSearchKeepsItsPlan(t *testing.T) {
	p := middling(1)
	first := Repair(p, nil)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if got := Improve(ctx, p, first.Plan, Options{Budget: alns.Iterations(1e9)}); !reflect.DeepEqual(got.Plan, first.Plan) {
		t.Errorf("got %v, want %v", got.Plan, first.Plan)
	}
}
