package soak

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/internal/wire"
)

// BenchmarkIdleFleets gives one replica 1,500 fleets of 100 stops, watches it
// while nothing happens but their searches, and then restarts it.
func BenchmarkIdleFleets(b *testing.B) {
	s := newSite(b, *nodes)
	r := s.oneReplica(flag.Args()...)
	for b.Loop() {
		s.openFleets(1500)
		report := s.meter(b, r)
		time.Sleep(*duration)
		report()
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(r.metric("replan_fleets_busy"), "still-searching")
		s.reportStreams(b)
		r.signal(syscall.SIGTERM)
		testkit.Check(b, r.cmd.Wait())
		began := time.Now()
		r.start()
		r.await(http.StatusOK, "ok")
		b.ReportMetric(time.Since(began).Seconds(), "restart-s")
	}
}

// BenchmarkFailover ends one of three replicas that share 100 fleets of 100
// stops. The time runs from the signal until every fleet has answered an event
// that was sent after the process had gone.
func BenchmarkFailover(b *testing.B) {
	s := newSite(b, *nodes)
	var replicas []*replica
	for i := range 3 {
		replicas = append(replicas, s.startReplica(fmt.Sprint("replica", i), nil, flag.Args()...))
	}
	s.awaitEven(replicas, 0)
	fleets := s.openFleets(100)
	for name, signal := range map[string]syscall.Signal{"takeover": syscall.SIGKILL, "handover": syscall.SIGTERM} {
		b.Run(name, func(b *testing.B) {
			var took []time.Duration
			for b.Loop() {
				s.awaitEven(replicas, len(fleets))
				r, began := replicas[len(took)%len(replicas)], time.Now()
				r.signal(signal)
				_ = r.cmd.Wait() // it reports the signal
				var answers errgroup.Group
				for _, f := range fleets {
					client := testkit.Client(b, s.nc, f.id)
					answers.Go(func() error { _, err := client.Apply(testkit.Context(b), f.next()); return err })
				}
				testkit.Check(b, answers.Wait())
				took = append(took, time.Since(began))
				r.start()
			}
			slices.Sort(took)
			reportTimes(b, took)
		})
	}
}

// BenchmarkMillion sends a million events to four fleets, two of each mode, and
// logs what is kept after each quarter of them.
func BenchmarkMillion(b *testing.B) {
	s := newSite(b, *nodes)
	r := s.oneReplica("--retention", "5s")
	var flows []*flow
	for i := range 4 {
		f := &flow{id: fmt.Sprint("f", i), inventory: i%2 == 1, random: rand.New(rand.NewPCG(1, uint64(i)))}
		f.client, flows = testkit.Client(b, s.nc, f.id), append(flows, f)
		testkit.Apply(b, f.client, f.opening()...)
	}
	const quarter, batchSize = 250_000, 500
	for b.Loop() {
		for sent := quarter; sent <= 4*quarter; sent += quarter {
			var senders errgroup.Group
			for _, f := range flows {
				senders.Go(func() (err error) {
					for n := 0; n < quarter/len(flows) && err == nil; n += batchSize {
						var batch []events.Event
						for len(batch) < batchSize {
							batch = append(batch, f.draw()...)
						}
						var last uint64
						if last, err = f.client.Send(testkit.Context(b), batch...); err == nil {
							_, err = wire.AwaitPlan(testkit.Context(b), s.nc, s.streams.Plans, f.id, last)
						}
					}
					return err
				})
			}
			testkit.Check(b, senders.Wait())
			line := fmt.Sprintf("after %d events:", sent)
			for _, name := range []string{wire.EventStream, wire.PlanStream, wire.SnapshotStream} {
				info, err := wire.Info(b.Context(), s.js, name)
				testkit.Check(b, err)
				line += fmt.Sprintf(" %s has %d messages on %d subjects in %.0f MB;", name, info.State.Msgs, info.State.NumSubjects, float64(info.State.Bytes)/1e6)
			}
			b.Logf("%s Redis takes %.0f MB, and the replica %.0f MB", line, s.redis.megabytes("VmRSS"), r.megabytes("VmRSS"))
		}
	}
	for _, f := range flows {
		plan, err := f.client.Plan(testkit.Context(b))
		if !slices.Equal(listed(plan), slices.Sorted(slices.Values(f.open))) || r.metric("replan_stream_gaps_total") > 0 {
			b.Errorf("fleet %s lists %v, want %v: %v", f.id, listed(plan), f.open, err)
		}
	}
}
