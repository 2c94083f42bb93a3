// Package vroom reads requests in the JSON form of the VROOM solver, states
// them as events, and answers in VROOM's response form.
package vroom

import "github.com/replan/replan/events"

// Request has the fields that replan supports. Those without omitzero are required.
type Request struct {
	Vehicles  []Vehicle           `json:"vehicles"`
	Jobs      []Job               `json:"jobs,omitzero"`
	Shipments []Shipment          `json:"shipments,omitzero"`
	Matrices  map[string]Matrices `json:"matrices,omitzero"`
	// Matrix is the old place of the durations of [DefaultProfile].
	Matrix events.Matrix `json:"matrix,omitzero"`
}

// DefaultProfile is that of a vehicle that names none.
const DefaultProfile = "car"

// Coordinates are longitude and then latitude.
type Coordinates []float64

// Window is a first and a last second.
type Window []uint64

// Vehicle makes one trip. Without a start it begins at its first task, and without an end it stops at its last.
type Vehicle struct {
	ID            uint64      `json:"id"`
	Description   string      `json:"description,omitzero"`
	Profile       string      `json:"profile,omitzero"`
	Start         Coordinates `json:"start,omitzero"`
	End           Coordinates `json:"end,omitzero"`
	StartIndex    *int        `json:"start_index,omitzero"`
	EndIndex      *int        `json:"end_index,omitzero"`
	Capacity      []uint64    `json:"capacity,omitzero"`
	Skills        []uint64    `json:"skills,omitzero"`
	TimeWindow    Window      `json:"time_window,omitzero"`
	Breaks        []Break     `json:"breaks,omitzero"`
	Costs         Costs       `json:"costs,omitzero"`
	SpeedFactor   *float64    `json:"speed_factor,omitzero"`
	MaxTasks      *uint64     `json:"max_tasks,omitzero"`
	MaxTravelTime *uint64     `json:"max_travel_time,omitzero"`
	MaxDistance   *uint64     `json:"max_distance,omitzero"`
	// Type matters only to fields that are not supported.
	Type string `json:"type,omitzero"`
}

// Costs price a route. An hour of travel costs 3,600 by default.
type Costs struct {
	Fixed       uint64  `json:"fixed,omitzero"`
	PerHour     *uint64 `json:"per_hour,omitzero"`
	PerKm       uint64  `json:"per_km,omitzero"`
	PerTaskHour uint64  `json:"per_task_hour,omitzero"`
}

// Break starts within one of its windows.
type Break struct {
	ID          uint64   `json:"id"`
	Description string   `json:"description,omitzero"`
	Service     uint64   `json:"service,omitzero"`
	TimeWindows []Window `json:"time_windows,omitzero"`
}

// Task is a job, or one end of a shipment. Its windows bound the start of its setup.
type Task struct {
	ID            uint64      `json:"id"`
	Description   string      `json:"description,omitzero"`
	Location      Coordinates `json:"location,omitzero"`
	LocationIndex *int        `json:"location_index,omitzero"`
	Setup         uint64      `json:"setup,omitzero"`
	Service       uint64      `json:"service,omitzero"`
	TimeWindows   []Window    `json:"time_windows,omitzero"`
}

// Job is a delivery from a vehicle's start, or a pickup for its end.
type Job struct {
	Task
	Delivery []uint64 `json:"delivery,omitzero"`
	Pickup   []uint64 `json:"pickup,omitzero"`
	// Amount is the old name of Delivery.
	Amount   []uint64 `json:"amount,omitzero"`
	Skills   []uint64 `json:"skills,omitzero"`
	Priority uint64   `json:"priority,omitzero"`
}

// Shipment goes from a pickup to a delivery.
type Shipment struct {
	Amount   []uint64 `json:"amount,omitzero"`
	Pickup   Task     `json:"pickup"`
	Delivery Task     `json:"delivery"`
	Skills   []uint64 `json:"skills,omitzero"`
	Priority uint64   `json:"priority,omitzero"`
}

// Matrices are one profile's legs. Costs, if given, take the place of a vehicle's rates.
type Matrices struct {
	Durations events.Matrix `json:"durations"`
	Distances events.Matrix `json:"distances,omitzero"`
	Costs     events.Matrix `json:"costs,omitzero"`
}
