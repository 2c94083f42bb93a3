package store_test

import (
	"errors"
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/replan/replan/internal/store"
	"github.com/replan/replan/internal/testkit"
)

func renew(t *testing.T, r *store.Roster, lease time.Duration) store.Renewal {
	t.Helper()
	renewal, err := r.Renew(t.Context(), "a stream", lease)
	testkit.Check(t, err)
	return renewal
}

func TestTheRosterListsThoseWhoseLeaseRuns(t *testing.T) {
	eachRedis(t, func(t *testing.T, rdb *redis.Client) {
		a, b, c := store.NewRoster(rdb), store.NewRoster(rdb), store.NewRoster(rdb)
		for _, r := range []*store.Roster{a, b, c, a} {
			if got := renew(t, r, time.Hour); got != (store.Renewal{}) || r.Redis != a.Redis {
				t.Errorf("got %+v, in the database %s and not %s", got, r.Redis, a.Redis)
			}
		}
		if len(a.Replicas) != 3 {
			t.Errorf("the replicas are %v", a.Replicas)
		}
		testkit.Check(t, b.Leave(t.Context()))
		renew(t, c, 20*time.Millisecond)
		testkit.Eventually(t, func() error {
			renew(t, a, time.Hour)
			if len(a.Replicas) > 1 {
				return fmt.Errorf("the replicas are still %v", a.Replicas)
			}
			return nil
		})
		if !renew(t, c, time.Hour).Forgotten {
			t.Error("a replica does not learn that its lease ran out")
		}
	})
}

func TestOwnersChangeOnlyFromWhatWasSeen(t *testing.T) {
	eachRedis(t, func(t *testing.T, rdb *redis.Client) {
		a, b := store.NewRoster(rdb), store.NewRoster(rdb)
		assign := func(r *store.Roster, want bool, changes map[string]store.Owner) {
			t.Helper()
			if stored, err := r.Assign(t.Context(), changes); stored != want || err != nil {
				t.Fatalf("%v gave %v: %v", changes, stored, err)
			}
		}
		renew(t, a, time.Hour)
		renew(t, b, time.Hour)
		assign(a, true, map[string]store.Owner{"f": {Replica: a.ID}, "g": {Replica: b.ID, Surplus: true}})
		assign(b, false, map[string]store.Owner{"f": {Replica: b.ID}})
		renew(t, b, time.Hour)
		assign(b, true, map[string]store.Owner{"f": {}})
		renew(t, a, time.Hour)
		if want := map[string]store.Owner{"g": {Replica: b.ID, Surplus: true}}; !maps.Equal(a.Owners, want) || !maps.Equal(b.Owners, want) {
			t.Errorf("the owners are %v and %v", a.Owners, b.Owners)
		}
	})
}

func TestARenewalNoticesLostWrites(t *testing.T) {
	eachRedis(t, func(t *testing.T, rdb *redis.Client) {
		r := store.NewRoster(rdb)
		renew(t, r, time.Hour)
		name, earlier := r.Redis, rdb.HGetAll(t.Context(), "replan:{.}:replicas").Val()
		renew(t, r, time.Hour)
		testkit.Check(t, rdb.HSet(t.Context(), "replan:{.}:replicas", earlier).Err())
		rolledBack := renew(t, r, time.Hour)
		testkit.Check(t, rdb.FlushAll(t.Context()).Err())
		if emptied := renew(t, r, time.Hour); !rolledBack.Forgotten || !emptied.Forgotten || r.Redis != name {
			t.Errorf("rolled back: %+v; emptied: %+v; the database is %s and was %s", rolledBack, emptied, r.Redis, name)
		}
	})
}

func TestTheRosterRefusesWhatItCannotShare(t *testing.T) {
	eachRedis(t, func(t *testing.T, rdb *redis.Client) {
		first := store.NewRoster(rdb)
		renew(t, first, time.Hour)
		if _, err := store.NewRoster(rdb).Renew(t.Context(), "another stream", time.Hour); !errors.Is(err, store.ErrOtherNATS) {
			t.Errorf("on another NATS: %v", err)
		}
		renew(t, first, time.Hour)
		if len(first.Replicas) != 1 {
			t.Errorf("the replicas are %v", first.Replicas)
		}
		testkit.Check(t, rdb.HSet(t.Context(), "replan:{.}:replicas", "version", "2").Err())
		if _, err := first.Renew(t.Context(), "a stream", time.Hour); err == nil || !strings.Contains(err.Error(), "upgrade replan") {
			t.Errorf("a later format: %v", err)
		}
	})
}

func TestReplicasTakeTheLeaseOfAServiceThatPlansAlone(t *testing.T) {
	eachRedis(t, func(t *testing.T, rdb *redis.Client) {
		testkit.Check(t, rdb.HSet(t.Context(), "replan:lease", "holder", "theirs", "deadline", time.Now().Add(time.Hour).UnixMilli()).Err())
		r := store.NewRoster(rdb)
		first, second := renew(t, r, time.Hour), renew(t, r, time.Hour)
		if holder := rdb.HGet(t.Context(), "replan:lease", "holder").Val(); !first.Displaced || second.Displaced || holder == "theirs" {
			t.Errorf("got %+v and %+v, and %q holds it", first, second, holder)
		}
	})
}
