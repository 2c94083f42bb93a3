package travel

// Place is a point's number in a [Network].
type Place int32

// Anywhere is no distance from any place. It is the end of an open route.
const Anywhere Place = 0

// maxTable is the most places that get a table. A larger one misses the
// processor's cache so often that measuring each leg anew is as quick.
const maxTable = 2500

// Network holds the places of one problem.
type Network struct {
	model  *Model
	points []Point
	table  table
	clock  Clock
	// pace turns a distance, or a time in the table, into the least time.
	pace float64
}

// Network returns an empty network with room for so many places.
func (m *Model) Network(places int, clock Clock) *Network {
	n := &Network{model: m, points: make([]Point, 1, places+1), table: m.table, clock: clock, pace: m.pace}
	if n.Traffic() {
		n.pace /= m.fastest
	}
	return n
}

// Traffic reports whether speeds change over the day.
func (n *Network) Traffic() bool { return n.model.speeds != nil }

// Road returns the leg from a to b.
func (n *Network) Road(a, b Place) Road {
	m, r := n.model, Road{}
	if r.Distance, r.duration = n.Leg(a, b); m.speeds != nil && r.duration > 0 {
		r.duration, r.speeds, r.clock = r.duration*m.fastest, &m.speeds[0], &n.clock
		if m.classes != nil {
			r.speeds = &m.speeds[m.classes[int(a)*n.table.size+int(b)]]
		}
	}
	return r
}

// Add returns a point's place.
func (n *Network) Add(p Point) Place {
	if n.model.kind == matrix {
		return Place(p.x) + 1
	}
	n.points = append(n.points, p)
	return Place(len(n.points) - 1)
}

// Gaps reports whether some leg cannot be driven.
func (n *Network) Gaps() bool { return n.model.gaps }

// Triangular reports whether a detour is never a shortcut, rounding aside.
func (n *Network) Triangular() bool { return n.model.kind != matrix }

// Symmetric reports whether every leg is as long as its reverse.
func (n *Network) Symmetric() bool {
	return n.table.size == 0 || &n.table.distanceFrom[0] == &n.table.distanceTo[0]
}

// Tabulated returns a network with the same answers, looked up in a table if
// that repays its making over the given number of legs.
func (n *Network) Tabulated(legs int) *Network {
	size := len(n.points)
	if n.table.size > 0 || size > maxTable || legs < 4*size*size {
		return n
	}
	cells := make([]float64, size*size)
	for a := 1; a < size; a++ {
		for b := 1; b < size; b++ {
			cells[a*size+b] = n.model.measure(&n.points[a], &n.points[b])
		}
	}
	tabulated := *n
	tabulated.table = table{size: size, distanceFrom: cells, distanceTo: cells}
	return &tabulated
}

// Leg returns the distance from a to b, and the least time that takes.
func (n *Network) Leg(a, b Place) (distance, duration float64) {
	if n.table.size > 0 {
		return n.table.leg(a, b, n.pace)
	}
	distance = n.measure(a, b)
	return distance, distance * n.pace
}

// Distance returns the distance from a to b.
func (n *Network) Distance(a, b Place) float64 {
	if n.table.size > 0 {
		return n.table.distanceFrom[int(a)*n.table.size+int(b)]
	}
	return n.measure(a, b)
}

func (n *Network) measure(a, b Place) float64 {
	if a == Anywhere || b == Anywhere {
		return 0
	}
	return n.model.measure(&n.points[a], &n.points[b])
}

// Row holds the legs between one place and all others. Its methods are small
// enough to be inlined into the search's inner loops.
type Row struct {
	distances, times []float64
	pace             float64
	network          *Network
	place            Place
}

// Rows points from and to at the legs that leave and that reach a place.
func (n *Network) Rows(p Place, from, to *Row) {
	t := &n.table
	from.distances, from.times = t.row(t.distanceFrom, p), t.row(t.timeFrom, p)
	to.distances, to.times = t.row(t.distanceTo, p), t.row(t.timeTo, p)
	from.pace, from.network, from.place = n.pace, n, p
	to.pace, to.network, to.place = n.pace, n, p
}

// Distance returns the length of the leg to or from p.
func (r *Row) Distance(p Place) float64 {
	if uint(p) < uint(len(r.distances)) {
		return r.distances[p]
	}
	return r.measure(p)
}

//go:noinline
func (r *Row) measure(p Place) float64 { return r.network.measure(r.place, p) }

// Time returns the least duration of the leg to or from p, given its distance.
func (r *Row) Time(p Place, distance float64) float64 {
	if uint(p) < uint(len(r.times)) {
		distance = r.times[p]
	}
	return distance * r.pace
}
