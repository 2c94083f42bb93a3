package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/alicebob/miniredis/v2"
	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	"github.com/replan/replan/internal/testkit"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// operatorMode returns a server's configuration, and the credentials of a user of it.
func operatorMode(user nkeys.KeyPair) (config, creds string) {
	operator, system, account := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateAccount())
	id := func(key nkeys.KeyPair) string { return must(key.PublicKey()) }
	claims := jwt.NewAccountClaims(id(account))
	claims.Limits.JetStreamLimits = jwt.JetStreamLimits{MemoryStorage: -1, DiskStorage: -1, Streams: -1, Consumer: -1}
	config = fmt.Sprintf("operator: %q\nsystem_account: %q\nresolver: MEMORY\nresolver_preload: {%[2]s: %q, %s: %q}",
		must(jwt.NewOperatorClaims(id(operator)).Encode(operator)),
		id(system), must(jwt.NewAccountClaims(id(system)).Encode(operator)), id(account), must(claims.Encode(operator)))
	return config, string(must(jwt.FormatUserConfig(must(jwt.NewUserClaims(id(user)).Encode(account)), must(user.Seed()))))
}

// cancelOnWrite ends a command that would go on, once it has printed something.
type cancelOnWrite context.CancelFunc

func (cancel cancelOnWrite) Write(text []byte) (int, error) { cancel(); return len(text), nil }

func TestEveryCommandLogsInToNATS(t *testing.T) {
	t.Parallel()
	user, certs := must(nkeys.CreateUser()), testkit.NewCertificates(t)
	operator, creds := operatorMode(user)
	for name, c := range map[string]struct {
		config string
		login  []string // flags, without --nats-
	}{
		"creds":    {operator, []string{"creds=" + testkit.WriteFile(t, creds)}},
		"nkey":     {fmt.Sprintf("authorization {users: [{nkey: %s}]}", must(user.PublicKey())), []string{"nkey=" + testkit.WriteFile(t, string(must(user.Seed())))}},
		"password": {`authorization {user: me, password: "secret/@,"}`, []string{"user=me", "password=secret/@,"}},
		"token":    {`authorization {token: secret}`, []string{"token=secret"}},
		"tls": {
			fmt.Sprintf("tls {ca_file: %q, cert_file: %q, key_file: %q, verify: true, timeout: 30}", certs.CA, certs.Cert, certs.Key),
			[]string{"ca=" + certs.CA, "cert=" + certs.Cert, "key=" + certs.Key},
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			url := testkit.StartNATS(t, func(o *server.Options) {
				testkit.Check(t, o.ProcessConfigFile(testkit.WriteFile(t, c.config)))
			}).URL
			notNATS := httptest.NewUnstartedServer(nil)
			notNATS.Config.ReadTimeout = 1 // hangs up at once
			notNATS.Start()
			defer notNATS.Close()
			urls := strings.Split(url, "//")[0] + "//" + notNATS.Listener.Addr().String() + "," + url
			variables, flags := []string{"REPLAN_NATS=" + urls}, []string{"--nats=" + urls, "--token=for-http"}
			for _, setting := range c.login {
				name, value, _ := strings.Cut(setting, "=")
				variables, flags = append(variables, "REPLAN_NATS_"+strings.ToUpper(name)+"="+value), append(flags, "--nats-"+setting)
			}
			service := startServe(t, variables...)
			with := func(args ...string) []string { return slices.Concat(args, flags) }
			succeed(t, with("send", sample("events.jsonl"), "--fleet=f")...)
			succeed(t, with("plan", "--fleet=f")...)
			succeed(t, with("replay", sample("square.tsp"))...)
			ctx, cancel := context.WithCancel(testkit.Context(t))
			defer cancel()
			if status := run(ctx, with("watch", "--fleet=f"), console{cancelOnWrite(cancel), t.Output()}); status != 0 || !errors.Is(ctx.Err(), context.Canceled) {
				t.Errorf("watch ended with %d, %v", status, ctx.Err())
			}
			wantFailure(t, "connect to NATS", "plan", "--fleet=f", "--nats="+url)
			if log := service.log(t); strings.Contains(log, "secret") {
				t.Errorf("the service logged %s", log)
			}
		})
	}
}

