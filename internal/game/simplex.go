package game

import (
	"math/big"
	"slices"
)

// minimax finds the least that the greatest goal can be while no limit is above
// zero, and forms that are zero at every such point. The limits must be
// feasible, and no variable or goal may reach ±bound at an optimum.
//
// Games are as degenerate as linear programs get, and a simplex in floating
// point stalls on them or calls them singular. So this one is exact, and breaks
// ties lexicographically, which rules out cycles. It works on the dual, whose
// basis has only a row for each variable and one for the level.
func minimax(goals, limits []form, bound *big.Rat) (level *big.Rat, binding []form) {
	d := newDual(goals, limits, bound)
	for k := d.violated(); k >= 0; k = d.violated() {
		d.enter(k)
	}
	level = &d.prices[d.last]
	for row, k := range d.basis {
		if k >= 0 && d.inverse[row][d.last].Sign() > 0 {
			f := d.columns[k].clone()
			if k < d.goals {
				f.constant().Sub(f.constant(), level)
			}
			binding = append(binding, f)
		}
	}
	return level, binding
}

// dual weighs the columns so that their coefficients cancel, the goals' weights
// add up to 1, and the sum of their constants is greatest.
type dual struct {
	// columns has the goals first. rough is the same in floating point.
	columns []form
	rough   [][]float64
	goals   int
	// last is the row of the level.
	last int
	// basis has each row's column, or -1 for the bound with which it began.
	basis []int
	// inverse is that of the basis. Its last column is the weights.
	inverse []form
	// prices are the variables, negated, and then the level.
	prices form
}

func newDual(goals, limits []form, bound *big.Rat) *dual {
	last := len(goals[0]) - 1
	d := &dual{columns: slices.Concat(goals, limits), goals: len(goals), last: last, prices: newForm(last)}
	for row := range d.prices {
		d.prices[row].Neg(bound)
		d.basis, d.inverse = append(d.basis, -1), append(d.inverse, newForm(last))
		d.inverse[row][row].SetInt64(1)
	}
	for _, f := range d.columns {
		d.rough = append(d.rough, f.rounded())
	}
	return d
}

func (f form) rounded() []float64 {
	values := make([]float64, len(f))
	for i := range f {
		if f[i].Sign() != 0 {
			values[i], _ = f[i].Float64()
		}
	}
	return values
}

// times multiplies a row by column k.
func (d *dual) times(row form, k int) *big.Rat {
	var sum, term big.Rat
	for i := range d.last {
		if a := &d.columns[k][i]; a.Sign() != 0 {
			sum.Add(&sum, term.Mul(&row[i], a))
		}
	}
	if k < d.goals {
		sum.Add(&sum, &row[d.last])
	}
	return &sum
}

// excess is how far a goal is above the level, or a limit above zero.
func (d *dual) excess(k int) *big.Rat {
	priced := d.times(d.prices, k)
	return priced.Sub(d.columns[k].constant(), priced)
}

// violated returns a column with an excess, or -1. Floating point only suggests
// which to try first.
func (d *dual) violated() int {
	prices, likely, most := d.prices.rounded(), 0, 0.0
	for k, column := range d.rough {
		excess := column[d.last]
		for i, a := range column[:d.last] {
			excess -= a * prices[i]
		}
		if k < d.goals {
			excess -= prices[d.last]
		}
		if excess > most {
			likely, most = k, excess
		}
	}
	for i := range d.columns {
		if k := (likely + i) % len(d.columns); d.excess(k).Sign() > 0 {
			return k
		}
	}
	return -1
}

// enter brings column k into the basis.
func (d *dual) enter(k int) {
	steps, pivot := make([]*big.Rat, len(d.basis)), -1
	for row := range steps {
		steps[row] = d.times(d.inverse[row], k)
		if steps[row].Sign() > 0 && (pivot < 0 || leavesFirst(d.inverse[row], steps[row], d.inverse[pivot], steps[pivot])) {
			pivot = row
		}
	}
	excess := d.excess(k)
	d.basis[pivot] = k
	d.inverse[pivot].divide(steps[pivot])
	for row := range steps {
		if row != pivot {
			d.inverse[row].subtract(steps[row], d.inverse[pivot])
		}
	}
	d.prices.subtract(excess.Neg(excess), d.inverse[pivot])
}

// leavesFirst is the lexicographic ratio test, which begins with the weights.
func leavesFirst(a form, stepA *big.Rat, b form, stepB *big.Rat) bool {
	var left, right big.Rat
	for i := len(a) - 1; i >= 0; i-- {
		if order := left.Mul(&a[i], stepB).Cmp(right.Mul(&b[i], stepA)); order != 0 {
			return order < 0
		}
	}
	return false
}
