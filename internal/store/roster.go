package store

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"strconv"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"
)

// The "{.}" keeps the roster in one slot of a cluster, and is no fleet's id.
const (
	// replicasKey holds "version", "redis" (a name for this database),
	// "edition" (a name for what ownersKey holds) and each "replica:<id>".
	replicasKey = "replan:{.}:replicas"
	// ownersKey holds each fleet's replica, after a "!" if the fleet is surplus.
	ownersKey = "replan:{.}:owners"
	// soleLeaseKey is the lease of releases in which one service plans all fleets.
	soleLeaseKey = "replan:lease"
)

// ErrOtherNATS means that replicas on another event stream use this Redis.
var ErrOtherNATS = errors.New("a service on another NATS uses this Redis; give each NATS a Redis database of its own")

// Owner is who plans a fleet.
type Owner struct {
	Replica string
	// Surplus marks a fleet that there is no room for.
	Surplus bool
}

// Roster is one replica's view of the replicas that share a Redis, and of who
// owns which fleet. It only saves work: the fences keep two owners from doing harm.
type Roster struct {
	// ID names this replica, and Redis the database.
	ID, Redis string
	// Replicas are those whose lease is running, this one included.
	Replicas []string
	Owners   map[string]Owner

	rdb     redis.Cmdable
	edition string
	// beats counts the renewals that Redis has acknowledged.
	beats uint64
}

// NewRoster returns that of a replica that has not joined.
func NewRoster(rdb redis.Cmdable) *Roster {
	return &Roster{ID: rand.Text(), Redis: rand.Text(), Owners: map[string]Owner{}, rdb: rdb}
}

// Renewal is what a replica learns when it renews its lease.
type Renewal struct {
	// Forgotten is set if the lease had run out, or Redis has lost writes.
	Forgotten bool
	// Displaced is set if a service that plans all fleets alone was told to stand by.
	Displaced bool
}

// Deadlines are stored, by Redis's own clock: keys in the embedded Redis do not expire.
const nowScript = `
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local deadline = string.format('%.0f', now + ARGV[1])
`

// renewScript takes the lease's length, the version, the replica, its count of
// beats, its stream, and names for the database and the edition if they lack one.
var renewScript = redis.NewScript(nowScript + `
local version = redis.call('HGET', KEYS[1], 'version')
if version and version ~= ARGV[2] then return {'version', version} end
local fields, own, beats, others = redis.call('HGETALL', KEYS[1]), 'replica:' .. ARGV[3], '0', {}
for i = 1, #fields, 2 do
  local id = string.match(fields[i], '^replica:(.+)$')
  if id then
    local ends, count, stream = string.match(fields[i+1], '^(%d+) (%d+) (.*)$')
    if not ends or tonumber(ends) <= now then
      redis.call('HDEL', KEYS[1], fields[i])
    elseif fields[i] == own then
      beats = count
    elseif stream ~= ARGV[5] then
      redis.call('HDEL', KEYS[1], own)
      return {'stream', stream}
    else
      others[#others+1] = id
    end
  end
end
redis.call('HSET', KEYS[1], 'version', ARGV[2], own, deadline .. ' ' .. ARGV[4] .. ' ' .. ARGV[5])
redis.call('HSETNX', KEYS[1], 'redis', ARGV[6])
redis.call('HSETNX', KEYS[1], 'edition', ARGV[7])
local names = redis.call('HMGET', KEYS[1], 'redis', 'edition')
return {'ok', beats, names[1], names[2], table.concat(others, ' ')}`)

var displaceScript = redis.NewScript(nowScript + `
local held = redis.call('HMGET', KEYS[1], 'holder', 'deadline')
redis.call('HSET', KEYS[1], 'holder', 'replicas', 'deadline', deadline)
if held[1] and held[1] ~= 'replicas' and (tonumber(held[2] or '0') or 0) > now then return 1 end
return 0`)

// Renew takes or renews this replica's lease, and brings the roster up to
// date. stream is the identity of the events that it reads.
func (r *Roster) Renew(ctx context.Context, stream string, lease time.Duration) (n Renewal, err error) {
	reply, err := renewScript.Run(ctx, r.rdb, []string{replicasKey},
		lease.Milliseconds(), version, r.ID, r.beats+1, stream, r.Redis, rand.Text()).StringSlice()
	switch {
	case err != nil:
		return n, fmt.Errorf("renew the lease in Redis: %w", err)
	case reply[0] == "version":
		return n, newerVersion(replicasKey, reply[1])
	case reply[0] == "stream":
		return n, ErrOtherNATS
	}
	if n.Displaced, err = displaceScript.Run(ctx, r.rdb, []string{soleLeaseKey}, lease.Milliseconds()).Bool(); err != nil {
		return n, fmt.Errorf("renew the lease in Redis: %w", err)
	}
	// Owners that are read late are newer than their edition, which costs a retry at worst.
	if edition := reply[3]; edition != r.edition {
		fields, err := r.rdb.HGetAll(ctx, ownersKey).Result()
		if err != nil {
			return n, fmt.Errorf("read the owners from Redis: %w", err)
		}
		r.edition, r.Owners = edition, make(map[string]Owner, len(fields))
		for fleet, value := range fields {
			replica, surplus := strings.CutPrefix(value, "!")
			r.Owners[fleet] = Owner{replica, surplus}
		}
	}
	remembered, _ := strconv.ParseUint(reply[1], 10, 64) // the script has matched digits
	n.Forgotten = remembered < r.beats
	r.beats++
	r.Redis, r.Replicas = reply[2], append(strings.Fields(reply[4]), r.ID)
	return n, nil
}

var assignScript = redis.NewScript(`
local edition = redis.call('HGET', KEYS[1], 'edition')
if edition == ARGV[2] then return 1 end
if edition ~= ARGV[1] then return 0 end
for i = 3, #ARGV, 2 do
  if ARGV[i+1] == '' then
    redis.call('HDEL', KEYS[2], ARGV[i])
  else
    redis.call('HSET', KEYS[2], ARGV[i], ARGV[i+1])
  end
end
redis.call('HSET', KEYS[1], 'edition', ARGV[2])
return 1`)

// Assign changes owners, and removes a fleet whose owner is zero. It reports
// false, and changes nothing, if another replica has changed any since Renew.
func (r *Roster) Assign(ctx context.Context, changes map[string]Owner) (bool, error) {
	edition := rand.Text()
	args := []any{r.edition, edition}
	for fleet, owner := range changes {
		if owner.Surplus {
			owner.Replica = "!" + owner.Replica
		}
		args = append(args, fleet, owner.Replica)
	}
	stored, err := assignScript.Run(ctx, r.rdb, []string{replicasKey, ownersKey}, args...).Bool()
	if err != nil {
		return false, fmt.Errorf("assign fleets in Redis: %w", err)
	}
	if stored {
		r.edition = edition
		maps.Copy(r.Owners, changes)
		maps.DeleteFunc(r.Owners, func(_ string, o Owner) bool { return o == Owner{} })
	}
	return stored, nil
}

// Leave gives up the lease.
func (r *Roster) Leave(ctx context.Context) error {
	return r.rdb.HDel(ctx, replicasKey, "replica:"+r.ID).Err()
}
