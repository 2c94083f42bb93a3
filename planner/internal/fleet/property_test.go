package fleet_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check/live"
	"github.com/replan/replan/internal/check/stock"
	"github.com/replan/replan/planner/internal/fleet"
)

var (
	firstSeed = flag.Uint64("seed", 0, "the first seed of the random days")
	seeds     = flag.Uint64("seeds", 150, "how many random days to play")
)

var epoch = time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC)

// TestRandomDaysKeepThePromises has the checker judge every revision. For a
// long run, raise -seeds; a failure prints the fewest steps that repeat it.
func TestRandomDaysKeepThePromises(t *testing.T) {
	playSeeds(t, *seeds, 60, nil)
}

func TestLocksAndFreezeHoldThroughLongDays(t *testing.T) {
	playSeeds(t, max(*seeds/75, 1), 400, []string{"locks", "route locks", "freeze"})
}

func playSeeds(t *testing.T, count uint64, length int, features []string) {
	failed, sent, revisions := map[string]bool{}, 0, 0
	for seed := *firstSeed; seed < *firstSeed+count && len(failed) < 8; seed++ {
		r := newRun(t)
		r.improvise(seed, length, features)
		sent, revisions = sent+len(r.log), revisions+r.revisions
		if kind := r.kind(); r.fault != "" && !failed[kind] {
			failed[kind] = true
			t.Errorf("seed %d: %s", seed, shrink(t, r))
		}
	}
	t.Logf("%d events and %d revisions", sent, revisions)
}

// move is one step of a run: an event, or something that the service does.
type move struct {
	do    action
	event events.Event
	// wall is when the event arrives, or the revision is made, if the fleet is on the wall clock.
	wall time.Time
}

type action string

const (
	send    action = "send"
	revise  action = "revise"
	search  action = "search"  // improves the newest draft
	hold    action = "hold"    // keeps the newest draft
	stale   action = "stale"   // improves the draft that was kept
	quote   action = "quote"   // of the event's order
	restore action = "restore" // checks that a restart would change nothing
	reload  action = "reload"  // checks that a snapshot stands for the events
)

// judge is the checker of either mode.
type judge interface {
	Event(e events.Event, received time.Time, rejected bool)
	Revision(plan events.Plan, published []events.Route) []live.Fault
}

// author makes up the events of either mode.
type author interface {
	settings(first bool) events.FleetConfigured
	opening() []events.Data
	next(routes []events.Route) events.Data
}

// run is a day under the checker's eye. It stops at its first fault.
type run struct {
	*day
	testing.TB
	checker      judge
	moves        []move
	newest, kept *fleet.Draft
	previous     []events.Route
	revisions    int
	fault        string
}

func newRun(t testing.TB) *run {
	r := &run{TB: t, checker: live.New()}
	r.day = newDay(r, epoch)
	return r
}

// Fatalf keeps the day's own checks from ending the test, which has yet to shrink the run.
func (r *run) Fatalf(format string, args ...any) { r.fault = fmt.Sprintf(format, args...) }

