package soak

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
)

var (
	seed       = flag.Uint64("seed", 1, "chooses the faults and the events")
	faultCount = flag.Int("faults", 0, "how many faults of all kinds TestFaults causes, rather than a short list")
	faultTime  = flag.Duration("for", 0, "ends them early, after this time")
)

// trial is a deployment at work.
type trial struct {
	*site
	random   *rand.Rand
	trap     trap
	replicas []*replica
	flows    []*flow
	// stored holds every message of the streams by subject, as retention removes them.
	mu     sync.Mutex
	stored map[string][]wire.Message
}

func newTrial(t *testing.T) *trial {
	return &trial{site: newSite(t, *nodes), random: rand.New(rand.NewPCG(*seed, 0)), stored: map[string][]wire.Message{}}
}

type fault struct {
	name  string
	cause func(*trial)
	// short puts it in the run without -faults.
	short bool
}

func faults() []fault {
	list := []fault{
		{"kill the leader of the events", func(t *trial) { t.killLeader(wire.EventStream) }, false},
		{"kill the leader of the plans", func(t *trial) { t.killLeader(wire.PlanStream) }, true},
		{"restart Redis empty", func(t *trial) { t.restartRedis(false) }, true},
		{"restart Redis rolled back", func(t *trial) { t.restartRedis(true) }, false},
		{"stop a replica", (*trial).terminate, true},
	}
	short := []string{
		"kill after the commit", "kill before a later route",
		"pause before the first route", "drop the answer to the commit",
	}
	add := func(verb string, at step, after bool, do func(*trial, *replica, *snare)) {
		name := verb + " " + string(at)
		list = append(list, fault{name, func(t *trial) { t.ambush(at, after, do) }, slices.Contains(short, name)})
	}
	for _, at := range []step{commit, rejection, firstRoute, laterRoute, plan, snapshotHead} {
		add("kill before", at, false, (*trial).kill)
		add("pause before", at, false, (*trial).pause)
	}
	for _, at := range []step{commit, plan, snapshotHead} {
		add("kill after", at, true, (*trial).kill)
		add("drop the answer to", at, true, func(_ *trial, _ *replica, s *snare) { s.discard = at == commit; close(s.release) })
	}
	return list
}

// TestFaults has three replicas plan six fleets, of both modes, through one
// fault after another. A long run takes -faults and -seed.
func TestFaults(test *testing.T) {
	test.Parallel()
	t := newTrial(test)
	for i := range 3 {
		t.replicas = append(t.replicas, t.startReplica(fmt.Sprint("replica", i), &t.trap, "--threads", "1", "--retention", "40s"))
	}
	t.awaitEven(t.replicas, 0)
	stop, started := t.begin(3, 3), time.Now()
	for i, f := range t.deal() {
		if *faultTime > 0 && time.Since(started) > *faultTime {
			break
		}
		// The next fault may strike while the fleets are still being shared out.
		for _, r := range t.replicas {
			r.await(http.StatusOK, "ok")
		}
		began := time.Now()
		f.cause(t)
		t.settle()
		t.Logf("fault %d, %s: %.1f s", i+1, f.name, time.Since(began).Seconds())
	}
	stop()
	// Now that no event will show it up, a loss has to be found by other means.
	t.restartRedis(true)
	t.awaitEven(t.replicas, len(t.flows))
	t.judge(test)
}

// deal shuffles the faults as cards, so that each kind comes as often as any other.
func (t *trial) deal() (hand []fault) {
	deck, count := faults(), *faultCount
	if count == 0 {
		deck = slices.DeleteFunc(deck, func(f fault) bool { return !f.short })
		count = len(deck)
	}
	for len(hand) < count {
		t.random.Shuffle(len(deck), func(i, j int) { deck[i], deck[j] = deck[j], deck[i] })
		hand = append(hand, deck...)
	}
	return hand[:count]
}

