package store_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/store"
	"github.com/replan/replan/internal/testkit"
)

func eachRedis(t *testing.T, test func(*testing.T, *redis.Client)) {
	testkit.EachRedis(t, func(t *testing.T, url string) { test(t, testkit.DialRedis(t, url)) })
}

func claim(t *testing.T, rdb *redis.Client) (*store.Writer, store.Checkpoint) {
	t.Helper()
	w, left, err := store.Claim(t.Context(), rdb, "f")
	testkit.Check(t, err)
	return w, left
}

func van(name string) events.RouteRef { return events.RouteRef{Vehicle: name} }

func update(t *testing.T, revision uint64, whole bool, routes ...events.RouteRef) store.Update {
	u := store.Update{
		Checkpoint: store.Checkpoint{Revision: revision, Sequence: revision + 1, Stream: "s"}, Whole: whole,
		Plan: []byte(testkit.JSON(t, events.Plan{Revision: revision})), Routes: map[events.RouteRef][]byte{},
	}
	for _, ref := range routes {
		u.Routes[ref] = []byte(testkit.JSON(t, events.Route{RouteRef: ref}))
	}
	return u
}

func checkPlan(t *testing.T, rdb *redis.Client, want string) {
	t.Helper()
	plan, err := store.Plan(t.Context(), rdb, "f")
	if got := fmt.Sprint(plan.Revision, " ", testkit.Outline(plan.Routes...)); got != want || plan.Routes == nil {
		t.Errorf("got %q, want %q: %v", got, want, err)
	}
}

func TestCommitsAddUpToThePlan(t *testing.T) {
	eachRedis(t, func(t *testing.T, rdb *redis.Client) {
		w, left := claim(t, rdb)
		if _, err := store.Plan(t.Context(), rdb, "f"); left != (store.Checkpoint{}) || !errors.Is(err, events.ErrNoPlan) {
			t.Errorf("a new fleet has %+v and %v", left, err)
		}
		testkit.Check(t, w.Commit(t.Context(), update(t, 1, true, events.RouteRef{Period: 10, Vehicle: "a"}, van("b:1"), van("c"))))
		second := update(t, 2, false, events.RouteRef{Period: 9, Vehicle: "z"})
		second.Left = []events.RouteRef{van("c")}
		testkit.Check(t, w.Commit(t.Context(), second))
		checkPlan(t, rdb, "2 0/b:1:; 9/z:; 10/a:")
		testkit.Check(t, w.Commit(t.Context(), update(t, 3, true)))
		checkPlan(t, rdb, "3 ")
	})
}

func TestACommitOfThousandsOfRoutes(t *testing.T) {
	eachRedis(t, func(t *testing.T, rdb *redis.Client) {
		routes := make([]events.RouteRef, 6000) // more than Lua's stack holds
		for i := range routes {
			routes[i] = van(fmt.Sprint(i))
		}
		w, _ := claim(t, rdb)
		testkit.Check(t, w.Commit(t.Context(), update(t, 1, true, routes...)))
		if plan, err := store.Plan(t.Context(), rdb, "f"); len(plan.Routes) != len(routes) {
			t.Errorf("got %d routes: %v", len(plan.Routes), err)
		}
	})
}

func TestAClaimFencesTheWriterBefore(t *testing.T) {
	eachRedis(t, func(t *testing.T, rdb *redis.Client) {
		const large = 1<<63 + 1 // beyond Lua's numbers
		old, _ := claim(t, rdb)
		first := update(t, large, true, van("a"))
		testkit.Check(t, old.Commit(t.Context(), first))
		next, left := claim(t, rdb)
		if left != first.Checkpoint {
			t.Errorf("it left %+v", left)
		}
		if err := old.Commit(t.Context(), update(t, large+1, true, van("stale"))); !errors.Is(err, store.ErrFenced) {
			t.Errorf("the old writer got %v", err)
		}
		testkit.Check(t, next.Commit(t.Context(), update(t, large+1, false, van("b"))))
		checkPlan(t, rdb, fmt.Sprint(uint64(large+1), " 0/a:; 0/b:"))
	})
}

