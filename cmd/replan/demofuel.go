package main

import (
	"fmt"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/simulate"
	"github.com/replan/replan/internal/table"
)

const (
	fuelFleet = "fuel"
	fuelSite  = `{"type":"site.added","data":{"id":"mine","location":{"lat":48.01,"lon":11.02},"level":2000,"max":9000,"demand":1500}}`
	// fuelPace is how much faster the fuel fleet's clock runs than the vans', so that its days can be seen to pass.
	fuelPace = 12
)

// fuelShow tells what comes of the fuel trade.
type fuelShow struct {
	con    console
	stocks *simulate.Stocks
	desk   newsdesk
	last   events.Plan
	// told is the tally as of the last day's end.
	told simulate.StockTally
}

// tell passes over the tankers' progress and the search's gains.
func (f *fuelShow) tell(step simulate.Step) error {
	plan, before := step.Plan, f.last
	f.last = plan
	var lines []string
	say := func(format string, args ...any) {
		lines = append(lines, plan.Time.Format("Mon 15:04")+"  "+fuelFleet+": "+fmt.Sprintf(format, args...))
	}
	if tally := f.stocks.Tally(); tally.Periods > f.told.Periods {
		say("period %d opens and the tanks are measured; in the last, %s got %.0f l and %d ran low", plan.Period,
			table.Count(tally.Deliveries-f.told.Deliveries, "tank"), tally.Delivered-f.told.Delivered, tally.Stockouts-f.told.Stockouts)
		f.told = tally
	}
	news, _ := f.desk.news(plan)
	for _, e := range step.Accepted {
		if data, ok := e.Data.(events.DemandChanged); ok {
			items := append([]string{fmt.Sprintf("%s sells %.0f l a day", data.Site, data.Demand[0])}, news...)
			say("%s; answered in %.1f ms", abridged(items, 2), step.Latency.Seconds()*1000)
		}
	}
	// A revision for events that the simulation did not send answers a user's own.
	own := plan.Reason == events.ReasonEvents && step.Latency == 0 && !step.Partial
	if len(news) > 0 && (own || len(plan.Sites) != len(before.Sites)) {
		say("%s", abridged(news, 2))
	}
	for _, rejection := range step.Rejections {
		say("%s", rejectionText(rejection))
	}
	return f.con.printLines(lines...)
}