func TestTheDefaultsAreLoopback(t *testing.T) {
	help := succeed(t, "serve", "--help")
	for _, want := range []string{`--http="127.0.0.1:8080"`, `--listen-nats="127.0.0.1:4222"`} {
		if !strings.Contains(help, want) {
			t.Errorf("the help lacks %s", want)
		}
	}
}

func TestHelpAndMistakesKeepSecrets(t *testing.T) {
	for _, name := range []string{"TOKEN", "NATS_TOKEN", "NATS_PASSWORD", "REDIS_PASSWORD", "REDIS_SENTINEL_PASSWORD"} {
		t.Setenv("REPLAN_"+name, "secret")
	}
	t.Setenv("REPLAN_NATS", "nats://me:secret@127.0.0.1:0")
	t.Setenv("REPLAN_REDIS", "redis://:secret@127.0.0.1:0")
	for _, args := range [][]string{
		{"serve", "--help"}, {"demo", "--help"}, {"send", "--help"}, {"replay", "--help"},
		{"serve", "nats://me:secret@127.0.0.1:0"}, {"serve", "--osrm", "http://me:secret@127.0.0.1:0"}, {"serve", "--token", "-secret"},
	} {
		if got := replan(t.Context(), args...); got.stdout+got.stderr == "" || strings.Contains(got.stdout+got.stderr, "secret") {
			t.Errorf("replan %v: %+v", args, got)
		}
	}
}

func TestLogsSpansAndAnswersKeepSecrets(t *testing.T) {
	t.Parallel()
	exports := make(chan []byte, 1000)
	collector := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { exports <- must(io.ReadAll(r.Body)) }))
	defer collector.Close()
	nats := testkit.StartNATS(t, func(o *server.Options) { o.Username, o.Password = "me", "secret" })
	redis, osrm := miniredis.RunT(t), testkit.StartOSRM(t)
	redis.RequireAuth("secret")
	osrm.Failures.Store(1000)
	withPassword := func(url string) string { return strings.Replace(url, "//", "//me:secret@", 1) }
	service := startServe(t, "REPLAN_TOKEN=secret", "REPLAN_NATS="+withPassword(nats.URL), "REPLAN_REDIS=redis://:secret@"+redis.Addr(),
		"REPLAN_OSRM=car="+withPassword(osrm.URL), "OTEL_EXPORTER_OTLP_ENDPOINT="+withPassword(collector.URL), "OTEL_EXPORTER_OTLP_HEADERS=key=secret,secret")
	plain := service.http
	service.http = withPassword(plain)
	seen := service.call(t, http.MethodPost, "/v1/fleets/f/events?wait=true", `{"type":"fleet.configured","data":{"travel":{"kind":"osrm","profile":"car"}}}
		{"type":"vehicle.added","data":{"id":"van","start":{"lat":1,"lon":1}}}
		{"type":"order.placed","data":{"id":"a","delivery":{"location":{"lat":1.1,"lon":1}}}}`)
	seen = append(seen, service.call(t, http.MethodGet, "/metrics", "")...)
	redis.SetError("LOADING")
	nats.Stop()
	for _, url := range []string{plain + "/readyz", service.http + "/v1/fleets/f/plan", strings.Replace(service.http, "secret", "secret2", 1)} {
		response, err := http.Get(url)
		testkit.Check(t, err)
		seen = append(seen, must(io.ReadAll(response.Body))...)
		response.Body.Close()
	}
	testkit.Check(t, service.Process.Signal(syscall.SIGTERM))
	testkit.Check(t, service.Wait())
	if len(exports) == 0 {
		t.Error("no span was exported")
	}
	for len(exports) > 0 {
		seen = append(seen, <-exports...)
	}
	if before, _, found := strings.Cut(string(seen)+service.log(t), "secret"); found {
		t.Errorf("a secret follows %q", before[max(0, len(before)-200):])
	}
}
