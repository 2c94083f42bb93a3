package formats

import (
	"fmt"
	"math"
)

// Metric is a rule for the length of a leg. Most are TSPLIB's, by its names.
type Metric string

// The metrics. All but the first three give whole numbers.
const (
	Exact     Metric = "EXACT"     // on the plane, unrounded
	Truncated Metric = "TRUNCATED" // on the plane, cut to one decimal
	Explicit  Metric = "EXPLICIT"
	Euc2D     Metric = "EUC_2D"
	Euc3D     Metric = "EUC_3D"
	Man2D     Metric = "MAN_2D"
	Man3D     Metric = "MAN_3D"
	Max2D     Metric = "MAX_2D"
	Max3D     Metric = "MAX_3D"
	Ceil2D    Metric = "CEIL_2D"
	ATT       Metric = "ATT"
	Geo       Metric = "GEO"
	XRay1     Metric = "XRAY1"
	XRay2     Metric = "XRAY2"
)

// maxMatrix is the most nodes for which a matrix is computed: it takes 800 MB.
const maxMatrix = 10_000

// Distance is the length of the leg from node i to node j, and its duration.
func (in *Instance) Distance(i, j int) float64 {
	if i == j {
		return 0
	}
	if in.Metric == Explicit {
		return in.Weights[i][j]
	}
	a, b := &in.Nodes[i], &in.Nodes[j]
	dx, dy, dz := math.Abs(a.X-b.X), math.Abs(a.Y-b.Y), math.Abs(a.Z-b.Z)
	// Not math.Hypot, which can miss a whole number and so round the wrong way.
	square := dx*dx + dy*dy + dz*dz
	switch in.Metric {
	case Truncated:
		return math.Floor(10*math.Sqrt(square)) / 10
	case Euc2D, Euc3D:
		return math.Round(math.Sqrt(square))
	case Ceil2D:
		return math.Ceil(math.Sqrt(square))
	case ATT:
		return math.Ceil(math.Sqrt(square / 10))
	case Man2D, Man3D:
		return math.Round(dx + dy + dz)
	case Max2D, Max3D:
		return math.Round(max(dx, dy, dz))
	case Geo:
		return geoDistance(a, b)
	case XRay1:
		return math.Round(100 * max(turn(dx), dy, dz))
	case XRay2:
		return math.Round(100 * max(turn(dx)/1.25, dy/1.5, dz/1.15))
	default:
		return math.Sqrt(square)
	}
}

// turn is the shorter way round for a diffractometer's first motor. The
// slowest of its three motors sets an XRAY distance.
func turn(degrees float64) float64 { return min(degrees, math.Abs(degrees-360)) }

// geoDistance keeps TSPLIB's short pi, on which its optimal values depend.
func geoDistance(a, b *Node) float64 {
	const pi, radius = 3.141592, 6378.388
	radians := func(x float64) float64 { return pi * geoDegrees(x) / 180 }
	q1 := math.Cos(radians(a.Y) - radians(b.Y))
	q2 := math.Cos(radians(a.X) - radians(b.X))
	q3 := math.Cos(radians(a.X) + radians(b.X))
	cosine := ((1+q1)*q2 - (1-q1)*q3) / 2
	return math.Floor(radius*math.Acos(max(-1, min(cosine, 1))) + 1)
}

// geoDegrees reads TSPLIB's DDD.MM, degrees and minutes.
func geoDegrees(x float64) float64 {
	degrees, minutes := math.Modf(x)
	return degrees + 5*minutes/3
}

// matrix returns every leg. The caller may not change it.
func (in *Instance) matrix() ([][]float64, error) {
	if in.Metric == Explicit {
		return in.Weights, nil
	}
	n := len(in.Nodes)
	if n > maxMatrix {
		return nil, fmt.Errorf("this needs a full matrix, which is limited to %d nodes; the instance has %d", maxMatrix, n)
	}
	m := rows(make([]float64, n*n), n)
	for i := range n {
		for j := range i {
			d := in.Distance(i, j)
			m[i][j], m[j][i] = d, d
		}
	}
	return m, nil
}
