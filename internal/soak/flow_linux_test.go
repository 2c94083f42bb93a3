package soak

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/internal/testkit"
)

const (
	flowVans = 4
	// flowThings is how many orders are open, or sites in service.
	flowThings = 12
	// A period passes in so many events, each a step on the fleet's clock.
	flowPeriod, flowStep = 150, 20 * time.Second
)

// flow is a dispatch system that keeps one fleet busy. It sends each event
// until it is acknowledged, so some are stored twice.
type flow struct {
	id        string
	inventory bool
	client    *events.Client
	// covered is the sequence of the last revision that its watch has seen.
	covered atomic.Uint64

	mu     sync.Mutex
	random *rand.Rand
	drawn  int
	// open are the orders or sites that the plan must list.
	open         []string
	acknowledged map[string]bool
}

func (f *flow) event(data events.Data) events.Event {
	f.drawn++
	return events.Event{ID: strconv.Itoa(f.drawn), Time: testkit.Dawn.Add(time.Duration(f.drawn) * flowStep), Data: data}
}

func (f *flow) place() events.Location {
	return events.XY(float64(f.random.IntN(100)), float64(f.random.IntN(100)))
}

func van(n int) string { return fmt.Sprint("van-", n) }

func (f *flow) opening() []events.Event {
	fleet := events.FleetConfigured{
		Clock: events.EventClock, Travel: events.Travel{Kind: events.Euclidean},
		Periods: events.Periods{Start: testkit.Dawn, Length: new(flowPeriod * flowStep.Seconds())},
	}
	if f.inventory {
		fleet.Mode, fleet.Periods.Horizon = events.Inventory, new(3)
	}
	batch := []events.Event{f.event(fleet)}
	if f.inventory {
		batch = append(batch, f.event(events.DepotAdded{ID: "depot", Location: f.place()}))
	}
	for n := range flowVans {
		v := events.VehicleAdded{ID: van(n), Start: f.place(), MaxStops: new(flowThings)}
		if f.inventory {
			v = events.VehicleAdded{ID: van(n), Depot: "depot", Capacity: events.Load{150}}
		}
		batch = append(batch, f.event(v))
	}
	return batch
}

func (f *flow) thing(id string) events.Data {
	if f.inventory {
		return events.SiteAdded{ID: id, Location: f.place(), Level: 30, Max: 100, Demand: events.Demand{25}}
	}
	return events.OrderPlaced{ID: id, Pickup: &events.Visit{Location: f.place()}, Delivery: &events.Visit{Location: f.place()}}
}

// draw returns events that would show in the plan if they were lost or applied twice.
func (f *flow) draw() []events.Event {
	if len(f.open) < flowThings {
		f.open = append(f.open, fmt.Sprint("thing-", f.drawn))
		return []events.Event{f.event(f.thing(f.open[len(f.open)-1]))}
	}
	id, vehicle := f.open[f.random.IntN(len(f.open))], van(f.random.IntN(flowVans))
	done := func(stop events.StopRef) events.Event {
		return f.event(events.StopCompleted{Vehicle: vehicle, Stop: stop})
	}
	switch choice := f.random.IntN(6); {
	case choice == 0:
		return append([]events.Event{f.event(events.VehicleRemoved{ID: "none"})}, f.draw()...)
	case choice == 1: // a repeat of the first event's id, which must change nothing
		return []events.Event{{ID: "1", Data: f.thing("ghost")}}
	case f.inventory && choice == 2:
		return []events.Event{f.event(events.DemandChanged{Site: id, Demand: events.Demand{float64(10 + f.random.IntN(30))}})}
	case f.inventory && choice == 3:
		return []events.Event{f.event(events.StockMeasured{Site: id, Level: float64(f.random.IntN(60))})}
	case f.inventory && choice == 4:
		return []events.Event{done(events.StopRef{Kind: events.ReplenishStop, Site: id, Quantity: new(7.0)})}
	}
	f.open = slices.DeleteFunc(f.open, func(open string) bool { return open == id })
	switch {
	case f.inventory:
		return []events.Event{f.event(events.SiteRemoved{ID: id})}
	case f.random.IntN(2) == 0:
		return []events.Event{f.event(events.OrderCancelled{ID: id})}
	}
	return []events.Event{done(events.StopRef{Kind: events.PickupStop, Order: id}), done(events.StopRef{Kind: events.DeliveryStop, Order: id})}
}

// burst is enough to make a snapshot due.
func (f *flow) burst() (batch []events.Event) {
	for range 1000 {
		batch = append(batch, events.Event{Data: events.ClockAdvanced{}})
	}
	return batch
}

// send returns the last event's sequence.
func (f *flow) send(ctx context.Context, draw func() []events.Event) (uint64, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for batch := draw(); ; time.Sleep(20 * time.Millisecond) {
		attempt, cancel := context.WithTimeout(ctx, 2*time.Second)
		sequence, err := f.client.Send(attempt, batch...)
		cancel()
		if _, bad := errors.AsType[*events.Error](err); bad || err != nil && ctx.Err() != nil {
			return 0, err
		} else if err == nil {
			for _, e := range batch {
				f.acknowledged[e.ID] = true
			}
			return sequence, nil
		}
	}
}

// watch requires every revision to be whole.
func (f *flow) watch(ctx context.Context) error {
	var last uint64
	for revision, err := range f.client.Watch(ctx) {
		plan := revision.Plan
		if err != nil || plan.Revision <= last {
			return errors.Join(fmt.Errorf("the watch of %s got revision %d after %d", f.id, plan.Revision, last), err)
		}
		for _, route := range plan.Routes {
			if route.Revision > plan.Revision || (route.Revision == plan.Revision) != slices.Contains(plan.Changed, route.RouteRef) {
				return fmt.Errorf("revision %d of %s changes %v, and has %v from revision %d", plan.Revision, f.id, plan.Changed, route.RouteRef, route.Revision)
			}
		}
		last = plan.Revision
		f.covered.Store(plan.Sequence)
	}
	return nil
}

// listed returns, sorted, a plan's sites, or its orders that are still to be collected.
func listed(plan events.Plan) (ids []string) {
	for _, site := range plan.Sites {
		ids = append(ids, site.Site)
	}
	for _, u := range plan.Unassigned {
		ids = append(ids, u.Order)
	}
	for _, route := range plan.Routes {
		for _, stop := range route.Stops {
			if stop.Kind == events.PickupStop && stop.Status != events.Done {
				ids = append(ids, stop.Order)
			}
		}
	}
	slices.Sort(ids)
	return ids
}

// facts are what a plan shows that depends on the events alone.
func facts(plan events.Plan) []string {
	lines := append(listed(plan), fmt.Sprint(plan.Time, plan.Period))
	for _, site := range plan.Sites {
		lines = append(lines, fmt.Sprintf("%s has %.6f", site.Site, site.Level))
	}
	for _, route := range plan.Routes {
		for _, stop := range route.Stops {
			if stop.Status == events.Done && route.Period == plan.Period {
				lines = append(lines, fmt.Sprint(route.Vehicle, " ", stop.Kind, " ", stop.Order, stop.Site, " ", stop.Finish))
			}
		}
	}
	return lines
}
