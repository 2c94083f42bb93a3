package planner

import (
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/fleet"
)

// SnapshotEvery is low, so that every test has snapshots to get in its way.
const SnapshotEvery = 20

// An order with one of these ids causes a panic: when it is applied, and when it has been assigned.
const PanicsTheFold, PanicsTheRepair = "panics the fold", "panics the repair"

func init() {
	snapshotEvery = SnapshotEvery
	applyEvent = func(f *fleet.Fleet, e events.Event, received time.Time) *events.Error {
		fault := f.Apply(e, received)
		if order, ok := e.Data.(events.OrderPlaced); ok && order.ID == PanicsTheFold {
			panic(order.ID)
		}
		return fault
	}
	revisePlan = func(f *fleet.Fleet, number uint64) fleet.Revision {
		r := f.Revise(number)
		if slices.ContainsFunc(r.Plan.Changes, func(c events.Change) bool { return c.Order == PanicsTheRepair }) {
			panic(PanicsTheRepair)
		}
		return r
	}
}
