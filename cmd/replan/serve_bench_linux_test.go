package main

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
)

const (
	benchOrders = 500
	// benchIdle is how long an idle service is watched.
	benchIdle = 10 * time.Second
)

// BenchmarkServe times an order from its publication, by another process than
// the service, until that process has read the stored revision that holds it.
// The service has its defaults, 1,000 open stops and its search running.
//
//	go test ./cmd/replan -run '^$' -bench Serve -benchtime 1000x
func BenchmarkServe(b *testing.B) {
	binary := buildReplan(b)
	for _, c := range []benchCase{
		{name: "watch"},
		{name: "paced", gap: 100 * time.Millisecond},
		{name: "events-clock", shape: func(c *testkit.City) { c.Clock = events.EventClock }},
		{name: "short-routes", shape: func(c *testkit.City) { c.Vehicles, c.Service, c.Window = 200, time.Hour, 3*time.Hour }},
		{name: "long-routes", shape: func(c *testkit.City) { c.Vehicles, c.Service, c.Width, c.Capacity = 6, 30*time.Second, 4000, 200 }},
		{name: "every-feature", shape: everyFeature},
		{name: "subscription", via: (*benchFleet).viaSubscription},
		{name: "apply", via: (*benchFleet).viaApply},
		{name: "http", via: (*benchFleet).viaHTTP},
	} {
		b.Run(c.name, func(b *testing.B) {
			if c.via == nil {
				c.via = (*benchFleet).viaWatch
			}
			f := openBenchFleet(b, binary, c.shape)
			f.timeOrders(c.via(f), cmp.Or(c.gap, 10*time.Millisecond))
		})
	}
}

func everyFeature(c *testkit.City) { c.Features = append(c.Features, testkit.Everything) }

// BenchmarkQuote times quotes against the same fleets, while their search runs.
func BenchmarkQuote(b *testing.B) {
	binary := buildReplan(b)
	for _, c := range []benchCase{{name: "plain"}, {name: "every-feature", shape: everyFeature}} {
		b.Run(c.name, func(b *testing.B) {
			f := openBenchFleet(b, binary, c.shape)
			var took []time.Duration
			for b.Loop() {
				order, began := f.city.Order(), time.Now()
				_, err := f.client.Quote(b.Context(), order)
				testkit.Check(b, err)
				took = append(took, time.Since(began))
			}
			f.reportTimes(took)
		})
	}
}

func (f *benchFleet) reportTimes(took []time.Duration) {
	slices.Sort(took)
	f.ReportMetric(0, "ns/op")
	f.ReportMetric(took[len(took)/2].Seconds()*1000, "p50-ms")
	f.ReportMetric(took[len(took)*99/100].Seconds()*1000, "p99-ms")
}

type benchCase struct {
	name string
	// shape changes the city, and may give it features.
	shape func(*testkit.City)
	// via returns a way to send an event and wait for its revision; Watch by default.
	via func(*benchFleet) func(events.Event)
	// gap is the longest pause before an order, so that orders meet the search at any stage.
	gap time.Duration
}

// BenchmarkIdle gives the same fleet its orders at once, waits for the search
// to rest and then measures the service's share of one core.
//
//	go test ./cmd/replan -run '^$' -bench Idle -benchtime 1x
func BenchmarkIdle(b *testing.B) {
	binary := buildReplan(b)
	for b.Loop() {
		f := openBenchFleet(b, binary, nil)
		f.watchIdle()
		f.service.kill()
	}
}

func buildReplan(b *testing.B) string {
	binary := filepath.Join(b.TempDir(), "replan")
	if out, err := exec.Command("go", "build", "-o", binary, ".").CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, out)
	}
	return binary
}

type benchFleet struct {
	*testing.B
	service *child
	city    *testkit.City
	nc      *nats.Conn
	client  *events.Client
}

func openBenchFleet(b *testing.B, binary string, shape func(*testkit.City)) *benchFleet {
	f := &benchFleet{B: b, service: startBinary(b, binary), city: testkit.NewCity(1, time.Now())}
	if shape != nil {
		shape(f.city)
	}
	f.nc = testkit.Connect(b, f.service.nats)
	f.client = testkit.Client(b, f.nc, "bench")
	testkit.Apply(b, f.client, f.city.Opening(benchOrders)...)
	return f
}

