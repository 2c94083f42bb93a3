package testkit

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// Certificates are PEM files: a new authority, and a certificate from it that
// serves 127.0.0.1 as a server and as a client.
type Certificates struct{ CA, Cert, Key string }

// NewCertificates makes them in a folder of the test's.
func NewCertificates(t testing.TB) Certificates {
	t.Helper()
	write := func(kind string, der []byte, err error) string {
		Check(t, err)
		return WriteFile(t, string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})))
	}
	var keys [2]*ecdsa.PrivateKey
	for i := range keys {
		var err error
		keys[i], err = ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		Check(t, err)
	}
	from, until := time.Now().Add(-time.Hour), time.Now().Add(time.Hour)
	authority := &x509.Certificate{
		Subject: pkix.Name{CommonName: "test authority"}, NotBefore: from, NotAfter: until,
		IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign,
	}
	leaf := &x509.Certificate{Subject: pkix.Name{CommonName: "test"}, NotBefore: from, NotAfter: until, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	var c Certificates
	der, err := x509.CreateCertificate(rand.Reader, authority, authority, keys[0].Public(), keys[0])
	c.CA = write("CERTIFICATE", der, err)
	der, err = x509.CreateCertificate(rand.Reader, leaf, authority, keys[1].Public(), keys[0])
	c.Cert = write("CERTIFICATE", der, err)
	der, err = x509.MarshalPKCS8PrivateKey(keys[1])
	c.Key = write("PRIVATE KEY", der, err)
	return c
}

// WriteFile returns the path of a new file, alone in its folder.
func WriteFile(t testing.TB, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	Check(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// ReadFile returns a file's text.
func ReadFile(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	Check(t, err)
	return string(text)
}

// Fenced returns the first block of a language in a Markdown file.
func Fenced(t testing.TB, path, language string) string {
	t.Helper()
	_, rest, _ := strings.Cut(ReadFile(t, path), "```"+language+"\n")
	block, _, found := strings.Cut(rest, "```")
	if !found {
		t.Fatalf("%s has no block of %s", path, language)
	}
	return block
}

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
		if stop(); t.Failed() {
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
