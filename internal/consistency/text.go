package consistency

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/replan/replan/internal/table"
)

// Text is two tables for each group: the algorithms, and what adaptation changes.
func (r Report) Text() string {
	var out strings.Builder
	w := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	row := func(cells ...string) { _, _ = fmt.Fprintln(w, strings.Join(cells, "\t")) }
	for _, g := range r.Groups {
		plain := g.Algorithms.Plain
		row(fmt.Sprintf("%s: %s, %s, %s of each algorithm", g.Kind,
			table.Count(g.Instances, "instance"), table.Count(g.Iterations, "iteration"), table.Count(plain.Trials, "trial")))
		row()
		// ranked is the columns of what comes before cost, where anything does.
		ranked := func(unserved, vehicles string) (cells string) {
			if plain.Unserved+g.Algorithms.Equal.Unserved > 0 {
				cells += unserved + "\t"
			}
			if plain.Vehicles > 0 {
				cells += vehicles + "\t"
			}
			return cells
		}
		row("algorithm", "level", ranked("unserved", "vehicles")+"cost", "% over ALNS", fmt.Sprintf("beaten after period 1 to %d", len(plain.Beaten)))
		for i, f := range g.Algorithms.all() {
			gap := Estimate{f.Gap, f.GapInterval}.text("%+.2f")
			if i == 0 {
				gap = "-"
			}
			costs := ranked(fmt.Sprintf("%.2f", f.Unserved), fmt.Sprintf("%.2f", f.Vehicles)) + Estimate{f.Cost, f.CostInterval}.text("%.1f")
			row(algorithmNames[i], Estimate{f.Level, f.LevelInterval}.text("%.2f"), costs, gap, strings.Trim(fmt.Sprint(f.Beaten), "[]"))
		}
		row()
		row("adapted ALNS against", "level", "cost, %", "plans better, same, worse")
		against := func(name string, c Contrast) {
			row(name, c.Level.text("%+.2f"), c.Gap.text("%+.2f"), fmt.Sprintf("%d, %d, %d", c.Better, c.Same, c.Worse))
		}
		against(algorithmNames[0], g.OverPlain)
		against(algorithmNames[2], g.OverEqual)
		row()
	}
	row("The level is the share of trials in which no new run beat the plan. In brackets are 95% intervals,")
	row("over instances or, for the mean cost and for a lone instance, over plans.")
	_ = w.Flush() // to memory
	return out.String()
}

func (e Estimate) text(verb string) string {
	if e.Interval == nil {
		return fmt.Sprintf(verb, e.Mean)
	}
	return fmt.Sprintf(verb+" ["+verb+", "+verb+"]", e.Mean, e.Interval[0], e.Interval[1])
}
