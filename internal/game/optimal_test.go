package game

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// improvable reports whether some shift of the shares, with a sum of zero, lowers
// one of the linear functions and raises none. By Farkas's lemma there is none
// if the negated sum of the functions lies in their cone, give or take a
// multiple of the total. That is decided by least squares, with no simplex.
// It may also raise none of the limits, but to lower one is no improvement.
func improvable(functions, limits [][]float64) bool {
	n := len(functions[0])
	target := make([]float64, n)
	var rays [][]float64
	for k, f := range slices.Concat(functions, limits) {
		ray := slices.Clone(f)
		floats.AddConst(-floats.Sum(f)/float64(n), ray)
		floats.Scale(1/floats.Norm(ray, 2), ray)
		rays = append(rays, ray)
		if k < len(functions) {
			floats.Sub(target, ray)
		}
	}
	return !inCone(target, rays)
}

// inCone is Lawson and Hanson's least squares with no negative weight.
func inCone(target []float64, rays [][]float64) bool {
	var used [][]float64
	var weights []float64
	for range 1000 {
		residual := slices.Clone(target)
		for k, ray := range used {
			floats.AddScaled(residual, -weights[k], ray)
		}
		distance := floats.Norm(residual, 2)
		best := slices.MaxFunc(rays, func(a, b []float64) int { return cmp.Compare(floats.Dot(a, residual), floats.Dot(b, residual)) })
		if distance < 1e-8 || floats.Dot(best, residual) < 1e-7*distance {
			return distance < 1e-8
		}
		used, weights = append(used, best), append(weights, 0)
		for blocked := 0; blocked >= 0; {
			var free mat.VecDense
			if free.SolveVec(mat.NewDense(len(used), len(target), slices.Concat(used...)).T(), mat.NewVecDense(len(target), target)) != nil {
				return false
			}
			step := 1.0
			blocked = -1
			for k, w := range weights {
				if to := free.AtVec(k); to < 0 && w/(w-to) < step {
					blocked, step = k, w/(w-to)
				}
			}
			for k := range weights {
				weights[k] += step * (free.AtVec(k) - weights[k])
			}
			if blocked >= 0 {
				used, weights = slices.Delete(used, blocked, blocked+1), slices.Delete(weights, blocked, blocked+1)
			}
		}
	}
	return false
}

func indicator(s Coalition, players int) []float64 {
	f := make([]float64, players)
	for i := range s.Members() {
		f[i] = 1
	}
	return f
}

// gaining lists the coalitions that gain at least so much by leaving.
func gaining(g Game, shares []float64, least float64) (list [][]float64) {
	for s := Coalition(1); s < g.All(); s++ {
		if s.Sum(shares)-g[s] >= least-1e-8 {
			list = append(list, indicator(s, g.Players()))
		}
	}
	return list
}

// kohlberg is the criterion of the nucleolus: at every level, the coalitions
// that gain at least that much are a balanced collection.
func kohlberg(g Game, shares []float64) bool {
	var levels []float64
	for s := Coalition(1); s < g.All(); s++ {
		levels = append(levels, s.Sum(shares)-g[s])
	}
	slices.Sort(levels)
	for _, level := range slices.Backward(slices.Compact(levels)) {
		list := gaining(g, shares, level)
		if improvable(list, nil) {
			return false
		}
		// A balanced collection of full rank stays balanced whatever is added.
		var svd mat.SVD
		if svd.Factorize(mat.NewDense(len(list), g.Players(), slices.Concat(list...)), mat.SVDNone) && svd.Rank(1e-9) == g.Players() {
			break
		}
	}
	return true
}

func TestKohlbergRefusesOtherPointsOfTheLeastCore(t *testing.T) {
	if g := airport(12, 28, 30); !kohlberg(g, []float64{6, 11, 13}) || kohlberg(g, []float64{6, 10, 14}) {
		t.Error("the criterion does not tell the nucleolus from its neighbour")
	}
}

func TestOptimality(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	cores := 0
	const games = 150
	for i := range games {
		players := 2 + rng.IntN(5)
		if i < 6 {
			players = MaxPlayers
		}
		g := random(rng, players).Induced()
		nucleolus, least := g.Nucleolus(), g.LeastCore()
		if !kohlberg(g, nucleolus) {
			t.Fatalf("%v: %v is not the nucleolus", g, nucleolus)
		}
		// So its greatest gain is the least core's, and it is in the core if anything is.
		if gain := g.Strongest(nucleolus).Gain; !near([]float64{gain}, []float64{least}) || (gain > 0) != (least > 0) {
			t.Fatalf("%v: the least core is at %g, and the nucleolus at %g", g, least, gain)
		}
		shares, err := g.EqualProfit()
		if (err != nil) != (least > 0) {
			t.Fatalf("%v: the least core is at %g, and equal profit says %v", g, least, err)
		}
		if err != nil {
			continue
		}
		cores++
		if g.Strongest(shares).Gain > 0 {
			t.Fatalf("%v: equal profit, %v, is not in the core", g, shares)
		}
		if widest := widestDifferences(g, shares); len(widest) > 0 && improvable(widest, gaining(g, shares, 0)) {
			t.Fatalf("%v: the core has more equal savings than %v", g, shares)
		}
	}
	if cores < games/5 || cores > games*4/5 {
		t.Errorf("%d of %d games have a core, so one kind is hardly tested", cores, games)
	}
}

// widestDifferences lists, as functions of the shares, the greatest differences in relative savings.
func widestDifferences(g Game, shares []float64) (list [][]float64) {
	widest := math.Inf(-1)
	for i := range shares {
		for j := range shares {
			a, b := g[Alone(i)], g[Alone(j)]
			if i == j || a == 0 || b == 0 {
				continue
			}
			difference := shares[i]/a - shares[j]/b
			if difference > widest+1e-9 {
				widest, list = difference, nil
			}
			if difference >= widest-1e-9 {
				f := make([]float64, len(shares))
				f[i], f[j] = 1/a, -1/b
				list = append(list, f)
			}
		}
	}
	return list
}
