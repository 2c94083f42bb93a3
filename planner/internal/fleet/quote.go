package fleet

import (
	"cmp"
	"slices"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
)

// maxOptions keeps a large fleet's quote within one message.
const maxOptions = 100

// Quote prices a valid order against the current plan, and changes nothing.
func (f *Fleet) Quote(placed events.OrderPlaced) (events.Quote, *events.Error) {
	if f.mode != events.Orders {
		return events.Quote{}, &events.Error{Code: events.Conflict, Message: "a fleet in " + string(f.mode) + " mode takes no orders"}
	}
	if fault := cmp.Or(f.roads.checkOrder(&placed), f.checkDimensions("data.load", placed.Load, nil, nil)); fault != nil {
		return events.Quote{}, fault
	}
	o, quote := &order{OrderPlaced: placed}, events.Quote{Options: []events.Option{}}
	b := f.build(o)
	if b.beyond(o) {
		quote.Reason = events.BeyondHorizon
		return quote, nil
	}
	p := b.Problem
	plan := routing.Mend(p, b.plan(f.assigned)).Plan
	b.addWaiting(o)
	offers := routing.Quote(p, plan, o.job)
	if len(offers) == 0 {
		quote.Reason = b.cause(o.job)
	}
	slices.SortStableFunc(offers, func(a, b routing.Offer) int { return cmp.Compare(a.Cost, b.Cost) })
	for _, offer := range offers[:min(len(offers), maxOptions)] {
		l := &b.lanes[offer.Vehicle]
		option := events.Option{Vehicle: l.vehicle.ID, Period: l.period, AddedCost: offer.Cost}
		b.driver.Timetable(&p.Vehicles[offer.Vehicle], offer.Stops, func(at routing.Timing) {
			if at.Break || at.Stop == len(offer.Stops) {
				return
			}
			if stop := offer.Stops[at.Stop]; stop == routing.PickupOf(o.job) && o.Pickup != nil {
				option.Pickup = f.after(at.Start)
			} else if stop == routing.DeliveryOf(o.job) && o.Delivery != nil {
				option.Delivery = f.after(at.Start)
			}
		})
		quote.Options = append(quote.Options, option)
	}
	return quote, nil
}
