package service_test

import (
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/replan/replan/internal/service"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/state"
)

func start(t *testing.T, opts service.Options) *service.Service {
	t.Helper()
	s, err := service.Start(testkit.Context(t), opts)
	testkit.Check(t, err)
	t.Cleanup(func() { testkit.Check(t, s.Close()) })
	testkit.Receive(t, "recovery", s.Recovered)
	return s
}

func TestTheDataFolderKeepsThePlan(t *testing.T) {
	opts := service.Options{Data: filepath.Join(t.TempDir(), "new", "data")}
	first := start(t, opts)
	testkit.Apply(t, testkit.Client(t, first.NATS, "f"), append(testkit.Plane("van"), testkit.Order("a", 10, 20))...)
	testkit.Check(t, first.Close())
	plan, err := state.Plan(t.Context(), start(t, opts).Redis, "f")
	if got := testkit.Outline(plan.Routes...); got != "0/van: +a -a end" {
		t.Errorf("got %s: %v", got, err)
	}
}

func TestWithoutADataFolderNothingIsLeftBehind(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	testkit.Check(t, start(t, service.Options{}).Close())
	if left, err := os.ReadDir(dir); len(left) > 0 || err != nil {
		t.Errorf("it left %v: %v", left, err)
	}
}

func TestTheTokenGuardsTheEmbeddedNATS(t *testing.T) {
	s := start(t, service.Options{Token: "secret"})
	for token, admitted := range map[string]bool{"secret": true, "": false, "guess": false} {
		nc, err := service.DialNATS(s.NATSURL, service.NATSLogin{Token: token})
		nc.Close()
		if (err == nil) != admitted {
			t.Errorf("token %q: %v", token, err)
		}
	}
}

// A page can make a browser post to any port, with commands of NATS as the body.
func TestTheEmbeddedNATSTakesNoHTTP(t *testing.T) {
	s := start(t, service.Options{})
	body := strings.NewReader("\r\nCONNECT {}\r\nPUB replan.events.f 2\r\n{}\r\n")
	if response, err := http.Post(strings.Replace(s.NATSURL, "nats", "http", 1), "text/plain", body); err == nil {
		response.Body.Close()
	}
	if sequence, err := testkit.Client(t, s.NATS, "f").Send(testkit.Context(t), testkit.Plane()...); sequence != 1 {
		t.Errorf("the first event is number %d: %v", sequence, err)
	}
}

// hangingUp returns the address of a server that speaks no protocol.
func hangingUp(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Check(t, err)
	t.Cleanup(func() { listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			conn.Close()
		}
	}()
	return listener.Addr().String()
}

func TestAFailedStartSaysWhyAndKeepsSecrets(t *testing.T) {
	taken, inUse, newer := hangingUp(t), t.TempDir(), t.TempDir()
	start(t, service.Options{Data: inUse})
	testkit.Check(t, os.WriteFile(filepath.Join(newer, "replan.version"), []byte("2\n"), 0o600))
	for _, c := range []struct {
		opts service.Options
		want string
	}{
		{service.Options{HTTP: ":0"}, "set --token"},
		{service.Options{ListenNATS: "0.0.0.0:0"}, "set --token"},
		{service.Options{HTTP: "[::]:0"}, "set --token"},
		{service.Options{ListenNATS: ":0"}, "set --token"},
		{service.Options{HTTP: "8080"}, "not host:port"},
		{service.Options{HTTP: taken}, "serve HTTP"},
		{service.Options{ListenNATS: taken}, "start NATS"},
		{service.Options{Data: inUse}, "in use by another replan"},
		{service.Options{Data: newer}, "upgrade replan"},
		{service.Options{NATS: "nats://me:secret@" + taken}, "connect to NATS at nats://***@" + taken},
		{service.Options{NATS: "nats://me:secret@" + taken + "x"}, "connect to NATS"},
		{service.Options{NATS: "nats://" + taken + "/secret@" + taken}, "percent-encode"},
		{service.Options{NATS: "nats://" + taken + ",secret@" + taken}, "percent-encode"},
		{service.Options{NATS: taken, NATSLogin: service.NATSLogin{Creds: "secret"}}, "--nats-creds: no such file"},
		{service.Options{NATS: taken, NATSLogin: service.NATSLogin{NKey: "secret"}}, "--nats-nkey: no such file"},
		{service.Options{NATS: taken, NATSLogin: service.NATSLogin{NKey: testkit.WriteFile(t, "secret")}}, "--nats-nkey"},
		{service.Options{NATS: taken, NATSLogin: service.NATSLogin{Password: "secret"}}, "needs --nats-user"},
		{service.Options{NATS: taken, NATSLogin: service.NATSLogin{User: "me", Token: "secret"}}, "only one of"},
		{service.Options{Redis: "redis://:secret@" + taken}, "connect to Redis at redis://***@" + taken},
		{service.Options{Redis: "redis://:secret@" + taken + "x"}, "read the Redis URL"},
		{service.Options{Redis: "redis://:secret/x@" + taken}, "read the Redis URL"},
		{service.Options{Redis: "redis://:secret,x@" + taken}, "connect to Redis"},
	} {
		s, err := service.Start(testkit.Context(t), c.opts)
		if err == nil {
			s.Close()
		}
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%+v: got %v, want %q", c.opts, err, c.want)
		}
	}
}
