package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/formats"
	"github.com/replan/replan/internal/simulate"
	"github.com/replan/replan/internal/table"
)

// replayOutcome is the result of a replay in either mode.
type replayOutcome interface {
	lines() []string
	verdict() error
}

// replayResult is what --json prints for a fleet of orders.
type replayResult struct {
	replayed
	simulate.Report
}

// replayed is what both modes report.
type replayed struct {
	Name   string         `json:"name"`
	Format formats.Format `json:"format"`
	Fleet  string         `json:"fleet,omitzero"`
	// DistanceUnit is "m", "km", or empty where the file names none.
	DistanceUnit string  `json:"distance_unit"`
	RedisChecked bool    `json:"redis_checked"`
	RedisFault   string  `json:"redis_fault,omitzero"`
	Seconds      float64 `json:"seconds"`
}

// distanceUnit relies on events keeping a file's own distances.
func distanceUnit(format formats.Format, list []events.Event) string {
	if format == formats.MitrovicMinic {
		return "km"
	}
	for _, e := range list {
		if c, ok := e.Data.(events.FleetConfigured); ok && c.Travel.Kind != "" && c.Travel.Kind != events.Geodesic {
			return ""
		}
	}
	return "m"
}

func (r *replayResult) verdict() error {
	if len(r.Faults) > 0 {
		return faultsFound(len(r.Faults), r.Faults[0].Message)
	}
	return r.redisVerdict()
}

func faultsFound(count int, first string) error {
	return fmt.Errorf("the checker found %s; the first: %s", table.Count(count, "fault"), first)
}

func (r replayed) redisVerdict() error {
	if r.RedisFault != "" {
		return errors.New("the check of Redis failed: " + r.RedisFault)
	}
	return nil
}

func (r replayed) distanceText(distance float64) string {
	switch r.DistanceUnit {
	case "m":
		return fmt.Sprintf("%.2f km (%.0f m)", distance/1000, distance)
	case "":
		return fmt.Sprintf("%.2f in the file's units", distance)
	}
	return fmt.Sprintf("%.2f %s", distance, r.DistanceUnit)
}

func (r *replayResult) lines() []string {
	title := fmt.Sprintf("%s: played in %.1f s", r.Name, r.Seconds)
	if r.Interrupted {
		title = fmt.Sprintf("%s: interrupted after %.1f s; this is the day up to %s", r.Name, r.Seconds, r.Time.Format(time.DateTime))
	}
	out := reportLines{title}
	out.row("orders", "%s", r.ordersText())
	if left := r.leftOut(); len(left) > 0 {
		out.row("left out", "%s", abridged(left, 6))
	}
	out.row("distance", "%s", r.distanceText(r.Distance))
	out.row("vehicles", "%d", r.Vehicles)
	out.row("churn", "%.2f reassignments per new order (%d in all)", r.Churn, r.Reassignments)
	out.row("revisions", "%d", r.Revisions)
	if r.Orders > 0 {
		out.row("latency", "p50 %.1f ms, p99 %.1f ms, from sending an order to its revision", r.Latency.P50, r.Latency.P99)
	}
	out.passedOver(r.SkippedReports, r.Refused)
	out.list("excused", breachTexts(r.Excused, ", after a change to work under way"))
	out.checks(breachTexts(r.Faults, ""), r.replayed)
	return out
}

// reportLines is a title, and labelled rows under it.
type reportLines []string

func (l *reportLines) row(label, format string, args ...any) {
	*l = append(*l, fmt.Sprintf("  %-10s %s", label, fmt.Sprintf(format, args...)))
}

func (l *reportLines) list(label string, items []string) {
	const listed = 10
	for _, item := range items[:min(len(items), listed)] {
		l.row(label, "%s", item)
	}
	if len(items) > listed {
		l.row(label, "and %d more; --json lists them all", len(items)-listed)
	}
}

func (l *reportLines) passedOver(skipped int, refused []simulate.Refusal) {
	if skipped > 0 {
		l.row("skipped", "%s from the road in the file", table.Count(skipped, "report"))
	}
	var refusals []string
	for _, refusal := range refused {
		refusals = append(refusals, fmt.Sprintf("%s: %s: %s", refusal.Type, refusal.Code, refusal.Message))
	}
	l.list("rejected", refusals)
}

func (l *reportLines) checks(faults []string, r replayed) {
	l.list("FAULT", faults)
	if len(faults) == 0 {
		l.row("checker", "no fault")
	}
	if r.RedisChecked && r.RedisFault == "" {
		l.row("Redis", "holds the same plan as the stream")
	}
}

func (r *replayResult) ordersText() string {
	text := fmt.Sprintf("%d of %d served, %d on time", r.Served, r.Orders, r.Served-r.Late)
	if r.Late > 0 {
		text += fmt.Sprintf(", %d late", r.Late)
	}
	if r.Cancelled > 0 {
		text += fmt.Sprintf(", %d cancelled", r.Cancelled)
	}
	if open := len(r.Unserved); open > 0 && r.Interrupted {
		text += fmt.Sprintf(", %d still open", open)
	} else if open > 0 {
		text += fmt.Sprintf(", %d unserved", open)
	}
	return text
}

func (r *replayResult) leftOut() (items []string) {
	for _, id := range r.Unserved {
		if reason := r.Reasons[id]; reason != "" {
			items = append(items, fmt.Sprintf("%s (%s)", id, reason))
		}
	}
	return items
}

func breachTexts(breaches []check.Breach, suffix string) (texts []string) {
	for _, b := range breaches {
		texts = append(texts, fmt.Sprintf("%s %s%s", b.Time.Format(time.DateTime), b.Message, suffix))
	}
	return texts
}
