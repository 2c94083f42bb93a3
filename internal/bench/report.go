package bench

import (
	"fmt"
	"strconv"
	"strings"
)

// Report lays results out in columns of fixed width, so that each line can be
// printed as it comes.
type Report struct{ nameWidth int }

// NewReport makes room for the suite's names.
func NewReport(suite []Entry) Report {
	r := Report{len("INSTANCE")}
	for _, entry := range suite {
		r.nameWidth = max(r.nameWidth, len(entry.Name))
	}
	return r
}

// Header goes above the lines.
func (r Report) Header() string {
	return r.columns("INSTANCE", "SOLVER", "VEHICLES", "COST", "GAP", "TIME", "MEMORY") + "\n"
}

// Line is one result.
func (r Report) Line(x Result) string {
	if x.Failure != "" {
		return r.columns(x.Instance, x.Solver, "-", "-", "-", seconds(x.Seconds), megabytes(x.PeakMemory)) + "  " + x.Failure + "\n"
	}
	return r.columns(x.Instance, x.Solver, fleet(x.Vehicles, x.Best.Vehicles), fmt.Sprintf("%.2f", x.Cost),
		percent(x.Gap), seconds(x.Seconds), megabytes(x.PeakMemory)) + "\n"
}

// Totals goes below the lines.
func (Report) Totals(summaries []Summary) string {
	const format = "%-6s %9s %11s %13s %9s %10s %10s %12s\n"
	var out strings.Builder
	fmt.Fprintf(&out, "\n"+format, "SOLVER", "FEASIBLE", "VEHICLES", "COST", "MEAN GAP", "WORST GAP", "MEAN TIME", "PEAK MEMORY")
	for _, s := range summaries {
		fmt.Fprintf(&out, format, s.Solver, fmt.Sprintf("%d / %d", s.Feasible, s.Runs), fleet(s.Vehicles, s.BestVehicles),
			fmt.Sprintf("%.2f", s.Cost), percent(s.MeanGap), percent(s.WorstGap), seconds(s.MeanSeconds), megabytes(s.PeakMemory))
	}
	return out.String()
}

func (r Report) columns(name, solver, vehicles, cost, gap, time, memory string) string {
	return fmt.Sprintf("%-*s  %-6s %9s %12s %8s %9s %8s", r.nameWidth, name, solver, vehicles, cost, gap, time, memory)
}

func fleet(vehicles, best int) string {
	if best == 0 {
		return strconv.Itoa(vehicles)
	}
	return fmt.Sprintf("%d / %d", vehicles, best)
}

func percent(gap *float64) string {
	if gap == nil {
		return "-"
	}
	// Best-known values are rounded, and matching one is not beating it.
	return strings.Replace(fmt.Sprintf("%+.2f%%", *gap), "-0.00", "+0.00", 1)
}

func seconds(s float64) string { return fmt.Sprintf("%.2f s", s) }

func megabytes(bytes int64) string {
	if bytes == 0 {
		return "-"
	}
	return fmt.Sprintf("%.0f MB", float64(bytes)/1e6)
}
