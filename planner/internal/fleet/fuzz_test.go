package fleet_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/fleet"
)

// seedDays returns the events of the scenarios, of the fixtures and of some random days.
func seedDays(f testing.TB) (days [][]events.Event) {
	scenarios, _ := filepath.Glob("testdata/*.txt")
	fixtures, _ := filepath.Glob("testdata/snapshots/*.txt")
	for _, file := range append(scenarios, fixtures...) {
		text, err := os.ReadFile(file)
		if err != nil {
			f.Fatal(err)
		}
		d := newDay(f, epoch)
		d.must(`0 fleet.configured {"clock":"events","travel":{"kind":"euclidean"}}`)
		for line := range strings.Lines(string(text)) {
			if line[0] >= '0' && line[0] <= '9' && strings.Contains(line, " {") {
				_ = d.send(line)
			}
		}
		days = append(days, d.log)
	}
	for seed := range uint64(10) {
		r := newRun(f)
		r.improvise(seed, 15, nil)
		days = append(days, r.log)
	}
	return days
}

// FuzzEvents feeds a fleet whatever lines the decoder accepts. Every revision
// must have JSON, which NaN and Inf have not, and the facts must survive a snapshot.
func FuzzEvents(f *testing.F) {
	for _, log := range seedDays(f) {
		f.Add(jsonLines(f, log))
	}
	f.Fuzz(endure)
}

// TestExtremeValues does what a fuzzer seldom hits on: it puts the ends of their ranges into valid events.
func TestExtremeValues(t *testing.T) {
	var (
		value   = regexp.MustCompile(`[:,\[](-?[\d.]+|"\d{4}-[^"]*Z")`)
		numbers = strings.Fields("0 -0 1 5e-324 1e-300 1e-9 1e-6 0.001 100 366 86399.999 1e6 1e9 2147483647 1e10 1e12 -1e12 1e20 90 -90 180")
		times   = strings.Fields(`"1900-01-01T00:00:00Z" 0 99999999999 "9999-12-31T23:59:59.999999999Z" "2027-01-01T00:00:00.000000001Z"`)
	)
	days := seedDays(t)
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		random := rand.New(rand.NewPCG(seed, 0))
		lines, rarity := jsonLines(t, days[random.IntN(len(days))]), 3+random.IntN(20)
		lines = value.ReplaceAllFunc(lines, func(old []byte) []byte {
			extremes := numbers
			if random.IntN(rarity) > 0 {
				return old
			} else if old[1] == '"' {
				extremes = times
			}
			return append(old[:1:1], extremes[random.IntN(len(extremes))]...)
		})
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { endure(t, lines) })
	}
}

func jsonLines(t testing.TB, log []events.Event) []byte {
	var lines bytes.Buffer
	for _, e := range log {
		if err := json.NewEncoder(&lines).Encode(e); err != nil {
			t.Fatal(err)
		}
	}
	return lines.Bytes()
}

func endure(t *testing.T, lines []byte) {
	defer func() {
		if p := recover(); p != nil {
			t.Fatalf("%v\n%s\n%s", p, debug.Stack(), lines)
		}
	}()
	d := newDay(t, epoch).serve()
	d.fleet.Tick(received)
	for line := range bytes.Lines(lines) {
		e, err := events.Parse(line)
		if err != nil {
			continue
		}
		if order, ok := e.Data.(events.OrderPlaced); ok {
			quote, _ := d.fleet.Quote(order)
			if _, err := json.Marshal(quote); err != nil {
				t.Fatal(err)
			}
		}
		if d.apply(e) == nil {
			told(d.fleet, d.revise())
		}
	}
	if d.improve(d.revise().Draft, 10) {
		told(d.fleet, d.revise())
	}
	if fact := fleet.FactThatDiffers(d.fleet, load(t, snapshotOf(t, d.fleet))); fact != "" {
		t.Fatalf("in a loaded fleet%s", fact)
	}
}

// FuzzLoad also puts its bytes behind a true checksum. What loads must plan without a panic.
func FuzzLoad(f *testing.F) {
	for i, log := range seedDays(f) {
		d := newDay(f, epoch)
		for _, e := range log[:len(log)-i%3] {
			_ = d.apply(e)
		}
		snapshot := snapshotOf(f, d.fleet)
		if f.Add(fleet.Unframe(snapshot)); i == 0 {
			f.Add(snapshot)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, snapshot := range [][]byte{data, fleet.Frame(data)} {
			loaded, err := fleet.Load("test", snapshot)
			if err == nil {
				loaded.Tick(received)
				restart(loaded, events.Plan{})
			} else if !errors.Is(err, fleet.ErrDamagedSnapshot) && !errors.Is(err, fleet.ErrNewerSnapshot) {
				t.Fatal(err)
			}
		}
	})
}
