package soak

import (
	"archive/zip"
	"bytes"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/service"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
	"github.com/replan/replan/state"
)

var (
	fixture  = flag.String("fixture", "", "has TestWriteFixture store what the binary leaves behind, as testdata/NAME.zip")
	released = flag.String("released", "", "a binary in which one service plans all fleets, for TestUpgrade and TestWriteFixture")
)

// leftovers are a fixture's left.json. Beside it is the data folder.
type leftovers struct {
	Redis map[string]map[string]string
	Plans map[string]events.Plan
}

// TestStoredFormatsOpen starts on all that earlier releases have stored. Add a
// fixture whenever a format changes, and never change one.
func TestStoredFormatsOpen(t *testing.T) {
	t.Parallel()
	files, _ := filepath.Glob("testdata/*.zip")
	if len(files) < 2 {
		t.Fatalf("the fixtures are %v", files)
	}
	for _, file := range files {
		t.Run(file, func(t *testing.T) { openFixture(t, file, true) })
		t.Run(file+" without Redis", func(t *testing.T) { openFixture(t, file, false) })
	}
}

func openFixture(t *testing.T, file string, withRedis bool) {
	archive, err := zip.OpenReader(file)
	testkit.Check(t, err)
	defer archive.Close()
	dir, url := t.TempDir(), testkit.Miniredis(t)
	testkit.Check(t, os.CopyFS(dir, archive))
	text, err := os.ReadFile(filepath.Join(dir, "left.json"))
	testkit.Check(t, err)
	left, rdb := testkit.Decode[leftovers](t, text), testkit.DialRedis(t, url)
	for key, fields := range left.Redis {
		if withRedis {
			testkit.Check(t, rdb.HSet(t.Context(), key, fields).Err())
		}
	}
	log, err := os.Create(filepath.Join(dir, "log"))
	testkit.Check(t, err)
	defer log.Close()
	s, err := service.Start(testkit.Context(t), service.Options{
		Data: filepath.Join(dir, "data"), Redis: url, RepairOnly: true, Logger: slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: slog.LevelError})),
	})
	testkit.Check(t, err)
	defer s.Close()
	testkit.Receive(t, "recovery", s.Recovered)
	for fleet, want := range left.Plans {
		got, err := state.Plan(t.Context(), rdb, fleet)
		testkit.Check(t, err)
		if got.Revision <= want.Revision || got.Sequence != want.Sequence || got.Cost.Distance != want.Cost.Distance ||
			!slices.Equal(facts(got), facts(want)) || testkit.Outline(got.Routes...) != testkit.Outline(want.Routes...) {
			t.Errorf("%s\ncame back as\n%s", testkit.JSON(t, want), testkit.JSON(t, got))
		}
		testkit.Apply(t, testkit.Client(t, s.NATS, fleet), events.Event{Data: events.ClockAdvanced{}})
		testkit.Audit(t, s.NATS, fleet)
	}
	if text, err := os.ReadFile(log.Name()); len(text) > 0 || err != nil {
		t.Errorf("it logged %s: %v", text, err)
	}
}

