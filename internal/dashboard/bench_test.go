package dashboard_test

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
)

// frames moves the plot at every frame for five seconds, and gives the milliseconds between the frames.
const frames = `new Promise(done => {
	const canvas = document.querySelector("#plot canvas"), times = [];
	const frame = now => {
		times.push(now);
		const deltaY = Math.floor((now - times[0]) / 1000) % 2 ? 10 : -10;
		canvas.dispatchEvent(new WheelEvent("wheel", {clientX: 600 + times.length % 100, clientY: 350, deltaY, cancelable: true}));
		if (now - times[0] < 5000) requestAnimationFrame(frame);
		else done(times.slice(1).map((time, i) => time - times[i]));
	};
	requestAnimationFrame(frame);
})`

// BenchmarkTwoThousandStops zooms and pans while ten orders a second come and go.
func BenchmarkTwoThousandStops(b *testing.B) {
	p, town := newPage(b), testkit.Town(1)
	town.Vehicles = 100
	if plan := p.apply("town", town.Opening(1000)...); len(plan.Unassigned) > 0 {
		b.Fatalf("%d orders are left out", len(plan.Unassigned))
	}
	began := time.Now()
	p.open("")
	p.see("#progress", "of 2,000")
	shown := time.Since(began)

	ctx, stop := context.WithCancel(b.Context())
	client, sent := testkit.Client(b, p.service.NATS, "town"), make(chan struct{})
	go func() {
		defer close(sent)
		for last, tick := testkit.OrderID(0), time.Tick(100*time.Millisecond); ctx.Err() == nil; <-tick {
			order := town.Order()
			if _, err := client.Send(b.Context(), data(events.OrderCancelled{ID: last}, order)...); err != nil {
				b.Error(err)
			}
			last = order.ID
		}
	}()
	var gaps []float64
	for b.Loop() {
		gaps = append(gaps, evaluate[[]float64](p, frames)...)
	}
	stop()
	<-sent
	slices.Sort(gaps)
	b.ReportMetric(float64(len(gaps))/b.Elapsed().Seconds(), "frames/s")
	b.ReportMetric(gaps[len(gaps)*95/100], "ms/frame-p95")
	b.ReportMetric(gaps[len(gaps)-1], "ms/frame-worst")
	b.ReportMetric(float64(shown.Milliseconds()), "ms-to-open")
}
