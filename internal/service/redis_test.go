package service_test

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/service"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/state"
)

// node is a redis-server that takes only TLS with a client certificate. It has
// the manual's user, and a password for its default one.
type node struct {
	port, address string
	stop          func()
}

const adminPassword, userPassword = "admin-secret", "user-secret"

func startNode(t *testing.T, certs testkit.Certificates, config string, args ...string) node {
	t.Helper()
	binary, n := testkit.Tool(t, "redis-server"), node{port: testkit.SparePort(t)}
	n.address = "127.0.0.1:" + n.port
	file := testkit.WriteFile(t, fmt.Sprintf(`bind 127.0.0.1
		port 0
		tls-port %s
		tls-ca-cert-file %q
		tls-cert-file %q
		tls-key-file %q
		tls-replication yes
		requirepass %s
		%s`, n.port, certs.CA, certs.Cert, certs.Key, adminPassword, config))
	n.stop = testkit.Background(t, binary, append([]string{file, "--dir", filepath.Dir(file)}, args...)...)
	testkit.AwaitListener(t, n.address)
	return n
}

func dataNode(t *testing.T, certs testkit.Certificates, config string) node {
	t.Helper()
	user := strings.Replace(testkit.Fenced(t, manual, "redis"), "PASSWORD", userPassword, 1)
	return startNode(t, certs, user+"save \"\"\nrepl-diskless-sync-delay 0\nmasterauth "+adminPassword+"\n"+config)
}

// cli runs a command as the default user.
func (n node) cli(t *testing.T, certs testkit.Certificates, args ...any) (string, error) {
	rdb := redis.NewClient(&redis.Options{Addr: n.address, Password: adminPassword, TLSConfig: clientTLS(t, certs), Protocol: 2})
	defer rdb.Close()
	answer, err := rdb.Do(testkit.Context(t), args...).Result()
	return fmt.Sprint(answer), err
}

func (n node) await(t *testing.T, certs testkit.Certificates, want string, args ...any) {
	t.Helper()
	testkit.Eventually(t, func() error {
		if got, err := n.cli(t, certs, args...); !strings.Contains(got, want) {
			return errors.Join(fmt.Errorf("%v gives %s, without %s", args, got, want), err)
		}
		return nil
	})
}

func clientTLS(t *testing.T, certs testkit.Certificates) *tls.Config {
	pair, err := tls.LoadX509KeyPair(certs.Cert, certs.Key)
	testkit.Check(t, err)
	config := &tls.Config{RootCAs: x509.NewCertPool(), Certificates: []tls.Certificate{pair}}
	config.RootCAs.AppendCertsFromPEM([]byte(testkit.ReadFile(t, certs.CA)))
	return config
}

// checkPlans has a fleet take an order, and finds that in Redis.
func checkPlans(t *testing.T, s *service.Service, fleet, order string) {
	t.Helper()
	batch := []events.Event{testkit.Order(order, 1, 2)}
	if order == "first" {
		batch = append(testkit.Plane("van"), batch...)
	}
	testkit.Apply(t, testkit.Client(t, s.NATS, fleet), batch...)
	plan, err := state.Plan(testkit.Context(t), s.Redis, fleet)
	if listed := testkit.Orders(plan); listed[order] != 1 || listed["first"] != 1 {
		t.Errorf("Redis has %s for %s: %v", testkit.Outline(plan.Routes...), fleet, err)
	}
}

func wantRefusal(t *testing.T, want, url string, login service.RedisLogin) {
	t.Helper()
	rdb, err := service.DialRedis(testkit.Context(t), url, login)
	if err == nil {
		rdb.Close()
	}
	if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
		t.Errorf("%s with %+v: got %v, want %q", url, login, err, want)
	}
}

func TestRedisWithAPassword(t *testing.T) {
	t.Parallel()
	port := testkit.SparePort(t)
	testkit.Background(t, testkit.Tool(t, "redis-server"), "--bind", "127.0.0.1", "--port", port, "--dir", t.TempDir(), "--requirepass", "secret/@,")
	address := "127.0.0.1:" + port
	testkit.AwaitListener(t, address)
	checkPlans(t, start(t, service.Options{Redis: "redis://:secret%2F%40,@" + address + "/1"}), "f", "first")
	checkPlans(t, start(t, service.Options{Redis: address, RedisLogin: service.RedisLogin{Password: "secret/@,"}}), "f", "first")
	wantRefusal(t, "NOAUTH", address, service.RedisLogin{})
	wantRefusal(t, "WRONGPASS", address, service.RedisLogin{Password: "secret"})
}

