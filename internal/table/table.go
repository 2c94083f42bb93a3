// Package table lays out plans, and carriers' shares of a cost, for people to read.
package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/replan/replan/events"
)

// Plan is the whole plan: each route's timetable, the stocks, what is left out,
// short or broken, and the totals.
func Plan(plan events.Plan, zone *time.Location) string {
	var parts []string
	for _, route := range plan.Routes {
		parts = append(parts, timetable(route, Stocked(plan), zone))
	}
	return Paragraphs(append(parts, levels(plan), depotLevels(plan), Unassigned(plan), Shortages(plan), violations(plan), Totals(plan)+"\n")...)
}

// Paragraphs puts a blank line between texts that end in a newline, and leaves out the empty ones.
func Paragraphs(texts ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(texts), func(text string) bool { return text == "" }), "\n")
}

// Totals sums a plan up in a few words.
func Totals(plan events.Plan) string {
	return fmt.Sprintf("%s, cost %.2f, %s", effort(plan), plan.Cost.Total, unmet(plan))
}

// Brief is [Totals] without the cost.
func Brief(plan events.Plan) string { return effort(plan) + ", " + unmet(plan) }

func effort(plan events.Plan) string {
	text := fmt.Sprintf("%s, distance %.2f", Count(plan.Cost.Vehicles, "vehicle"), plan.Cost.Distance)
	if Stocked(plan) {
		text += fmt.Sprintf(", holding %.2f", plan.Cost.Holding)
	}
	return text
}

func unmet(plan events.Plan) string {
	if Stocked(plan) {
		return Count(len(plan.Shortages), "shortage")
	}
	return fmt.Sprintf("%d unassigned", len(plan.Unassigned))
}

// Routes is a line for each route, or nothing if there are none.
func Routes(plan events.Plan) string {
	var rows []string
	for _, route := range plan.Routes {
		stops, peak := 0, 0.0
		for _, stop := range route.Stops {
			if stop.Order != "" {
				stops++
			}
			if len(stop.Load) > 0 {
				peak = max(peak, stop.Load[0])
			}
		}
		rows = append(rows, fmt.Sprintf("%s\t%d\t%.10g\t%.2f\t%.2f", printable(route.Vehicle), stops, peak, route.Distance, route.Duration))
	}
	return align("VEHICLE\tSTOPS\tPEAK LOAD\tDISTANCE\tDURATION", rows)
}

// Unassigned is a line for each order left out, or nothing if there are none.
func Unassigned(plan events.Plan) string {
	var rows []string
	for _, u := range plan.Unassigned {
		rows = append(rows, fmt.Sprintf("%s\t%s\t%s", printable(u.Order), u.Reason, printable(u.Message)))
	}
	return align("LEFT OUT\tREASON\tDETAIL", rows)
}

// Count gives "1 vehicle" or "2 vehicles".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func violations(plan events.Plan) string {
	var rows []string
	for _, v := range plan.Violations {
		rows = append(rows, fmt.Sprintf("%s\t%s\t%s\t%.6g", v.Kind, printable(v.Vehicle), printable(v.Order+v.Site), v.Amount))
	}
	if Stocked(plan) {
		return align("VIOLATION\tVEHICLE\tSITE\tAMOUNT", rows)
	}
	return align("VIOLATION\tVEHICLE\tORDER\tAMOUNT", rows)
}

func timetable(route events.Route, stocked bool, zone *time.Location) string {
	subject := "ORDER"
	if stocked {
		subject = "SITE\tQUANTITY"
	}
	var rows []string
	for _, stop := range route.Stops {
		order := printable(stop.Order)
		if len(stop.Orders) > 0 {
			order = Count(len(stop.Orders), "order")
		}
		if stocked {
			order = printable(stop.Site) + "\t"
			if stop.Quantity != nil {
				order += Amount(*stop.Quantity)
			}
		}
		status := string(stop.Status)
		if stop.Late > 0 {
			status += ", " + span(stop.Late) + " late"
		}
		load := strings.Trim(fmt.Sprintf("%.10g", []float64(stop.Load)), "[]")
		if stocked && len(stop.Load) > 0 {
			load = Amount(stop.Load[0])
		}
		rows = append(rows, fmt.Sprintf("  %s\t%s\t%s\t%s\t%s\t%s", stop.Kind, order,
			stop.Start.In(zone).Format(time.DateTime), stop.Finish.In(zone).Format(time.TimeOnly), load, status))
	}
	title := fmt.Sprintf("%s, period %d: distance %.2f in %s\n", printable(route.Vehicle), route.Period, route.Distance, span(route.Duration))
	return title + align("  STOP\t"+subject+"\tSTART ("+zone.String()+")\tFINISH\tLOAD\tSTATUS", rows)
}

func span(seconds float64) string { return time.Duration(seconds * 1e9).Round(time.Second).String() }

func align(header string, rows []string) string {
	if len(rows) == 0 {
		return ""
	}
	var out strings.Builder
	w := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	// Writing to memory cannot fail.
	_, _ = fmt.Fprintf(w, "%s\n%s\n", header, strings.Join(rows, "\n"))
	_ = w.Flush()
	return out.String()
}

// printable quotes text that would break a row or steer the terminal: ids come
// from outside.
func printable(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsGraphic(r) }) {
		return strconv.QuoteToGraphic(text)
	}
	return text
}
