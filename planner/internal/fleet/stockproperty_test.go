package fleet_test

import (
	"testing"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/check/live"
	"github.com/replan/replan/internal/check/stock"
)

// stocked is the feature that makes a random day one of inventory routing.
const stocked = "inventory"

func TestRandomInventoryDaysKeepThePromises(t *testing.T) {
	playSeeds(t, *seeds, 60, []string{stocked})
}

// stockJudge judges the plan that a subscriber has pieced together from the revisions.
type stockJudge struct {
	*stock.Checker
	day *day
}

func (j stockJudge) Revision(events.Plan, []events.Route) []live.Fault {
	return j.Checker.Revision(j.day.known())
}
