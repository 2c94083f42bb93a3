package export

import (
	"math"

	"github.com/replan/replan/events"
)

// view fits a plan's locations into a panel, with north up.
type view struct {
	width, height float64
	globe         bool
	// anchor is a longitude within the plan, from which the others are counted the short way round.
	anchor float64
	// centre is in the plan's own units, and scale in pixels for each.
	centre, scale point
}

// viewOf takes a plan that has coordinates.
func viewOf(plan events.Plan, width float64) view {
	const padding = 32
	v := view{width: width, globe: GroundOf(plan) == Globe}
	low, high := point{math.Inf(1), math.Inf(1)}, point{math.Inf(-1), math.Inf(-1)}
	for l := range locations(plan) {
		p, ok := pointOf(l)
		if !ok {
			continue
		}
		if low[0] > high[0] {
			v.anchor = p[0]
		}
		p = v.unwrapped(p)
		low, high = point{min(low[0], p[0]), min(low[1], p[1])}, point{max(high[0], p[0]), max(high[1], p[1])}
	}
	v.centre = point{(low[0] + high[0]) / 2, (low[1] + high[1]) / 2}
	squeeze := 1.0
	if v.globe {
		squeeze = max(math.Cos(v.centre[1]*math.Pi/180), 0.01)
	}
	across, up := max((high[0]-low[0])*squeeze, 1e-9), max(high[1]-low[1], 1e-9)
	v.height = math.Round(width * min(max(up/across, 0.4), 0.8))
	scale := min((width-2*padding)/across, (v.height-2*padding)/up)
	v.scale = point{scale * squeeze, -scale}
	return v
}

func (v view) unwrapped(p point) point {
	if v.globe {
		p[0] = v.anchor + math.Remainder(p[0]-v.anchor, 360)
	}
	return p
}

func (v view) at(l events.Location) (_ point, ok bool) {
	p, ok := pointOf(l)
	p = v.unwrapped(p)
	return point{v.width/2 + (p[0]-v.centre[0])*v.scale[0], v.height/2 + (p[1]-v.centre[1])*v.scale[1]}, ok
}
