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
		p.Sites, p.Depots = head(p.Sites, keep), head(p.Depots, keep)
		return true
	}
	keep := max(len(p.Changed), len(p.Changes), len(p.Unassigned), len(p.Violations), len(p.Shortages))
	cut := keep > 0
	keep /= 2
	p.Changed, p.Changes = head(p.Changed, keep), head(p.Changes, keep)
	p.Unassigned, p.Violations, p.Shortages = head(p.Unassigned, keep), head(p.Violations, keep), head(p.Shortages, keep)
	return cut
}

func head[T any](list []T, most int) []T { return list[:min(most, len(list))] }
