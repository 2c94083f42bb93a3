// Package deploy_test runs what can be run of this folder without containers.
package deploy_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/replan/replan/internal/service"
	"github.com/replan/replan/internal/testkit"
)

// command must succeed, and returns what it printed.
func command(t *testing.T, tool string, args ...string) string {
	t.Helper()
	output, err := exec.CommandContext(testkit.Context(t), testkit.Tool(t, tool), args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", tool, args, err, output)
	}
	return string(output)
}

// relocated copies a file with each old text, which must be there, replaced by a new one.
func relocated(t *testing.T, path string, oldNew ...string) string {
	t.Helper()
	text := testkit.ReadFile(t, path)
	for i := 0; i < len(oldNew); i += 2 {
		if !strings.Contains(text, oldNew[i]) {
			t.Fatalf("%s lacks %s", path, oldNew[i])
		}
	}
	return testkit.WriteFile(t, strings.NewReplacer(oldNew...).Replace(text))
}

func TestComposeIsValidWithTheManualsSecrets(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	recipe, _, _ := strings.Cut(testkit.Fenced(t, "README.md", "sh"), "docker")
	command(t, "sh", "-ec", `cd "$0"; `+strings.TrimPrefix(recipe, "cd deploy"), dir)
	resolved := command(t, "docker-compose", "--env-file", filepath.Join(dir, ".env"), "--file", "compose.yaml", "config")
	mounts := regexp.MustCompile(`(?m)(?:- |source: )(/[^:\n]*/deploy/[^:\n]+)`).FindAllStringSubmatch(resolved, -1)
	if len(mounts) == 0 {
		t.Errorf("no file is mounted in\n%s", resolved)
	}
	for _, mount := range mounts {
		if _, err := os.Stat(mount[1]); err != nil {
			t.Error(err)
		}
	}
}

func TestTheVariablesAreThoseOfServe(t *testing.T) {
	flags := testkit.ReadFile(t, "../cmd/replan/serve.go") + testkit.ReadFile(t, "../cmd/replan/login.go")
	for _, file := range []string{"Dockerfile", "compose.yaml", "kubernetes/replan.yaml"} {
		for _, name := range regexp.MustCompile(`REPLAN_\w+`).FindAllString(testkit.ReadFile(t, file), -1) {
			if !strings.Contains(flags, `env:"`+name+`"`) {
				t.Errorf("%s sets %s, which serve does not read", file, name)
			}
		}
	}
}

func TestThreeNATSNodesSyncAlwaysAndKeepThreeCopies(t *testing.T) {
	const password = "1e5f" // unquoted, it would not parse
	var ports, routes, urls []string
	for range 3 {
		port := testkit.SparePort(t)
		ports, routes = append(ports, port), append(routes, "nats://route:"+password+"@127.0.0.1:"+port)
	}
	t.Setenv("QUOTED_PASSWORD", `"`+password+`"`)
	t.Setenv("ROUTES", testkit.JSON(t, routes))
	for i, port := range ports {
		t.Setenv("NODE", fmt.Sprint("nats-", i))
		node := testkit.StartNATS(t, func(o *server.Options) {
			o.StoreDir = ""
			testkit.Check(t, o.ProcessConfigFile(relocated(t, "nats.conf",
				"0.0.0.0:4222", "127.0.0.1:"+testkit.SparePort(t), "0.0.0.0:8222", "127.0.0.1:"+testkit.SparePort(t),
				"0.0.0.0:6222", "127.0.0.1:"+port, "/data", fmt.Sprintf("%q", t.TempDir()))))
		})
		urls = append(urls, node.URL)
		if !node.Options.SyncAlways {
			t.Error("the node does not sync always")
		}
	}
	var s *service.Service
	testkit.Eventually(t, func() (err error) { // as a container is restarted until the cluster has a leader
		ctx, cancel := context.WithTimeout(t.Context(), 3*time.Second)
		defer cancel()
		s, err = service.Start(ctx, service.Options{NATS: strings.Join(urls, ","), NATSLogin: service.NATSLogin{User: "replan", Password: password}})
		return err
	})
	defer s.Close()
	testkit.Apply(t, testkit.Client(t, s.NATS, "f"), testkit.Plane("van")...)
	streams := 0
	for info := range testkit.JetStream(t, s.NATS).ListStreams(testkit.Context(t)).Info() {
		streams++
		if info.Config.Replicas != 3 {
			t.Errorf("%s has %d copies", info.Config.Name, info.Config.Replicas)
		}
	}
	if streams == 0 {
		t.Error("no stream is listed")
	}
}
