package game

import (
	"errors"
	"math"
	"math/big"
)

// The reasons why a rule has no answer for a game.
var (
	ErrEmptyCore = errors.New("it chooses among the shares that no group would leave, and there are none")
	ErrNoGap     = errors.New("some group pays less on its own than the least that its members add to the joint cost")
	ErrWideGap   = errors.New("the most that each member can be asked to pay does not cover the joint cost")
)

// Shapley charges each player what it adds to the cost, on average over all
// orders of joining.
func (g Game) Shapley() []float64 {
	n := g.Players()
	// weight is the chance that a player finds a given coalition of some size before it.
	weight := []float64{1 / float64(n)}
	for size := 1; size < n; size++ {
		weight = append(weight, weight[size-1]*float64(size)/float64(n-size))
	}
	shares := make([]float64, n)
	for s := range g.All() {
		for i := range (g.All() ^ s).Members() {
			shares[i] += weight[s.Size()] * (g[s|Alone(i)] - g[s])
		}
	}
	return shares
}

// CostGap is the τ-value of Tijs and Driessen. Each player pays what it adds
// as the last to join, and the rest is divided in proportion to the most that
// each could be asked for on top.
func (g Game) CostGap() ([]float64, error) {
	all, tolerance := g.All(), g.Tolerance()
	shares, most := make([]float64, g.Players()), make([]float64, g.Players())
	for i := range shares {
		shares[i], most[i] = g[all]-g[all^Alone(i)], math.Inf(1)
	}
	for s := Coalition(1); s <= all; s++ {
		gap := g[s] - s.Sum(shares)
		if gap < -tolerance {
			return nil, ErrNoGap
		}
		for i := range s.Members() {
			most[i] = min(most[i], max(gap, 0))
		}
	}
	rest, room := g[all]-all.Sum(shares), all.Sum(most)
	if room < rest-tolerance {
		return nil, ErrWideGap
	}
	for i := range shares {
		if room > 0 {
			shares[i] += rest * most[i] / room
		}
	}
	return shares, nil
}

// Nucleolus makes the greatest gain from leaving as small as can be, then the
// next greatest, and so on. No player pays more than alone, unless working
// together is so dear that one must; then it is the prenucleolus.
func (g Game) Nucleolus() []float64 {
	p := g.program()
	if separate := g.separateExactly(); separate.Cmp(exact(g[g.All()])) >= 0 {
		for i := range g.Players() {
			p.limits = append(p.limits, g.gain(Alone(i)))
		}
	}
	p.level(g.gains())
	return p.solution()
}

// LeastCore is the least that the greatest gain from leaving can be, under any
// shares. The core is empty if it is positive.
func (g Game) LeastCore() float64 {
	if least, _ := g.leastCore().Float64(); math.Abs(least) > g.Tolerance() {
		return least
	}
	return 0
}

func (g Game) leastCore() *big.Rat {
	p := g.program()
	if goals := p.open(g.gains()); len(goals) > 0 {
		least, _ := minimax(goals, nil, p.bound)
		return least
	}
	return new(big.Rat)
}

// EqualProfit is the method of Frisk and others: within the core, it makes the
// greatest difference between two players' relative savings as small as can
// be. Where that leaves a choice, the next greatest difference decides, and at
// last, for players that pay nothing alone, the nucleolus's rule.
func (g Game) EqualProfit() ([]float64, error) {
	slack := g.leastCore()
	if least, _ := slack.Float64(); least > g.Tolerance() {
		return nil, ErrEmptyCore
	}
	p := g.program()
	p.limits = g.gains()
	if slack.Sign() > 0 { // a core that only rounding has emptied
		for _, limit := range p.limits {
			limit.constant().Sub(limit.constant(), slack)
		}
	}
	var differences []form
	for i := range g.Players() {
		for j := range g.Players() {
			if a, b := g[Alone(i)], g[Alone(j)]; i != j && a > 0 && b > 0 {
				f := newForm(g.Players())
				f[i].Inv(exact(a))
				f[j].Inv(exact(-b))
				differences = append(differences, f)
			}
		}
	}
	p.level(differences)
	p.level(g.gains())
	return p.solution(), nil
}

// gain is what a coalition gains by leaving, as a form in the shares.
func (g Game) gain(s Coalition) form {
	f := newForm(g.Players())
	for i := range s.Members() {
		f[i].SetInt64(1)
	}
	f.constant().SetFloat64(-g[s])
	return f
}

func (g Game) gains() (list []form) {
	for s := Coalition(1); s < g.All(); s++ {
		list = append(list, g.gain(s))
	}
	return list
}

// program starts with shares that add up to the joint cost.
func (g Game) program() *program {
	// No share or gain at an optimum is more than a few times players × scale.
	p := newProgram(g.Players(), exact(1000*g.scale()+1))
	p.fix(g.gain(g.All()))
	return p
}

func (g Game) separateExactly() *big.Rat {
	total := new(big.Rat)
	for i := range g.Players() {
		total.Add(total, exact(g[Alone(i)]))
	}
	return total
}

func exact(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
