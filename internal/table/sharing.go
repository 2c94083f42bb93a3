package table

import (
	"fmt"
	"math"
	"strings"

	"github.com/replan/replan/internal/coop"
)

// listedGroups is how many coalitions five carriers have. Of more, only the notable ones are shown.
const listedGroups = 31

// sharing is a report, and the decimals that its amounts are printed with.
type sharing struct {
	*coop.Report
	decimals int
}

// Sharing tells carriers what they save together, and how each rule would divide the cost.
func Sharing(report *coop.Report) string {
	r := sharing{report, costDecimals(report)}
	return Paragraphs(
		fmt.Sprintf("On their own the carriers pay %s. Together they pay %s, which saves %s.\n",
			r.money(r.Separate), r.money(r.Joint), r.saving(r.Separate, r.Joint)),
		r.unserved(), r.groups(), r.stability(),
		r.allocation("Shapley value", "each pays what it adds to the cost, on average", r.Allocations.Shapley),
		r.allocation("Nucleolus", "the least satisfied group is as well off as it can be", r.Allocations.Nucleolus),
		r.allocation("Cost gap (τ)", "each pays what it adds as the last to join, and a part of the rest", r.Allocations.CostGap),
		r.allocation("Equal profit", "all save as nearly the same percentage as keeps every group in", r.Allocations.EqualProfit),
	)
}

// costDecimals is two, or as many as show two digits of each cost that is more than rounding.
func costDecimals(r *coop.Report) int {
	const most, rounding = 20, 1e-11
	decimals := 2
	for _, c := range r.Coalitions {
		for decimals < most && c.Cost > rounding*r.Separate && c.Cost < math.Pow10(1-decimals) {
			decimals++
		}
	}
	return decimals
}

func (r sharing) money(amount float64) string {
	scale := math.Pow10(r.decimals)
	return fmt.Sprintf("%.*f", r.decimals, math.Round(amount*scale)/scale+0) // adding 0 turns -0 into 0
}

// gain does not let a real one look like nothing.
func (r sharing) gain(amount float64) string {
	if unit := math.Pow10(-r.decimals); amount < unit/2 {
		return "less than " + r.money(unit)
	}
	return r.money(amount)
}

func (r sharing) saving(before, after float64) string {
	if before == 0 {
		return r.money(-after)
	}
	return fmt.Sprintf("%s (%.1f%%)", r.money(before-after), math.Round(1000*(before-after)/before)/10+0)
}

func group(m coop.Members) string { return printable(m.String()) }

func (r sharing) unserved() string {
	var text strings.Builder
	for _, u := range r.Unserved {
		if name := printable(u.Carrier); u.Shortage > 0 {
			fmt.Fprintf(&text, "%s alone leaves its sites short by %s. No cost includes that, and no group's plan leaves them shorter.\n", name, Amount(u.Shortage))
		} else {
			fmt.Fprintf(&text, "%s alone cannot serve %s, which every plan and cost leaves out, such as %s: %s.\n",
				name, Count(len(u.Orders), "order"), printable(u.Orders[0].Order), u.Orders[0].Message)
		}
	}
	return text.String()
}

