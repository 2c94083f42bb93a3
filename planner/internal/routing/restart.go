package routing

import (
	"context"
	"slices"
)

// Restart is [Improve] from a new first plan, which keeps only the pinned jobs of the given one.
func Restart(ctx context.Context, p *Problem, plan Plan, opts Options) Result {
	trial := p.clone()
	return Improve(ctx, trial, Repair(trial, p.pinnedOnly(plan)).Plan, opts)
}

// pinnedOnly is the part of a plan that cannot move to another vehicle.
func (p *Problem) pinnedOnly(plan Plan) Plan {
	pinned := make(Plan, len(plan))
	for v, stops := range plan {
		for _, stop := range stops {
			if p.Jobs[stop.Job()].Pinned {
				pinned[v] = append(pinned[v], stop)
			}
		}
	}
	return pinned
}

// clone copies what Repair may change.
func (p *Problem) clone() *Problem {
	c := *p
	c.Vehicles, c.Jobs = slices.Clone(p.Vehicles), slices.Clone(p.Jobs)
	return &c
}
