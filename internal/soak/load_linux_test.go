package soak

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
)

var (
	nodes        = flag.Int("nodes", 3, "the NATS servers")
	syncInterval = flag.String("sync", "always", "their sync_interval")
	duration     = flag.Duration("duration", 30*time.Second, "how long a benchmark's load lasts")
	rate         = flag.Int("rate", 2000, "events a second in BenchmarkThroughput")
	floodRate    = flag.Int("flood", 5000, "events a second in BenchmarkFlood, at most")
)

const (
	// fleetOrders makes 100 stops.
	fleetOrders = 50
	// warmUp is not timed: it begins with every fleet's first search under way.
	warmUp = 3 * time.Second
)

// loaded is a fleet of five vehicles whose every event changes a route: it
// places an order, or cancels the oldest.
type loaded struct {
	id   string
	city *testkit.City
	sent int
}

func (s *site) openFleets(count int) []*loaded {
	fleets := make([]*loaded, count)
	var opening errgroup.Group
	opening.SetLimit(8)
	for i := range fleets {
		f := &loaded{id: fmt.Sprint("f", i), city: testkit.NewCity(uint64(i), time.Now())}
		f.city.Vehicles, f.city.Service, fleets[i] = 5, 3*time.Minute, f
		client := testkit.Client(s, s.nc, f.id)
		opening.Go(func() error { _, err := client.Apply(testkit.Context(s), f.city.Opening(fleetOrders)...); return err })
	}
	testkit.Check(s, opening.Wait())
	return fleets
}

func (f *loaded) next() events.Event {
	e := events.Event{ID: strconv.Itoa(f.sent), Data: events.OrderCancelled{ID: testkit.OrderID(f.sent / 2)}}
	f.sent++
	if f.sent%2 == 0 {
		e.Data = f.city.Order()
	}
	return e
}

// number reads a member of a JSON object, at a fraction of the cost of decoding it all.
func number(body []byte, name string) (n uint64) {
	_, rest, _ := bytes.Cut(body, []byte(`"`+name+`":`))
	for _, c := range rest {
		if c < '0' || c > '9' {
			break
		}
		n = 10*n + uint64(c-'0')
	}
	return n
}

// drive sends events to the fleets in turn, on a schedule that waits for
// nothing. It returns, sorted, how long after its time on that schedule each
// was covered by a stored plan message, but for those of the warm-up.
func (s *site) drive(fleets []*loaded, rate int, plans string) []time.Duration {
	count := int((warmUp + *duration).Seconds() * float64(rate))
	sequences, acknowledged := make([]uint64, count), make(chan struct{}, count)
	nc := testkit.Connect(s, strings.Join(s.natsAddrs, ","))
	inbox := nc.NewInbox() + "."
	_, err := nc.Subscribe(inbox+"*", func(msg *nats.Msg) {
		i, _ := strconv.Atoi(msg.Subject[len(inbox):])
		sequences[i] = number(msg.Data, "seq")
		acknowledged <- struct{}{}
	})
	testkit.Check(s, err)
	type cover struct {
		sequence uint64
		at       time.Time
	}
	var mu sync.Mutex
	covers := map[string][]cover{}
	defer s.follow(testkit.JetStream(s, nc), wire.PlanStream, wire.Selection{Subjects: []string{plans}, Latest: true}, func(msg wire.Message) {
		mu.Lock()
		defer mu.Unlock()
		covers[msg.Subject] = append(covers[msg.Subject], cover{number(msg.Data, "sequence"), time.Now()})
	})()

	began := time.Now()
	due := func(i int) time.Time { return began.Add(time.Duration(i) * time.Second / time.Duration(rate)) }
	for i := range count {
		f := fleets[i%len(fleets)]
		body := testkit.JSON(s, f.next())
		time.Sleep(time.Until(due(i)))
		testkit.Check(s, nc.PublishRequest(wire.Events(f.id), inbox+strconv.Itoa(i), []byte(body)))
	}
	for range count {
		testkit.Receive(s, "an acknowledgement", acknowledged)
	}
	took := make([]time.Duration, count)
	for i, sequence := range sequences {
		testkit.Eventually(s, func() error {
			mu.Lock()
			defer mu.Unlock()
			list := covers[wire.Plans(fleets[i%len(fleets)].id)]
			j, _ := slices.BinarySearchFunc(list, sequence, func(c cover, n uint64) int { return int(c.sequence) - int(n) })
			if sequence == 0 || j == len(list) {
				return fmt.Errorf("event %d, stored as %d, is not covered", i, sequence)
			}
			took[i] = list[j].at.Sub(due(i))
			return nil
		})
	}
	took = took[int(warmUp.Seconds())*rate:]
	slices.Sort(took)
	return took
}

