package vroom

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/replan/replan/events"
)

// slack is how far past a window's end a start may be, as it may in a plan.
const slack = 0.01

// trip is a vehicle's stops in the order of the plan. It is timed anew by
// VROOM's rules: a vehicle waits on arrival, takes every break, and may take one on the road.
type trip struct {
	*vehicle
	stops []*stop
	// legs has one to each stop, and one to the end.
	legs []leg
}

// call is a stop, a break or the end, with all that came before.
type call struct {
	before *call
	// Both are nil at the start and at the end.
	stop *stop
	rest *Break

	arrival, start float64
	setup, service uint64
	// driven is the part of a leg since the call before.
	driven leg
}

func (c *call) finish() float64 { return c.start + float64(c.setup) + float64(c.service) }

func (p *Problem) trip(v *vehicle, stops []*stop) trip {
	t, measure, at := trip{vehicle: v, stops: stops}, p.legs(v.way), v.start
	for _, s := range stops {
		t.legs, at = append(t.legs, measure(at, s.at)), s.at
	}
	t.legs = append(t.legs, measure(at, v.end))
	return t
}

// timetable sets out as late as still gives the earliest end. A plan spares a
// route the breaks whose windows close before it sets out, and missed counts
// those that then find no room. There are no calls if the stops themselves cannot be timed.
func (t trip) timetable() (calls []*call, missed int) {
	opens := float64(t.window()[0])
	all := slices.SortedStableFunc(slices.Values(t.Breaks), func(a, b Break) int {
		return cmp.Compare(opening(a.TimeWindows, opens), opening(b.TimeWindows, opens))
	})
	for ; missed <= len(all); missed++ {
		breaks := all[missed:]
		earliest := t.drive(opens, breaks)
		if earliest == nil {
			continue
		}
		delay := sort.Search(int(earliest.start-opens)+1, func(delay int) bool {
			end := t.drive(opens+float64(delay+1), breaks)
			return end == nil || end.start > earliest.start+slack
		})
		for c := t.drive(opens+float64(delay), breaks); c != nil; c = c.before {
			calls = append(calls, c)
		}
		slices.Reverse(calls)
		return calls, missed
	}
	return nil, 0
}

// drive returns the earliest end with all the breaks taken in order, or nil if there is none.
func (t trip) drive(departure float64, breaks []Break) *call {
	// best holds the earliest way to the last stop with each number of breaks taken.
	best := make([]*call, len(breaks)+1)
	best[0] = &call{arrival: departure, start: departure}
	for i, full := range t.legs {
		next := make([]*call, len(best))
		for taken, from := range best {
			for left := full; from != nil; taken++ {
				if to := t.reach(from, left, i); to != nil && (next[taken] == nil || to.start < next[taken].start) {
					next[taken] = to
				}
				if taken == len(breaks) {
					break
				}
				from, left = pause(from, left, &breaks[taken])
			}
		}
		best = next
	}
	return best[len(breaks)]
}

// reach drives the rest of a leg, to the stop of that number or to the end.
func (t trip) reach(from *call, left leg, i int) *call {
	c := &call{before: from, arrival: from.finish() + left.seconds, driven: left}
	windows := []Window{t.window()}
	if i < len(t.stops) {
		c.stop = t.stops[i]
		windows, c.service = c.stop.TimeWindows, c.stop.Service
		previous := t.start
		if i > 0 {
			previous = t.stops[i-1].at
		}
		if !samePlace(previous, c.stop.at) {
			c.setup = c.stop.Setup
		}
	}
	if c.start = opening(windows, c.arrival); math.IsInf(c.start, 1) {
		return nil
	}
	return c
}

// pause drives on until a break opens, takes it, and returns what is then left of the leg.
func pause(from *call, left leg, b *Break) (*call, leg) {
	start := opening(b.TimeWindows, from.finish())
	if math.IsInf(start, 1) {
		return nil, left
	}
	share := 0.0
	if left.seconds > 0 {
		share = min((start-from.finish())/left.seconds, 1)
	}
	driven := left.times(share)
	return &call{before: from, rest: b, arrival: from.finish() + driven.seconds, start: start, service: b.Service, driven: driven}, left.times(1 - share)
}

func (l leg) times(share float64) leg {
	return leg{share * l.seconds, share * l.metres, share * l.cost}
}

// opening is the first time from t on that the windows allow, or +Inf.
func opening(windows []Window, t float64) float64 {
	if len(windows) == 0 {
		return t
	}
	first := math.Inf(1)
	for _, w := range windows {
		if t <= float64(w[1])+slack {
			first = min(first, max(t, float64(w[0])))
		}
	}
	return first
}

func samePlace(a, b events.Location) bool {
	i, indexed := a.Index()
	j, _ := b.Index()
	return a == b || indexed && i == j
}
