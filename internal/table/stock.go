package table

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/replan/replan/events"
)

// Stocked reports whether a plan is of a fleet in inventory mode.
func Stocked(plan events.Plan) bool { return len(plan.Sites)+len(plan.Depots) > 0 }

// Amount gives a quantity to at most three decimals.
func Amount(quantity float64) string {
	return strconv.FormatFloat(math.Round(quantity*1e3)/1e3+0, 'f', -1, 64) // adding 0 turns -0 into 0
}

// Trips is a line for each route of an inventory plan, or nothing if there are none.
func Trips(plan events.Plan) string {
	var rows []string
	for _, route := range plan.Routes {
		sites, delivered := 0, 0.0
		for _, stop := range route.Stops {
			if stop.Quantity != nil {
				sites, delivered = sites+1, delivered+*stop.Quantity
			}
		}
		rows = append(rows, fmt.Sprintf("%d\t%s\t%d\t%s\t%.2f", route.Period, printable(route.Vehicle), sites, Amount(delivered), route.Distance))
	}
	return align("PERIOD\tVEHICLE\tSITES\tDELIVERED\tDISTANCE", rows)
}

// Shortages is a line for each shortage, or nothing if there are none.
func Shortages(plan events.Plan) string {
	var rows []string
	for _, s := range plan.Shortages {
		rows = append(rows, fmt.Sprintf("%s\t%d\t%s", printable(s.Site), s.Period, Amount(s.Quantity)))
	}
	return align("SHORT\tPERIOD\tQUANTITY", rows)
}

// levels gives each site's level at the end of each period, with what it gets in that period.
func levels(plan events.Plan) string {
	type visit struct {
		site   string
		period int
	}
	delivered := map[visit]float64{}
	for _, route := range plan.Routes {
		for _, stop := range route.Stops {
			if stop.Quantity != nil {
				delivered[visit{stop.Site, max(route.Period, plan.Period)}] += *stop.Quantity
			}
		}
	}
	var rows []string
	periods := 0
	for _, site := range plan.Sites {
		cells := []string{printable(site.Site), Amount(site.Min), Amount(site.Max), Amount(site.Level)}
		for p, level := range site.Levels {
			cell := Amount(level)
			if quantity, visited := delivered[visit{site.Site, plan.Period + p}]; visited {
				cell += " (+" + Amount(quantity) + ")"
			}
			cells = append(cells, cell)
		}
		rows, periods = append(rows, strings.Join(cells, "\t")), max(periods, len(site.Levels))
	}
	return align("SITE\tMIN\tMAX\tLEVEL"+periodEnds(plan.Period, periods), rows)
}

func depotLevels(plan events.Plan) string {
	var rows []string
	periods := 0
	for _, depot := range plan.Depots {
		if len(depot.Levels) == 0 {
			continue
		}
		cells := []string{printable(depot.Depot)}
		for _, level := range depot.Levels {
			cells = append(cells, Amount(level))
		}
		rows, periods = append(rows, strings.Join(cells, "\t")), max(periods, len(depot.Levels))
	}
	return align("DEPOT"+periodEnds(plan.Period, periods), rows)
}

func periodEnds(first, count int) string {
	var out strings.Builder
	for p := range count {
		fmt.Fprintf(&out, "\tEND OF %d", first+p)
	}
	return out.String()
}