// begin starts the flows of so many fleets of each mode, until stop is called.
func (t *trial) begin(orders, inventory int) (stop func()) {
	for _, stream := range []string{wire.EventStream, wire.PlanStream} {
		t.Cleanup(t.follow(t.js, stream, wire.Selection{From: 1}, func(msg wire.Message) {
			t.mu.Lock()
			defer t.mu.Unlock()
			t.stored[msg.Subject] = append(t.stored[msg.Subject], msg)
		}))
	}
	flowing, cancel := context.WithCancel(t.Context())
	var senders, watchers errgroup.Group
	t.Cleanup(func() { testkit.Check(t, watchers.Wait()) })
	for i := range orders + inventory {
		f := &flow{id: fmt.Sprint("f", i), inventory: i >= orders, random: rand.New(rand.NewPCG(*seed, uint64(i+1))), acknowledged: map[string]bool{}}
		f.client, t.flows = testkit.Client(t, t.nc, f.id), append(t.flows, f)
		_, err := f.send(testkit.Context(t), f.opening)
		testkit.Check(t, err)
		watchers.Go(func() error { return f.watch(t.Context()) })
		senders.Go(func() (err error) {
			for ; err == nil && flowing.Err() == nil; time.Sleep(100 * time.Millisecond) {
				_, err = f.send(t.Context(), f.draw)
			}
			return err
		})
	}
	t.Cleanup(cancel)
	return func() {
		cancel()
		testkit.Check(t, senders.Wait())
		t.settle()
	}
}

// settle waits until every fleet has answered a new event.
func (t *trial) settle() {
	t.Helper()
	wanted := map[*flow]uint64{}
	for _, f := range t.flows {
		var err error
		wanted[f], err = f.send(testkit.Context(t), f.draw)
		testkit.Check(t, err)
	}
	for f, sequence := range wanted {
		testkit.Eventually(t, func() error {
			if covered := f.covered.Load(); covered < sequence {
				return fmt.Errorf("fleet %s has covered %d, and not %d", f.id, covered, sequence)
			}
			return nil
		})
	}
}

// ambush acts on the first replica that takes a step.
func (t *trial) ambush(at step, after bool, do func(*trial, *replica, *snare)) {
	s := &snare{step: at, after: after, sprung: make(chan *replica, 1), release: make(chan struct{})}
	t.trap.armed.Store(s)
	if at == snapshotHead {
		f := t.flows[t.random.IntN(len(t.flows))]
		_, err := f.send(testkit.Context(t), f.burst)
		testkit.Check(t, err)
	}
	do(t, testkit.Receive(t, string(at), s.sprung), s)
}

func (t *trial) kill(r *replica, s *snare) {
	r.kill()
	s.discard = true
	close(s.release)
	t.settle()
	r.start()
}

// pause lets the rest of the replica's revision through only when others have taken its place.
func (t *trial) pause(r *replica, s *snare) {
	r.signal(syscall.SIGSTOP)
	t.settle()
	close(s.release)
	r.signal(syscall.SIGCONT)
}

func (t *trial) terminate() {
	r := t.replicas[t.random.IntN(len(t.replicas))]
	r.signal(syscall.SIGTERM)
	testkit.Check(t, r.cmd.Wait())
	t.settle()
	r.start()
}

func (t *trial) killLeader(stream string) {
	node := t.leader(stream)
	node.kill()
	if len(t.nats) > 1 {
		t.settle()
	} else {
		t.replicas[0].await(http.StatusServiceUnavailable, "NATS")
	}
	node.start()
	t.leader(wire.EventStream)
	t.leader(wire.PlanStream)
}

func (t *trial) restartRedis(rolledBack bool) {
	testkit.Check(t, t.rdb.Save(testkit.Context(t)).Err())
	t.settle()
	t.redis.kill()
	if !rolledBack {
		testkit.Check(t, os.Remove(filepath.Join(t.dir, "dump.rdb")))
	}
	t.replicas[t.random.IntN(len(t.replicas))].await(http.StatusServiceUnavailable, "Redis")
	t.redis.start()
	testkit.Eventually(t, func() error { return t.rdb.Ping(t.Context()).Err() })
}

// record returns the messages on the subjects with these prefixes, in stream order.
func (t *trial) record(prefixes ...string) (messages []wire.Message) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for subject := range t.stored {
		if slices.ContainsFunc(prefixes, func(p string) bool { return strings.HasPrefix(subject, p) }) {
			messages = append(messages, t.stored[subject]...)
		}
	}
	slices.SortFunc(messages, func(a, b wire.Message) int { return int(a.Sequence) - int(b.Sequence) })
	return messages
}