func TestACommitKnowsItsOwnRepeat(t *testing.T) {
	eachRedis(t, func(t *testing.T, rdb *redis.Client) {
		w, _ := claim(t, rdb)
		unanswered := *w // a writer whose reply was lost
		testkit.Check(t, w.Commit(t.Context(), update(t, 1, true, van("a"))))
		testkit.Check(t, new(unanswered).Commit(t.Context(), update(t, 1, true, van("a"))))
		testkit.Check(t, w.Commit(t.Context(), update(t, 2, false, van("b"))))
		if err := unanswered.Commit(t.Context(), update(t, 1, true, van("a"))); !errors.Is(err, store.ErrFenced) {
			t.Errorf("a repeat that came late got %v", err)
		}
		checkPlan(t, rdb, "2 0/a:; 0/b:")
	})
}

func TestACommitNoticesLostWrites(t *testing.T) {
	eachRedis(t, func(t *testing.T, rdb *redis.Client) {
		for _, loss := range [][]any{
			{"FLUSHALL"}, {"DEL", "replan:{f}:plan"}, {"DEL", "replan:{f}:checkpoint"}, {"HSET", "replan:{f}:checkpoint", "revision", "4"},
		} {
			w, _ := claim(t, rdb)
			testkit.Check(t, w.Commit(t.Context(), update(t, 5, true, van("a"))))
			testkit.Check(t, rdb.Do(t.Context(), loss...).Err())
			err := w.Commit(t.Context(), update(t, 6, false, van("b")))
			if !errors.Is(err, store.ErrFenced) || rdb.HExists(t.Context(), "replan:{f}:plan", "route:0:b").Val() {
				t.Errorf("after %v a commit wrote, or got %v", loss, err)
			}
			testkit.Check(t, rdb.FlushAll(t.Context()).Err())
		}
	})
}

func TestWhatCannotBeReadIsSaidToBeSo(t *testing.T) {
	eachRedis(t, func(t *testing.T, rdb *redis.Client) {
		for _, fields := range [][]string{{"plan", "[]"}, {"plan", `{"revision":"x"}`}, {"plan", `{"revision":1}`, "route:0:a", `{"cut`}} {
			testkit.Check(t, rdb.HSet(t.Context(), "replan:{f}:plan", fields).Err())
			if _, err := store.Plan(t.Context(), rdb, "f"); !errors.Is(err, store.ErrDamaged) {
				t.Errorf("%q: %v", fields, err)
			}
		}
		testkit.Check(t, rdb.HSet(t.Context(), "replan:{f}:checkpoint", "version", "2").Err())
		if _, _, err := store.Claim(t.Context(), rdb, "f"); err == nil || !strings.Contains(err.Error(), "upgrade replan") {
			t.Errorf("a later format: %v", err)
		}
	})
}

func TestVerifyNoticesWhatACommitWould(t *testing.T) {
	eachRedis(t, func(t *testing.T, rdb *redis.Client) {
		for _, loss := range [][]any{
			{"FLUSHALL"}, {"DEL", "replan:{f}:plan"}, {"HSET", "replan:{f}:checkpoint", "revision", "4"}, {"HSET", "replan:{f}:checkpoint", "writer", "x"},
		} {
			w, _ := claim(t, rdb)
			testkit.Check(t, w.Commit(t.Context(), update(t, 5, true, van("a"))))
			testkit.Check(t, w.Verify(t.Context()))
			testkit.Check(t, rdb.Do(t.Context(), loss...).Err())
			if err := w.Verify(t.Context()); !errors.Is(err, store.ErrFenced) {
				t.Errorf("after %v: %v", loss, err)
			}
			testkit.Check(t, rdb.FlushAll(t.Context()).Err())
		}
	})
}