func reportTimes(b *testing.B, took []time.Duration) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(took[len(took)/2].Seconds()*1000, "p50-ms")
	b.ReportMetric(took[len(took)*99/100].Seconds()*1000, "p99-ms")
	b.ReportMetric(took[len(took)-1].Seconds()*1000, "max-ms")
}

// meter returns a function that reports the cores and the memory that the processes have used since.
func (s *site) meter(b *testing.B, r *replica) (report func()) {
	groups := map[string][]*process{"replica": {r.process}, "nats": s.nats, "redis": {s.redis}}
	began, before := time.Now(), map[*process]time.Duration{}
	for _, p := range slices.Concat(s.nats, []*process{r.process, s.redis}) {
		before[p] = p.cpuTime()
	}
	return func() {
		for name, group := range groups {
			var used time.Duration
			for _, p := range group {
				used += p.cpuTime() - before[p]
			}
			b.ReportMetric(used.Seconds()/time.Since(began).Seconds(), name+"-cores")
			b.ReportMetric(group[0].megabytes("VmHWM"), name+"-peak-MB")
		}
	}
}

func (s *site) reportStreams(b *testing.B) {
	for unit, name := range map[string]string{"events-MB": wire.EventStream, "plans-MB": wire.PlanStream, "snapshots-MB": wire.SnapshotStream} {
		info, err := wire.Info(b.Context(), s.js, name)
		testkit.Check(b, err)
		b.ReportMetric(float64(info.State.Bytes)/1e6, unit)
	}
}

func (s *site) oneReplica(flags ...string) *replica {
	r := s.startReplica("replica", nil, flags...)
	r.await(http.StatusOK, "ok")
	return r
}

// BenchmarkThroughput has one replica plan 100 fleets of 100 stops. Like the
// others here, it is to be run with -benchtime 1x.
func BenchmarkThroughput(b *testing.B) {
	s := newSite(b, *nodes)
	r := s.oneReplica(flag.Args()...)
	fleets := s.openFleets(100)
	for b.Loop() {
		report := s.meter(b, r)
		reportTimes(b, s.drive(fleets, *rate, wire.Plans(wire.Any)))
		report()
		for _, reason := range []string{"events", "improvement", "recovery"} {
			b.ReportMetric(r.metric(fmt.Sprintf("replan_revisions_total{reason=%q}", reason))/(warmUp+*duration).Seconds(), reason+"-revisions/s")
		}
		s.reportStreams(b)
	}
}

// BenchmarkFlood times a quiet fleet while another gets -flood events a second.
func BenchmarkFlood(b *testing.B) {
	s := newSite(b, *nodes)
	r := s.oneReplica(flag.Args()...)
	fleets := s.openFleets(2)
	for b.Loop() {
		var sent atomic.Int64
		report, began := s.meter(b, r), time.Now()
		stop := s.flood(fleets[0], func(count int) bool {
			time.Sleep(time.Until(began.Add(time.Duration(sent.Add(int64(count))) * time.Second / time.Duration(*floodRate))))
			return true
		})
		reportTimes(b, s.drive(fleets[1:], 50, wire.Plans(fleets[1].id)))
		b.ReportMetric(float64(sent.Load())/time.Since(began).Seconds(), "flood-events/s")
		b.ReportMetric(r.metric("replan_lag_events"), "lag-events")
		report()
		stop()
	}
}

// flood sends a fleet batch after batch, until it is stopped or more says no.
func (s *site) flood(f *loaded, more func(sent int) bool) (stop func()) {
	ctx, cancel := context.WithCancel(s.Context())
	client := testkit.Client(s, testkit.Connect(s, strings.Join(s.natsAddrs, ",")), f.id)
	var running sync.WaitGroup
	running.Go(func() {
		for batch := make([]events.Event, 50); ; {
			for i := range batch {
				batch[i] = f.next()
			}
			if _, err := client.Send(ctx, batch...); err != nil && ctx.Err() == nil {
				s.Error(err)
			}
			if ctx.Err() != nil || !more(len(batch)) {
				return
			}
		}
	})
	return func() { cancel(); running.Wait() }
}
