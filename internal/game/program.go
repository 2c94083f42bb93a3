package game

import (
	"math/big"
	"slices"
)

// form is an affine function: a coefficient for each variable, then a constant.
type form []big.Rat

func newForm(variables int) form { return make(form, variables+1) }

func (f form) constant() *big.Rat { return &f[len(f)-1] }

// leading is the first variable on which f depends, or -1.
func (f form) leading() int {
	for i := range len(f) - 1 {
		if f[i].Sign() != 0 {
			return i
		}
	}
	return -1
}

func (f form) clone() form {
	c := make(form, len(f))
	for i := range f {
		c[i].Set(&f[i])
	}
	return c
}

// subtract takes a multiple of another form from f.
func (f form) subtract(factor *big.Rat, other form) {
	var term big.Rat
	for i := 0; i < len(f) && factor.Sign() != 0; i++ {
		if other[i].Sign() != 0 {
			f[i].Sub(&f[i], term.Mul(factor, &other[i]))
		}
	}
}

func (f form) divide(by *big.Rat) {
	inverse := new(big.Rat).Inv(by)
	for i := range f {
		f[i].Mul(&f[i], inverse)
	}
}

// program narrows a set of points down by equations, until one is left.
type program struct {
	variables int
	// equations are zero. Each leads with a 1, in a variable that later ones lack.
	equations []form
	// limits are at most zero.
	limits []form
	bound  *big.Rat
}

func newProgram(variables int, bound *big.Rat) *program {
	return &program{variables: variables, bound: bound}
}

// reduce rewrites f in the variables that are still free.
func (p *program) reduce(f form) {
	var factor big.Rat
	for _, e := range p.equations {
		f.subtract(factor.Set(&f[e.leading()]), e)
	}
}

// fix requires f to be zero, unless the equations have settled its value.
func (p *program) fix(f form) {
	p.reduce(f)
	if f.leading() >= 0 {
		f.divide(&f[f.leading()])
		p.equations = append(p.equations, f)
	}
}

// open reduces forms, and keeps those whose value is not settled.
func (p *program) open(forms []form) []form {
	return slices.DeleteFunc(forms, func(f form) bool {
		p.reduce(f)
		return f.leading() < 0
	})
}

// level minimises the greatest goal, then the next greatest, and so on. It
// fixes only what the dual proves to bind at every optimum: to fix all that
// binds at the one found is the usual way to get a nucleolus wrong.
func (p *program) level(goals []form) {
	for len(p.equations) < p.variables {
		goals, p.limits = p.open(goals), p.open(p.limits)
		if len(goals) == 0 {
			return
		}
		_, binding := minimax(goals, p.limits, p.bound)
		for _, f := range binding {
			p.fix(f)
		}
	}
}

// solution is the point that is left.
func (p *program) solution() []float64 {
	point := make([]float64, p.variables)
	for i := range point {
		f := newForm(p.variables)
		f[i].SetInt64(1)
		p.reduce(f)
		point[i], _ = f.constant().Float64()
	}
	return point
}
