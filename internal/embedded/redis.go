package embedded

import (
	"crypto/rand"
	"fmt"

	"github.com/alicebob/miniredis/v2"
)

// Redis is a server that keeps everything in memory. That is safe because
// JetStream is the record.
type Redis struct {
	server   *miniredis.Miniredis
	password string
}

// StartRedis listens on a free loopback port, for this process alone.
func StartRedis() (*Redis, error) {
	r := &Redis{server: miniredis.NewMiniRedis(), password: rand.Text()}
	r.server.RequireAuth(r.password)
	if err := r.server.Start(); err != nil {
		return nil, fmt.Errorf("start Redis: %w", err)
	}
	return r, nil
}

// URL holds the password.
func (r *Redis) URL() string { return "redis://:" + r.password + "@" + r.server.Addr() }

// Close stops the server.
func (r *Redis) Close() { r.server.Close() }
