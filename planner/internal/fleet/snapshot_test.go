package fleet_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/replan/replan/planner/internal/fleet"
)

func snapshotOf(t testing.TB, f *fleet.Fleet) []byte {
	t.Helper()
	snapshot, err := f.Snapshot()
	if err != nil {
		t.Fatalf("%v", err)
	}
	return snapshot
}

// load returns an empty fleet after a fault, as a random day goes on past one.
func load(t testing.TB, snapshot []byte) *fleet.Fleet {
	t.Helper()
	f, err := fleet.Load("test", snapshot)
	if err != nil {
		t.Fatalf("%v", err)
		return fleet.New("test")
	}
	return f
}

// told is all that subscribers can learn of a fleet from a revision on.
func told(f *fleet.Fleet, r fleet.Revision) string {
	text, err := json.Marshal([]any{r.Plan, r.Routes, r.Left, r.Quiet, r.Unaltered, f.Routes()})
	if err != nil {
		panic(err)
	}
	return string(text)
}

// checkSnapshots holds snapshots to the events that they stand for: one of a
// fold that is cut at a random event, and one of the fleet as it was at work.
func (d *day) checkSnapshots() {
	d.t.Helper()
	end := len(d.log)
	random := rand.New(rand.NewPCG(uint64(end), d.last.Revision))
	d.snapshots[end] = snapshotOf(d.t, d.fleet)
	if fact := fleet.FactThatDiffers(d.fleet, load(d.t, d.snapshots[end])); fact != "" {
		d.t.Fatalf("in a loaded fleet%s", fact)
	}

	cut := random.IntN(end + 1)
	whole := d.refold(fleet.New("test"), 0, cut)
	resumed := d.refold(load(d.t, snapshotOf(d.t, whole)), cut, end)
	if fact := fleet.FactThatDiffers(d.refold(whole, cut, end), resumed); fact != "" {
		d.t.Fatalf("in a fleet resumed after %d events of %d%s", cut, end, fact)
	}

	for cut = random.IntN(end + 1); d.snapshots[cut] == nil; {
		cut++
	}
	atWork := d.refold(load(d.t, d.snapshots[cut]), cut, end)
	restarted := func(f *fleet.Fleet) string {
		f.Tick(d.wall)
		return told(f, restart(f, d.known()))
	}
	want := restarted(whole)
	for _, f := range []*fleet.Fleet{resumed, atWork} {
		if got := restarted(f); got != want {
			d.t.Fatalf("a restart from a snapshot gives\n%s\nand one from the events\n%s", got, want)
		}
	}
}

func TestAnEmptyFleetLoads(t *testing.T) {
	empty := fleet.New("test")
	if fact := fleet.FactThatDiffers(empty, load(t, snapshotOf(t, empty))); fact != "" {
		t.Error(fact)
	}
}

// A repeat is told from a duplicate by comparing data, in which an empty list is not a missing one.
func TestRepeatsStayHarmlessAfterLoad(t *testing.T) {
	d := newDay(t, epoch)
	d.must(`0 fleet.configured {"clock":"events","travel":{"kind":"euclidean"}}`)
	lines := []string{
		`0 vehicle.added {"id":"v","start":(0,0),"capacity":[],"skills":[],"breaks":[],"max_stops":0,"cost":{"distance":0},"shift":{"start":@0,"end":"9999-12-31T23:59:59.999999999Z"}}`,
		`0 order.placed {"id":"<\u2028>","load":0,"skills":[],"delivery":{"location":(-0,0.1),"windows":[],"late_cost":0}}`,
		`0 order.placed {"id":"o","pickup":{"location":(1,1),"windows":[[null,null],["2027-01-01T05:00:00.000000001+03:00",null]]}}`,
	}
	for _, line := range append(lines, `0 order.updated {"id":"o","priority":1}`) {
		d.must(line)
	}
	d.fleet = load(t, snapshotOf(t, d.fleet))
	for _, line := range lines {
		d.must(line)
	}
}

func TestDamagedAndNewerSnapshotsAreRefused(t *testing.T) {
	r := newRun(t)
	r.improvise(2, 30, nil)
	snapshot := snapshotOf(t, r.fleet)
	version := bytes.IndexByte(snapshot, '\n') + 1
	for i := range snapshot {
		if _, err := fleet.Load("test", snapshot[:i]); !errors.Is(err, fleet.ErrDamagedSnapshot) {
			t.Fatalf("cut to %d bytes of %d: %v", i, len(snapshot), err)
		}
		flipped := bytes.Clone(snapshot)
		flipped[i] ^= 1 << (i % 8)
		// A frame has a few bits that mean nothing.
		if f, err := fleet.Load("test", flipped); i != version && !errors.Is(err, fleet.ErrDamagedSnapshot) && (err != nil || fleet.FactThatDiffers(r.fleet, f) != "") {
			t.Fatalf("with byte %d flipped: %v", i, err)
		}
	}
	snapshot[version] = 100
	if _, err := fleet.Load("test", snapshot); !errors.Is(err, fleet.ErrNewerSnapshot) || !strings.Contains(err.Error(), "version 100") {
		t.Errorf("a newer snapshot: %v", err)
	}
}

// TestSnapshotsOfEveryReleaseLoad holds each fixture to the events beside it.
// With -update it writes those that are missing, and never replaces one.
func TestSnapshotsOfEveryReleaseLoad(t *testing.T) {
	files, err := filepath.Glob("testdata/snapshots/*.txt")
	if err != nil || len(files) == 0 {
		t.Fatal("no fixtures", err)
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			text, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			d := newDay(t, epoch)
			for line := range strings.Lines(string(text)) {
				e, err := d.parse(line)
				if e.ID = strconv.Itoa(len(d.log)); err != nil {
					t.Fatal(line, err)
				}
				if fault := d.apply(e); fault != nil {
					t.Fatal(line, fault)
				}
			}
			fixture := strings.TrimSuffix(file, ".txt") + ".snapshot"
			snapshot, err := os.ReadFile(fixture)
			if *update && errors.Is(err, os.ErrNotExist) {
				snapshot = snapshotOf(t, d.fleet)
				err = os.WriteFile(fixture, snapshot, 0o600)
			}
			if err != nil {
				t.Fatal(err)
			}
			loaded := load(t, snapshot)
			if fact := fleet.FactThatDiffers(d.fleet, loaded); fact != "" {
				t.Errorf("in the loaded fleet%s", fact)
			}
			if got, want := told(loaded, loaded.Revise(1)), told(d.fleet, d.revise()); got != want {
				t.Errorf("it plans\n%s\nand its events\n%s", got, want)
			}
		})
	}
}
