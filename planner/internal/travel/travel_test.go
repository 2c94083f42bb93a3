package travel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestLegs(t *testing.T) {
	for name, c := range map[string]struct {
		model              *Model
		a, b               Point
		distance, duration float64
	}{
		"plane":     {Plane(2, Exact, 0), XY(0, 0), XY(1, 1), math.Sqrt2, math.Sqrt2 / 2},
		"nearest":   {Plane(1, Nearest, 0), XY(0, 0), XY(2, 2), 3, 3},
		"up":        {Plane(1, Up, 0), XY(0, 0), XY(1, 1), 2, 2},
		"down":      {Plane(1, Down, 1), XY(0, 0), XY(2, 2), 2.8, 2.8},
		"a degree":  {Geodesic(10, 2), LatLon(50, 10), LatLon(51, 10), 2 * earthRadius * math.Pi / 180, earthRadius * math.Pi / 900},
		"antipodes": {Geodesic(1, 1), LatLon(0, -90), LatLon(0, 90), earthRadius * math.Pi, earthRadius * math.Pi},
		"date line": {Geodesic(1, 1), LatLon(0, 179.5), LatLon(0, -179.5), earthRadius * math.Pi / 180, earthRadius * math.Pi / 180},
		"matrix":    {Matrix([][]float64{{0, 1}, {2, 0}}, [][]float64{{0, 3}, {4, 0}}), Index(1), Index(0), 4, 2},
		"no road":   {Matrix([][]float64{{0, 1}, {2, 0}}, [][]float64{{0, math.Inf(1)}, {4, 0}}), Index(0), Index(1), Never, Never},
	} {
		measured := c.model.Network(2, Clock{})
		a, b := measured.Add(c.a), measured.Add(c.b)
		for _, n := range []*Network{measured, measured.Tabulated(math.MaxInt)} {
			var from, to Row
			n.Rows(b, &from, &to)
			distance, duration := n.Leg(a, b)
			if math.Abs(distance-c.distance)+math.Abs(duration-c.duration) > 1e-5 || to.Distance(a) != distance || to.Time(a, distance) != duration {
				t.Errorf("%s: got %v m and %v s, want %v and %v", name, distance, duration, c.distance, c.duration)
			}
			if n.Distance(a, Anywhere) != 0 {
				t.Errorf("%s: Anywhere is far", name)
			}
		}
	}
}

func TestLeavingLaterNeverArrivesEarlier(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		var steps []Step
		for range random.IntN(6) {
			steps = append(steps, Step{day * random.Float64(), 0.1 + 2*random.Float64()})
		}
		clock := Clock{Offset: day * random.Float64(), Jump: 3600 * float64(random.IntN(3)-1), At: day * random.Float64()}
		n := Plane(1, Exact, 0).WithTraffic([][]Step{steps}, nil).Network(2, clock)
		a, b := n.Add(XY(0, 0)), n.Add(XY(0, 2*day*math.Pow(random.Float64(), 4)))
		road, before := n.Road(a, b), math.Inf(-1)
		_, least := n.Leg(a, b)
		for leave := -1000.0; leave < 2*day; leave += 5000 * random.Float64() {
			arrival := road.Arrive(leave)
			if arrival < before || arrival < leave+least-1e-6 || math.Abs(road.Leave(arrival)-leave) > 1e-4 {
				t.Fatalf("%v, %+v: leaving at %v arrives at %v, after %v; back: %v", steps, clock, leave, arrival, before, road.Leave(arrival))
			}
			before = arrival
		}
	}
}
