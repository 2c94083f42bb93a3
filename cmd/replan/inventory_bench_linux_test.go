package main

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
)

func openTanks(b *testing.B, binary string) *benchFleet {
	f := &benchFleet{B: b, service: startBinary(b, binary)}
	f.nc = testkit.Connect(b, f.service.nats)
	f.client = testkit.Client(b, f.nc, "bench")
	return f
}

// BenchmarkDemandChange is [BenchmarkServe] for 200 sites over 6 periods, whose demands change by up to half.
//
//	go test ./cmd/replan -run '^$' -bench DemandChange -benchtime 500x
func BenchmarkDemandChange(b *testing.B) {
	const sites = 200
	binary := buildReplan(b)
	for _, c := range []benchCase{
		{name: "subscription", via: (*benchFleet).viaSubscription, gap: 10 * time.Millisecond},
		{name: "watch", via: (*benchFleet).viaWatch, gap: 10 * time.Millisecond},
		{name: "paced", via: (*benchFleet).viaWatch, gap: 50 * time.Millisecond},
	} {
		b.Run(c.name, func(b *testing.B) {
			f, random := openTanks(b, binary), rand.New(rand.NewPCG(1, 1))
			opening := testkit.Tanks(random, sites, 6, 5)
			testkit.Apply(b, f.client, opening...)
			replan := c.via(f)
			var took []time.Duration
			for b.Loop() {
				time.Sleep(time.Duration(random.Int64N(int64(c.gap))))
				site, began := opening[len(opening)-1-random.IntN(sites)].Data.(events.SiteAdded), time.Now()
				replan(events.Event{Data: events.DemandChanged{Site: site.ID, Demand: events.Demand{site.Demand[0] * (0.5 + random.Float64())}}})
				took = append(took, time.Since(began))
			}
			plan, err := f.client.Plan(b.Context())
			testkit.Check(b, err)
			f.reportTimes(took)
			f.reportStages()
			b.ReportMetric(float64(len(plan.Shortages)), "shortages")
			b.ReportMetric(plan.Cost.Total, "cost")
		})
	}
}

// BenchmarkManySites times the first whole plan of 2,000 sites, 14 periods and 50 vehicles, from the first event sent.
//
//	go test ./cmd/replan -run '^$' -bench ManySites -benchtime 1x
func BenchmarkManySites(b *testing.B) {
	binary := buildReplan(b)
	for b.Loop() {
		f, began := openTanks(b, binary), time.Now()
		first := testkit.Apply(b, f.client, testkit.Tanks(rand.New(rand.NewPCG(1, 1)), 2000, 14, 50)...)
		b.ReportMetric(time.Since(began).Seconds(), "s-to-plan")
		time.Sleep(benchIdle)
		later, err := f.client.Plan(b.Context())
		testkit.Check(b, err)
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(float64(len(first.Shortages)), "shortages")
		b.ReportMetric(100*(1-later.Cost.Total/first.Cost.Total), "%-gained-in-10s")
		b.ReportMetric(f.service.metric(b, "replan_search_iterations_total"), "iterations")
		b.ReportMetric(f.peakMemory(), "peak-MB")
		f.service.kill()
	}
}
