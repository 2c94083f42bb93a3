package main

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/replan/replan/internal/testkit"
)

// child is replan serve in a process of its own.
type child struct {
	*exec.Cmd
	http, nats string
	logFile    string
}

var servingLine = regexp.MustCompile(`msg=serving http=(\S+) nats=(\S+)`)

// startServe runs this test binary as replan serve, with only the given REPLAN_ and OTEL_ variables.
func startServe(t testing.TB, variables ...string) *child {
	t.Helper()
	binary, err := os.Executable()
	testkit.Check(t, err)
	return startBinary(t, binary, append(variables, asMain+"=1")...)
}

func startBinary(t testing.TB, binary string, variables ...string) *child {
	t.Helper()
	dir := t.TempDir()
	c := &child{Cmd: exec.CommandContext(t.Context(), binary, "serve"), logFile: filepath.Join(dir, "log")}
	c.Dir, c.Env = dir, slices.Concat(
		slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "REPLAN_") || strings.HasPrefix(v, "OTEL_") }),
		[]string{"REPLAN_HTTP=127.0.0.1:0", "REPLAN_LISTEN_NATS=127.0.0.1:0", "REPLAN_DATA=" + filepath.Join(dir, "data")}, variables)
	log, err := os.Create(c.logFile)
	testkit.Check(t, err)
	defer log.Close()
	c.Stderr = log
	testkit.Check(t, c.Start())
	t.Cleanup(func() {
		c.kill()
		if t.Failed() {
			t.Logf("replan serve logged:\n%s", c.log(t))
		}
	})
	testkit.Eventually(t, func() error {
		found := servingLine.FindStringSubmatch(c.log(t))
		if found == nil {
			return fmt.Errorf("replan serve is not serving: %s", c.log(t))
		}
		c.http, c.nats = found[1], found[2]
		return nil
	})
	return c
}

func (c *child) log(t testing.TB) string {
	t.Helper()
	text, err := os.ReadFile(c.logFile)
	testkit.Check(t, err)
	return string(text)
}

// kill is kill -9. Its errors say only that the process has ended.
func (c *child) kill() {
	_ = c.Process.Kill()
	_ = c.Wait()
}

// call returns the body of a request that must be answered with 200.
func (c *child) call(t testing.TB, method, path, body string) []byte {
	t.Helper()
	request, err := http.NewRequestWithContext(testkit.Context(t), method, c.http+path, strings.NewReader(body))
	testkit.Check(t, err)
	response, err := http.DefaultClient.Do(request)
	testkit.Check(t, err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		t.Fatalf("%s %s: %s %s %v", method, path, response.Status, answer, err)
	}
	return answer
}
