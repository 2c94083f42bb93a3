package planner_test

import (
	"errors"
	"log/slog"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/store"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
	"github.com/replan/replan/planner"
)

func recovered(p events.Plan) bool { return p.Reason == events.ReasonRecovery }

const townOrders = 20

// steadyTown has a plan that only events change, with a stop done and an event rejected.
func steadyTown(t *testing.T, rig *testkit.Rig) (*testkit.City, events.Plan) {
	t.Helper()
	town := testkit.Town(2)
	town.Features = append(town.Features, testkit.Steady)
	testkit.Apply(t, rig.Client, town.Opening(townOrders)...)
	route := slices.MinFunc(rig.Agreed().Routes, func(a, b events.Route) int { return a.Stops[0].Finish.Compare(b.Stops[0].Finish) })
	publishRaw(t, rig, "replan.events.test", "not an event")
	testkit.Apply(t, rig.Client, events.Event{
		Time: route.Stops[0].Finish, Data: events.StopCompleted{Vehicle: route.Vehicle, Stop: route.Stops[0].StopRef},
	})
	return town, rig.Agreed()
}

// checkRestored requires the same routes as before, and that planning goes on.
func checkRestored(t *testing.T, rig *testkit.Rig, town *testkit.City, before events.Plan) {
	t.Helper()
	testkit.Await(t, rig.Client, func(p events.Plan) bool { return p.Revision > before.Revision })
	if after := rig.Agreed(); !recovered(after) || after.Sequence != before.Sequence || testkit.JSON(t, after.Routes) != testkit.JSON(t, before.Routes) {
		t.Errorf("%s\ncame back as\n%s", testkit.JSON(t, before), testkit.JSON(t, after))
	}
	testkit.Apply(t, rig.Client, events.Event{Data: town.Order()})
	testkit.CheckOrders(t, rig.Agreed(), townOrders+1)
	if rejections := testkit.Audit(t, rig.Conn, testkit.Fleet).Rejections; len(rejections) != 1 {
		t.Errorf("the rejections are %+v", rejections)
	}
}

func TestTheSameRoutesComeBack(t *testing.T) {
	t.Parallel()
	for name, fault := range map[string]func(*testing.T, *testkit.Rig){
		"restart": func(_ *testing.T, rig *testkit.Rig) {
			rig.Stop()
			rig.StartPlanner()
		},
		"handover": func(_ *testing.T, rig *testkit.Rig) {
			rig.StartPlanner()
			rig.Stop()
		},
		"Redis emptied": func(t *testing.T, rig *testkit.Rig) { testkit.Check(t, rig.Redis.FlushAll(t.Context()).Err()) },
		"Redis damaged": func(t *testing.T, rig *testkit.Rig) {
			rig.Stop()
			testkit.Check(t, rig.Redis.HSet(t.Context(), "replan:{test}:plan", "route:0:ghost", "{").Err())
			rig.StartPlanner()
		},
		"NATS restarted": func(t *testing.T, rig *testkit.Rig) {
			rig.NATS.Stop()
			rig.NATS.Start()
			testkit.Reconnected(t, rig.Conn)
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			testkit.EachRedis(t, func(t *testing.T, url string) {
				rig := testkit.NewRig(t, url)
				town, before := steadyTown(t, rig)
				fault(t, rig)
				checkRestored(t, rig, town, before)
			})
		})
	}
}

func TestAnEventFindsThatRedisHasLostThePlan(t *testing.T) {
	t.Parallel()
	testkit.EachRedis(t, func(t *testing.T, url string) {
		rig := testkit.NewRig(t, url)
		town, _ := steadyTown(t, rig)
		for i, key := range []string{"replan:{test}:plan", "replan:{test}:checkpoint"} {
			testkit.Check(t, rig.Redis.Del(t.Context(), key).Err())
			testkit.Apply(t, rig.Client, events.Event{Data: town.Order()})
			testkit.CheckOrders(t, rig.Agreed(), townOrders+i+1)
		}
		testkit.Audit(t, rig.Conn, testkit.Fleet)
	})
}

func TestEventsSentWhileNoPlannerRunsAreAnswered(t *testing.T) {
	t.Parallel()
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	town, _ := steadyTown(t, rig)
	rig.Stop()
	bad := publishRaw(t, rig, "replan.events.test", "{}")
	last, err := rig.Client.Send(testkit.Context(t), events.Event{Data: town.Order()})
	testkit.Check(t, err)
	rig.StartPlanner()
	plan := rig.Agreed()
	testkit.CheckOrders(t, plan, townOrders+1)
	if rejections := testkit.Audit(t, rig.Conn, testkit.Fleet).Rejections; plan.Sequence != last || len(rejections) != 2 || rejections[1].Sequence != bad {
		t.Errorf("the plan covers %d of %d events, and rejects %+v", plan.Sequence, last, rejections)
	}
}

