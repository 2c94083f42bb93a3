// Package city makes up a courier's city: vans on daily shifts, and orders that
// arrive, change and are cancelled. The same seed gives the same events.
package city

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/replan/replan/events"
)

// City is a disc 14 km across, with geodesic travel and a depot at its centre.
type City struct {
	Seed uint64
	// Opens is when the first day's work begins.
	Opens time.Time
	Vans  int
	// Booked orders are known when a day begins, and Arriving ones come in during it.
	Booked, Arriving int
}

const (
	centreLat, centreLon = 48.0, 11.0
	radius               = 7000 // metres
	districts            = 6
	capacity             = 12

	day = 24 * time.Hour
	// Every third van works the late shift. Orders end early enough for it to serve them.
	shiftLength, lateShift = 9 * time.Hour, 3 * time.Hour
	ordering               = 8 * time.Hour
	// notice is the least time from an order to its pickup. Changes come within
	// it, so that they never find the order delivered.
	notice = 10 * time.Minute
)

// Fleet returns the settings, which name the events clock, and the vans.
func (c City) Fleet() []events.Event {
	list := []events.Event{{Time: c.Opens, Data: events.FleetConfigured{Clock: events.EventClock, Travel: events.Travel{Kind: events.Geodesic}}}}
	for i := range c.Vans {
		start := c.Opens
		if i%3 == 2 {
			start = start.Add(lateShift)
		}
		list = append(list, events.Event{Time: c.Opens, Data: events.VehicleAdded{
			ID: fmt.Sprintf("van-%0*d", len(strconv.Itoa(c.Vans)), i+1), Start: locate(0, 0), Capacity: events.Load{capacity},
			Shift: events.Shift{Start: start, End: start.Add(shiftLength), Repeat: true},
		}})
	}
	return list
}

// DayAt is the day, from 0, whose work began last before a time.
func (c City) DayAt(t time.Time) int { return int((t.Unix() - c.Opens.Unix()) / int64(day.Seconds())) }

// Day returns a day's orders, updates and cancellations in time order. Order
// ids go on from the day before.
func (c City) Day(n int) []events.Event {
	g := c.generator(uint64(n) + 1)
	opens := c.Opens.AddDate(0, 0, n)
	placed := make([]time.Duration, c.Booked+c.Arriving)
	for i := c.Booked; i < len(placed); i++ {
		placed[i] = g.within(ordering).Truncate(time.Second)
	}
	slices.Sort(placed)
	var list []events.Event
	for i, after := range placed {
		at, lead := opens.Add(after), 30*time.Minute
		if i < c.Booked {
			lead = ordering / 2
		}
		order := g.order("o-"+strconv.Itoa(n*len(placed)+i+1), at.Add(notice+g.within(lead)).Truncate(time.Minute).Add(time.Minute))
		list = append(list, events.Event{Time: at, Data: order})
		if change := g.change(order); change != nil {
			list = append(list, events.Event{Time: at.Add(time.Minute + g.within(notice-time.Minute)).Truncate(time.Second), Data: change})
		}
	}
	slices.SortStableFunc(list, func(a, b events.Event) int { return a.Time.Compare(b.Time) })
	return list
}

type generator struct {
	*rand.Rand
	centres [districts][2]float64
}

// generator has the same districts on every stream.
func (c City) generator(stream uint64) generator {
	g := generator{Rand: rand.New(rand.NewPCG(c.Seed, 0))}
	for i := range g.centres {
		g.centres[i][0], g.centres[i][1] = g.disc(0.75 * radius)
	}
	g.Rand = rand.New(rand.NewPCG(c.Seed, stream))
	return g
}

func (g generator) order(id string, ready time.Time) events.OrderPlaced {
	due := ready.Add(time.Duration(4+g.IntN(3)) * 30 * time.Minute)
	return events.OrderPlaced{
		ID: id, Load: events.Load{float64(1 + g.IntN(4))},
		Pickup:   &events.Visit{Location: g.address(), Service: 120, Windows: []events.Window{{Open: ready, Close: ready.Add(time.Hour)}}},
		Delivery: &events.Visit{Location: g.address(), Service: 180, Windows: []events.Window{{Open: ready, Close: due}}},
	}
}

// change is what a customer thinks of later, which is mostly nothing.
func (g generator) change(o events.OrderPlaced) events.Data {
	switch g.IntN(30) {
	case 0:
		return events.OrderCancelled{ID: o.ID}
	case 1:
		return events.OrderUpdated{ID: o.ID, Load: events.Set(events.Load{o.Load[0] + 1})}
	case 2:
		return events.OrderUpdated{ID: o.ID, Delivery: events.Set(events.VisitPatch{Location: events.Set(g.address())})}
	default:
		return nil
	}
}

// address lies in a district two times in three.
func (g generator) address() events.Location {
	if g.IntN(3) == 0 {
		return locate(g.disc(radius))
	}
	centre := g.centres[g.IntN(districts)]
	east, north := g.disc(0.25 * radius)
	return locate(centre[0]+east, centre[1]+north)
}

func (g generator) disc(r float64) (east, north float64) {
	sin, cos := math.Sincos(2 * math.Pi * g.Float64())
	r *= math.Sqrt(g.Float64())
	return r * cos, r * sin
}

func (g generator) within(d time.Duration) time.Duration { return time.Duration(g.Int64N(int64(d))) }

// locate turns metres from the centre into degrees, to about a metre.
func locate(east, north float64) events.Location {
	const metresPerDegree = 111_195
	round := func(degrees float64) float64 { return math.Round(degrees*1e5) / 1e5 }
	return events.LatLon(round(centreLat+north/metresPerDegree), round(centreLon+east/metresPerDegree/math.Cos(centreLat*math.Pi/180)))
}
