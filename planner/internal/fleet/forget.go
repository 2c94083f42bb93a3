package fleet

import "slices"

// What a vehicle reports is kept only so far back.
const (
	// keptTrails covers the routes that an owner may have died before publishing.
	keptTrails = 3
	// keptGuesses is how many stretches of a route wait for OSRM. Older ones keep their estimates.
	keptGuesses = 256
	// surveyedGuesses is how many of a fleet's are charted at a time, as a chart grows with their square.
	surveyedGuesses = 500
	// keptRests is several times the breaks that a vehicle can have.
	keptRests = 64
)

// forgetTrails lets go of the routes of past periods while a history is folded
// again. After that the revisions do, once they have published them.
func (f *Fleet) forgetTrails(v *vehicle) {
	if f.restored || f.last.Revision > 0 {
		return
	}
	for len(v.trails) > keptTrails && v.trails[0].period < f.period {
		v.trails = slices.Delete(v.trails, 0, 1)
	}
}

// tail returns the end of a list, of at most the given length.
func tail[T any](list []T, most int) []T { return list[max(len(list)-most, 0):] }