func (r *run) improvise(seed uint64, length int, features []string) {
	c := &chaos{Rand: rand.New(rand.NewPCG(seed, uint64(length))), now: epoch, features: map[string]bool{}}
	c.kind = []events.TravelKind{events.Euclidean, events.Euclidean, events.MatrixTravel, events.Geodesic}[c.IntN(4)]
	c.dimensions, c.share = 1+c.IntN(3)/2, c.number(1, 8)/10
	for _, feature := range features {
		c.features[feature] = true
	}
	var story author = c
	if c.features[stocked] {
		story = &stockChaos{chaos: c}
	}
	settings := story.settings(true)
	wall := func() time.Time {
		if settings.Clock == events.EventClock {
			return time.Time{}
		}
		if c.IntN(4) == 0 {
			c.now = c.in(0, 20)
		}
		return c.now
	}
	emit := func(data events.Data) {
		e := events.Event{Time: c.now, Data: data}
		if c.uses("repeats", 2) {
			e.ID = strconv.Itoa(len(r.moves))
		}
		if c.uses("old reports", 8) && len(r.log) > 0 {
			e.Time = c.in(-40, 0)
		}
		if data != nil && e.Validate() == nil {
			r.do(move{send, e, wall()})
		}
	}
	emit(settings)
	for _, data := range story.opening() {
		emit(data)
	}
	for i := 0; i < length && r.fault == ""; i++ {
		if c.uses("repeats", 10) {
			r.do(move{send, r.log[c.IntN(len(r.log))], wall()})
		} else {
			emit(story.next(r.fleet.Routes()))
		}
		if c.uses("batches", 3) {
			continue
		}
		r.do(move{do: revise, wall: wall()})
		switch n := c.IntN(40); {
		case n < 6:
			r.do(move{do: []action{search, search, hold, stale, stale, restore}[n]})
		case n < 8 && !c.features[stocked]:
			r.do(move{do: quote, event: events.Event{Time: c.now, Data: c.order("quote")}})
		}
	}
	r.do(move{do: reload})
}

func (r *run) do(m move) {
	if r.fault != "" {
		return
	}
	defer func() {
		if p := recover(); p != nil {
			r.fault = fmt.Sprintf("panic: %v\n%s", p, debug.Stack()[:1500])
		}
	}()
	// The service does the rest only between revisions.
	if n := len(r.moves); m.do != send && m.do != revise && (r.newest == nil || r.moves[n-1].do == send) {
		return
	}
	r.moves = append(r.moves, m)
	switch m.do {
	case send:
		if c, ok := m.event.Data.(events.FleetConfigured); ok && c.Mode == events.Inventory && len(r.log) == 0 {
			r.checker = stockJudge{stock.New(), r.day}
		}
		arrival := cmp.Or(m.wall, received)
		r.checker.Event(m.event, arrival, r.applyAt(m.event, arrival) != nil)
	case revise:
		r.wall = m.wall
		r.fleet.Tick(m.wall)
		r.publish("")
	case hold:
		r.kept = r.newest
	case search, stale:
		if draft := map[action]*fleet.Draft{search: r.newest, stale: r.kept}[m.do]; draft != nil && r.improve(draft, 30) {
			r.publish(events.ReasonImprovement)
		}
	case quote:
		if r.settle(); r.fault != "" {
			return
		}
		routes := r.fleet.Routes()
		if _, _ = r.fleet.Quote(m.event.Data.(events.OrderPlaced)); !r.publish("").Quiet || !reflect.DeepEqual(routes, r.fleet.Routes()) {
			r.fault += "a quote changes the plan"
		}
	case reload:
		r.checkSnapshots()
	case restore:
		// On the wall clock a restart publishes the times that have slid.
		if r.settle(); r.fault == "" && r.moves[0].wall.IsZero() {
			r.checkRestore()
		}
		if r.fault == "" {
			r.checkSnapshots()
		}
	}
}

// settle publishes what the freeze lets go of as stops slide out of its reach.
func (r *run) settle() {
	for range 10 {
		if r.publish("").Quiet || r.fault != "" {
			return
		}
	}
	r.fault += "the plan does not come to rest\n"
}

func (r *run) publish(reason events.Reason) fleet.Revision {
	r.previous = r.fleet.Routes()
	revision := r.revise()
	r.newest, revision.Plan.Reason = revision.Draft, cmp.Or(revision.Plan.Reason, reason)
	r.revisions++
	for _, fault := range r.checker.Revision(revision.Plan, revision.Routes) {
		r.fault += fault.String() + "\n"
	}
	return revision
}

var particulars = regexp.MustCompile(`\[.*\]|\{.*\}|[ovsd]?[-\d.e+]*\d|pickup|delivery|unload|load`)