// timeOrders cancels the oldest order for each new one.
func (f *benchFleet) timeOrders(replan func(events.Event), gap time.Duration) {
	var took []time.Duration
	opened := time.Now()
	event := func(data events.Data) events.Event {
		if f.city.Clock == events.EventClock {
			return events.Event{Time: f.city.Start.Add(time.Since(opened)), Data: data}
		}
		return events.Event{Data: data}
	}
	for f.Loop() {
		replan(event(events.OrderCancelled{ID: testkit.OrderID(len(took))}))
		time.Sleep(time.Duration(f.city.Random.Int64N(int64(gap))))
		order := event(f.city.Order())
		began := time.Now()
		replan(order)
		took = append(took, time.Since(began))
	}
	plan, err := f.client.Plan(f.Context())
	testkit.Check(f, err)
	if listed := len(testkit.Orders(plan)); listed != benchOrders {
		f.Fatalf("the plan lists %d orders, not %d", listed, benchOrders)
	}
	f.reportTimes(took)
	f.ReportMetric(float64(len(plan.Routes)), "routes")
	f.ReportMetric(float64(len(plan.Unassigned)), "unassigned")
	f.ReportMetric(f.service.metric(f, "replan_search_iterations_total")/time.Since(opened).Seconds(), "iterations/s")
	f.ReportMetric(float64(plan.Revision)-f.service.metric(f, `replan_revisions_total{reason="events"}`), "other-revisions")
	f.reportStages()
}

func (f *benchFleet) reportStages() {
	f.ReportMetric(f.peakMemory(), "peak-MB")
	for _, stage := range []string{"queue wait", "repair", "commit", "publish"} {
		of := func(part string) float64 {
			return f.service.metric(f, fmt.Sprintf("replan_stage_duration_seconds_%s{stage=%q}", part, stage))
		}
		f.ReportMetric(1000*of("sum")/of("count"), strings.Fields(stage)[0]+"-mean-ms")
	}
}

func (f *benchFleet) viaWatch() func(events.Event) {
	ctx, cancel := context.WithCancel(f.Context())
	next, stop := iter.Pull2(f.client.Watch(ctx))
	f.Cleanup(func() { cancel(); stop() })
	return func(e events.Event) {
		sequence, err := f.client.Send(ctx, e)
		testkit.Check(f, err)
		for covered := uint64(0); covered < sequence; {
			revision, err, _ := next()
			covered = revision.Plan.Sequence
			if err != nil || covered == 0 || len(revision.Rejections) > 0 {
				f.Fatalf("got %v and rejections %+v", err, revision.Rejections)
			}
		}
	}
}

// viaSubscription hears of a revision as any NATS subscriber does: while it is being stored.
func (f *benchFleet) viaSubscription() func(events.Event) {
	plans, err := f.nc.SubscribeSync("replan.plans.bench")
	testkit.Check(f, err)
	return func(e events.Event) {
		sequence, err := f.client.Send(f.Context(), e)
		testkit.Check(f, err)
		for covered := uint64(0); covered < sequence; {
			msg, err := plans.NextMsg(time.Minute)
			testkit.Check(f, err)
			covered = testkit.Decode[events.Plan](f, msg.Data).Sequence
		}
	}
}

func (f *benchFleet) viaApply() func(events.Event) {
	return func(e events.Event) { testkit.Apply(f, f.client, e) }
}

// viaHTTP stops the clock when the whole plan has been read, before it is decoded.
func (f *benchFleet) viaHTTP() func(events.Event) {
	return func(e events.Event) {
		f.service.call(f, http.MethodPost, "/v1/fleets/bench/events?wait=true", testkit.JSON(f, e))
	}
}

func (f *benchFleet) watchIdle() {
	began := time.Now()
	for f.service.metric(f, "replan_fleets_busy") > 0 {
		time.Sleep(100 * time.Millisecond)
	}
	f.ReportMetric(0, "ns/op")
	f.ReportMetric(time.Since(began).Seconds(), "s-to-rest")
	before := f.cpuTime()
	time.Sleep(benchIdle)
	f.ReportMetric(100*(f.cpuTime()-before).Seconds()/benchIdle.Seconds(), "idle-cpu-%")
	f.ReportMetric(f.peakMemory(), "peak-MB")
}

// after returns the words that follow a mark.
func (f *benchFleet) after(text []byte, mark string) []string {
	_, rest, found := strings.Cut(string(text), mark)
	if !found {
		f.Fatalf("no %q in %.200s", mark, text)
	}
	return strings.Fields(rest)
}

func (f *benchFleet) number(word string) float64 {
	n, err := strconv.ParseFloat(word, 64)
	testkit.Check(f, err)
	return n
}

func (f *benchFleet) proc(name string) []byte {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", f.service.Process.Pid, name))
	testkit.Check(f, err)
	return text
}

func (f *benchFleet) peakMemory() float64 {
	return f.number(f.after(f.proc("status"), "VmHWM:")[0]) * 1024 / 1e6
}

func (f *benchFleet) cpuTime() time.Duration {
	const user, system, tick = 11, 12, 10 * time.Millisecond
	stat := f.after(f.proc("stat"), ") ")
	return time.Duration(f.number(stat[user])+f.number(stat[system])) * tick
}
