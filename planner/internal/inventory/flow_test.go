package inventory

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

// program is a linear program in equations over variables that are at least 0.
type program struct {
	costs  []float64
	rows   []map[int]float64
	bounds []float64
	// basis has a variable for each row, which together solve them.
	basis []int
}

func (p *program) variable(cost float64) int {
	p.costs = append(p.costs, cost)
	return len(p.costs) - 1
}

func (p *program) equal(row map[int]float64, bound float64, basic int) {
	p.rows, p.bounds, p.basis = append(p.rows, row), append(p.bounds, bound), append(p.basis, basic)
}

// atMost gives the slack a cost.
func (p *program) atMost(row map[int]float64, bound, cost float64) {
	slack := p.variable(cost)
	row[slack] = 1
	p.equal(row, bound, slack)
}

func (p *program) solve() (float64, error) {
	a := mat.NewDense(len(p.rows), len(p.costs), nil)
	for i, row := range p.rows {
		for j, factor := range row {
			a.Set(i, j, factor)
		}
	}
	least, _, err := lp.Simplex(p.costs, a, p.bounds, 1e-9, p.basis)
	return least, err
}

// lostPrice is that of a unit of shortage in the program, and above anything that it could save.
const lostPrice = 1e4

// quantityProgram chooses the quantities of a plan's visits, for sites without a min.
func quantityProgram(p *Problem, plan Plan) (lin *program, travel float64) {
	lin = &program{}
	quantities, drawn := map[[2]int]int{}, map[[2]int][]int{}
	for i, trip := range p.Trips {
		load, sites := map[int]float64{}, []int{}
		for _, d := range plan[i] {
			q, from := lin.variable(0), [2]int{trip.Depot, trip.Period}
			quantities[[2]int{d.Site, trip.Period}], drawn[from], load[q], sites = q, append(drawn[from], q), 1, append(sites, d.Site)
		}
		lin.atMost(load, p.Roads.Vehicles[i].Capacity, 0)
		travel += p.tripCost(i, sites)
	}
	for i, s := range p.Sites {
		before, opening, idle := -1, s.Level, s.Level
		for period, demand := range s.Demand {
			level, lost := lin.variable(s.Holding), lin.variable(lostPrice)
			balance, full := map[int]float64{level: -1, lost: 1}, map[int]float64{}
			if q, visited := quantities[[2]int{i, period}]; visited {
				balance[q], full[q] = 1, 1
			}
			if before >= 0 {
				balance[before], full[before] = 1, 1
			}
			basic := level
			if idle < demand {
				basic = lost
			}
			lin.equal(balance, demand-opening, basic)
			lin.atMost(full, s.Max-opening, 0)
			before, opening, idle = level, 0, max(idle-demand, 0)
		}
	}
	for i, d := range p.Depots {
		for period := 0; period < p.Periods && d.Level < inf; period++ {
			sum := map[int]float64{}
			for earlier := range period + 1 {
				for _, q := range drawn[[2]int{i, earlier}] {
					sum[q] = 1
				}
			}
			lin.atMost(sum, d.Level+d.Production*float64(period+1), d.Holding)
		}
	}
	return lin, travel
}

// The plans have random visits and quantities, which the flow has to put right.
func TestQuantitiesAreThoseOfALinearProgram(t *testing.T) {
	for seed := range 300 {
		r := newRandom(uint64(seed), 0)
		p := randomProblem(r, shape{sites: 1 + r.IntN(6), periods: 1 + r.IntN(4), vehicles: 1 + r.IntN(3), scale: 10, whole: seed%2 == 0})
		plan := make(Plan, len(p.Trips))
		for i := range plan {
			for site := range p.Sites {
				if r.IntN(2) == 0 {
					plan[i] = append(plan[i], Delivery{site, float64(1 + r.IntN(20))})
				}
			}
		}
		s := newSolution(newModel(p), r)
		s.load(plan)
		plan = s.result().Plan
		got := judge(t, seed, p, plan)
		program, travel := quantityProgram(p, plan)
		want, err := program.solve()
		if err != nil || math.Abs(got.cost+lostPrice*got.shortage-travel-want) > 1e-5 {
			t.Errorf("seed %d: %+v with travel of %g, and the program has %g (%v)", seed, got, travel, want, err)
		}
	}
}
