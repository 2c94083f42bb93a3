package coop

import (
	"fmt"
	"slices"

	"github.com/replan/replan/events"
)

// renamed returns an event's data with the ids of the pooled fleet, or nil for
// what the pool settles for all carriers.
func (c *carrier) renamed(data events.Data) (events.Data, error) {
	switch d := data.(type) {
	case events.FleetConfigured, events.ClockAdvanced:
		return nil, nil
	case events.VehicleAdded:
		d.ID, d.Depot = c.id(d.ID), c.id(d.Depot)
		return d, nil
	case events.VehicleUpdated:
		if depot := d.Apply(events.VehicleAdded{}).Depot; depot != "" {
			d.Depot = events.Set(c.id(depot))
		}
		d.ID = c.id(d.ID)
		return d, nil
	case events.VehicleRemoved:
		return events.VehicleRemoved{ID: c.id(d.ID)}, nil
	case events.OrderPlaced:
		d.ID = c.id(d.ID)
		return d, nil
	case events.OrderUpdated:
		d.ID = c.id(d.ID)
		return d, nil
	case events.OrderCancelled:
		return events.OrderCancelled{ID: c.id(d.ID)}, nil
	case events.DepotAdded:
		d.ID = c.id(d.ID)
		return d, nil
	case events.DepotUpdated:
		d.ID = c.id(d.ID)
		return d, nil
	case events.SiteAdded:
		d.ID = c.id(d.ID)
		return d, nil
	case events.SiteUpdated:
		d.ID = c.id(d.ID)
		return d, nil
	case events.SiteRemoved:
		return events.SiteRemoved{ID: c.id(d.ID)}, nil
	case events.DemandChanged:
		d.Site = c.id(d.Site)
		return d, nil
	case events.StockMeasured:
		d.Site = c.id(d.Site)
		return d, nil
	case events.OrderLocked:
		return events.OrderLocked{ID: c.id(d.ID), Vehicle: c.id(d.Vehicle)}, nil
	case events.OrderUnlocked:
		return events.OrderUnlocked{ID: c.id(d.ID)}, nil
	case events.RouteLocked:
		d.Vehicle, d.Stops = c.id(d.Vehicle), slices.Clone(d.Stops)
		for i := range d.Stops {
			stop := &d.Stops[i]
			stop.Order, stop.Site, stop.Orders = c.id(stop.Order), c.id(stop.Site), slices.Clone(stop.Orders)
			for k, id := range stop.Orders {
				stop.Orders[k] = c.id(id)
			}
		}
		return d, nil
	case events.RouteUnlocked:
		return events.RouteUnlocked{Vehicle: c.id(d.Vehicle)}, nil
	}
	return nil, fmt.Errorf("it has a report from the road (%s), and only work that has not begun can be pooled", data.Type())
}
