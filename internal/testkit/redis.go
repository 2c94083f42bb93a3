package testkit

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/alicebob/miniredis/v2"
	"github.com/redis/go-redis/v9"
)

// EachRedis runs a test on the embedded kind of Redis and on the real one,
// whose scripts and numbers differ.
func EachRedis(t *testing.T, test func(t *testing.T, url string)) {
	t.Helper()
	t.Run("miniredis", func(t *testing.T) { test(t, Miniredis(t)) })
	t.Run("redis-server", func(t *testing.T) { test(t, RedisServer(t)) })
}

// Miniredis returns the URL of an empty server in this process.
func Miniredis(t testing.TB) string { return "redis://" + miniredis.RunT(t).Addr() }

// RedisServer returns the URL of an empty redis-server, or skips the test.
func RedisServer(t testing.TB) string {
	t.Helper()
	binary := Tool(t, "redis-server")
	// A socket, because redis-server cannot pick a free port.
	dir, err := os.MkdirTemp("", "redis") //nolint:usetesting // a test's own folder can be too long for a socket's path
	Check(t, err)
	t.Cleanup(func() { Check(t, os.RemoveAll(dir)) })
	socket := filepath.Join(dir, "socket")
	Background(t, binary, "--port", "0", "--unixsocket", socket, "--dir", dir, "--save", "")
	Eventually(t, func() error { _, err := os.Stat(socket); return err })
	url := "unix://" + socket
	rdb := DialRedis(t, url)
	Eventually(t, func() error { return rdb.Ping(t.Context()).Err() })
	return url
}

// DialRedis returns a client that is closed with the test.
func DialRedis(t testing.TB, url string) *redis.Client {
	t.Helper()
	opts, err := redis.ParseURL(url)
	Check(t, err)
	rdb := redis.NewClient(opts)
	t.Cleanup(func() { _ = rdb.Close() }) // the test may have closed it
	return rdb
}
