package planner_test

import (
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/store"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
	"github.com/replan/replan/planner"
)

// witness keeps what a planner logs, and its last status.
type witness struct {
	mu     sync.Mutex
	log    strings.Builder
	status error
}

func (w *witness) Write(line []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.log.Write(line)
}

func (w *witness) attend(c *planner.Config) {
	c.Logger = slog.New(slog.NewTextHandler(w, nil))
	c.Status = func(err error) {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.status = err
	}
}

func (w *witness) logged() string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.log.String()
}

func (w *witness) awaitLog(t *testing.T, text string) {
	t.Helper()
	testkit.Eventually(t, func() error {
		if log := w.logged(); !strings.Contains(log, text) {
			return fmt.Errorf("%q is not in\n%s", text, log)
		}
		return nil
	})
}

func (w *witness) awaitStatus(t *testing.T, text string) {
	t.Helper()
	testkit.Eventually(t, func() error {
		w.mu.Lock()
		defer w.mu.Unlock()
		if !strings.Contains(fmt.Sprint(w.status), text) {
			return fmt.Errorf("the status is %v, not %s", w.status, text) //nolint:errorlint // it may be nil
		}
		return nil
	})
}

func awaitShares(t *testing.T, rig *testkit.Rig, want ...int) {
	t.Helper()
	testkit.Eventually(t, func() error {
		shares := map[string]int{}
		for _, replica := range rig.Redis.HVals(t.Context(), "replan:{.}:owners").Val() {
			shares[replica]++
		}
		if got := slices.Sorted(maps.Values(shares)); !slices.Equal(got, want) {
			return fmt.Errorf("the shares are %v, want %v", got, want)
		}
		return nil
	})
}

func TestFleetsMoveAsReplicasComeAndGo(t *testing.T) {
	t.Parallel()
	testkit.EachRedis(t, func(t *testing.T, url string) {
		rig := testkit.NewRig(t, url)
		var clients []*events.Client
		for i := range 7 {
			clients = append(clients, testkit.Client(t, rig.Conn, fmt.Sprint("f", i)))
			testkit.Apply(t, clients[i], testkit.Plane("van")...)
		}
		var second func()
		for n, step := range []func(){
			func() { second = rig.StartPlanner(); awaitShares(t, rig, 3, 4) },
			func() { rig.StartPlanner(); awaitShares(t, rig, 2, 2, 3) },
			func() { rig.Stop(); awaitShares(t, rig, 3, 4) },
			func() { second(); awaitShares(t, rig, 7) },
		} {
			step()
			for _, client := range clients {
				testkit.Apply(t, client, testkit.Order(testkit.OrderID(n), 1, 2))
				testkit.CheckOrders(t, testkit.Await(t, client, func(events.Plan) bool { return true }), n+1)
				testkit.Eventually(t, func() error {
					_, err := client.Quote(t.Context(), events.OrderPlaced{Pickup: &events.Visit{Location: events.XY(1, 1)}})
					return err
				})
			}
		}
		for i := range clients {
			testkit.Audit(t, rig.Conn, fmt.Sprint("f", i))
		}
	})
}

func TestAReplicaWaitsOutTheLeaseOfOneThatDied(t *testing.T) {
	t.Parallel()
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	town, before := steadyTown(t, rig)
	rig.Stop()
	dead, stream := store.NewRoster(rig.Redis), wire.Identity(testkit.CreateStreams(t, rig.Conn).Events.CachedInfo())
	began := time.Now()
	_, err := dead.Renew(t.Context(), stream, 2*time.Second)
	testkit.Check(t, err)
	_, err = dead.Assign(t.Context(), map[string]store.Owner{testkit.Fleet: {Replica: dead.ID}})
	testkit.Check(t, err)
	rig.StartPlanner()
	if plan := rig.Agreed(); time.Since(began) < 2*time.Second || !recovered(plan) {
		t.Errorf("it is ready after %s, with a revision for %s", time.Since(began), plan.Reason)
	}
	checkRestored(t, rig, town, before)
}

