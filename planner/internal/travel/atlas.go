package travel

import "math"

// Atlas is a matrix that grows by a place at a time. A cell is written only
// once, so searches can go on reading earlier models while it grows.
type Atlas struct {
	table table
	used  int
	gaps  bool
}

// NewAtlas has room for so many places.
func NewAtlas(room int) *Atlas {
	size := room + 1
	cells := func() []float64 { return make([]float64, size*size) }
	return &Atlas{table: table{size: size, distanceFrom: cells(), distanceTo: cells(), timeFrom: cells(), timeTo: cells()}}
}

// Add makes the next index a place. leg measures between it and each earlier
// index, both ways; an infinite answer closes the leg.
func (a *Atlas) Add(leg func(from, to int) (distance, duration float64)) {
	t, added := &a.table, a.used
	for other := range added {
		for _, ends := range [...][2]int{{added, other}, {other, added}} {
			distance, duration := leg(ends[0], ends[1])
			if !(distance+duration < Never) || math.Min(distance, duration) < 0 {
				distance, duration, a.gaps = Never, Never, true
			}
			forth, back := (ends[0]+1)*t.size+ends[1]+1, (ends[1]+1)*t.size+ends[0]+1
			t.distanceFrom[forth], t.distanceTo[back], t.timeFrom[forth], t.timeTo[back] = distance, distance, duration, duration
		}
	}
	a.used++
}

// Leg returns what was added between two indices.
func (a *Atlas) Leg(from, to int) (distance, duration float64) {
	return a.table.leg(Place(from+1), Place(to+1), 1)
}

// Model measures between the places so far, as points made by [Index].
func (a *Atlas) Model() *Model { return &Model{kind: matrix, pace: 1, table: a.table, gaps: a.gaps} }
