package service

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"
	"github.com/redis/go-redis/v9/maintnotifications"
)

func init() { logging.Disable() } // go-redis prints the errors that it also returns

// RedisLogin is what a Redis server may ask of a client. It overrides what the URL holds.
type RedisLogin struct {
	User, Password string
	// The sentinels have users of their own.
	SentinelUser, SentinelPassword string
	TLS                            TLS
}

// DialRedis connects to host:port or to one of these, where rediss means TLS:
//
//	unix:///path
//	redis://user:password@host:port/db
//	redis+sentinel://user:password@host:port,host:port/master/db
//	redis+cluster://user:password@host:port,host:port
func DialRedis(ctx context.Context, address string, login RedisLogin) (redis.UniversalClient, error) {
	if !strings.Contains(address, "://") {
		address = "redis://" + address
	}
	rdb, err := login.client(address)
	if err != nil {
		return nil, fmt.Errorf("read the Redis URL %s: %w", Redact(address), err)
	}
	if err := rdb.Ping(ctx).Err(); err != nil {
		return nil, errors.Join(fmt.Errorf("connect to Redis at %s: %w", Redact(address), err), rdb.Close())
	}
	// One node of a cluster would answer the ping, and refuse most fleets.
	if single, ok := rdb.(*redis.Client); ok && strings.Contains(single.Info(ctx, "cluster").Val(), "cluster_enabled:1") {
		return nil, errors.Join(fmt.Errorf("the Redis at %s is part of a cluster: name it as redis+cluster://", Redact(address)), rdb.Close())
	}
	return rdb, nil
}

// redisURL is an address taken apart.
type redisURL struct {
	// Options are those of one server, with the credentials and the query applied.
	*redis.Options
	kind, master string
	hosts        []string
}

const sentinel, cluster = "sentinel", "cluster"

func parseRedisURL(address string) (r redisURL, err error) {
	scheme, rest, _ := strings.Cut(address, "://")
	if scheme != "unix" && splitsCredentials(address) {
		return r, errURL
	}
	scheme, r.kind, _ = strings.Cut(scheme, "+")
	if r.kind != "" {
		start, end := strings.LastIndex(rest, "@")+1, strings.IndexAny(rest+"/", "/?#")
		port := map[string]string{sentinel: "26379", cluster: "6379"}[r.kind]
		if port == "" || scheme == "unix" || start >= end {
			return r, errors.New("write redis+sentinel://HOSTS/MASTER or redis+cluster://HOSTS")
		}
		for host := range strings.SplitSeq(rest[start:end], ",") {
			if _, _, err := net.SplitHostPort(host); err != nil {
				host += ":" + port
			}
			r.hosts = append(r.hosts, host)
		}
		rest = rest[:start] + r.hosts[0] + rest[end:]
	}
	u, err := url.Parse(scheme + "://" + rest)
	if err == nil {
		if r.kind == sentinel {
			r.master, u.Path, _ = strings.Cut(strings.TrimPrefix(u.Path, "/"), "/")
		}
		r.Options, err = redis.ParseURL(u.String())
	}
	switch {
	case err != nil:
		return r, unquoted(address, err)
	case r.kind == sentinel && r.master == "":
		return r, errors.New("name the master, as in redis+sentinel://HOSTS/MASTER")
	case r.kind == cluster && r.DB != 0:
		return r, errors.New("a cluster has only database 0")
	}
	return r, nil
}

func (l RedisLogin) client(address string) (redis.UniversalClient, error) {
	r, err := parseRedisURL(address)
	if err == nil {
		r.TLSConfig, err = l.secure(r.TLSConfig)
	}
	if err != nil {
		return nil, err
	}
	r.Username, r.Password = cmp.Or(l.User, r.Username), cmp.Or(l.Password, r.Password)
	r.ContextTimeoutEnabled, r.MaintNotificationsConfig = true, &maintnotifications.Config{Mode: maintnotifications.ModeDisabled}
	if r.kind == "" {
		return redis.NewClient(r.Options), nil
	}
	return redis.NewUniversalClient(&redis.UniversalOptions{
		Addrs: r.hosts, MasterName: r.master, IsClusterMode: r.kind == cluster, DB: r.DB, TLSConfig: r.TLSConfig,
		Username: r.Username, Password: r.Password, SentinelUsername: l.SentinelUser, SentinelPassword: l.SentinelPassword,
		Protocol: r.Protocol, ClientName: r.ClientName, MaxRetries: r.MaxRetries, PoolSize: r.PoolSize,
		DialTimeout: r.DialTimeout, ReadTimeout: r.ReadTimeout, WriteTimeout: r.WriteTimeout,
		ContextTimeoutEnabled: true, MaintNotificationsConfig: r.MaintNotificationsConfig,
	}), nil
}

// secure adds the login's files to the TLS that the URL asks for, if it does.
func (l RedisLogin) secure(asked *tls.Config) (*tls.Config, error) {
	if asked == nil {
		if l.TLS != (TLS{}) {
			return nil, errors.New("--redis-ca, --redis-cert and --redis-key need a URL that begins with rediss")
		}
		return nil, nil
	}
	config, err := l.TLS.config("--redis")
	if err != nil {
		return nil, err
	}
	config.InsecureSkipVerify = asked.InsecureSkipVerify
	return config, nil
}
