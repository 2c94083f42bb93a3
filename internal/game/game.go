// Package game divides a joint cost between players, by the rules of
// cooperative game theory. It knows nothing of vehicles.
package game

import (
	"iter"
	"math"
	"math/bits"
	"slices"
)

// MaxPlayers bounds a game, whose coalitions double with each player.
const MaxPlayers = 10

// Coalition is a set of players, with bit i for player i.
type Coalition uint

// Alone is the coalition of one player.
func Alone(player int) Coalition { return 1 << player }

// Size counts the members.
func (s Coalition) Size() int { return bits.OnesCount(uint(s)) }

// Has reports whether a player is a member.
func (s Coalition) Has(player int) bool { return s&Alone(player) != 0 }

// Members yields the players in rising order.
func (s Coalition) Members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := s; rest != 0; rest ^= Alone(rest.first()) {
			if !yield(rest.first()) {
				return
			}
		}
	}
}

// first is the lowest member.
func (s Coalition) first() int { return bits.TrailingZeros(uint(s)) }

// Sum adds up the members' amounts.
func (s Coalition) Sum(amounts []float64) (total float64) {
	for i := range s.Members() {
		total += amounts[i]
	}
	return total
}

// Game is what each [Coalition] pays on its own. The empty one pays nothing.
type Game []float64

// New returns a game in which everything is free.
func New(players int) Game { return make(Game, 1<<players) }

// All is the coalition of every player.
func (g Game) All() Coalition { return Coalition(len(g) - 1) }

// Players counts them.
func (g Game) Players() int { return g.All().Size() }

// Coalitions lists all but the empty one, by rising size and then by their members.
func (g Game) Coalitions() []Coalition {
	list := make([]Coalition, len(g)-1)
	for i := range list {
		list[i] = Coalition(i + 1)
	}
	slices.SortFunc(list, func(a, b Coalition) int {
		switch {
		case a.Size() != b.Size() || a == b:
			return a.Size() - b.Size()
		case a.Has((a ^ b).first()):
			return -1
		}
		return 1
	})
	return list
}

// Separate is what the players pay if none cooperates.
func (g Game) Separate() (total float64) {
	for i := range g.Players() {
		total += g[Alone(i)]
	}
	return total
}

// BestSplit finds the cheapest way to part a coalition in two, and returns the
// part with its first member. A single player's costs +Inf.
func (g Game) BestSplit(s Coalition) (part Coalition, cost float64) {
	cost = math.Inf(1)
	for l := (s - 1) & s; l != 0; l = (l - 1) & s { // each subset but s and the empty one
		if c := g[l] + g[s^l]; l.Has(s.first()) && c < cost {
			part, cost = l, c
		}
	}
	return part, cost
}

// Induced is the game after direct coalition induction: no coalition pays more
// than its parts would, since it is free to work as they do.
func (g Game) Induced() Game {
	induced := slices.Clone(g)
	for s := range induced { // a part's number is lower than the whole's
		_, split := induced.BestSplit(Coalition(s))
		induced[s] = min(induced[s], split)
	}
	return induced
}

// Tolerance is the greatest amount that is put down to rounding.
func (g Game) Tolerance() float64 { return 1e-11 * g.scale() }

func (g Game) scale() (largest float64) {
	for _, cost := range g {
		if !math.IsInf(cost, 1) {
			largest = max(largest, math.Abs(cost))
		}
	}
	return largest
}

// Objection is a coalition's reason to leave.
type Objection struct {
	Coalition Coalition
	// Gain is how much less it would pay on its own. It is negative if it would pay more.
	Gain float64
}

// Strongest finds the coalition, short of all players, with most reason to
// leave; the smallest, of equals. The shares are in the core unless it gains.
// One that costs +Inf cannot leave, and if none can the result is zero.
func (g Game) Strongest(shares []float64) (strongest Objection) {
	tolerance := g.Tolerance()
	for _, s := range g.Coalitions() {
		gain := s.Sum(shares) - g[s]
		if math.Abs(gain) <= tolerance {
			gain = 0
		}
		if s != g.All() && !math.IsInf(gain, -1) && (strongest.Coalition == 0 || gain > strongest.Gain+tolerance || gain > 0 && strongest.Gain <= 0) {
			strongest = Objection{s, gain}
		}
	}
	return strongest
}
