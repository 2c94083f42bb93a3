package fleet

import (
	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
	"github.com/replan/replan/planner/internal/travel"
)

var causes = map[routing.Obstacle]events.Cause{
	routing.NoVehicle: events.NoVehicle,
	routing.Unskilled: events.NoSkills,
	routing.LongRide:  events.LongRide,
	routing.OverLimit: events.OverLimit,
	routing.TooHeavy:  events.OverCapacity,
	routing.NoRoad:    events.Unreachable,
	routing.TooLate:   events.TimeWindow,
	routing.None:      events.FleetFull,
}

var explanations = map[events.Cause]string{
	events.NoVehicle:     "no vehicle that may take it is on duty within the horizon",
	events.OverCapacity:  "its load exceeds the capacity of every vehicle that could serve it",
	events.Unreachable:   "no vehicle that could carry it has a road there and back",
	events.TimeWindow:    "no vehicle that could carry it can meet its windows within its shift",
	events.NoSkills:      "no vehicle on duty has all its skills",
	events.LongRide:      "it cannot be delivered within its longest ride",
	events.OverLimit:     "it would take every vehicle that could serve it over a limit on stops, trips, distance or duration",
	events.FleetFull:     "it would fit on its own, but not beside the other orders",
	events.BeyondHorizon: "it is due after the periods being planned",
	events.Stranded:      "it was collected and is on no vehicle in service; give it a new pickup",
}

func unassigned(o *order, cause events.Cause) events.Unassigned {
	return events.Unassigned{Order: o.ID, Reason: cause, Message: explanations[cause]}
}

func (d *Draft) cause(job int) events.Cause { return causes[d.driver.ObstacleAmong(job, d.bare)] }

func (d *Draft) unassigned() []events.Unassigned {
	list := []events.Unassigned{}
	for _, j := range d.Problem.Absent(d.Plan) {
		list = append(list, unassigned(d.orders[j], d.cause(j)))
	}
	for i := range d.lanes {
		for _, o := range d.lanes[i].returns {
			if d.Problem.Vehicles[i].End == travel.Anywhere && !o.cancelled {
				list = append(list, unassigned(o, events.Unreachable))
			}
		}
	}
	return append(list, d.setAside...)
}
