// Package travel answers how far apart places are, and how long the leg takes.
package travel

import "math"

// Never is the distance and duration of a leg that cannot be driven. It is
// finite so that differences of legs stay numbers.
const Never = 1e18

const earthRadius = 6371008.8 // the mean radius, in metres

type kind uint8

const (
	plane kind = iota
	sphere
	matrix
)

// Model is one way to measure legs. It never changes, so goroutines may share it.
type Model struct {
	kind     kind
	pace     float64 // seconds per unit of distance
	scale    float64 // the sphere's diameter times the detour, or ten to the decimals kept
	rounding Rounding
	table    table
	gaps     bool

	// With traffic, speeds is by class and fastest is the greatest factor.
	speeds  []speeds
	classes []uint8
	fastest float64
}

// Rounding is the direction in which plane distances are rounded.
type Rounding uint8

// The directions of rounding.
const (
	Exact Rounding = iota
	Nearest
	Up
	Down
)

// Plane measures straight lines between points made by [XY].
func Plane(speed float64, rounding Rounding, decimals int) *Model {
	return &Model{kind: plane, pace: 1 / speed, rounding: rounding, scale: math.Pow10(decimals)}
}

// Geodesic measures great circles between points made by [LatLon].
func Geodesic(speed, detour float64) *Model {
	return &Model{kind: sphere, pace: 1 / speed, scale: 2 * earthRadius * detour}
}

// Matrix looks up legs between points made by [Index]. An infinite cell in
// either matrix closes the leg. distances may be nil, and then equals durations.
func Matrix(durations, distances [][]float64) *Model {
	m := &Model{kind: matrix, pace: 1}
	lengths := durations
	if distances != nil {
		lengths = distances
	}
	cells := func(values [][]float64) []float64 {
		size := len(values) + 1 // the first row and column are Anywhere
		flat := make([]float64, size*size)
		for i, row := range values {
			for j, value := range row {
				switch {
				case i == j: // staying put is no leg, whatever the diagonal says
					value = 0
				case math.IsInf(durations[i][j]+lengths[i][j], 1):
					value, m.gaps = Never, true
				}
				flat[(i+1)*size+j+1] = value
			}
		}
		return flat
	}
	m.table = table{size: len(durations) + 1, distanceFrom: cells(lengths)}
	m.table.distanceTo = transpose(m.table.distanceFrom, m.table.size)
	if distances != nil {
		m.table.timeFrom = cells(durations)
		m.table.timeTo = transpose(m.table.timeFrom, m.table.size)
	}
	return m
}

// Point is a location made ready for measuring.
type Point struct{ x, y, z float64 }

// XY is a point on the plane.
func XY(x, y float64) Point { return Point{x: x, y: y} }

// LatLon is a point on the globe. As a unit vector it needs no trigonometry per leg.
func LatLon(lat, lon float64) Point {
	sinLat, cosLat := math.Sincos(lat * math.Pi / 180)
	sinLon, cosLon := math.Sincos(lon * math.Pi / 180)
	return Point{cosLat * cosLon, cosLat * sinLon, sinLat}
}

// Index is a row and column of a matrix.
func Index(i int) Point { return Point{x: float64(i)} }

// Leg returns the distance and duration between two points of a plane or the globe, without traffic.
func (m *Model) Leg(a, b Point) (distance, duration float64) {
	distance = m.measure(&a, &b)
	return distance, distance * m.pace
}

func (m *Model) measure(a, b *Point) float64 {
	dx, dy, dz := a.x-b.x, a.y-b.y, a.z-b.z
	d := math.Sqrt(dx*dx + dy*dy + dz*dz)
	if m.kind == sphere {
		if h := d / 2; h < 0.01 { // within 127 km three terms of the arcsine are exact to a nanometre
			return m.scale * h * (1 + h*h*(1.0/6+h*h*(3.0/40)))
		}
		return m.scale * math.Asin(min(d/2, 1))
	}
	switch m.rounding {
	case Nearest:
		return math.Floor(d*m.scale+0.5) / m.scale
	case Up:
		return math.Ceil(d*m.scale) / m.scale
	case Down:
		return math.Floor(d*m.scale) / m.scale
	default:
		return d
	}
}
