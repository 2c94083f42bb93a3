package coop

import (
	"math"
	"slices"

	"github.com/replan/replan/internal/game"
)

// Allocations share the joint cost by each rule.
type Allocations struct {
	Shapley     Allocation `json:"shapley"`
	Nucleolus   Allocation `json:"nucleolus"`
	CostGap     Allocation `json:"cost_gap"`
	EqualProfit Allocation `json:"equal_profit"`
}

// Allocation is one rule's answer. Its maps are by carrier.
type Allocation struct {
	// Exists is false if the rule has no answer, and then only Reason is set.
	Exists bool   `json:"exists"`
	Reason string `json:"reason,omitzero"`

	Shares map[string]float64 `json:"shares,omitzero"`
	// Savings are against working alone.
	Savings map[string]float64 `json:"savings,omitzero"`
	InCore  bool               `json:"in_core"`
	// Strongest is the coalition with most reason to leave. A single carrier has none.
	Strongest *Leaver `json:"most_reason_to_leave,omitzero"`
	// Payments has an amount for each period, and they add up to the share.
	Payments map[string][]float64 `json:"payments,omitzero"`
	// FirstLeaver is set if a coalition gains by leaving at some period's opening.
	FirstLeaver *Leaver `json:"first_leaver,omitzero"`
}

// Leaver is a coalition that might go on by itself as a period opens.
type Leaver struct {
	Members Members `json:"members"`
	Period  int     `json:"period"`
	// Gain is what its members would still have to pay, less its own cost from then on.
	Gain float64 `json:"gain"`
}

// sharing has the game at the opening of each period. In a later one, all the
// carriers pay what the joint plan still costs, and a coalition that could not
// do its own work costs +Inf.
type sharing struct {
	names []string
	first int
	games []game.Game
}

type rule func(game.Game) ([]float64, error)

func (s sharing) allocations() Allocations {
	always := func(shares func(game.Game) []float64) rule {
		return func(g game.Game) ([]float64, error) { return shares(g), nil }
	}
	return Allocations{
		Shapley: s.allocate(always(game.Game.Shapley)), Nucleolus: s.allocate(always(game.Game.Nucleolus)),
		CostGap: s.allocate(game.Game.CostGap), EqualProfit: s.allocate(game.Game.EqualProfit),
	}
}

// allocate schedules the payments so that what a carrier still owes, at each
// opening, is its share of the game that remains. Then nobody gains by leaving
// as long as that share is in that game's core.
func (s sharing) allocate(by rule) Allocation {
	g := s.games[0]
	shares, err := by(g)
	if err != nil {
		return Allocation{Reason: err.Error()}
	}
	owed := [][]float64{shares}
	for _, rest := range s.games[1:] {
		rest = priced(rest)
		later, err := by(rest)
		if err != nil {
			later = rest.Nucleolus()
		}
		owed = append(owed, later)
	}
	a := Allocation{Exists: true, Shares: map[string]float64{}, Savings: map[string]float64{}, Payments: map[string][]float64{}}
	for t, rest := range s.games {
		objection := rest.Strongest(owed[t])
		leaver := &Leaver{members(s.names, objection.Coalition), s.first + t, objection.Gain}
		if t == 0 && objection.Coalition != 0 {
			a.Strongest = leaver
		}
		if objection.Gain > 0 && a.FirstLeaver == nil {
			a.FirstLeaver = leaver
		}
	}
	a.InCore = a.Strongest == nil || a.Strongest.Gain <= 0
	owed = append(owed, make([]float64, len(shares)))
	for i, name := range s.names {
		a.Shares[name], a.Savings[name] = shares[i], g[game.Alone(i)]-shares[i]
		for t := range s.games {
			a.Payments[name] = append(a.Payments[name], owed[t][i]-owed[t+1][i])
		}
	}
	return a
}

// priced gives the rules a finite cost for a coalition that cannot go on by
// itself: it could still get its work done by paying for the whole joint plan.
func priced(g game.Game) game.Game {
	g = slices.Clone(g)
	for s, cost := range g {
		if math.IsInf(cost, 1) {
			g[s] = g[g.All()]
		}
	}
	return g
}
