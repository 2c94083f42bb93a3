package simulate

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
)

// ReplayOptions configure [Replay].
type ReplayOptions struct {
	// Think and Patience are as in [Options].
	Think, Patience time.Duration
	// Stability, unless nil, replaces that of the events.
	Stability *float64
	// Progress, unless nil, gets the day so far a few times a second.
	Progress func(Report)
}

// Report is what was driven, as the checker saw it, and what the planning took.
type Report struct {
	check.DayResult
	// Time is the fleet's clock at the end.
	Time time.Time `json:"time"`
	// Reasons holds why the planner left out each of the unserved orders.
	Reasons map[string]events.Cause `json:"reasons"`
	// Reassignments counts moves of orders to another route, and Churn is that per order.
	Reassignments int     `json:"reassignments"`
	Churn         float64 `json:"churn"`
	Revisions     int     `json:"revisions"`
	// Latency runs from sending an order to receiving the revision that covers it.
	Latency Latency   `json:"latency_ms"`
	Refused []Refusal `json:"rejections"`
	// SkippedReports counts the recorded reports from the road, which are not sent.
	SkippedReports int  `json:"skipped_reports"`
	Interrupted    bool `json:"interrupted"`
}

// Latency is in milliseconds.
type Latency struct {
	P50 float64 `json:"p50"`
	P99 float64 `json:"p99"`
	Max float64 `json:"max"`
}

const (
	// reportsPerEvent is several times what an order can call for. It ends a
	// day on which the planner sends vehicles round in circles.
	reportsPerEvent  = 64
	progressInterval = 100 * time.Millisecond
)

// Replay plays recorded events to a new fleet as fast as the planner answers,
// and has the checker judge what was driven. If ctx ends first, it reports the
// day so far.
func Replay(ctx context.Context, client *events.Client, recorded []events.Event, opts ReplayOptions) (Report, error) {
	played, skipped, err := script(recorded, opts.Stability)
	if err != nil {
		return Report{}, err
	}
	t := tally{reasons: map[string]events.Cause{}, Report: Report{Refused: []Refusal{}, SkippedReports: skipped}}
	shown := time.Now()
	last, err := Run(ctx, client, slices.Values(played), Options{Think: opts.Think, Patience: opts.Patience, Observe: func(step Step) error {
		t.add(step)
		if t.reports > reportsPerEvent*len(played) {
			return fmt.Errorf("the routes have no end: vehicles have made %d reports for %d events", t.reports, len(played))
		}
		if opts.Progress != nil && time.Since(shown) >= progressInterval {
			shown = time.Now()
			opts.Progress(t.report())
		}
		return nil
	}})
	if err == nil {
		t.day.Close(last)
	} else if ctx.Err() != nil {
		t.Interrupted, err = true, nil
	}
	return t.report(), err
}

// tally adds up the steps of a day.
type tally struct {
	Report
	day       check.Day
	latencies []time.Duration
	reasons   map[string]events.Cause
	reports   int
}

func (t *tally) add(step Step) {
	t.Revisions++
	t.Time, t.Refused = step.Plan.Time, append(t.Refused, step.Refused...)
	t.reports += len(step.Refused)
	for _, e := range step.Accepted {
		t.day.Record(e)
		if _, ok := e.Data.(events.OrderPlaced); ok {
			t.latencies = append(t.latencies, step.Latency)
		} else if isReport(e) {
			t.reports++
		}
	}
	for _, change := range step.Plan.Changes {
		delete(t.reasons, change.Order)
		if change.Kind == events.ChangeMoved {
			t.Reassignments++
		}
	}
	// The first reason is the telling one: by the day's end any order is too late.
	for _, u := range step.Plan.Unassigned {
		if was := t.reasons[u.Order]; was == "" || was == events.BeyondHorizon {
			t.reasons[u.Order] = u.Reason
		}
	}
}

func (t *tally) report() Report {
	r := t.Report
	r.DayResult, r.Reasons = t.day.Result(), map[string]events.Cause{}
	for _, id := range r.Unserved {
		if reason := t.reasons[id]; reason != "" {
			r.Reasons[id] = reason
		}
	}
	r.Churn = float64(r.Reassignments) / float64(max(r.Orders, 1))
	r.Latency = percentiles(t.latencies)
	return r
}

func percentiles(latencies []time.Duration) Latency {
	if len(latencies) == 0 {
		return Latency{}
	}
	slices.Sort(latencies)
	rank := func(share float64) float64 {
		return float64(latencies[int(math.Ceil(share*float64(len(latencies))))-1].Microseconds()) / 1000
	}
	return Latency{rank(0.5), rank(0.99), rank(1)}
}
