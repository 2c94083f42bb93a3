package testkit

import (
	"time"

	"github.com/replan/replan/events"
)

// Everything puts every part of the model to use on every route.
var Everything = Feature{
	Fleet: func(_ *City, f *events.FleetConfigured) {
		f.Freeze, f.Objective.CO2 = new(300.0), new(50.0)
		f.Travel.Profiles = map[string]*events.Travel{"lorry": {Speed: new(9.0)}}
		for hour := range 24 {
			f.Travel.Traffic = append(f.Travel.Traffic, events.Traffic{From: float64(3600 * hour), Factor: 0.9 + 0.1*float64(hour%4)})
		}
	},
	Vehicle: func(c *City, v *events.VehicleAdded) {
		noon := c.Start.Add(c.Day / 2)
		v.Capacity, v.Open = append(v.Capacity, 2*c.Capacity), c.Random.IntN(5) == 0
		v.Breaks = []events.Break{{Windows: []events.Window{{Open: noon.Add(-time.Hour), Close: noon.Add(time.Hour)}}, Duration: 1200}}
		v.MaxStops, v.MaxDistance, v.MaxDuration = new(40), new(300_000.0), new(0.95*c.Day.Seconds())
		v.Cost, v.CO2 = events.VehicleCost{Fixed: 5000, Duration: 1}, events.Emissions{Empty: 0.2, Full: new(0.3), Idle: 1}
		if c.Random.IntN(2) == 0 {
			v.Skills, v.Profile = []string{"cold"}, "lorry"
		}
	},
	Order: func(c *City, o *events.OrderPlaced) {
		o.Load, o.Priority, o.Pickup.Setup = append(o.Load, float64(c.Random.IntN(5))), c.Random.IntN(3), 60
		switch w := o.Delivery.Windows[0]; c.Random.IntN(5) {
		case 0:
			o.Skills = []string{"cold"}
		case 1:
			o.MaxRide = new(5400.0)
		case 2:
			o.Delivery.LateCost = new(5.0)
		case 3:
			o.Delivery.Windows = append(o.Delivery.Windows, events.Window{Open: w.Close.Add(time.Hour), Close: w.Close.Add(2 * time.Hour)})
		}
	},
}