// kind is the first fault without its names and numbers.
func (r *run) kind() string {
	first, _, _ := strings.Cut(r.fault, "\n")
	return particulars.ReplaceAllString(first, "")
}

// shrink drops ever shorter stretches of moves while the fault stays, and tells what remains.
func shrink(t testing.TB, r *run) string {
	for size, shorter := len(r.moves)/2, false; size > 0; {
		for i := len(r.moves) - size; i > 0; i = min(i, len(r.moves)) - size {
			if trial := rerun(t, slices.Concat(r.moves[:i], r.moves[i+size:])); trial.kind() == r.kind() {
				r, shorter = trial, true
			}
		}
		if size > 1 || !shorter {
			size /= 2
		}
		shorter = false
	}
	r = simplify(t, r)
	lines := []string{strings.TrimSpace(r.fault)}
	for _, m := range r.moves {
		lines = append(lines, m.String())
	}
	lines = append(lines, "before:", r.routes(r.previous), "after:")
	return strings.Join(append(lines, r.show([]events.Plan{r.last})...), "\n")
}

// simplify drops every field of an event that the fault does without.
func simplify(t testing.TB, r *run) *run {
	for i := len(r.moves) - 1; i >= 0; i-- {
		body, _ := json.Marshal(r.moves[i].event)
		for at := len(body) - 1; at > 0; at-- {
			shorter := withoutMember(body, at)
			e, err := events.Parse(shorter)
			if err != nil || i >= len(r.moves) {
				continue
			}
			moves := slices.Clone(r.moves)
			moves[i].event = e
			if trial := rerun(t, moves); trial.kind() == r.kind() && !e.Time.IsZero() && len(trial.moves) == len(moves) {
				r, body = trial, shorter
			}
		}
	}
	return r
}

var memberName = regexp.MustCompile(`^[,{]"\w+":`)

// withoutMember cuts out the JSON member that follows a byte, or returns nil if none does.
func withoutMember(body []byte, at int) []byte {
	name := memberName.Find(body[at:])
	decoder := json.NewDecoder(bytes.NewReader(body[at+len(name):]))
	if name == nil || bytes.Contains(name, []byte("clock")) || bytes.Contains(name, []byte("mode")) || decoder.Decode(new(json.RawMessage)) != nil {
		return nil
	}
	rest := body[at+len(name)+int(decoder.InputOffset()):]
	if body[at] == '{' {
		return slices.Concat(body[:at+1], bytes.TrimPrefix(rest, []byte(",")))
	}
	return slices.Concat(body[:at], rest)
}

func rerun(t testing.TB, moves []move) *run {
	r := newRun(t)
	for _, m := range moves {
		r.do(m)
	}
	return r
}

var (
	jsonTime  = regexp.MustCompile(`"\d{4}-[^"]*Z"`)
	jsonPlace = regexp.MustCompile(`\{"x":(\d+),"y":(\d+)\}`)
)

// String is in the notation of the scenarios.
func (m move) String() string {
	second := func(t time.Time) string { return strconv.FormatFloat(t.Sub(epoch).Seconds(), 'f', -1, 64) }
	note := ""
	if !m.wall.IsZero() {
		note = " # at " + second(m.wall)
	}
	if m.event.Data == nil {
		return "# " + string(m.do) + note
	}
	data, _ := json.Marshal(m.event.Data)
	text := jsonTime.ReplaceAllStringFunc(jsonPlace.ReplaceAllString(string(data), "($1,$2)"), func(quoted string) string {
		t, _ := time.Parse(`"`+time.RFC3339+`"`, quoted)
		return "@" + second(t)
	})
	if text = fmt.Sprintf("%s %s %s", second(m.event.Time), m.event.Data.Type(), text); m.do == quote {
		return "# quote " + text
	}
	if m.event.ID != "" {
		text += " # id " + m.event.ID
	}
	return text + note
}