func TestRedisWithTLSAndAnACLUser(t *testing.T) {
	t.Parallel()
	certs := testkit.NewCertificates(t)
	url := "rediss://replan:" + userPassword + "@" + dataNode(t, certs, "").address
	checkPlans(t, start(t, service.Options{Redis: url, RedisLogin: service.RedisLogin{TLS: service.TLS(certs)}}), "f", "first")
	stranger := service.TLS{CA: testkit.NewCertificates(t).CA, Cert: certs.Cert, Key: certs.Key}
	wantRefusal(t, "unknown authority", url+"?max_retries=-1", service.RedisLogin{TLS: stranger})
	wantRefusal(t, "connect to Redis", url+"?max_retries=-1", service.RedisLogin{TLS: service.TLS{CA: certs.CA}})
	wantRefusal(t, "WRONGPASS", url, service.RedisLogin{User: "nobody", TLS: service.TLS(certs)})
}

func TestRedisSentinelIsFollowedThroughAFailover(t *testing.T) {
	t.Parallel()
	certs := testkit.NewCertificates(t)
	master := dataNode(t, certs, "")
	replica := dataNode(t, certs, "replicaof 127.0.0.1 "+master.port)
	replica.await(t, certs, "master_link_status:up", "info", "replication")
	sentinel := startNode(t, certs, fmt.Sprintf(`sentinel monitor plans 127.0.0.1 %s 1
		sentinel auth-pass plans %s
		sentinel down-after-milliseconds plans 1000
		sentinel failover-timeout plans 5000`, master.port, adminPassword), "--sentinel")
	sentinel.await(t, certs, "master-link-status ok", "sentinel", "replicas", "plans")

	login := service.RedisLogin{User: "replan", Password: userPassword, TLS: service.TLS(certs)}
	url := "rediss+sentinel://" + hangingUp(t) + "," + sentinel.address + "/plans/2"
	wantRefusal(t, "NOAUTH", "rediss+sentinel://"+sentinel.address+"/plans?max_retries=-1", login)
	login.SentinelPassword = adminPassword
	s := start(t, service.Options{Redis: url, RedisLogin: login})
	checkPlans(t, s, "f", "first")
	master.stop()
	replica.await(t, certs, "role:master", "info", "replication")
	checkPlans(t, s, "f", "second")
	replica.await(t, certs, "db2:keys=", "info", "keyspace")
}

func TestRedisClusterSpreadsTheFleets(t *testing.T) {
	t.Parallel()
	certs := testkit.NewCertificates(t)
	var nodes [3]node
	bus := ""
	for i := range nodes {
		port := testkit.SparePort(t)
		nodes[i], bus = dataNode(t, certs, "cluster-enabled yes\ntls-cluster yes\ncluster-announce-ip 127.0.0.1\ncluster-port "+port), cmp.Or(bus, port)
		nodes[i].await(t, certs, "OK", "cluster", "addslotsrange", i*16384/3, (i+1)*16384/3-1)
		nodes[i].await(t, certs, "OK", "cluster", "meet", "127.0.0.1", nodes[0].port, bus)
	}
	for _, n := range nodes {
		n.await(t, certs, "cluster_state:ok", "cluster", "info")
	}
	login := service.RedisLogin{TLS: service.TLS(certs)}
	hosts := "replan:" + userPassword + "@" + nodes[0].address
	wantRefusal(t, "redis+cluster://", "rediss://"+hosts, login)
	s := start(t, service.Options{Redis: "rediss+cluster://" + hosts + "," + nodes[1].address, RedisLogin: login})
	for i, fleet := range []string{"b", "c", "a"} { // in slots 3300, 7365 and 15495
		checkPlans(t, s, fleet, "first")
		nodes[i].await(t, certs, "1", "exists", "replan:{"+fleet+"}:plan")
	}
}

func TestAFaultyRedisAddressIsExplained(t *testing.T) {
	host := hangingUp(t)
	for url, want := range map[string]string{
		"redis+sentinel://:secret@" + host:            "name the master",
		"redis+sentinel:///plans":                     "HOSTS/MASTER",
		"redis+ring://:secret@" + host:                "redis+cluster://HOSTS",
		"redis+cluster://" + host + "/1":              "only database 0",
		"redis+cluster://:secret/x@" + host:           "percent-encode",
		"redis://" + host + "#secret@" + host:         "percent-encode",
		"redis://" + host + "?password=secret":        "not a valid URL",
		"redis://" + host + "?password=secret@secret": "not a valid URL",
	} {
		wantRefusal(t, want, url, service.RedisLogin{})
	}
	for files, want := range map[service.TLS]string{
		{CA: "secret"}:                     "--redis-ca: no such file",
		{CA: testkit.WriteFile(t, "text")}: "no PEM certificate",
		{Cert: "secret"}:                   "go together",
		{Cert: "secret", Key: "secret"}:    "--redis-key: no such file",
	} {
		wantRefusal(t, want, "rediss://"+host, service.RedisLogin{TLS: files})
		wantRefusal(t, "begins with rediss", host, service.RedisLogin{TLS: files})
	}
}
