package state_test

import (
	"errors"
	"testing"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
	"github.com/replan/replan/state"
)

func TestThePlanIsInRedisByTheTimeItIsPublished(t *testing.T) {
	testkit.EachRedis(t, func(t *testing.T, url string) {
		rig := testkit.NewRig(t, url)
		if _, err := state.Plan(t.Context(), rig.Redis, testkit.Fleet); !errors.Is(err, events.ErrNoPlan) {
			t.Errorf("before any event: %v", err)
		}
		published := testkit.Apply(t, rig.Client, append(testkit.Plane("van"), testkit.Order("a", 10, 20))...)
		plan, err := state.Plan(t.Context(), rig.Redis, testkit.Fleet)
		if got := testkit.Outline(plan.Routes...); plan.Revision != published.Revision || got != "0/van: +a -a end" {
			t.Errorf("revision %d has %s: %v", plan.Revision, got, err)
		}
	})
}
