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

// replayResult is what --json prints.
type replayResult struct {
	Name   string         `json:"name"`
	Format formats.Format `json:"format"`
	Fleet  string         `json:"fleet"`
	simulate.Report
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
	switch {
	case len(r.Faults) > 0:
		return fmt.Errorf("the checker found %s; the first: %s", table.Count(len(r.Faults), "fault"), r.Faults[0].Message)
	case r.RedisFault != "":
		return errors.New("the check of Redis failed: " + r.RedisFault)
	}
	return nil
}

func (r *replayResult) lines() []string {
	title := fmt.Sprintf("%s: played in %.1f s", r.Name, r.Seconds)
	if r.Interrupted {
		title = fmt.Sprintf("%s: interrupted after %.1f s; this is the day up to %s", r.Name, r.Seconds, r.Time.Format(time.DateTime))
	}
	lines := []string{title}
	row := func(label, format string, args ...any) {
		lines = append(lines, fmt.Sprintf("  %-10s "+format, append([]any{label}, args...)...))
	}
	row("orders", "%s", r.ordersText())
	if left := r.leftOut(); len(left) > 0 {
		row("left out", "%s", abridged(left, 6))
	}
	switch r.DistanceUnit {
	case "m":
		row("distance", "%.2f km (%.0f m)", r.Distance/1000, r.Distance)
	case "":
		row("distance", "%.2f in the file's units", r.Distance)
	default:
		row("distance", "%.2f %s", r.Distance, r.DistanceUnit)
	}
	row("vehicles", "%d", r.Vehicles)
	row("churn", "%.2f reassignments per new order (%d in all)", r.Churn, r.Reassignments)
	row("revisions", "%d", r.Revisions)
	if r.Orders > 0 {
		row("latency", "p50 %.1f ms, p99 %.1f ms, from sending an order to its revision", r.Latency.P50, r.Latency.P99)
	}
	if r.SkippedReports > 0 {
		row("skipped", "%s from the road in the file", table.Count(r.SkippedReports, "report"))
	}
	list := func(label string, items []string) {
		const listed = 10
		for _, item := range items[:min(len(items), listed)] {
			row(label, "%s", item)
		}
		if len(items) > listed {
			row(label, "and %d more; --json lists them all", len(items)-listed)
		}
	}
	var refusals []string
	for _, refusal := range r.Refused {
		refusals = append(refusals, fmt.Sprintf("%s: %s: %s", refusal.Type, refusal.Code, refusal.Message))
	}
	list("rejected", refusals)
	list("excused", breachTexts(r.Excused, ", after a change to work under way"))
	list("FAULT", breachTexts(r.Faults, ""))
	if len(r.Faults) == 0 {
		row("checker", "no fault")
	}
	if r.RedisChecked && r.RedisFault == "" {
		row("Redis", "holds the same plan as the stream")
	}
	return lines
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
