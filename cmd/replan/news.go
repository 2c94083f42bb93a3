package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/table"
)

// newsdesk says what is new in each revision of one fleet.
type newsdesk struct {
	// standing holds what the last plan left out or broke. Plans repeat that,
	// and it is news only once.
	standing map[string]bool
}

// news lists the weightier items first. It leaves out new orders of stops, and counts them.
func (n *newsdesk) news(plan events.Plan) (items []string, resequenced int) {
	standing := map[string]bool{}
	note := func(item, detail string) {
		standing[item] = true
		if !n.standing[item] {
			items = append(items, item+detail)
		}
	}
	for _, u := range plan.Unassigned {
		note(fmt.Sprintf("%s left out (%s)", u.Order, u.Reason), "")
	}
	for _, s := range plan.Shortages {
		note(fmt.Sprintf("%s short in period %d", s.Site, s.Period), " by "+table.Amount(s.Quantity))
	}
	for _, v := range plan.Violations {
		item := fmt.Sprintf("%s %s", v.Vehicle, v.Kind)
		if at := v.Order + v.Site; at != "" {
			item += " at " + at
		}
		note(item, fmt.Sprintf(" by %.6g", v.Amount))
	}
	n.standing = standing

	route := func(vehicle string, period int) string {
		if period == plan.Period {
			return vehicle
		}
		return fmt.Sprintf("%s in period %d", vehicle, period)
	}
	var moves, quantities []string
	for _, c := range plan.Changes {
		work, to := c.Order, route(c.Vehicle, c.Period)
		if c.Site != "" {
			work = fmt.Sprintf("%s (%s)", c.Site, table.Amount(c.Quantity))
		}
		switch c.Kind {
		case events.ChangeAssigned:
			items = append(items, fmt.Sprintf("%s to %s", work, to))
		case events.ChangeMoved:
			moves = append(moves, fmt.Sprintf("%s from %s to %s", work, route(c.From.Vehicle, c.From.Period), to))
		case events.ChangeResequenced:
			resequenced++
		case events.ChangeUnassigned:
			if c.Site != "" { // an order is listed above, with its reason
				moves = append(moves, fmt.Sprintf("%s off %s", c.Site, to))
			}
		case events.ChangeQuantity:
			quantities = append(quantities, fmt.Sprintf("%s gets %s from %s", c.Site, table.Amount(c.Quantity), to))
		}
	}
	return slices.Concat(items, moves, quantities), resequenced
}

// abridged joins the first few items, and counts the rest.
func abridged(items []string, shown int) string {
	if len(items) <= shown {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:shown], ", "), len(items)-shown)
}

func rejectionText(r events.Rejection) string {
	event := fmt.Sprintf("sequence %d", r.Sequence)
	if r.ID != "" {
		event = fmt.Sprintf("%s, %s", r.ID, event)
	}
	return fmt.Sprintf("rejected (%s): %s: %s", event, r.Code, r.Message)
}
