package fleet

import (
	"time"

	"github.com/replan/replan/events"
)

// snapshotVersion rises with each release that stores something more or
// differently. Every earlier version must still load, and has its fixture in testdata/snapshots.
const snapshotVersion = 1

// These types are the stored form of the facts, and their JSON names are
// fixed. Types of package events appear as they are on the wire, which is fixed too.
//
// To store another fact, give its stored type a field of the same name, and
// copy it in the packer and the unpacker. The tests name any that is missed.
type storedFleet struct {
	Settings   storedSettings  `json:"settings"`
	Clock      storedClock     `json:"clock,omitzero"`
	Dimensions int             `json:"dimensions"`
	Vehicles   []storedVehicle `json:"vehicles,omitzero"`
	Orders     []storedOrder   `json:"orders,omitzero"`
	Depots     []storedDepot   `json:"depots,omitzero"`
	Sites      []storedSite    `json:"sites,omitzero"`
}

type storedSettings struct {
	Roads          storedTravel  `json:"travel"`
	FewestVehicles bool          `json:"fewest_vehicles,omitzero"`
	Stability      float64       `json:"stability,omitzero"`
	CO2Price       float64       `json:"co2_price,omitzero"`
	Freeze         float64       `json:"freeze,omitzero"`
	Mode           events.Mode   `json:"mode,omitzero"`
	Policy         events.Policy `json:"policy,omitzero"`
	ServiceLevel   *float64      `json:"service_level,omitzero"`
	WholeUnits     bool          `json:"whole_units,omitzero"`
}

// storedTravel names its matrices by their place in the snapshot, from 1.
type storedTravel struct {
	Rest      events.Travel   `json:"rest"`
	Durations int             `json:"durations,omitzero"`
	Distances int             `json:"distances,omitzero"`
	Classes   int             `json:"classes,omitzero"`
	Profiles  []storedProfile `json:"profiles,omitzero"`
}

type storedProfile struct {
	Name   string       `json:"name"`
	Travel storedTravel `json:"travel"`
}

type storedClock struct {
	Kind          events.Clock   `json:"kind"`
	Calendar      storedCalendar `json:"calendar"`
	Now           time.Time      `json:"now"`
	Period        int            `json:"period"`
	Wall          time.Time      `json:"wall,omitzero"`
	FirstReceived time.Time      `json:"first_received,omitzero"`
	FirstTime     time.Time      `json:"first_time,omitzero"`
	LatestTime    time.Time      `json:"latest_time,omitzero"`
	Pinned        bool           `json:"pinned,omitzero"`
}

type storedCalendar struct {
	Given   time.Time `json:"given,omitzero"`
	Start   time.Time `json:"start"`
	Length  float64   `json:"length"`
	Zone    string    `json:"zone"`
	Horizon int       `json:"horizon"`
	Count   int       `json:"count"`
	Chosen  bool      `json:"horizon_chosen,omitzero"`
}

type storedVehicle struct {
	VehicleAdded events.VehicleAdded `json:"is"`
	// First is left out until an update makes it differ.
	First *events.VehicleAdded `json:"first,omitzero"`
	// Forgotten things are no longer the fleet's, and their ids may be in use again.
	Forgotten bool               `json:"forgotten,omitzero"`
	Removed   bool               `json:"removed,omitzero"`
	RemovedIn int                `json:"removed_in,omitzero"`
	Cargo     []ref[order]       `json:"cargo,omitzero"`
	Delay     storedDelay        `json:"delay,omitzero"`
	Moved     time.Time          `json:"moved,omitzero"`
	Lock      []storedLockedStop `json:"lock,omitzero"`
	SiteLock  storedSiteLock     `json:"site_lock,omitzero"`
	Trails    []storedTrail      `json:"trails,omitzero"`
}

type storedDelay struct {
	Reported time.Time `json:"reported"`
	Until    time.Time `json:"until"`
}

type storedLockedStop struct {
	Order   ref[order] `json:"order"`
	Pickup  bool       `json:"pickup,omitzero"`
	Ordered bool       `json:"ordered,omitzero"`
}

type storedTrail struct {
	Period     int                `json:"period"`
	Done       []events.Stop      `json:"done,omitzero"`
	Carried    []float64          `json:"carried,omitzero"`
	LateCost   float64            `json:"late_cost,omitzero"`
	Overload   float64            `json:"overload,omitzero"`
	Violations []events.Violation `json:"violations,omitzero"`
	Rests      []time.Time        `json:"rests,omitzero"`
	Rested     time.Time          `json:"rested,omitzero"`
	At         events.Location    `json:"at,omitzero"`
	Free       time.Time          `json:"free,omitzero"`
	Detour     float64            `json:"detour,omitzero"`
	Guesses    []storedGuess      `json:"guesses,omitzero"`
	Out        bool               `json:"out,omitzero"`
	Leg        *storedLeg         `json:"leg,omitzero"`
}

type storedGuess struct {
	Stop     int             `json:"stop"`
	From     events.Location `json:"from"`
	To       events.Location `json:"to"`
	Distance float64         `json:"distance"`
}

type storedLeg struct {
	Kind      events.StopKind `json:"kind"`
	Orders    []ref[order]    `json:"orders,omitzero"`
	Site      ref[site]       `json:"site,omitzero"`
	Quantity  float64         `json:"quantity,omitzero"`
	SetOut    time.Time       `json:"set_out"`
	Moving    time.Time       `json:"moving"`
	NotBefore time.Time       `json:"not_before,omitzero"`
}

type storedOrder struct {
	OrderPlaced   events.OrderPlaced  `json:"is"`
	First         *events.OrderPlaced `json:"first,omitzero"`
	Forgotten     bool                `json:"forgotten,omitzero"`
	Stage         string              `json:"stage"`
	Cancelled     bool                `json:"cancelled,omitzero"`
	FinishedIn    int                 `json:"finished_in,omitzero"`
	Carrier       ref[vehicle]        `json:"carrier,omitzero"`
	Deliverer     ref[vehicle]        `json:"deliverer,omitzero"`
	Claimant      ref[vehicle]        `json:"claimant,omitzero"`
	Collected     time.Time           `json:"collected,omitzero"`
	LeftAt        events.Location     `json:"left_at,omitzero"`
	RetryPickup   time.Time           `json:"retry_pickup,omitzero"`
	RetryDelivery time.Time           `json:"retry_delivery,omitzero"`
	Assumed       bool                `json:"assumed,omitzero"`
	Locks         storedLocks         `json:"locks,omitzero"`
}

var storedStages = []string{waiting: "waiting", aboard: "aboard", stranded: "stranded", finished: "finished"}

type storedLocks struct {
	Alone   ref[vehicle] `json:"alone,omitzero"`
	InRoute ref[vehicle] `json:"in_route,omitzero"`
}
