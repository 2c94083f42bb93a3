package store

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"

	"github.com/redis/go-redis/v9"

	"github.com/replan/replan/events"
)

// version is that of the fields of the checkpoint and of the roster.
const version = "1"

func newerVersion(key, found string) error {
	return fmt.Errorf("%s has format version %s, and this release reads %s: upgrade replan", key, found, version)
}

var (
	// ErrFenced means that another writer has claimed the fleet, or that Redis
	// has lost this one's writes.
	ErrFenced = errors.New("the checkpoint in Redis is not the one last written")
	// ErrDamaged means that a stored value cannot be read.
	ErrDamaged = errors.New("damaged data in Redis")
)

// Checkpoint says which events the stored plan reflects.
type Checkpoint struct {
	Revision uint64 `redis:"revision"`
	Sequence uint64 `redis:"sequence"`
	// Stream tells the event stream from an earlier one of the same name.
	Stream string `redis:"stream"`
}

// Writer commits one fleet's revisions, until another claims the fleet.
type Writer struct {
	rdb          redis.Cmdable
	fleet, token string
	revision     uint64
}

var claimScript = redis.NewScript(`
local version = redis.call('HGET', KEYS[1], 'version')
if version and version ~= ARGV[1] then return version end
redis.call('HSET', KEYS[1], 'version', ARGV[1], 'writer', ARGV[2])
redis.call('HSETNX', KEYS[1], 'revision', '0')
return ARGV[1]`)

// Claim fences off any earlier writer, and returns the checkpoint that it left.
func Claim(ctx context.Context, rdb redis.Cmdable, fleet string) (*Writer, Checkpoint, error) {
	w := &Writer{rdb: rdb, fleet: fleet, token: rand.Text()}
	var c Checkpoint
	found, err := claimScript.Run(ctx, rdb, []string{checkpointKey(fleet)}, version, w.token).Text()
	if err == nil && found != version {
		return nil, c, newerVersion(checkpointKey(fleet), found)
	}
	if err == nil {
		err = rdb.HGetAll(ctx, checkpointKey(fleet)).Scan(&c)
	}
	if err != nil {
		return nil, c, fmt.Errorf("claim the fleet in Redis: %w", err)
	}
	w.revision = c.Revision
	return w, c, nil
}

// Update is one revision, as JSON.
type Update struct {
	Checkpoint
	Plan   []byte
	Routes map[events.RouteRef][]byte
	// Left are routes to delete. Whole deletes all but Routes.
	Left  []events.RouteRef
	Whole bool
}

// commitScript checks before it writes, as an error would undo nothing, and
// knows its own repeat, as a client resends it when a reply is lost. Numbers
// stay strings: Lua would round them. A plan that was evicted cannot be updated.
var commitScript = redis.NewScript(`
local held = redis.call('HMGET', KEYS[1], 'writer', 'revision')
if held[1] ~= ARGV[1] then return 0 end
if held[2] == ARGV[3] then return 1 end
if held[2] ~= ARGV[2] then return 0 end
if ARGV[6] == '1' then
  redis.call('DEL', KEYS[2])
elseif redis.call('EXISTS', KEYS[2]) == 0 then
  return 0
end
for i = 7, #ARGV, 2 do
  if ARGV[i+1] == '' then
    redis.call('HDEL', KEYS[2], ARGV[i])
  else
    redis.call('HSET', KEYS[2], ARGV[i], ARGV[i+1])
  end
end
redis.call('HSET', KEYS[1], 'revision', ARGV[3], 'sequence', ARGV[4], 'stream', ARGV[5])
return 1`)

// Commit stores a revision and its checkpoint at once.
func (w *Writer) Commit(ctx context.Context, u Update) error {
	number := func(n uint64) string { return strconv.FormatUint(n, 10) }
	args := []any{w.token, number(w.revision), number(u.Revision), number(u.Sequence), u.Stream, u.Whole, planField, u.Plan}
	for _, ref := range u.Left {
		args = append(args, routeField(ref), "")
	}
	for ref, route := range u.Routes {
		args = append(args, routeField(ref), route)
	}
	stored, err := commitScript.Run(ctx, w.rdb, []string{checkpointKey(w.fleet), planKey(w.fleet)}, args...).Bool()
	switch {
	case err != nil:
		return fmt.Errorf("commit to Redis: %w", err)
	case !stored:
		return ErrFenced
	}
	w.revision = u.Revision
	return nil
}

// Verify returns [ErrFenced] unless Redis still has the last revision committed.
func (w *Writer) Verify(ctx context.Context) error {
	var held *redis.SliceCmd
	var plans *redis.IntCmd
	_, err := w.rdb.Pipelined(ctx, func(p redis.Pipeliner) error {
		held, plans = p.HMGet(ctx, checkpointKey(w.fleet), "writer", "revision"), p.Exists(ctx, planKey(w.fleet))
		return nil
	})
	if err == nil && (held.Val()[0] != w.token || held.Val()[1] != strconv.FormatUint(w.revision, 10) || plans.Val() == 0) {
		return ErrFenced
	}
	return err
}

// Erase removes the fleet's plan and checkpoint.
func (w *Writer) Erase(ctx context.Context) error {
	return w.rdb.Del(ctx, checkpointKey(w.fleet), planKey(w.fleet)).Err()
}
