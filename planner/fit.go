package planner

import (
	"encoding/json"
	"slices"

	"github.com/replan/replan/events"
)

// fit cuts a message's lists until its body fits. Redis and HTTP keep them whole.
func fit[T any](body []byte, room int, message *T, halve func(*T) (cut bool)) (_ []byte, err error) {
	for err == nil && len(body) > room && halve(message) {
		body, err = json.Marshal(message)
	}
	return body, err
}

// halveRoute keeps the stops that the driver needs next.
func halveRoute(r *events.Route) bool {
	keep := len(r.Stops) / 2
	next := slices.IndexFunc(r.Stops, func(s events.Stop) bool { return s.Status != events.Done })
	if next < 0 || next > len(r.Stops)-keep {
		next = len(r.Stops) - keep
	}
	cut := len(r.Stops) > 0
	r.Stops, r.Truncated = r.Stops[next:next+keep], true
	return cut
}

// halvePlan cuts the projected levels, which matter least, and then the longest list.
func halvePlan(p *events.Plan) bool {
	p.Truncated = true
	if len(p.Sites)+len(p.Depots) > 0 {
		keep := max(len(p.Sites), len(p.Depots)) / 2
		p.Sites, p.Depots = p.Sites[:min(keep, len(p.Sites))], p.Depots[:min(keep, len(p.Depots))]
		return true
	}
	keep := max(len(p.Changed), len(p.Changes), len(p.Unassigned), len(p.Violations), len(p.Shortages))
	cut := keep > 0
	keep /= 2
	p.Changed, p.Changes = p.Changed[:min(keep, len(p.Changed))], p.Changes[:min(keep, len(p.Changes))]
	p.Unassigned, p.Violations = p.Unassigned[:min(keep, len(p.Unassigned))], p.Violations[:min(keep, len(p.Violations))]
	p.Shortages = p.Shortages[:min(keep, len(p.Shortages))]
	return cut
}
