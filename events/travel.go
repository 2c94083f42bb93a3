package events

import (
	"maps"
	"math"
	"slices"
)

// TravelKind is how distances and durations are found.
type TravelKind string

// The kinds of travel.
const (
	Geodesic     TravelKind = "geodesic"  // great circles times a detour; the default
	Euclidean    TravelKind = "euclidean" // straight lines on a plane
	MatrixTravel TravelKind = "matrix"    // given for each pair of locations
	OSRM         TravelKind = "osrm"      // by road, from the service's OSRM servers
)

// Rounding is the direction in which [Euclidean] distances are rounded.
type Rounding string

// The directions of rounding.
const (
	Nearest Rounding = "nearest" // the default
	Up      Rounding = "up"
	Down    Rounding = "down"
)

// Travel says how far apart locations are. Naming another Kind than the
// fleet's returns the other fields to their defaults.
type Travel struct {
	Kind TravelKind `json:"kind,omitzero"`
	// Speed is 11 m/s for Geodesic and 1 for Euclidean travel by default.
	Speed *float64 `json:"speed,omitzero"`
	// Detour multiplies Geodesic distances; 1.3 by default.
	Detour *float64 `json:"detour,omitzero"`
	// Round rounds Euclidean distances, by Rounding, to Decimals places (0 by default).
	Round    *bool    `json:"round,omitzero"`
	Rounding Rounding `json:"rounding,omitzero"`
	Decimals *int     `json:"decimals,omitzero"`
	// MatrixTravel needs Durations, to which Distances defaults, or the Name of an uploaded matrix.
	Durations Matrix `json:"durations,omitzero"`
	Distances Matrix `json:"distances,omitzero"`
	Name      string `json:"name,omitzero"`
	// Profile is required for OSRM travel, and names one of the service's servers.
	Profile string `json:"profile,omitzero"`
	// Traffic changes speeds over the day. An empty list that is not nil removes it.
	Traffic []Traffic `json:"traffic,omitzero"`
	// Classes gives each leg of a matrix a class of Traffic, from 0 to 255.
	Classes Matrix `json:"classes,omitzero"`
	// Profiles are ways of travel that vehicles can name. Each holds the fields
	// in which it differs from the fleet's, and has the fleet's Kind. A nil one is removed.
	Profiles map[string]*Travel `json:"profiles,omitzero"`
}

// Traffic multiplies speeds by Factor from a second of the local day on, until
// the next entry or midnight. Before the first entry the factor is 1. The speed
// changes in mid-leg, so leaving later never arrives earlier.
type Traffic struct {
	From   float64 `json:"from"`
	Factor float64 `json:"factor"`
	// Class limits the entry to legs of that class. Entries without one are for
	// the classes that have none of their own.
	Class *int `json:"class,omitzero"`
}

func (t Travel) validate(c *checker, field string) {
	oneOf(c, field+".kind", t.Kind, Geodesic, Euclidean, MatrixTravel, OSRM)
	oneOf(c, field+".rounding", t.Rounding, Nearest, Up, Down)
	optionally(c, field+".speed", t.Speed, 1e-6, maxAmount)
	optionally(c, field+".detour", t.Detour, 1e-3, 1e3)
	optionally(c, field+".decimals", t.Decimals, 0, 6)
	c.matrix(field+".durations", t.Durations)
	c.matrix(field+".distances", t.Distances)
	c.require(t.Distances == nil || t.Durations == nil || len(t.Distances) == len(t.Durations),
		field+".distances", "has %d rows, and durations %d", len(t.Distances), len(t.Durations))
	c.require(t.Name == "" || t.Durations == nil && t.Distances == nil, field+".name", "does not go with durations or distances")
	c.short(field+".name", t.Name)
	c.short(field+".profile", t.Profile)
	c.traffic(field+".traffic", t.Traffic)
	c.matrix(field+".classes", t.Classes)
	for i, row := range t.Classes {
		if j := slices.IndexFunc(row, func(class float64) bool { return class != math.Trunc(class) || class >= maxClasses }); j >= 0 {
			c.require(false, element(element(field+".classes", i), j), "must be a whole number under %d", maxClasses)
		}
	}
	c.most(field+".profiles", len(t.Profiles), maxProfiles)
	for _, name := range slices.Sorted(maps.Keys(t.Profiles)) {
		field, profile := member(field+".profiles", name), t.Profiles[name]
		c.id(field, name)
		if profile != nil && c.require(profile.Profiles == nil, field+".profiles", "cannot be nested") {
			profile.validate(c, field)
		}
	}
}

func (c *checker) traffic(field string, traffic []Traffic) {
	c.most(field, len(traffic), 10_000)
	type moment struct {
		from  float64
		class optional[int]
	}
	seen := map[moment]bool{}
	for i, t := range traffic {
		field, m := element(field, i), moment{t.From, maybe(t.Class)}
		c.require(t.From >= 0 && t.From < 86400, field+".from", "must be a second of the day, from 0 to under 86400, not %g", t.From)
		c.require(!seen[m], field+".from", "repeats an earlier entry's")
		c.between(field+".factor", t.Factor, 1e-3, 100)
		optionally(c, field+".class", t.Class, 0, maxClasses-1)
		seen[m] = true
	}
}
