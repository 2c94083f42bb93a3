package fleet

import (
	"math"
	"slices"

	"github.com/replan/replan/events"
)

// amount is one dimension of a load.
func amount(l events.Load, dimension int, fallback float64) float64 {
	if dimension >= len(l) {
		return fallback
	}
	return l[dimension]
}

// unlimited is a capacity that loads can still be added to.
const unlimited = math.MaxFloat64 / 4

// addLoad adds l to total, or with a sign of -1 takes it away.
func addLoad(total, l events.Load, sign float64) {
	for k := range min(len(total), len(l)) {
		total[k] += sign * l[k]
	}
}

// tidy hides the rounding errors of sums: 0.1 + 0.2 is 0.3.
func tidy(load float64) float64 {
	if load < 1e6 {
		return max(math.Round(load*1e9)/1e9, 0)
	}
	return load
}

// excess is by how much a load is over a capacity, in the dimension where that is most.
func excess(load, capacity events.Load) float64 {
	most := 0.0
	for k, limit := range capacity {
		if over := amount(load, k, 0) - limit; over > 1e-8*max(limit, 1) {
			most = max(most, tidy(over))
		}
	}
	return most
}

// aboard sums a vehicle's cargo.
func (f *Fleet) aboard(v *vehicle) events.Load {
	total := make(events.Load, f.dimensions)
	for _, o := range v.cargo {
		addLoad(total, o.Load, 1)
	}
	for k := range total {
		total[k] = tidy(total[k])
	}
	return total
}

// none reports whether a load says nothing of dimensions, as a bare 0 does not.
func none(l events.Load) bool { return len(l) == 0 || len(l) == 1 && l[0] == 0 }

// checkDimensions refuses a load whose dimensions differ from those of any
// vehicle or open order but the one that it is for.
func (f *Fleet) checkDimensions(field string, l events.Load, v *vehicle, o *order) *events.Error {
	if none(l) || len(l) == f.dimensions {
		return nil
	}
	if slices.ContainsFunc(f.vehicles, func(other *vehicle) bool { return other != v && !other.removed && !none(other.Capacity) }) ||
		slices.ContainsFunc(f.orders, func(other *order) bool { return other != o && other.stage != finished && !none(other.Load) }) {
		return refuse(events.Invalid, field, "has %d dimensions, and the fleet's loads have %d", len(l), f.dimensions)
	}
	return nil
}

func (f *Fleet) noteDimensions(l events.Load) {
	if !none(l) {
		f.dimensions = len(l)
	}
}
