package events

import (
	"cmp"
	"time"
)

// Plan is one revision of a fleet's plan.
type Plan struct {
	Fleet    string `json:"fleet"`
	Revision uint64 `json:"revision"`
	// Sequence is that of the last event that the plan reflects.
	Sequence uint64 `json:"sequence"`
	Reason   Reason `json:"reason"`
	// Time and Period are the fleet's clock and its current period.
	Time   time.Time `json:"time"`
	Period int       `json:"period"`
	// Clock says whether the time has run on since.
	Clock Clock    `json:"clock,omitzero"`
	Cost  PlanCost `json:"cost"`
	// Changed lists the routes published with this revision.
	Changed    []RouteRef   `json:"changed"`
	Changes    []Change     `json:"changes"`
	Unassigned []Unassigned `json:"unassigned"`
	Shortages  []Shortage   `json:"shortages"`
	Violations []Violation  `json:"violations"`
	// Sites and Depots are those of a fleet in [Inventory] mode.
	Sites  []SiteStock  `json:"sites,omitzero"`
	Depots []DepotStock `json:"depots,omitzero"`
	// Estimated is set while OSRM has not answered for some location, whose
	// legs are then great circles.
	Estimated bool `json:"estimated,omitzero"`
	// Truncated is set when the lists were cut to fit one message.
	Truncated bool `json:"truncated,omitzero"`
	// Routes holds every route that has stops, by period and vehicle. The
	// plan message on NATS leaves it out.
	Routes []Route `json:"routes,omitzero"`
}

// Reason is why a revision was made.
type Reason string

// The reasons for a revision.
const (
	ReasonEvents      Reason = "events"
	ReasonImprovement Reason = "improvement"
	ReasonPeriod      Reason = "period"
	ReasonClock       Reason = "clock"
	ReasonRecovery    Reason = "recovery"
	ReasonTravel      Reason = "travel" // OSRM's answers have replaced estimates
)

// PlanCost sums a plan's routes, driven and remaining.
type PlanCost struct {
	// Total is the objective without the stability charge. The rest are plain amounts.
	Total    float64 `json:"total"`
	Distance float64 `json:"distance"`
	Duration float64 `json:"duration"`
	// Vehicles counts the vehicles that have a route.
	Vehicles int     `json:"vehicles"`
	Holding  float64 `json:"holding"`
	Lateness float64 `json:"lateness"`
	CO2      float64 `json:"co2"`
}

// RouteRef names a route: one vehicle in one period.
type RouteRef struct {
	Period  int    `json:"period"`
	Vehicle string `json:"vehicle"`
}

// Compare orders routes as a plan lists them: by period, then by vehicle.
func (r RouteRef) Compare(other RouteRef) int {
	return cmp.Or(cmp.Compare(r.Period, other.Period), cmp.Compare(r.Vehicle, other.Vehicle))
}

// Route is one vehicle's work in one period. A route that has lost all its
// work is published once with no stops.
type Route struct {
	Fleet string `json:"fleet"`
	// Revision is the one in which the route last changed.
	Revision uint64 `json:"revision"`
	RouteRef
	// Origin is the vehicle's start or, until a stop is done, where it was last reported.
	Origin   Location `json:"origin,omitzero"`
	Distance float64  `json:"distance"`
	// Duration runs from setting out for the first stop to finishing the last.
	Duration float64 `json:"duration"`
	// Cost is the route's part of the plan's total.
	Cost  float64 `json:"cost"`
	CO2   float64 `json:"co2"`
	Stops []Stop  `json:"stops"`
	// Truncated is set when the stops were cut to fit one message.
	Truncated bool `json:"truncated,omitzero"`
}

// Finished reports whether no stop of the route remains to be done.
func (r Route) Finished() bool {
	return !r.Truncated && (len(r.Stops) == 0 || r.Stops[len(r.Stops)-1].Status == Done)
}

