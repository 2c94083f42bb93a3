package fleet_test

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/alns"
	"github.com/replan/replan/planner/internal/fleet"
)

var update = flag.Bool("update", false, "rewrite the scenarios' expected plans")

// TestScenarios plays the files in testdata. Each is a run of steps:
//
//	# a comment
//	10 order.placed {"id":"o", ...}     the second, the type and the data of an event
//	----
//	the plan once the search has had its turn, up to an empty line
//
// In data, @10 is the time of second 10, and (3,4) is a location. The fleet
// starts on the events clock and on a plane, at speed 1. Every scenario must
// come out the same in three different years, and after every step a fleet
// that is restored from the events and the routes must have nothing to change,
// and so must one that starts from a snapshot.
func TestScenarios(t *testing.T) {
	files, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(files) == 0 {
		t.Fatal("no scenarios", err)
	}
	for _, file := range files {
		t.Run(strings.TrimSuffix(filepath.Base(file), ".txt"), func(t *testing.T) {
			text, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			for _, year := range []int{1970, 2027, 2093} {
				got := play(t, string(text), time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC))
				if *update && year == 1970 {
					text, err = []byte(got), os.WriteFile(file, []byte(got), 0o600)
				}
				if err != nil || got != string(text) {
					t.Fatalf("in %d (%v):\n%s", year, err, firstDifference(string(text), got))
				}
			}
		})
	}
}

func firstDifference(want, got string) string {
	wanted, given := strings.Split(want, "\n\n"), strings.Split(got, "\n\n")
	for i := range min(len(wanted), len(given)) {
		if wanted[i] != given[i] {
			return fmt.Sprintf("want\n%s\n\ngot\n%s", wanted[i], given[i])
		}
	}
	return got
}

func play(t *testing.T, scenario string, origin time.Time) string {
	t.Helper()
	d := newDay(t, origin)
	d.must(`0 fleet.configured {"clock":"events","travel":{"kind":"euclidean"}}`)
	var steps []string
	for step := range strings.SplitSeq(strings.TrimSpace(scenario), "\n\n") {
		input, _, planned := strings.Cut(step, "----")
		var out []string
		for line := range strings.Lines(input) {
			if !strings.HasPrefix(line, "#") {
				if fault := d.send(line); fault != nil {
					out = append(out, fmt.Sprintf("rejected: %s: %s", fault.Code, fault.Message))
				}
			}
		}
		if planned {
			step = input + "----\n" + strings.Join(append(out, d.show(d.plan())...), "\n")
			d.checkRestore()
			d.checkSnapshots()
		} else if len(out) > 0 {
			t.Fatal(out)
		}
		steps = append(steps, step)
	}
	return strings.Join(steps, "\n\n") + "\n"
}

// day drives a fleet as the service would.
type day struct {
	t      testing.TB
	origin time.Time
	fleet  *fleet.Fleet
	log    []events.Event
	// arrivals are when the events of the log arrived.
	arrivals []time.Time
	// wall is the time of the last tick.
	wall time.Time
	// snapshots are by how many events they cover.
	snapshots map[int][]byte
	// published is what a subscriber knows: the last plan, and each route's last message.
	last      events.Plan
	published map[events.RouteRef]events.Route
}

func newDay(t testing.TB, origin time.Time) *day {
	return &day{t: t, origin: origin, fleet: fleet.New("test"), snapshots: map[int][]byte{}, published: map[events.RouteRef]events.Route{}}
}

// received is when every event arrives: the wall clock must not matter.
var received = time.Date(2026, 6, 1, 12, 0, 0, 0, time.UTC)

var (
	timeNotation  = regexp.MustCompile(`@(\d+)`)
	placeNotation = regexp.MustCompile(`\((-?[\d.]+),(-?[\d.]+)\)`)
)

func (d *day) send(line string) *events.Error {
	e, err := d.parse(line)
	if fault, ok := errors.AsType[*events.Error](err); ok {
		return fault
	}
	return d.apply(e)
}

func (d *day) parse(line string) (events.Event, error) {
	words := strings.SplitN(strings.TrimSpace(line), " ", 3)
	body := fmt.Sprintf(`{"time":@%s,"type":%q,"data":%s}`, words[0], words[1], words[2])
	body = timeNotation.ReplaceAllStringFunc(body, func(at string) string {
		seconds, _ := strconv.ParseInt(at[1:], 10, 64)
		return strconv.FormatInt(d.origin.Unix()+seconds, 10)
	})
	return events.Parse([]byte(placeNotation.ReplaceAllString(body, `{"x":$1,"y":$2}`)))
}

func (d *day) apply(e events.Event) *events.Error { return d.applyAt(e, received) }

func (d *day) applyAt(e events.Event, arrival time.Time) *events.Error {
	d.log, d.arrivals = append(d.log, e), append(d.arrivals, arrival)
	return d.fleet.Apply(e, arrival)
}