func TestWriteFixture(t *testing.T) {
	if *fixture == "" {
		t.Skip("it needs -fixture")
	}
	s, dir := newSite(t, 1), t.TempDir()
	addrs := s.freeAddresses(2)
	args := []string{s.binary, "serve", "--data", filepath.Join(dir, "data"), "--redis", "unix://" + s.socket, "--token", "fixture", "--http", addrs[0], "--listen-nats", addrs[1]}
	modes := map[string]bool{"orders": false}
	if *released != "" {
		args[0] = *released
	} else {
		args, modes["inventory"] = append(args, "--retention", "1ms"), true
	}
	r := &replica{s.run("writer", nil, args...), "http://" + addrs[0]}
	r.await(http.StatusOK, "ok")
	nc := testkit.Connect(t, "nats://fixture@"+addrs[1])
	js, ctx := testkit.JetStream(t, nc), testkit.Context(t)

	testkit.Check(t, wire.PutMatrix(ctx, js, "town", []byte(`{"durations":[[0,10],[30,0]]}`)))
	testkit.Apply(t, testkit.Client(t, nc, "matrix"),
		events.Event{Time: testkit.Dawn, Data: events.FleetConfigured{Clock: events.EventClock, Travel: events.Travel{Kind: events.MatrixTravel, Name: "town"}}},
		events.Event{Data: events.VehicleAdded{ID: "van 1", Start: events.Index(0)}},
		events.Event{Data: events.OrderPlaced{ID: "a", Pickup: &events.Visit{Location: events.Index(1)}}})
	testkit.Check(t, wire.PutMatrix(ctx, js, "town", []byte(`{"durations":[[0,1],[1,0]]}`)))
	fleets := []string{"matrix"}
	for id, inventory := range modes {
		f := &flow{id: id, inventory: inventory, client: testkit.Client(t, nc, id), random: rand.New(rand.NewPCG(1, 1)), acknowledged: map[string]bool{}}
		batch := f.opening()
		for round := range 3 {
			for range 60 {
				batch = append(batch, f.draw()...)
			}
			if round < 2 && *released == "" {
				batch = append(batch, f.burst()...)
			}
			_, err := f.client.Apply(ctx, batch...)
			testkit.Check(t, err)
			batch = nil
			time.Sleep(2 * time.Second) // for the search, a snapshot and a purge
		}
		fleets = append(fleets, id)
	}
	if info, err := wire.Info(ctx, js, wire.EventStream); err != nil || wire.Trimmed(info) == (*released != "") {
		t.Fatal(errors.Join(errors.New("the events were not purged as they should be"), err))
	}
	r.signal(syscall.SIGTERM)
	testkit.Check(t, r.cmd.Wait())

	left := leftovers{map[string]map[string]string{}, map[string]events.Plan{}}
	for _, key := range s.rdb.Keys(ctx, "*").Val() {
		left.Redis[key] = s.rdb.HGetAll(ctx, key).Val()
	}
	for _, fleet := range fleets {
		var err error
		left.Plans[fleet], err = state.Plan(ctx, s.rdb, fleet)
		testkit.Check(t, err)
	}
	testkit.Check(t, os.WriteFile(filepath.Join(dir, "left.json"), []byte(testkit.JSON(t, left)), 0o600))
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	testkit.Check(t, errors.Join(archive.AddFS(os.DirFS(dir)), archive.Close()))
	testkit.Check(t, os.WriteFile(fmt.Sprintf("testdata/%s.zip", *fixture), packed.Bytes(), 0o600))
}

// TestUpgrade starts a replica beside a service of an earlier release, goes
// back while that is safe, and then goes on until it is not.
func TestUpgrade(test *testing.T) {
	if *released == "" {
		test.Skip("it needs -released")
	}
	t := newTrial(test)
	current := t.binary
	t.binary = *released
	old := t.startReplica("old", nil)
	old.await(http.StatusOK, "ok")
	stop := t.begin(3, 0)
	t.settle()
	t.binary = current
	r := t.startReplica("new", nil, "--retention", "5s")
	t.replicas = []*replica{r}
	t.awaitEven(t.replicas, len(t.flows))
	t.settle()
	r.kill()
	t.settle()
	r.start()
	t.awaitEven(t.replicas, len(t.flows))
	testkit.Eventually(t, func() error {
		_, err := t.flows[0].send(t.Context(), t.flows[0].burst)
		time.Sleep(time.Second)
		if info, unknown := wire.Info(t.Context(), t.js, wire.EventStream); unknown != nil || !wire.Trimmed(info) {
			return errors.Join(errors.New("no event was purged"), err, unknown)
		}
		return nil
	})
	r.kill()
	testkit.Eventually(t, func() error {
		if log := old.logged(); !strings.Contains(log, "upgrade replan") {
			return fmt.Errorf("the earlier release does not refuse a purged stream: %s", log)
		}
		return nil
	})
	r.start()
	stop()
	t.judge(test)
}