// Stop is one call on a route.
type Stop struct {
	StopRef
	Status Status `json:"status"`
	// Cancelled marks a committed stop whose order was cancelled on the way.
	Cancelled bool     `json:"cancelled,omitzero"`
	Location  Location `json:"location"`
	// Distance is what is driven from the stop before.
	Distance float64 `json:"distance"`
	// SetOut is when to leave for the stop.
	SetOut  time.Time `json:"set_out"`
	Arrival time.Time `json:"arrival"`
	Start   time.Time `json:"start"`
	Finish  time.Time `json:"finish"`
	// Window is the last of the stop's windows to have opened by its Start or,
	// at the end, the shift. A done stop has none.
	Window Window `json:"window,omitzero"`
	// Load is what is aboard after the stop.
	Load Load `json:"load"`
	// Late is the seconds past the stop's window or, at the end, the shift.
	Late float64 `json:"late"`
}

// Status is how far a stop has come.
type Status string

// The statuses of a stop.
const (
	Planned   Status = "planned"
	Committed Status = "committed"
	Done      Status = "done"
)

// Change is what a revision did to one order, or to one visit of a site.
type Change struct {
	Kind  ChangeKind `json:"kind"`
	Order string     `json:"order,omitzero"`
	Site  string     `json:"site,omitzero"`
	// Quantity is what the site is now to get on the route.
	Quantity float64 `json:"quantity,omitzero"`
	// Vehicle and Period name the route, or the one it lost.
	Vehicle string `json:"vehicle"`
	Period  int    `json:"period"`
	// From is the route that moved work left.
	From RouteRef `json:"from,omitzero"`
}

// ChangeKind classifies a [Change].
type ChangeKind string

// The kinds of change.
const (
	ChangeAssigned    ChangeKind = "assigned"
	ChangeMoved       ChangeKind = "moved"
	ChangeResequenced ChangeKind = "resequenced"
	ChangeUnassigned  ChangeKind = "unassigned"
	ChangeQuantity    ChangeKind = "quantity"
)

// Unassigned is an order that the plan leaves out.
type Unassigned struct {
	Order   string `json:"order"`
	Reason  Cause  `json:"reason"`
	Message string `json:"message"`
}

// Cause is why an order is unassigned.
type Cause string

// The causes of an [Unassigned] order.
const (
	NoVehicle     Cause = "no_vehicle"
	NoSkills      Cause = "skills"
	OverCapacity  Cause = "capacity"
	Unreachable   Cause = "unreachable"
	TimeWindow    Cause = "time_window"
	LongRide      Cause = "ride_time"
	OverLimit     Cause = "vehicle_limit"
	BeyondHorizon Cause = "beyond_horizon"
	Stranded      Cause = "stranded"   // aboard a removed vehicle
	FleetFull     Cause = "fleet_full" // it would fit on its own
)

// SiteStock is a site's projected level.
type SiteStock struct {
	Site     string   `json:"site"`
	Location Location `json:"location"`
	Min      float64  `json:"min"`
	Max      float64  `json:"max"`
	// Level counts the deliveries that are done, and not the demand that is still to come in this period.
	Level float64 `json:"level"`
	// Levels are at the end of each planned period, from the current one.
	Levels []float64 `json:"levels"`
	// Safety is what the plan tries to keep above Min then. Only a site with a deviation has it.
	Safety []float64 `json:"safety,omitzero"`
}

// DepotStock is a depot's projected level.
type DepotStock struct {
	Depot    string   `json:"depot"`
	Location Location `json:"location"`
	// Levels are as a site's. An unlimited depot has none.
	Levels []float64 `json:"levels,omitzero"`
}

// Shortage is how far a site ends a period under its min, with the demand that
// it could not meet. A fleet of orders has none.
type Shortage struct {
	Site     string  `json:"site"`
	Period   int     `json:"period"`
	Quantity float64 `json:"quantity"`
}

// Violation is a rule that reports from the road, or locks, have broken.
type Violation struct {
	Vehicle string        `json:"vehicle"`
	Period  int           `json:"period"`
	Kind    ViolationKind `json:"kind"`
	Order   string        `json:"order,omitzero"`
	Site    string        `json:"site,omitzero"`
	// Amount is the excess in the rule's own unit, or the number of skills lacking.
	Amount float64 `json:"amount"`
}

// ViolationKind classifies a [Violation].
type ViolationKind string

// The kinds of violation.
const (
	Late         ViolationKind = "late"
	Overload     ViolationKind = "overload"
	RideTime     ViolationKind = "ride_time"
	Skills       ViolationKind = "skills"
	VehicleLimit ViolationKind = "vehicle_limit"
	Overflow     ViolationKind = "overflow" // a delivery takes a site over its max
)
