package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/internal/simulate"
	"github.com/replan/replan/internal/table"
)

// stockFlags are those of replay that go with an inventory file.
type stockFlags struct {
	Periods      int      `placeholder:"N" help:"Periods to play, past the file's end if need be (default: the file's)."`
	Noise        float64  `placeholder:"X" help:"The deviation of a period's demand, as a share of it, for sites that have none."`
	Seed         uint64   `default:"1" placeholder:"S" help:"Seed of the noise (default: 1)."`
	ServiceLevel *float64 `placeholder:"P" help:"The service level, in place of the file's or the default 0.95."`
	Policy       string   `default:"replan" enum:"replan,once,reorder-point" placeholder:"replan|once|reorder-point" help:"Re-plan live, or for comparison follow a plan made once or a reorder-point rule."`
}

const replanPolicy = "replan"

func (f stockFlags) validate() error {
	switch {
	case f.Periods < 0:
		return errors.New("--periods must not be negative")
	case !(f.Noise >= 0 && f.Noise <= 10):
		return errors.New("--noise must be a share of demand, such as 0.2")
	case f.ServiceLevel != nil && !(*f.ServiceLevel >= 0 && *f.ServiceLevel < 1):
		return errors.New("--service-level must be a share under 1, such as 0.95")
	}
	return nil
}

// stockResult is what --json prints for an inventory file.
type stockResult struct {
	replayed
	Policy string `json:"policy"`
	simulate.StockReport
}

func (c replayCommand) restock(ctx context.Context, con console, list []events.Event, head replayed) (replayOutcome, error) {
	result, status, began := &stockResult{replayed: head, Policy: c.Stock.Policy}, newProgress(con.stderr), time.Now()
	defer status.clear()
	opts := simulate.StockOptions{
		Think: c.Think, Threads: c.Threads, Stability: c.Stability,
		Periods: c.Stock.Periods, Noise: c.Stock.Noise, Seed: c.Stock.Seed, ServiceLevel: c.Stock.ServiceLevel,
		Progress: func(r simulate.StockReport, periods int) {
			status.show(fmt.Sprintf("%.1f s: %d of %s, %s", time.Since(began).Seconds(), r.Periods, table.Count(periods, "period"), table.Count(r.Stockouts, "stockout")))
		},
	}
	if c.Stock.Policy == replanPolicy {
		return result, c.withPlanner(ctx, con, list, &result.replayed, func(ctx context.Context, client *events.Client) (err error) {
			result.StockReport, err = simulate.Restock(ctx, client, list, opts)
			return err
		})
	}
	play := simulate.PlanOnce
	if c.Stock.Policy != "once" {
		play = simulate.ReorderPoint
	}
	var err error
	result.StockReport, err = play(ctx, list, opts)
	result.Fleet, result.Seconds = "", time.Since(began).Seconds()
	return result, err
}

func (r *stockResult) verdict() error {
	if len(r.Faults) > 0 {
		return faultsFound(len(r.Faults), r.Faults[0])
	}
	return r.redisVerdict()
}

func (r *stockResult) lines() []string {
	how := "played"
	if r.Interrupted {
		how = "played, and then interrupted,"
	}
	out := reportLines{fmt.Sprintf("%s: %s %s in %.1f s", r.Name, table.Count(r.Periods, "period"), how, r.Seconds)}
	out.row("policy", "%s", r.Policy)
	out.row("cost", "%s = travel %s + holding %s", formats.FormatCost(r.Cost), formats.FormatCost(r.Travel), formats.FormatCost(r.Holding))
	out.row("delivered", "%s in %s on %s", formats.FormatCost(r.Delivered), table.Count(r.Deliveries, "visit"), table.Count(r.Routes, "route"))
	out.row("distance", "%s", r.distanceText(r.Distance))
	out.row("stockouts", "%d, short by %s in all", r.Stockouts, formats.FormatCost(r.Shortage))
	out.row("cycles", "%.1f%% of %d without a stockout", 100*r.CycleService, r.Cycles)
	if r.Policy == replanPolicy {
		out.row("churn", "%.2f visits moved or dropped per delivery (%d in all)", r.Churn, r.Reassignments)
		out.row("revisions", "%d, of which the checker judged %d", r.Revisions, r.Judged)
		if r.Latency.Max > 0 {
			out.row("latency", "p50 %.1f ms, p99 %.1f ms, from sending measurements or a demand to the revision", r.Latency.P50, r.Latency.P99)
		}
	}
	out.passedOver(r.SkippedReports, r.Refused)
	if r.Policy == replanPolicy {
		out.checks(r.Faults, r.replayed)
	}
	return out
}
