package coop

import (
	"strings"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/game"
)

// Report is what cooperation saves, and the ways to share its cost.
type Report struct {
	Carriers []string `json:"carriers"`
	// Separate is what they pay in all on their own, and Joint together.
	Separate float64 `json:"separate_cost"`
	Joint    float64 `json:"joint_cost"`
	// Coalitions are by rising size, so the carriers alone come first.
	Coalitions []Coalition `json:"coalitions"`
	CoreEmpty  bool        `json:"core_empty"`
	LeastCore  LeastCore   `json:"least_core"`
	// Periods has the joint plan's cost in each.
	Periods     []Period    `json:"periods"`
	Allocations Allocations `json:"allocations"`
	Unserved    []Unserved  `json:"unserved,omitempty"`

	// Plan is the joint plan, for the Events of the pooled fleet. Given costs have neither.
	Plan   events.Plan    `json:"-"`
	Events []events.Event `json:"-"`
}

// Members names a coalition's carriers.
type Members []string

func (m Members) String() string { return strings.Join(m, "+") }

func members(names []string, s game.Coalition) (list Members) {
	for i := range s.Members() {
		list = append(list, names[i])
	}
	return list
}

// Coalition is what some carriers pay as one fleet.
type Coalition struct {
	Members Members `json:"members"`
	// Heuristic is the cost as it was found or given, and Cost that after induction and adaptation.
	Heuristic float64 `json:"heuristic"`
	Cost      float64 `json:"cost"`
	From      Source  `json:"from"`
	// Breach is set where the Heuristic is not subadditive.
	Breach *Breach `json:"breach,omitzero"`
	// Incomplete is set if the heuristic's plan was not used, as it left work undone that the members do alone.
	Incomplete bool `json:"heuristic_incomplete,omitzero"`
}

// Source is where a coalition's cost comes from.
type Source string

// The sources.
const (
	FromGiven         Source = "given"
	FromHeuristic     Source = "heuristic"
	FromSplit         Source = "split"
	FromSplitImproved Source = "improved_split"
)

// Breach is a split of a coalition that costs less than the whole, by the heuristic's own figures.
type Breach struct {
	Parts []Members `json:"parts"`
	Cost  float64   `json:"cost"`
}

// LeastCore is the shares under which no coalition gains more than Epsilon by
// leaving, for the least Epsilon that has any.
type LeastCore struct {
	Epsilon float64 `json:"epsilon"`
}

// Period is one of the joint plan's.
type Period struct {
	Period int     `json:"period"`
	Cost   float64 `json:"cost"`
}

// Unserved is work that a carrier cannot do alone, and that no cost includes.
type Unserved struct {
	Carrier  string              `json:"carrier"`
	Orders   []events.Unassigned `json:"orders,omitempty"`
	Shortage float64             `json:"shortage,omitzero"`
}

// newReport takes the game at the opening of each period, from the first.
func newReport(names []string, raw game.Game, first int, games []game.Game) *Report {
	g := games[0]
	least := g.LeastCore()
	r := &Report{Carriers: names, Separate: g.Separate(), Joint: g[g.All()], CoreEmpty: least > 0, LeastCore: LeastCore{least}}
	induced := raw.Induced()
	for _, s := range g.Coalitions() {
		c := Coalition{Members: members(names, s), Heuristic: raw[s], Cost: g[s]}
		if induced[s] < raw[s]-raw.Tolerance() {
			c.Breach = &Breach{Cost: induced[s]}
			for _, part := range partition(raw, induced, s) {
				c.Breach.Parts = append(c.Breach.Parts, members(names, part))
			}
		}
		r.Coalitions = append(r.Coalitions, c)
	}
	for t, rest := range games {
		cost := rest[g.All()]
		if t+1 < len(games) {
			cost -= games[t+1][g.All()]
		}
		r.Periods = append(r.Periods, Period{first + t, cost})
	}
	r.Allocations = sharing{names, first, games}.allocations()
	return r
}

// partition is the cheapest one of a coalition.
func partition(raw, induced game.Game, s game.Coalition) []game.Coalition {
	if induced[s] == raw[s] {
		return []game.Coalition{s}
	}
	part, _ := induced.BestSplit(s)
	return append(partition(raw, induced, part), partition(raw, induced, s^part)...)
}
