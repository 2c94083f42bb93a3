package store

import (
	"context"
	"crypto/rand"
	"fmt"
	"time"

	"github.com/redis/go-redis/v9"
)

const leaseKey = "replan:lease"

// Lease lets one of the services that share a Redis plan, while the others
// stand by. It only saves work: the fences keep two planners from doing harm.
type Lease struct {
	rdb   redis.Cmdable
	token string
}

// NewLease returns a lease that is not held.
func NewLease(rdb redis.Cmdable) *Lease { return &Lease{rdb: rdb, token: rand.Text()} }

// Hold is the result of asking for the lease.
type Hold int

// The results of [Lease.Hold].
const (
	Refused Hold = iota
	Taken        // it was not ours before, or Redis has forgotten that
	Renewed
)

// holdScript stores a deadline by Redis's own clock: keys in the embedded
// Redis do not expire.
var holdScript = redis.NewScript(`
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local held = redis.call('HMGET', KEYS[1], 'holder', 'deadline')
local ours = held[1] == ARGV[1]
if not ours and (ARGV[2] == '0' or held[2] and tonumber(held[2]) > now) then return 0 end
redis.call('HSET', KEYS[1], 'holder', ARGV[1], 'deadline', string.format('%.0f', now + ARGV[2]))
return ours and 2 or 1`)

// Hold takes or renews the lease for a while. No while at all gives it up.
func (l *Lease) Hold(ctx context.Context, while time.Duration) (Hold, error) {
	hold, err := holdScript.Run(ctx, l.rdb, []string{leaseKey}, l.token, while.Milliseconds()).Int()
	if err != nil {
		return Refused, fmt.Errorf("ask Redis for the lease: %w", err)
	}
	return Hold(hold), nil
}
