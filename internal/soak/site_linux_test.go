package soak

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"

	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
)

// asNATS makes this test binary a NATS server, with the configuration file that it names.
const asNATS = "SOAK_NATS_CONFIG"

func TestMain(m *testing.M) {
	file := os.Getenv(asNATS)
	if file == "" {
		logging.Disable()
		os.Exit(m.Run())
	}
	opts, err := server.ProcessConfigFile(file)
	var s *server.Server
	if err == nil {
		s, err = server.NewServer(opts)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	s.ConfigureLogger()
	s.Start()
	s.WaitForShutdown()
}

// site is a deployment's servers, set up as docs/replicas.md says.
type site struct {
	testing.TB
	dir, binary string
	// host is a loopback address of the site's own, so that nobody takes the port of a server that is down.
	host string

	nats      []*process
	natsAddrs []string
	redis     *process
	socket    string

	nc      *nats.Conn
	js      jetstream.JetStream
	streams wire.Streams
	rdb     *redis.Client
}

func newSite(t testing.TB, nodes int) *site {
	redisBinary := testkit.Tool(t, "redis-server")
	dir, err := os.MkdirTemp("", "soak") //nolint:usetesting // a test's own folder can be too long for a socket's path
	testkit.Check(t, err)
	t.Cleanup(func() { testkit.Check(t, os.RemoveAll(dir)) })
	s := &site{
		TB: t, dir: dir, binary: filepath.Join(dir, "replan"), socket: filepath.Join(dir, "redis.sock"),
		host: fmt.Sprintf("127.%d.%d.%d", 1+rand.N(250), rand.N(250), 1+rand.N(250)),
	}
	if *replanBinary != "" {
		s.binary = *replanBinary
	} else if out, err := exec.Command("go", "build", "-o", s.binary, "../../cmd/replan").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	s.redis = s.run("redis", nil, redisBinary, "--port", "0", "--unixsocket", s.socket, "--dir", dir, "--save", "")
	s.startNATS(nodes)

	s.rdb = testkit.DialRedis(t, "unix://"+s.socket)
	testkit.Eventually(t, func() error { return s.rdb.Ping(t.Context()).Err() })
	testkit.Eventually(t, func() (err error) {
		s.nc, err = nats.Connect(strings.Join(s.natsAddrs, ","), nats.MaxReconnects(-1), nats.ReconnectWait(50*time.Millisecond))
		return err
	})
	t.Cleanup(s.nc.Close)
	s.js, err = jetstream.New(s.nc, jetstream.WithDefaultTimeout(2*time.Second))
	testkit.Check(t, err)
	testkit.Eventually(t, func() (err error) { s.streams, err = wire.CreateStreams(t.Context(), s.js); return err })
	return s
}

func (s *site) startNATS(nodes int) {
	addrs := s.freeAddresses(2 * nodes)
	s.natsAddrs = addrs[:nodes]
	binary, err := os.Executable()
	testkit.Check(s, err)
	for i, addr := range s.natsAddrs {
		name := fmt.Sprint("nats", i)
		config := fmt.Sprintf("server_name: %s\nlisten: %q\nmax_payload: 8MB\njetstream { store_dir: %q, sync_interval: %q }\n",
			name, addr, filepath.Join(s.dir, name), *syncInterval)
		if nodes > 1 { // a client that learned of the other nodes would go round its proxies
			config += fmt.Sprintf("cluster { name: soak, listen: %q, no_advertise: true, routes: [\"nats://%s\"] }\n",
				addrs[nodes+i], strings.Join(addrs[nodes:], `", "nats://`))
		}
		file := filepath.Join(s.dir, name+".conf")
		testkit.Check(s, os.WriteFile(file, []byte(config), 0o600))
		s.nats = append(s.nats, s.run(name, []string{asNATS + "=" + file}, binary))
	}
}

func (s *site) freeAddresses(count int) (addrs []string) {
	for range count {
		listener, err := net.Listen("tcp", s.host+":0")
		testkit.Check(s, err)
		defer listener.Close()
		addrs = append(addrs, listener.Addr().String())
	}
	return addrs
}

func (s *site) run(name string, env []string, args ...string) *process {
	p := &process{t: s.TB, log: filepath.Join(s.dir, name+".log"), args: args, env: env}
	p.start()
	s.Cleanup(func() {
		p.kill()
		if s.Failed() {
			text := p.logged()
			s.Logf("the end of the log of %s:\n%s", name, text[max(len(text)-6000, 0):])
		}
	})
	return p
}

// leader returns the node that leads a stream, once every copy is current.
func (s *site) leader(stream string) (node *process) {
	testkit.Eventually(s, func() error {
		info, err := wire.Info(s.Context(), s.js, stream)
		node = s.nats[0]
		if err != nil || len(s.nats) == 1 {
			return err
		}
		i := slices.IndexFunc(s.nats, func(p *process) bool { return filepath.Base(p.log) == info.Cluster.Leader+".log" })
		if i < 0 || slices.ContainsFunc(info.Cluster.Replicas, func(p *jetstream.PeerInfo) bool { return !p.Current }) {
			return errors.New(stream + " has no leader, or a copy lags")
		}
		node = s.nats[i]
		return nil
	})
	return node
}

// follow hands over a stream's messages, until the returned function is called.
func (s *site) follow(js jetstream.JetStream, stream string, selection wire.Selection, handle func(wire.Message)) (stop func()) {
	ctx, cancel := context.WithCancel(s.Context())
	reader, err := wire.Open(ctx, js, stream, selection)
	testkit.Check(s, err)
	var running sync.WaitGroup
	running.Go(func() {
		defer reader.Close()
		for {
			msg, _, err := reader.Next(ctx)
			if err != nil {
				if ctx.Err() == nil {
					s.Error(err)
				}
				return
			}
			handle(msg)
		}
	})
	return func() { cancel(); running.Wait() }
}
