package planner

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/replan/replan/internal/store"
)

func TestSpreadIsEvenAndMovesNoMoreThanItMust(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	const limit = 150
	owners, replicas := map[string]store.Owner{}, []string{"first"}
	for step := range 300 {
		unlisted, orphans := map[string]store.Owner{}, 0
		joins := random.IntN(3) == 0
		switch {
		case joins:
			replicas = append(replicas, fmt.Sprint("r", step))
		case random.IntN(2) == 0 && len(replicas) > 1:
			replicas = replicas[1:]
		default:
			for n := range random.IntN(5) {
				unlisted[fmt.Sprintf("f%d-%d", step, n)] = store.Owner{}
			}
		}
		for _, owner := range owners {
			if !slices.Contains(replicas, owner.Replica) {
				orphans++
			}
		}
		if uneasy := spread(owners, unlisted, replicas, limit, false); len(uneasy) != len(unlisted) {
			t.Fatalf("step %d: before it is calm, %d new fleets cause %v", step, len(unlisted), uneasy)
		}
		changes, want := spread(owners, unlisted, replicas, limit, true), len(unlisted)+orphans
		if maps.Copy(owners, changes); joins {
			want = len(owners) / len(replicas)
		}
		loads, admitted := make([]int, len(replicas)), 0
		for _, owner := range owners {
			if loads[slices.Index(replicas, owner.Replica)]++; !owner.Surplus {
				admitted++
			}
		}
		if len(changes) != want || slices.Max(loads)-slices.Min(loads) > 1 || admitted != min(len(owners), limit) {
			t.Fatalf("step %d: %d changes, want %d, give loads of %v, and admit %d", step, len(changes), want, loads, admitted)
		}
	}
}
