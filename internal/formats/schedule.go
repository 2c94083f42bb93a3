package formats

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/replan/replan/events"
)

// Schedule is a solution to an [Inventory] problem: the trips of each period.
type Schedule [][]Trip

// Trip is one vehicle's deliveries in one period, in order.
type Trip []Delivery

// Delivery is a quantity for a site, which is an index into [Inventory.Stores].
type Delivery struct {
	Site     int
	Quantity float64
}

// Schedule reads the routes of a plan that was made from the problem's events.
func (in *Inventory) Schedule(plan events.Plan) (Schedule, error) {
	schedule := make(Schedule, in.Periods)
	for _, route := range plan.Routes {
		if route.Period < 0 || route.Period >= in.Periods {
			return nil, fmt.Errorf("the plan has period %d, which the instance lacks", route.Period)
		}
		var trip Trip
		for _, stop := range route.Stops {
			if stop.Kind != events.ReplenishStop {
				continue
			}
			site, err := strconv.Atoi(stop.Site)
			if err != nil || stop.Quantity == nil {
				return nil, fmt.Errorf("the plan's stop at %q is not a delivery to a site of the instance", stop.Site)
			}
			trip = append(trip, Delivery{site, *stop.Quantity})
		}
		schedule[route.Period] = append(schedule[route.Period], trip)
	}
	return schedule, nil
}

// Trailer is what the DIMACS form has after the routes.
type Trailer struct {
	Travel, SiteHolding, DepotHolding float64
	Processor                         string
	Elapsed                           time.Duration
}

// FormatSchedule gives a solution in the DIMACS form, which lists idle vehicles too.
func (in *Inventory) FormatSchedule(schedule Schedule, t Trailer) []byte {
	var out []byte
	for p, trips := range schedule {
		out = fmt.Appendf(out, "Day %d\n", p+1)
		for r := range max(in.Vehicles, len(trips)) {
			out = fmt.Appendf(out, "Route %d: 0", r+1)
			if r < len(trips) {
				for _, d := range trips[r] {
					out = fmt.Appendf(out, " - %d ( %s )", d.Site, strconv.FormatFloat(d.Quantity, 'f', -1, 64))
				}
			}
			out = append(out, " - 0\n"...)
		}
	}
	return fmt.Appendf(out, "%.0f\n%.2f\n%.2f\n%.2f\n%s\n%.2f\n",
		t.Travel, t.SiteHolding, t.DepotHolding, t.Travel+t.SiteHolding+t.DepotHolding, t.Processor, t.Elapsed.Seconds())
}

var (
	dayLabel = regexp.MustCompile(`^DAY ?(\d+)$`)
	// tripCall is one element of "0 - 4 ( 75 ) - 0".
	tripCall = regexp.MustCompile(`^\s*(\d+)\s*(?:\(\s*([^()\s]*)\s*\))?\s*(?:-|$)`)
)

// ReadSchedule reads the days and routes of the DIMACS form, and passes over
// the totals. Whether they make sense is for a checker to say. Its error is an [*Error].
func ReadSchedule(data []byte) (Schedule, error) {
	text, err := DecodeText(data)
	if err != nil {
		return nil, &Error{1, err}
	}
	var schedule Schedule
	s := newScanner(text)
	for s.next() {
		key, value := s.keyword()
		if day := dayLabel.FindStringSubmatch(key); day != nil {
			s.require(s.count("the day", day[1], 0) == len(schedule)+1, "expected day %d, not %.40q", len(schedule)+1, s.text)
			schedule = append(schedule, nil)
		} else if label := routeLabel.FindString(key); label != "" &&
			s.require(schedule != nil, `expected "Day 1" before the first route`) &&
			s.require(label == key && strings.Contains(s.text, ":"), "expected a colon after the route's number") {
			last := &schedule[len(schedule)-1]
			*last = append(*last, readTrip(s, value))
		}
	}
	if !s.require(schedule != nil, `the file has no line such as "Day 1"`) {
		return nil, s.err
	}
	return schedule, nil
}

func readTrip(s *scanner, text string) (trip Trip) {
	const form = `expected a route such as "0 - 4 ( 75 ) - 0", not %.40q`
	var calls [][]string
	for rest := text; rest != ""; {
		call := tripCall.FindStringSubmatch(rest)
		if !s.require(call != nil, form, rest) {
			return nil
		}
		calls, rest = append(calls, call), rest[len(call[0]):]
	}
	for i, call := range calls {
		site, quantity := s.count("a site", call[1], 0), call[2]
		if i == 0 || i == len(calls)-1 {
			s.require(site == 0 && quantity == "", "a route must start and end at 0, the depot")
		} else if s.require(quantity != "", "site %d has no quantity", site) {
			trip = append(trip, Delivery{site, s.number("a quantity", quantity)})
		}
	}
	return trip
}