func (d *day) revise() fleet.Revision {
	r := d.fleet.Revise(d.last.Revision + 1)
	d.last = r.Plan
	for _, route := range r.Routes {
		d.published[route.RouteRef] = route
	}
	return r
}

// improve reports whether a search has found a plan worth publishing.
func (d *day) improve(draft *fleet.Draft, iterations int) bool {
	return d.fleet.Adopt(draft.Improve(d.t.Context(), fleet.Options{Budget: alns.Iterations(iterations)}))
}

// plan returns the revision that answers the events, and then the improvement if there is one.
func (d *day) plan() []events.Plan {
	r := d.revise()
	if !d.improve(r.Draft, 2000) {
		return []events.Plan{r.Plan}
	}
	improved := d.revise().Plan
	improved.Reason = events.ReasonImprovement
	return []events.Plan{r.Plan, improved}
}

// refold applies a stretch of the log.
func (d *day) refold(f *fleet.Fleet, from, to int) *fleet.Fleet {
	for i := from; i < to; i++ {
		_ = f.Apply(d.log[i], d.arrivals[i])
	}
	return f
}

// known is the plan that a restart would find.
func (d *day) known() events.Plan {
	known := d.last
	known.Routes = slices.SortedFunc(maps.Values(d.published), func(a, b events.Route) int { return a.Compare(b.RouteRef) })
	return known
}

// restart returns the first revision of a fleet that has folded the log.
func restart(f *fleet.Fleet, known events.Plan) fleet.Revision {
	f.Restore(known, known)
	return f.Revise(known.Revision + 1)
}

func (d *day) checkRestore() {
	d.t.Helper()
	if r := restart(d.refold(fleet.New("test"), 0, len(d.log)), d.known()); !r.Quiet || len(r.Plan.Changes) > 0 {
		d.t.Fatalf("after %d events a restored fleet changes\n%s\nto\n%s\n%+v", len(d.log), d.routes(d.fleet.Routes()), d.routes(r.Routes), r.Plan)
	}
}

func (d *day) show(revisions []events.Plan) []string {
	var lines []string
	for _, plan := range revisions {
		var parts []string
		for _, c := range plan.Changes {
			parts = append(parts, fmt.Sprintf("%s %s %s.%d", c.Kind, c.Order+c.Site, c.Vehicle, c.Period))
		}
		if plan.Reason == events.ReasonPeriod {
			lines = append(lines, fmt.Sprint("period ", plan.Period, " opens"))
		}
		if plan.Reason == events.ReasonImprovement {
			lines = append(lines, "improved: "+strings.Join(parts, ", "))
		} else if len(parts) > 0 {
			lines = append(lines, "changes: "+strings.Join(parts, ", "))
		}
	}
	if routes := d.routes(d.fleet.Routes()); routes != "" {
		lines = append(lines, routes)
	}
	for _, s := range d.last.Sites {
		lines = append(lines, strings.TrimSuffix(fmt.Sprintf("site %s: %.6g, then %.6g, safety %.3g", s.Site, s.Level, s.Levels, s.Safety), ", safety []"))
	}
	for _, depot := range d.last.Depots {
		if depot.Levels != nil {
			lines = append(lines, fmt.Sprintf("depot %s: %.6g", depot.Depot, depot.Levels))
		}
	}
	for _, s := range d.last.Shortages {
		lines = append(lines, fmt.Sprintf("shortage: %s.%d %.6g", s.Site, s.Period, s.Quantity))
	}
	for _, u := range d.last.Unassigned {
		lines = append(lines, fmt.Sprintf("unassigned: %s %s", u.Order, u.Reason))
	}
	for _, v := range d.last.Violations {
		lines = append(lines, strings.Join(strings.Fields(fmt.Sprintf("violation: %s %s %s %.6g", v.Vehicle, v.Kind, v.Order+v.Site, v.Amount)), " "))
	}
	return append(lines, fmt.Sprintf("cost %.6g", d.last.Cost.Total))
}

// routes gives each stop with the second at which service starts, and the load after it.
func (d *day) routes(routes []events.Route) string {
	var lines []string
	for _, r := range routes {
		var stops []string
		for _, s := range r.Stops {
			words := append([]string{strings.TrimPrefix(string(s.Status), "planned"), string(s.Kind), s.Order, s.Site}, s.Orders...)
			if s.Quantity != nil {
				words = append(words, fmt.Sprint(*s.Quantity))
			}
			if s.Cancelled {
				words = append(words, "(cancelled)")
			}
			words = append(words, fmt.Sprintf("@%.0f", s.Start.Sub(d.origin).Seconds()))
			if load := fmt.Sprint(s.Load); load != "[0]" {
				words = append(words, load)
			}
			stops = append(stops, strings.Join(strings.Fields(strings.Join(words, " ")), " "))
		}
		lines = append(lines, fmt.Sprintf("%s.%d: %s", r.Vehicle, r.Period, strings.Join(stops, ", ")))
	}
	return strings.Join(lines, "\n")
}
