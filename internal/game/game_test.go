package game

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func build(players int, cost func(Coalition) float64) Game {
	g := New(players)
	for s := Coalition(1); s <= g.All(); s++ {
		g[s] = cost(s)
	}
	return g
}

// airport has each coalition pay for the longest runway that a member needs.
func airport(needs ...float64) Game {
	return build(len(needs), func(s Coalition) (longest float64) {
		for i := range s.Members() {
			longest = max(longest, needs[i])
		}
		return longest
	})
}

// bankruptcy is the Talmud's division of an estate, with gains as negative costs.
func bankruptcy(estate float64, claims ...float64) Game {
	all := New(len(claims)).All()
	return build(len(claims), func(s Coalition) float64 { return -max(estate-(all^s).Sum(claims), 0) })
}

func near(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= 1e-9*(1+math.Abs(y)) })
}

func TestKnownGames(t *testing.T) {
	same := func(n int, share float64) []float64 { return slices.Repeat([]float64{share}, n) }
	for name, c := range map[string]struct {
		game                                     Game
		shapley, nucleolus, costGap, equalProfit []float64 // nil if there is none
		leastCore                                float64
	}{
		"one player":  {Game{0, 7}, same(1, 7), same(1, 7), same(1, 7), same(1, 7), 0},
		"two players": {Game{0, 12, 28, 28}, []float64{6, 22}, []float64{6, 22}, []float64{6, 22}, []float64{8.4, 19.6}, -6},
		"airport": {
			airport(12, 28, 30), []float64{4, 12, 14}, []float64{6, 11, 13},
			[]float64{84.0 / 17, 196.0 / 17, 230.0 / 17}, []float64{36.0 / 7, 12, 90.0 / 7}, -6,
		},
		"nothing costs anything": {New(4), same(4, 0), same(4, 0), same(4, 0), same(4, 0), 0},
		"nothing is saved but for rounding": {
			Game{0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7},
			[]float64{0.1, 0.2, 0.4}, []float64{0.1, 0.2, 0.4}, []float64{0.1, 0.2, 0.4}, []float64{0.1, 0.2, 0.4}, 0,
		},
		"any two can share a van": {Game{0, 6, 6, 6, 6, 6, 6, 12}, same(3, 4), same(3, 4), nil, nil, 2},
		"the core is one point": {
			Game{0, 6, 6, 6, 6, 6, 12, 12}, []float64{2, 5, 5}, []float64{0, 6, 6}, []float64{0, 6, 6}, []float64{0, 6, 6}, 0,
		},
		"one has a van and no work": {Game{0, 0, 10, 6}, []float64{-2, 8}, []float64{-2, 8}, []float64{-2, 8}, []float64{-2, 8}, -2},
		"ten alike":                 {airport(same(10, 5)...), same(10, 0.5), same(10, 0.5), same(10, 0.5), same(10, 0.5), -0.5},
		"together is dearer":        {Game{0, 1, 3, 6}, []float64{2, 4}, []float64{2, 4}, nil, nil, 1},
	} {
		t.Run(name, func(t *testing.T) {
			costGap, gapErr := c.game.CostGap()
			equalProfit, profitErr := c.game.EqualProfit()
			got := [][]float64{c.game.Shapley(), c.game.Nucleolus(), costGap, equalProfit, {c.game.LeastCore()}}
			want := [][]float64{c.shapley, c.nucleolus, c.costGap, c.equalProfit, {c.leastCore}}
			if !slices.EqualFunc(got, want, near) || (gapErr != nil) != (c.costGap == nil) || (profitErr != nil) != (c.equalProfit == nil) {
				t.Errorf("got %v (%v; %v), want %v", got, gapErr, profitErr, want)
			}
		})
	}
}

func TestNucleolusDividesAsTheTalmud(t *testing.T) {
	for estate, want := range map[float64][]float64{
		100: {-100.0 / 3, -100.0 / 3, -100.0 / 3}, 200: {-50, -75, -75}, 300: {-50, -100, -150},
	} {
		if got := bankruptcy(estate, 100, 200, 300).Nucleolus(); !near(got, want) {
			t.Errorf("an estate of %g: got %v, want %v", estate, got, want)
		}
	}
}