func TestAServiceThatSharesOnlyOneServerStandsBy(t *testing.T) {
	t.Parallel()
	t.Run("NATS", func(t *testing.T) {
		t.Parallel()
		rig, w := testkit.NewRig(t, testkit.Miniredis(t)), &witness{}
		town, before := steadyTown(t, rig)
		other := testkit.DialRedis(t, testkit.Miniredis(t))
		rig.StartPlanner(w.attend, func(c *planner.Config) { c.Redis = other })
		if w.awaitStatus(t, "another Redis"); rig.Agreed().Revision != before.Revision {
			t.Error("it has planned all the same")
		}
		rig.Stop()
		w.awaitStatus(t, "<nil>")
		rig.Redis = other
		checkRestored(t, rig, town, before)
	})
	t.Run("Redis", func(t *testing.T) {
		t.Parallel()
		rig, w := testkit.NewRig(t, testkit.Miniredis(t)), &witness{}
		_, before := steadyTown(t, rig)
		other := testkit.Connect(t, testkit.StartNATS(t).URL)
		testkit.CreateStreams(t, other)
		_, err := testkit.Client(t, other, testkit.Fleet).Send(testkit.Context(t), testkit.Plane("stranger")...)
		testkit.Check(t, err)
		rig.StartPlanner(w.attend, func(c *planner.Config) { c.NATS = other })
		if w.awaitStatus(t, "another NATS"); rig.Agreed().Revision != before.Revision {
			t.Error("it has planned all the same")
		}
	})
}

func TestAnIdleFleetFindsThatRedisHasLostThePlan(t *testing.T) {
	t.Parallel()
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	town, before := steadyTown(t, rig)
	testkit.Check(t, rig.Redis.Del(t.Context(), "replan:{test}:plan").Err())
	checkRestored(t, rig, town, before)
}

func TestAFleetBeyondTheLimitIsRefused(t *testing.T) {
	t.Parallel()
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	limit := func(n int) func(*planner.Config) {
		return func(c *planner.Config) { c.MaxFleets, c.Retention = n, 2*time.Second }
	}
	second, third := testkit.Client(t, rig.Conn, "second"), testkit.Client(t, rig.Conn, "third")
	testkit.Apply(t, rig.Client, testkit.Plane("van")...)
	testkit.Apply(t, second, testkit.Plane("van")...)
	rig.Stop()
	testkit.Check(t, rig.Redis.FlushAll(t.Context()).Err())
	stop := rig.StartPlanner(limit(1))
	for _, established := range []*events.Client{rig.Client, second} {
		testkit.Apply(t, established, testkit.Order("a", 1, 2))
	}
	refuse := func() {
		t.Helper()
		receipt, err := third.Apply(testkit.Context(t), testkit.Plane("van")...)
		if r := receipt.Rejections; len(r) != 2 || r[1].Code != events.TooLarge || r[1].Field != "fleet" || !strings.Contains(r[1].Message, "limit is 1") {
			t.Fatalf("got %+v: %v", receipt, err)
		}
	}
	refuse()
	testkit.Eventually(t, func() error {
		fleets, err := wire.Fleets(t.Context(), testkit.JetStream(t, rig.Conn))
		if keys := rig.Redis.Keys(t.Context(), "*third*").Val(); len(fleets) != 2 || len(keys) > 0 || rig.Redis.HExists(t.Context(), "replan:{.}:owners", "third").Val() {
			return errors.Join(fmt.Errorf("NATS still has %v, and Redis %v", fleets, keys), err)
		}
		return nil
	})
	refuse()
	stop()
	rig.StartPlanner(limit(3))
	if plan := testkit.Apply(t, third, append(testkit.Plane(), testkit.Order("a", 1, 2))...); len(plan.Unassigned) != 1 {
		t.Errorf("the vehicle that was refused has come back: %+v", plan)
	}
}

func TestAnEventThatCausesAPanicIsRejectedAndPassedOver(t *testing.T) {
	t.Parallel()
	for _, id := range []string{planner.PanicsTheFold, planner.PanicsTheRepair} {
		t.Run(id, func(t *testing.T) {
			t.Parallel()
			rig := testkit.NewRig(t, testkit.Miniredis(t))
			rig.Stop()
			// They are one batch, and the fleet's first.
			batch := append(testkit.Plane("van"), testkit.Order("a", 1, 2), testkit.Order(id, 3, 4), testkit.Order("b", 5, 6))
			last, err := rig.Client.Send(testkit.Context(t), batch...)
			testkit.Check(t, err)
			stop := rig.StartPlanner()
			covering(t, rig.Client, last)
			stop()
			w := &witness{}
			rig.StartPlanner(w.attend)
			if log := w.logged(); log != "" {
				t.Errorf("the next owner logs %s", log)
			}
			receipt, err := rig.Client.Apply(testkit.Context(t), testkit.Order(id, 3, 4))
			testkit.Check(t, err)
			rejections := testkit.Audit(t, rig.Conn, testkit.Fleet).Rejections
			if len(rejections) != 2 || rejections[0].Sequence != last-1 || rejections[1].Sequence != receipt.Sequence || !strings.Contains(rejections[0].Message, id) {
				t.Errorf("the rejections are %+v", rejections)
			}
			if got := testkit.Orders(rig.Agreed()); !maps.Equal(got, map[string]int{"a": 1, "b": 1}) {
				t.Errorf("the plan has %v", got)
			}
		})
	}
}
