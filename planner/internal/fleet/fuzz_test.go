package fleet_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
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
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Logf("%s", lines)
			endure(t, lines)
		})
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
	defer failOnPanic(t)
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
	snapshots := seedSnapshots(f)
	f.Add(snapshots[0])
	for _, snapshot := range snapshots {
		f.Add(fleet.Unframe(snapshot))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		loadOrRefuse(t, data)
		loadOrRefuse(t, fleet.Frame(data))
	})
}

// TestFactsThatContradictEachOther drops or changes a member of a snapshot's JSON.
func TestFactsThatContradictEachOther(t *testing.T) {
	snapshots, number := seedSnapshots(t), regexp.MustCompile(`[:,\[]\d+`)
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		random := rand.New(rand.NewPCG(seed, 0))
		contents := fleet.Unframe(snapshots[random.IntN(len(snapshots))])
		size, head := binary.Uvarint(contents)
		facts, rest := contents[head:][:size], contents[head:][size:]
		var changed []byte
		for seed%2 == 0 && changed == nil {
			changed = withoutMember(facts, random.IntN(len(facts)))
		}
		if numbers := number.FindAllIndex(facts, -1); changed == nil {
			at := numbers[random.IntN(len(numbers))]
			changed = fmt.Appendf(nil, "%s%d%s", facts[:at[0]+1], []int{-1, 0, 1, 2, 3, 1e9}[random.IntN(6)], facts[at[1]:])
		}
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			loadOrRefuse(t, fleet.Frame(slices.Concat(binary.AppendUvarint(nil, uint64(len(changed))), changed, rest)))
		})
	}
}

func seedSnapshots(t testing.TB) (snapshots [][]byte) {
	for _, log := range seedDays(t) {
		d := newDay(t, epoch)
		for i, e := range log {
			if _ = d.apply(e); i == len(log)/2 || i == len(log)-1 {
				snapshots = append(snapshots, snapshotOf(t, d.fleet))
			}
		}
	}
	return snapshots
}

func loadOrRefuse(t *testing.T, snapshot []byte) {
	defer failOnPanic(t)
	loaded, err := fleet.Load("test", snapshot)
	if err == nil {
		loaded.Tick(received)
		restart(loaded, events.Plan{})
	} else if !errors.Is(err, fleet.ErrDamagedSnapshot) && !errors.Is(err, fleet.ErrNewerSnapshot) {
		t.Fatal(err)
	}
}

// failOnPanic lets the other seeds have their turn.
func failOnPanic(t *testing.T) {
	if p := recover(); p != nil {
		t.Fatalf("%v\n%s", p, debug.Stack())
	}
}
