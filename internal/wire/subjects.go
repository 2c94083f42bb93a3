// Package wire reads and writes what replan keeps in NATS, and names the
// streams, subjects and headers on which the planner and its clients must agree.
package wire

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"unicode/utf8"
)

// The streams, and the subjects they capture.
const (
	EventStream    = "REPLAN_EVENTS"
	PlanStream     = "REPLAN_PLANS"
	SnapshotStream = "REPLAN_SNAPSHOTS"

	eventPrefix     = "replan.events."
	planPrefix      = "replan.plans."
	routePrefix     = "replan.routes."
	rejectionPrefix = "replan.rejections."
	snapshotPrefix  = "replan.snapshots."
)

// Replicas is the subject, in no stream, on which replicas hear of each other.
const Replicas = "replan.replicas"

// Any stands for every fleet in a subject.
const Any = "*"

// Events is the subject of a fleet's events.
func Events(fleet string) string { return eventPrefix + fleet }

// Plans is the subject of a fleet's plan messages.
func Plans(fleet string) string { return planPrefix + fleet }

// Rejections is the subject of a fleet's rejections.
func Rejections(fleet string) string { return rejectionPrefix + fleet }

// Quotes is the subject of requests for a fleet's quotes.
func Quotes(fleet string) string { return "replan.quote." + fleet }

// Routes matches all routes of a fleet.
func Routes(fleet string) string { return routePrefix + fleet + ".*.*" }

// Route is the subject of one vehicle's route in one period.
func Route(fleet string, period int, vehicle string) string {
	return fmt.Sprintf("%s%s.%d.%s", routePrefix, fleet, period, escape(vehicle))
}

// VehicleRoutes matches one vehicle's routes in all periods.
func VehicleRoutes(fleet, vehicle string) string {
	return routePrefix + fleet + ".*." + escape(vehicle)
}

// ParseRoute is the inverse of [Route].
func ParseRoute(subject string) (period int, vehicle string, ok bool) {
	tokens := strings.Split(strings.TrimPrefix(subject, routePrefix), ".")
	if len(tokens) != 3 {
		return 0, "", false
	}
	period, err := strconv.Atoi(tokens[1])
	if err == nil {
		vehicle, err = url.PathUnescape(tokens[2])
	}
	return period, vehicle, err == nil
}

// FleetOf returns the fleet that an event's subject names.
func FleetOf(subject string) string { return strings.TrimPrefix(subject, eventPrefix) }

// CheckFleet says why a text cannot be a fleet's id.
func CheckFleet(id string) error {
	if id == "" || len(id) > 64 || escape(id) != id {
		return fmt.Errorf("a fleet id is 1 to 64 letters, digits, _ or -, not %.80q", id)
	}
	return nil
}

// Answerable reports whether a text, fleet id or not, is safe in a subject of
// ours. A wildcard would read every fleet's events, and a server hangs up on
// too long a subject.
func Answerable(id string) bool {
	return id != "*" && id != ">" && len(id) <= 256 && utf8.ValidString(id)
}

// escape keeps any text within one subject token.
func escape(id string) string {
	var out strings.Builder
	for i := range len(id) {
		switch c := id[i]; {
		case 'a' <= c && c <= 'z', 'A' <= c && c <= 'Z', '0' <= c && c <= '9', c == '_', c == '-':
			out.WriteByte(c)
		default:
			fmt.Fprintf(&out, "%%%02X", c)
		}
	}
	return out.String()
}
