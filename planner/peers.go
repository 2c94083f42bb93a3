package planner

import (
	"context"
	"encoding/json"
	"maps"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/replan/replan/internal/wire"
)

// hello is what a replica says on NATS at each beat.
type hello struct {
	Replica string `json:"replica"`
	Redis   string `json:"redis"`
	// Since is when it began to plan. It is zero if it does not.
	Since time.Time `json:"since,omitzero"`
	// Changed asks the others to look at the roster now.
	Changed bool `json:"changed,omitzero"`

	heard time.Time
}

// peers are the services heard on NATS. That spares replicas the wait for a
// beat, and shows up a service that has another Redis, and so is no replica.
type peers struct {
	nc           *nats.Conn
	subscription *nats.Subscription
	wake         signal

	mu     sync.Mutex
	own    hello
	others map[string]hello
}

func meetPeers(ctx context.Context, nc *nats.Conn, replica string, wake signal) (_ *peers, err error) {
	p := &peers{nc: nc, wake: wake, own: hello{Replica: replica}, others: map[string]hello{}}
	// If nobody is there, NATS says so at once.
	ctx, cancel := context.WithTimeout(ctx, beat/2)
	defer cancel()
	if reply, err := nc.RequestWithContext(ctx, wire.Replicas, nil); err == nil {
		p.hear(reply)
	}
	p.subscription, err = nc.Subscribe(wire.Replicas, p.hear)
	return p, err
}

func (p *peers) hear(msg *nats.Msg) {
	p.mu.Lock()
	defer p.mu.Unlock()
	h := hello{heard: time.Now()}
	switch {
	case msg.Reply != "" && !p.own.Since.IsZero():
		p.say(msg.Reply, false)
	case json.Unmarshal(msg.Data, &h) == nil && h.Replica != p.own.Replica:
		if _, known := p.others[h.Replica]; h.Changed || !known {
			p.wake.raise()
		}
		p.others[h.Replica] = h
	}
}

func (p *peers) say(subject string, changed bool) {
	h := p.own
	h.Changed = changed
	body, _ := json.Marshal(h)      // only text and a time
	_ = p.nc.Publish(subject, body) // the next beat makes up for it
}

// announce says that this replica plans.
func (p *peers) announce(redis string, changed bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.own.Redis = redis
	if p.own.Since.IsZero() {
		p.own.Since = time.Now().Round(0)
	}
	p.say(wire.Replicas, changed)
}

// retire says that it no longer does.
func (p *peers) retire() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.own.Since.IsZero() {
		p.own.Since = time.Time{}
		p.say(wire.Replicas, true)
	}
}

// outranked reports whether a service with another Redis has been planning for longer.
func (p *peers) outranked(redis string) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	maps.DeleteFunc(p.others, func(_ string, h hello) bool { return time.Since(h.heard) > leaseTime })
	for _, h := range p.others {
		if h.Redis != redis && !h.Since.IsZero() && (p.own.Since.IsZero() || h.Since.Before(p.own.Since)) {
			return true
		}
	}
	return false
}

// heardOf tells which of the replicas have spoken lately.
func (p *peers) heardOf(replicas []string) map[string]bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	heard := map[string]bool{}
	for _, replica := range replicas {
		_, heard[replica] = p.others[replica]
	}
	return heard
}

func (p *peers) close() {
	_ = p.subscription.Unsubscribe() // fails only on a closed connection
	if p.nc.IsConnected() {
		_ = p.nc.FlushTimeout(beat / 2) // so that the others hear the farewell
	}
}
