package testkit

import (
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// requireTools, if set, fails the tests that would skip for want of a program.
const requireTools = "REPLAN_TEST_REQUIRE_TOOLS"

// Tool returns the path of an outside program, or skips the test.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil && os.Getenv(requireTools) != "" {
		t.Fatalf("%s is set: %v", requireTools, err)
	} else if err != nil {
		t.Skipf("%s is not installed", name)
	}
	return path
}

// Background runs a program until the test ends or stop is called, and shows
// its output if the test fails.
func Background(t testing.TB, path string, args ...string) (stop func()) {
	t.Helper()
	var output strings.Builder
	cmd := exec.Command(path, args...)
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &output, &output, time.Second
	Check(t, cmd.Start())
	stop = func() { _, _ = cmd.Process.Kill(), cmd.Wait() } // their errors say only that it has ended
	t.Cleanup(func() {
		stop()
		if t.Failed() {
			t.Logf("%s wrote:\n%s", path, &output)
		}
	})
	return stop
}

// SparePort is for a program that cannot pick its own. It lies below the ports
// that the system hands out, so no outgoing connection takes it meanwhile.
func SparePort(t testing.TB) string {
	t.Helper()
	var port string
	Eventually(t, func() error {
		port = strconv.Itoa(10_000 + (os.Getpid()*100+int(portsTried.Add(1)))%20_000)
		listener, err := net.Listen("tcp", "127.0.0.1:"+port)
		if err != nil {
			return err
		}
		return listener.Close()
	})
	return port
}

var portsTried atomic.Int32

// AwaitListener waits until a program accepts connections.
func AwaitListener(t testing.TB, address string) {
	t.Helper()
	Eventually(t, func() error {
		conn, err := net.Dial("tcp", address)
		if err != nil {
			return err
		}
		return conn.Close()
	})
}

// ChromiumFlags start it headless, with a profile of its own and no way out of the machine.
func ChromiumFlags(t testing.TB) []string {
	t.Helper()
	profile, err := os.MkdirTemp("", "chromium") //nolint:usetesting // the browser's helpers may write to it for a moment after its end
	Check(t, err)
	t.Cleanup(func() { Eventually(t, func() error { return os.RemoveAll(profile) }) })
	flags := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--disable-sync", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--user-data-dir=" + profile,
	}
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox")
	}
	return flags
}