func TestNucleolusChargesNobodyMoreThanAlone(t *testing.T) {
	// The prenucleolus would have the third player subsidise the others.
	g := Game{0, 10, 10, 2, 10, 20, 20, 28}
	if got := g.Nucleolus(); !near(got, []float64{9, 9, 10}) {
		t.Errorf("got %v", got)
	}
}

func TestCostGapNeedsRoom(t *testing.T) {
	g := Game{0, 1, 1, 4, 1, 4, 4, 4}
	if _, err := g.CostGap(); !errors.Is(err, ErrWideGap) {
		t.Errorf("got %v", err)
	}
}

func TestStrongest(t *testing.T) {
	g := Game{0, 6, 6, 6, 6, 6, 12, 12}
	if got := g.Strongest([]float64{2, 4, 6}); got != (Objection{0b101, 2}) {
		t.Errorf("got %+v", got)
	}
	g[0b101] = math.Inf(1)
	if got := g.Strongest([]float64{2, 4, 6}); got != (Objection{0b100, 0}) {
		t.Errorf("without the coalition that cannot leave, got %+v", got)
	}
}

// random makes games with few distinct costs, and so many ties, as well as
// games of players of very different sizes.
func random(rng *rand.Rand, players int) Game {
	sizes := make([]float64, players)
	for i := range sizes {
		sizes[i] = math.Pow(10, 4*rng.Float64())
	}
	return build(players, []func(Coalition) float64{
		func(s Coalition) float64 { return float64(s.Size() + rng.IntN(3)) },
		func(Coalition) float64 { return float64(rng.IntN(4)) },
		func(s Coalition) float64 { return 4*math.Ceil(float64(s.Size())/2) + float64(rng.IntN(2)) },
		func(s Coalition) float64 { return 9*math.Ceil(float64(s.Size())/3) + rng.Float64() },
		func(s Coalition) float64 { return math.Pow(s.Sum(sizes), 0.8) * (1 + 0.02*rng.Float64()) },
	}[rng.IntN(5)])
}

type rule func(Game) ([]float64, error)

var rules = map[string]rule{
	"shapley":   func(g Game) ([]float64, error) { return g.Shapley(), nil },
	"nucleolus": func(g Game) ([]float64, error) { return g.Nucleolus(), nil },
	"cost gap":  Game.CostGap, "equal profit": Game.EqualProfit,
}

func TestInductionIsTheCheapestPartition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		raw := random(rng, 2+rng.IntN(5))
		g := raw.Induced()
		for s := Coalition(1); s <= g.All(); s++ {
			reached := g[s] == raw[s]
			for l := Coalition(1); l < s; l++ {
				if l&s != l {
					continue
				}
				reached = reached || g[s] == g[l]+g[s^l]
				if g[s] > g[l]+g[s^l] {
					t.Fatalf("%v: %b costs more than %b and the rest", g, s, l)
				}
			}
			if !reached || g[s] > raw[s] {
				t.Fatalf("%v from %v: nothing backs the cost of %b", g, raw, s)
			}
		}
	}
}

func TestRulesAreEfficientAndBlindToNames(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 100 {
		g := random(rng, 2+rng.IntN(4)).Induced()
		order := rng.Perm(g.Players())
		renamed := build(g.Players(), func(s Coalition) float64 {
			var was Coalition
			for i := range s.Members() {
				was |= Alone(order[i])
			}
			return g[was]
		})
		for name, rule := range rules {
			shares, err := rule(g)
			others, otherErr := rule(renamed)
			if !errors.Is(err, otherErr) || err != nil && name == "cost gap" && g.LeastCore() <= 0 {
				t.Fatalf("%s of %v: %v, and renamed %v", name, g, err, otherErr)
			}
			if err == nil && !near([]float64{g.All().Sum(shares)}, g[g.All():]) {
				t.Fatalf("%s of %v: %v does not add up", name, g, shares)
			}
			for i := range others {
				if !near(others[i:i+1], shares[order[i]:][:1]) {
					t.Fatalf("%s of %v: %v, but %v in the order %v", name, g, shares, others, order)
				}
			}
		}
	}
}

func BenchmarkTenPlayers(b *testing.B) {
	rng := rand.New(rand.NewPCG(3, 3))
	for b.Loop() {
		g := random(rng, MaxPlayers).Induced()
		g.LeastCore()
		for _, rule := range rules {
			_, _ = rule(g)
		}
	}
}
