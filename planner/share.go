package planner

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/replan/replan/internal/store"
	"github.com/replan/replan/internal/wire"
)

var errOtherRedis = errors.New("standing by: a service with another Redis plans the fleets of this NATS; give replicas the same Redis")

// standsBy reports whether a replica has found a service that shares only one of its servers.
func standsBy(err error) bool {
	return errors.Is(err, errOtherRedis) || errors.Is(err, store.ErrOtherNATS)
}

// share is one round: it renews the lease, evens out the fleets, and starts and
// stops this replica's.
func (t *term) share(ctx context.Context, onBeat bool) error {
	t.mu.Lock()
	waiting := len(t.waiting)
	t.mu.Unlock()
	// What the feed finds from here on raises another round.
	for _, id := range t.feed.discovered() {
		t.discover(id)
	}
	changed, forgotten, err := t.agree(ctx)
	if err != nil {
		return err
	}
	if onBeat || changed {
		t.peers.announce(t.roster.Redis, changed)
	}
	t.replicas.Store(int64(len(t.roster.Replicas)))
	complete := t.follow(ctx)
	if onBeat || forgotten {
		t.beats++
		turns := len(t.holdings)/auditsPerBeat + 1
		for _, h := range t.holdings {
			if forgotten || h.serial%turns == t.beats%turns {
				h.auditDue.raise()
			}
		}
	}
	if complete && t.restoring.Load() == 0 {
		t.Ready()
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, done := range t.waiting[:waiting] {
		close(done)
	}
	t.waiting = t.waiting[waiting:]
	return nil
}

// agree brings the roster up to date, and stores the changes that it needs.
func (t *term) agree(ctx context.Context) (changed, forgotten bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, answerTime)
	defer cancel()
	for !changed {
		before := t.roster.Owners
		renewal, err := t.roster.Renew(ctx, t.stream, leaseTime)
		if err != nil {
			return false, false, err
		}
		if renewal.Forgotten {
			forgotten, t.calm = true, time.Now().Add(leaseTime)
		}
		if renewal.Displaced {
			sleep(context.WithoutCancel(ctx), 2*beat) // until it has noticed
			return false, false, errors.New("a service of an earlier release is handing over its fleets")
		}
		t.remember(before, renewal.Forgotten)
		if t.peers.outranked(t.roster.Redis) {
			return false, false, errOtherRedis
		}
		changes := t.changes()
		if len(changes) == 0 {
			break
		}
		if changed, err = t.roster.Assign(ctx, changes); err != nil {
			return false, false, err
		}
	}
	maps.DeleteFunc(t.unlisted, func(id string, _ store.Owner) bool { return t.roster.Owners[id].Replica != "" })
	return changed, forgotten, nil
}

// remember keeps the fleets that have left the roster because Redis has lost
// them. Only its holder takes a fleet off on purpose.
func (t *term) remember(before map[string]store.Owner, forgotten bool) {
	for id, owner := range before {
		switch _, listed := t.roster.Owners[id]; {
		case listed:
		case forgotten || t.holdings[id] != nil:
			t.unlisted[id] = owner
		default:
			t.feed.forget(id)
		}
	}
}

func (t *term) changes() map[string]store.Owner {
	changes := spread(t.roster.Owners, t.unlisted, t.roster.Replicas, t.MaxFleets, time.Now().After(t.calm))
	for id, h := range t.holdings {
		if h.retired.Load() && t.roster.Owners[id].Replica == t.roster.ID {
			changes[id] = store.Owner{}
			delete(t.unlisted, id)
		}
	}
	return changes
}

// follow makes the holdings those that the roster gives this replica. It
// reports whether every fleet has an owner that is known to be alive.
func (t *term) follow(ctx context.Context) (complete bool) {
	for id, h := range t.holdings {
		if owner, listed := t.roster.Owners[id]; owner != (store.Owner{Replica: t.roster.ID, Surplus: h.surplus}) {
			t.drop(h)
			if !listed {
				t.feed.retire(id, h.lastEvent.Load())
			}
		}
	}
	alive := t.peers.heardOf(t.roster.Replicas)
	complete = true
	for id, owner := range t.roster.Owners {
		if owner.Replica != t.roster.ID {
			complete = complete && alive[owner.Replica]
		} else if t.holdings[id] == nil {
			t.hold(ctx, id, owner.Surplus)
		}
	}
	return complete
}

// spread returns the fewest changes that give each fleet a replica, and leave
// no replica with two more than another. Unless it is calm, it only lists the
// fleets that are unlisted: replicas may be missing just because a server was.
func spread(owners, unlisted map[string]store.Owner, replicas []string, limit int, calm bool) map[string]store.Owner {
	held := make(map[string][]string, len(replicas))
	for _, replica := range replicas {
		held[replica] = nil
	}
	changes := map[string]store.Owner{}
	var free, surplus []string
	admitted := 0
	list := func(id string, owner store.Owner) {
		if _, alive := held[owner.Replica]; alive {
			held[owner.Replica] = append(held[owner.Replica], id)
		} else if calm || owner.Replica == "" {
			free = append(free, id)
		}
		if owner.Surplus {
			surplus = append(surplus, id)
		} else {
			admitted++
		}
	}
	for id, owner := range owners {
		list(id, owner)
	}
	for id, owner := range unlisted {
		if _, listed := owners[id]; !listed {
			owner.Surplus = owner.Surplus || owner.Replica == "" // until there is room
			changes[id] = owner
			list(id, owner)
		}
	}
	ownerOf := func(id string) store.Owner {
		if owner, changed := changes[id]; changed {
			return owner
		}
		return owners[id]
	}
	slices.Sort(surplus)
	for _, id := range surplus {
		if admitted < limit && wire.CheckFleet(id) == nil {
			changes[id], admitted = store.Owner{Replica: ownerOf(id).Replica}, admitted+1
		}
	}
	byLoad := func(a, b string) int { return len(held[a]) - len(held[b]) }
	give := func(id string) {
		to := slices.MinFunc(replicas, byLoad)
		changes[id], held[to] = store.Owner{Replica: to, Surplus: ownerOf(id).Surplus}, append(held[to], id)
	}
	for _, id := range free {
		give(id)
	}
	for calm {
		from := slices.MaxFunc(replicas, byLoad)
		if byLoad(from, slices.MinFunc(replicas, byLoad)) < 2 {
			break
		}
		id := held[from][0]
		held[from] = held[from][1:]
		give(id)
	}
	return changes
}
