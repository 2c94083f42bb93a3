package main

import (
	"strings"
	"testing"

	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/embedded"
	"github.com/replan/replan/internal/service"
)

func TestReplayPlaysEachKindOfFile(t *testing.T) {
	for _, name := range []string{"mitrovic-minic.txt", "pankratz.pdp", "events.jsonl", "li-lim.txt", "explicit.vrp"} {
		r := decodeJSON[replayResult](t, succeed(t, "replay", sample(name), "--json", "--think=0", "--stability=0.2"))
		if r.Orders == 0 || r.Served != r.Orders || r.Late > 0 || r.Distance == 0 || !r.RedisChecked {
			t.Errorf("%s: got %+v", name, r)
		}
	}
	got := succeed(t, "replay", sample("mitrovic-minic.txt"))
	for _, want := range []string{"2 of 2 served, 2 on time", " km\n", "p99", "no fault", "the same plan"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is not in %s", want, got)
		}
	}
}

func TestReplayUsesARunningPlanner(t *testing.T) {
	startRedis := func() string {
		server, err := embedded.StartRedis()
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(server.Close)
		return server.URL()
	}
	redis, day := startRedis(), sample("pankratz.pdp")
	nats := "--nats=" + plannerURL(t, service.Options{Redis: redis})
	first := decodeJSON[replayResult](t, succeed(t, "replay", day, nats, "--json"))
	second := decodeJSON[replayResult](t, succeed(t, "replay", day, nats, "--json", "--redis", redis))
	if first.Fleet == second.Fleet || first.RedisChecked || !second.RedisChecked || second.Served != 2 {
		t.Errorf("got %+v and then %+v", first, second)
	}
	wantFailure(t, "exists", "replay", day, nats, "--fleet", first.Fleet)
	wantFailure(t, "is it the planner's?", "replay", day, nats, "--redis", startRedis())
}

func TestAFaultFailsTheReplay(t *testing.T) {
	var r replayResult
	r.Faults = []check.Breach{{Kind: check.Late, Message: "it is late"}}
	if text := strings.Join(r.lines(), "\n"); r.verdict() == nil || !strings.Contains(text, "FAULT") || strings.Contains(text, "no fault") {
		t.Errorf("got %v after %s", r.verdict(), text)
	}
}