func (r sharing) groups() string {
	alone := map[string]float64{}
	var rows []string
	breaches, found := 0, "first found"
	for i, c := range r.Coalitions {
		if i < len(r.Carriers) {
			alone[c.Members[0]] = c.Cost
		}
		if c.From == coop.FromGiven {
			found = "given"
		}
		separate, note := 0.0, ""
		for _, name := range c.Members {
			separate += alone[name]
		}
		switch {
		case c.Incomplete:
			note = "the first plan left work undone"
		case c.Breach != nil:
			breaches++
			var parts []string
			for _, part := range c.Breach.Parts {
				parts = append(parts, group(part))
			}
			note = fmt.Sprintf("dearer than %s apart, at %s", strings.Join(parts, " and "), r.money(c.Breach.Cost))
		}
		if len(r.Coalitions) <= listedGroups || i < len(r.Carriers) || i == len(r.Coalitions)-1 || note != "" && len(rows) < listedGroups-1 {
			rows = append(rows, strings.TrimSuffix(fmt.Sprintf("%s\t%s\t%s\t%s\t%s", group(c.Members), r.money(c.Cost), r.saving(separate, c.Cost), r.money(c.Heuristic), note), "\t"))
		}
	}
	text := align("GROUP\tCOST\tSAVES\t"+strings.ToUpper(found), rows)
	if len(rows) < len(r.Coalitions) {
		text += fmt.Sprintf("These are %d of the %d groups; --json lists them all.\n", len(rows), len(r.Coalitions))
	}
	if r.Coalitions[0].From != coop.FromGiven {
		text += "COST is that of the group's best plan. FIRST FOUND is that of a plan made from nothing.\n"
	}
	if breaches > 0 {
		text += fmt.Sprintf("For %s, the cost %s is more than that of splitting up.\n", Count(breaches, "group"), found)
	}
	return text
}

func (r sharing) stability() string {
	switch least := r.LeastCore.Epsilon; {
	case len(r.Carriers) == 1:
		return ""
	case r.CoreEmpty:
		return fmt.Sprintf("No shares are stable (the core is empty): under any, some group saves by leaving.\nThe best shares hold that saving to %s (the least core).\n", r.gain(least))
	case least == 0:
		return "Stable shares exist (the core is not empty), but only just: under any, some group does as well on its own.\n"
	default:
		return fmt.Sprintf("Stable shares exist (the core is not empty): under the safest, any group would lose %s or more by leaving (the least core).\n", r.money(-least))
	}
}

func (r sharing) allocation(rule, meaning string, a coop.Allocation) string {
	title := fmt.Sprintf("%s: %s\n", rule, meaning)
	if !a.Exists {
		return title + "  It does not exist here: " + a.Reason + ".\n"
	}
	var rows []string
	for i, name := range r.Carriers {
		alone := r.Coalitions[i].Cost
		rows = append(rows, fmt.Sprintf("  %s\t%s\t%s\t%s", printable(name), r.money(alone), r.money(a.Shares[name]), r.saving(alone, a.Shares[name])))
	}
	text := title + align("  CARRIER\tALONE\tPAYS\tSAVES", rows)
	switch s := a.Strongest; {
	case s == nil:
		return text
	case !a.InCore:
		text += fmt.Sprintf("  Not stable (outside the core): %s would save %s by leaving.\n", group(s.Members), r.gain(s.Gain))
	default:
		text += fmt.Sprintf("  Stable (in the core). Nearest to leaving is %s, which would lose %s by it.\n", group(s.Members), r.money(-s.Gain))
	}
	if len(r.Periods) > 1 {
		text += r.payments(a)
	}
	return text
}

func (r sharing) payments(a coop.Allocation) string {
	header, refunds := "  PERIOD\tJOINT COST", false
	for _, name := range r.Carriers {
		header += "\t" + printable(name) + " PAYS"
	}
	var rows []string
	for t, p := range r.Periods {
		row := fmt.Sprintf("  %d\t%s", p.Period, r.money(p.Cost))
		for _, name := range r.Carriers {
			amount := r.money(a.Payments[name][t])
			row, refunds = row+"\t"+amount, refunds || amount[0] == '-'
		}
		rows = append(rows, row)
	}
	text := align(header, rows)
	if refunds {
		text += "  A negative amount is paid to the carrier.\n"
	}
	if l := a.FirstLeaver; l != nil {
		return text + fmt.Sprintf("  The first chance to gain by leaving is as period %d opens: %s would save %s.\n", l.Period, group(l.Members), r.gain(l.Gain))
	}
	return text + "  No group was found to gain by leaving in any period.\n"
}
