package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/embedded"
	"github.com/replan/replan/internal/service"
	"github.com/replan/replan/internal/wire"
)

// plannerURL starts a service, and returns the URL of its NATS.
func plannerURL(t *testing.T, opts service.Options) string {
	t.Helper()
	s, err := service.Start(t.Context(), opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s.NATSURL
}

// background is a command that runs until it is interrupted.
type background struct {
	t      *testing.T
	lines  *bufio.Scanner
	finish func() int
}

func inBackground(t *testing.T, args ...string) background {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	reader, writer := io.Pipe()
	status, done := 0, make(chan struct{})
	go func() {
		defer close(done)
		status = run(ctx, args, console{writer, io.Discard})
		_ = writer.Close()
	}()
	b := background{t, bufio.NewScanner(reader), func() int {
		cancel()
		_, _ = io.Copy(io.Discard, reader)
		<-done
		return status
	}}
	t.Cleanup(func() { b.finish() })
	return b
}

// await returns the next line of stdout that has the text.
func (b background) await(text string) string {
	b.t.Helper()
	for b.lines.Scan() {
		if strings.Contains(b.lines.Text(), text) {
			return b.lines.Text()
		}
	}
	b.t.Fatalf("the output ended without %q", text)
	return ""
}

func wantFailure(t *testing.T, want string, args ...string) outcome {
	t.Helper()
	got := replan(t.Context(), args...)
	if got.status != exitFailure || !strings.Contains(got.stderr, want) {
		t.Errorf("replan %v: got %+v, want a failure with %q", args, got, want)
	}
	return got
}

const (
	tick       = `{"type":"clock.advanced","data":{}}` + "\n"
	cancelNone = `{"id":"e-1","type":"order.cancelled","data":{"id":"none"}}` + "\n"
	// The id would clear the screen.
	oddOrder = `{"type":"order.placed","data":{"id":"x\u001b[2J\n","delivery":{"location":{"x":1,"y":1}}}}` + "\n"
)

func TestSendWatchAndPlan(t *testing.T) {
	fleet, nats := "--fleet=f", "--nats="+plannerURL(t, service.Options{})
	wantFailure(t, "fleet f has no plan", "plan", fleet, nats)
	if got := succeed(t, "send", sample("events.jsonl"), fleet, nats); !strings.Contains(got, "Stored 4 events") || !strings.Contains(got, "café (time_window)") {
		t.Errorf("send printed %s", got)
	}
	text, machine := inBackground(t, "watch", fleet, nats), inBackground(t, "watch", fleet, nats, "--json")
	text.await("café left out")
	if got := decodeJSON[events.Revision](t, machine.await("")); len(got.Plan.Routes) != 1 {
		t.Errorf("watch began with %+v", got)
	}

	got := wantFailure(t, "rejected 1 of 2 events", "send", scratchFile(t, "more.jsonl", oddOrder+cancelNone), fleet, nats)
	if !strings.Contains(got.stdout, "rejected (e-1, sequence 6): not_found") {
		t.Errorf("send printed %s", got.stdout)
	}
	text.await(`x\x1b[2J\n to van`)
	text.await("rejected (e-1")
	machine.await(`"code":"not_found"`)
	if text.finish() != 0 || machine.finish() != 0 {
		t.Error("Ctrl-C is a failure of watch")
	}

	if got := succeed(t, "plan", fleet, nats); !strings.Contains(got, "delivery  mill") || strings.Contains(got, "\x1b") {
		t.Errorf("plan printed %q", got)
	}
	if plan := decodeJSON[events.Plan](t, succeed(t, "plan", fleet, nats, "--json")); plan.Sequence != 6 || len(plan.Routes) != 1 {
		t.Errorf("plan printed %+v", plan)
	}
}

func TestSendTakesInstancesFromStandardInput(t *testing.T) {
	send := exec.CommandContext(t.Context(), os.Args[0], "send", "-", "--fleet=f", "--json")
	send.Env = append(os.Environ(), asMain+"=1", "REPLAN_TOKEN=secret", "REPLAN_NATS="+plannerURL(t, service.Options{Token: "secret"}))
	send.Stdin = strings.NewReader(contents(t, sample("li-lim.txt")))
	out, err := send.Output()
	if err != nil {
		t.Fatal(err)
	}
	if got := decodeJSON[sendResult](t, string(out)); got.Plan == nil || got.Plan.Cost.Vehicles == 0 || got.Plan.Sequence != got.Sequence {
		t.Errorf("got %s", out)
	}
}

func TestSendCollectsTheRejectionsOfALongFile(t *testing.T) {
	file := scratchFile(t, "long.jsonl", cancelNone+strings.Repeat(tick, sendChunk)+cancelNone)
	got := wantFailure(t, "rejected 2 of 1002", "send", file, "--fleet=f", "--json", "--nats", plannerURL(t, service.Options{}))
	if result := decodeJSON[sendResult](t, got.stdout); result.Stored != 1002 || result.Plan.Sequence != 1002 {
		t.Errorf("got %+v", result)
	}
}

func TestNothingIsSentFromAFileWithAFault(t *testing.T) {
	nats, sound := "--nats="+plannerURL(t, service.Options{}), strings.Repeat(tick, sendChunk)
	for fault, want := range map[string]string{
		`{"type":"order.cancelled","data":{"\u001b":1}}`:                                         `line 1001: data.\x1b is not a field`,
		fmt.Sprintf(`{"type":"clock.advanced","data":{},"note":%q}`, strings.Repeat("x", 8<<20)): "event 1001 has",
	} {
		wantFailure(t, want, "send", scratchFile(t, "bad.jsonl", sound+fault), "--fleet=f", nats)
	}
	if got := succeed(t, "send", scratchFile(t, "tick.json", tick), "--fleet=f", nats); !strings.Contains(got, "up to sequence 1.") {
		t.Errorf("the first event stored got %s", got)
	}
}

func TestClientsSayWhatIsMissing(t *testing.T) {
	server, err := embedded.StartNATS(embedded.NATSOptions{Listen: "127.0.0.1:0", Data: t.TempDir(), Scratch: true, Token: "secret", Logger: warnings(console{stderr: io.Discard})})
	if err != nil {
		t.Fatal(err)
	}
	nats, day := "--nats="+server.URL(), sample("events.jsonl")
	each := func(want, token string) {
		t.Helper()
		for _, args := range [][]string{{"send", day}, {"watch"}, {"plan"}, {"replay", day}} {
			wantFailure(t, want, append(args, "--fleet=f", nats, "--token="+token)...)
		}
	}
	each("--token", "")
	each("start replan serve", "secret")

	nc, err := service.DialNATS(server.URL(), service.NATSLogin{Token: "secret"})
	if err != nil {
		t.Fatal(err)
	}
	js, err := jetstream.New(nc)
	if err == nil {
		_, err = wire.CreateStreams(t.Context(), js)
	}
	nc.Close()
	if err != nil {
		t.Fatal(err)
	}
	send := []string{"send", day, "--fleet=f", nats, "--token=secret"}
	wantFailure(t, "the events are stored, but no planner has answered", append(send, "--timeout=300ms")...)
	if got := succeed(t, append(send, "--no-wait")...); !strings.Contains(got, "up to sequence 8") {
		t.Errorf("got %s", got)
	}

	if err := server.Close(); err != nil {
		t.Fatal(err)
	}
	each("no NATS server answers", "secret")
}