func TestAHalfPublishedRevisionIsCompleted(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		routesKept int
		redisLost  bool
	}{
		"only committed":            {0, false},
		"one route":                 {1, false},
		"one route, and no Redis":   {1, true},
		"every route":               {100, false},
		"every route, and no Redis": {100, true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rig := testkit.NewRig(t, testkit.Miniredis(t))
			_, before := steadyTown(t, rig)
			// One event that changes several routes: a vehicle's orders go to others.
			idle := slices.IndexFunc(before.Routes, func(r events.Route) bool { return r.Stops[0].Status == events.Planned })
			cutShort := testkit.Apply(t, rig.Client, events.Event{Data: events.VehicleRemoved{ID: before.Routes[idle].Vehicle}})
			committed := rig.Agreed()
			rig.Stop()
			if len(cutShort.Changed) < 2 || committed.Revision != cutShort.Revision {
				t.Fatalf("revision %d changes %v, and %d is the last", cutShort.Revision, cutShort.Changed, committed.Revision)
			}
			stored := testkit.Stored(t, rig.Conn, wire.PlanStream)
			for _, msg := range stored[len(stored)-1-max(len(cutShort.Changed)-c.routesKept, 0):] {
				testkit.Check(t, testkit.CreateStreams(t, rig.Conn).Plans.DeleteMsg(testkit.Context(t), msg.Sequence))
			}
			if c.redisLost {
				testkit.Check(t, rig.Redis.FlushAll(t.Context()).Err())
			}

			rig.StartPlanner()
			after := rig.Agreed()
			testkit.CheckOrders(t, after, townOrders)
			testkit.Audit(t, rig.Conn, testkit.Fleet)
			got, want := testkit.Outline(after.Routes...), testkit.Outline(committed.Routes...)
			if after.Sequence != committed.Sequence || after.Revision <= committed.Revision || got != want && (!c.redisLost || c.routesKept > 1) {
				t.Errorf("revision %d,\n%s, came back as %d,\n%s", committed.Revision, want, after.Revision, got)
			}
		})
	}
}

func TestAPlannerDoesNotPublishOverAnothersRevision(t *testing.T) {
	t.Parallel()
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	town, theirs := steadyTown(t, rig)
	theirs.Revision, theirs.Routes, theirs.Changed = 1000, nil, []events.RouteRef{}
	publishRaw(t, rig, "replan.plans.test", testkit.JSON(t, theirs))
	if plan := testkit.Apply(t, rig.Client, events.Event{Data: town.Order()}); plan.Revision <= theirs.Revision {
		t.Errorf("revision %d follows %d", plan.Revision, theirs.Revision)
	}
	testkit.CheckOrders(t, rig.Agreed(), townOrders+1)
}

func TestPlanningStartsAfreshWhenTheStreamsAreGone(t *testing.T) {
	t.Parallel()
	for name, lose := range map[string]func(*testing.T, *testkit.Rig){
		"new server": func(t *testing.T, rig *testkit.Rig) {
			rig.NATS.Stop()
			rig.NATS.Options.StoreDir = t.TempDir()
			rig.NATS.Start()
			testkit.Reconnected(t, rig.Conn)
		},
		"deleted": func(t *testing.T, rig *testkit.Rig) {
			testkit.Check(t, testkit.JetStream(t, rig.Conn).DeleteStream(testkit.Context(t), wire.EventStream))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rig := testkit.NewRig(t, testkit.Miniredis(t))
			_, before := steadyTown(t, rig)
			lose(t, rig)
			testkit.Eventually(t, func() error {
				js := testkit.JetStream(t, rig.Conn)
				_, err := js.Stream(t.Context(), wire.PlanStream)
				if err == nil {
					_, err = rig.Client.Send(t.Context(), append(testkit.Plane("van"), testkit.Order("a", 10, 20))...)
				}
				return err
			})
			testkit.Await(t, rig.Client, func(p events.Plan) bool { return p.Revision > before.Revision && p.Sequence == 3 })
			if got := testkit.Outline(rig.Agreed().Routes...); got != "0/van: +a -a end" {
				t.Errorf("the new plan is %s", got)
			}
		})
	}
}

func TestRunEndsWhileNATSIsDown(t *testing.T) {
	t.Parallel()
	rig := testkit.NewRig(t, testkit.Miniredis(t))
	steadyTown(t, rig)
	rig.NATS.Stop()
	rig.Stop()
	roster := store.NewRoster(rig.Redis)
	if _, err := roster.Renew(t.Context(), "", time.Second); err != nil || len(roster.Replicas) != 1 {
		t.Errorf("the lease was not given up: %v, %v", roster.Replicas, err)
	}
}

func TestRunSaysWhyItCannot(t *testing.T) {
	t.Parallel()
	if err := planner.Run(t.Context(), planner.Config{}); err == nil {
		t.Error("it runs without servers")
	}
	nc := testkit.Connect(t, testkit.StartNATS(t).URL)
	config := planner.Config{NATS: nc, Redis: testkit.DialRedis(t, testkit.Miniredis(t)), Ready: nc.Close, Logger: slog.New(slog.DiscardHandler)}
	if err := planner.Run(testkit.Context(t), config); !errors.Is(err, nats.ErrConnectionClosed) {
		t.Errorf("on a closed connection it returns %v", err)
	}
}
