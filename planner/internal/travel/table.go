package travel

import "slices"

// table holds every leg twice, by origin and by destination, so that all legs
// of one place lie together in memory. Symmetric tables share their cells, and
// the times are nil where they are in proportion to the distances.
type table struct {
	size                     int
	distanceFrom, distanceTo []float64
	timeFrom, timeTo         []float64
}

func (t *table) leg(a, b Place, pace float64) (distance, duration float64) {
	cell := int(a)*t.size + int(b)
	if t.timeFrom == nil {
		return t.distanceFrom[cell], t.distanceFrom[cell] * pace
	}
	return t.distanceFrom[cell], t.timeFrom[cell] * pace
}

func (t *table) row(cells []float64, p Place) []float64 {
	if cells == nil {
		return nil
	}
	return cells[int(p)*t.size:][:t.size]
}

// transpose returns cells itself if that is symmetric.
func transpose(cells []float64, size int) []float64 {
	flipped := make([]float64, len(cells))
	for i := range size {
		for j, cell := range cells[i*size:][:size] {
			flipped[j*size+i] = cell
		}
	}
	if slices.Equal(cells, flipped) {
		return cells
	}
	return flipped
}
