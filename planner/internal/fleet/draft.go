package fleet

import (
	"slices"
	"time"

	"github.com/replan/replan/events"
	"github.com/replan/replan/planner/internal/routing"
	"github.com/replan/replan/planner/internal/travel"
)

// Draft is the work that remains at one moment, as a routing problem with a
// feasible plan. A search may read both while the fleet moves on.
type Draft struct {
	Problem *routing.Problem
	routing.Repaired
	// stock is nil unless the mode is inventory, and then takes the place of the plan.
	stock *stockDraft

	driver *routing.Driver
	// bare is the vehicles before cargo took their room, or pinned work loosened their rules.
	bare   []routing.Vehicle
	lanes  []lane   // by routing vehicle
	orders []*order // by job
	// lanesOf gives each vehicle's first lane; its others follow.
	lanesOf map[*vehicle]int
	// setAside are the open orders that are no job.
	setAside  []events.Unassigned
	estimated bool
	// frozen are the jobs that only the freeze pins.
	frozen []int
}

// job returns an order's job in the draft made last, or -1.
func (d *Draft) job(o *order) int {
	if j := o.job; j >= 0 && j < len(d.orders) && d.orders[j] == o {
		return j
	}
	return -1
}

// builder turns the facts into a draft's problem.
type builder struct {
	*Fleet
	*Draft
	profiles map[string]int
	places   map[events.Location]travel.Place
	skills   skillSets
	demand   demand
	// horizonEnd is when the last period that is planned closes.
	horizonEnd float64
}

// demand sums up the open orders.
type demand struct {
	total              events.Load
	fromDepot, toDepot bool
	// heldBack is set if some order may not be loaded yet, and heldAboard if one may not be unloaded.
	heldBack, heldAboard, setup bool
}

func (d *demand) add(o *order) {
	addLoad(d.total, o.Load, 1)
	d.fromDepot, d.toDepot = d.fromDepot || o.Pickup == nil && o.stage == waiting, d.toDepot || o.Delivery == nil
	d.heldBack = d.heldBack || o.Pickup == nil && o.stage == waiting && !o.retryPickup.IsZero()
	d.heldAboard = d.heldAboard || o.Delivery == nil && !o.retryDelivery.IsZero()
	d.setup = d.setup || o.Pickup != nil && o.Pickup.Setup > 0 || o.Delivery != nil && o.Delivery.Setup > 0
}

// build turns the facts into a problem, with room for an order to be quoted if there is one.
func (f *Fleet) build(quoted *order) *builder {
	p := &routing.Problem{
		Vehicles: make([]routing.Vehicle, 0, len(f.vehicles)), Jobs: make([]routing.Job, 0, f.open+1),
		FewestVehicles: f.fewestVehicles, MoveCost: f.stability * f.meanCost,
	}
	b := &builder{
		Fleet: f,
		Draft: &Draft{
			Problem: p, driver: routing.NewDriver(p),
			lanes: make([]lane, 0, len(f.vehicles)), orders: make([]*order, 0, f.open+1), lanesOf: make(map[*vehicle]int, len(f.vehicles)),
		},
		profiles: map[string]int{}, places: map[events.Location]travel.Place{},
		skills: skillSets{numbers: map[string]int{}, allowed: map[string][]bool{}},
		demand: demand{total: make(events.Load, f.dimensions)}, horizonEnd: f.until(f.calendar.opens(f.horizon())),
	}
	var extra *events.OrderPlaced
	if quoted != nil {
		b.demand.add(quoted)
		extra = &quoted.OrderPlaced
	}
	if f.roads.Kind == events.OSRM {
		b.estimated = f.cover(extra)
	}
	for _, o := range f.orders {
		o.job = -1
		if o.stage != finished {
			b.demand.add(o)
		}
	}
	b.addNetwork("")
	for _, v := range f.vehicles {
		if !v.removed {
			b.addNetwork(v.Profile)
		}
	}
	for _, v := range f.vehicles {
		if !v.removed {
			b.addLanes(v)
		}
	}
	b.bare = slices.Clone(p.Vehicles)
	for _, o := range f.orders {
		if o.stage != finished {
			b.addJob(o)
		}
	}
	f.rank(b.Draft)
	return b
}

func (b *builder) addNetwork(profile string) {
	if _, added := b.profiles[profile]; !added {
		b.profiles[profile] = len(b.Problem.Networks)
		network := b.model(b.roads.wayOf(profile)).Network(2*cap(b.Problem.Jobs)+3*len(b.vehicles), b.calendar.clockAt(b.now))
		b.Problem.Networks = append(b.Problem.Networks, network)
	}
}

func (b *builder) place(l events.Location) travel.Place {
	place := travel.Anywhere // for a cancelled order's stop, from before the travel changed
	if point, ok := b.point(l); ok {
		for _, network := range b.Problem.Networks {
			place = network.Add(point)
		}
	}
	return place
}

// sharedPlace gives equal locations one place, which makes vehicles
// interchangeable and tells when a setup is saved.
func (b *builder) sharedPlace(l events.Location) travel.Place {
	place, ok := b.places[l]
	if !ok {
		place = b.place(l)
		b.places[l] = place
	}
	return place
}

func (b *builder) visit(v *events.Visit, notBefore time.Time) routing.Visit {
	visit := b.timed(v, notBefore)
	if v != nil && b.demand.setup {
		visit.Place = b.sharedPlace(v.Location)
	} else if v != nil {
		visit.Place = b.place(v.Location)
	}
	return visit
}

// addJob adds what remains of an order once the legs under way are done.
func (b *builder) addJob(o *order) {
	stage, carrier, collected := o.stage, o.carrier, o.collected
	if v := b.headingFor(o); v != nil {
		switch l := v.lastTrail().leg; {
		case collects(l.kind):
			stage, carrier, collected = aboard, v, b.lanes[b.lanesOf[v]].committed.Finish
		case l.kind == events.UnloadStop || !o.cancelled:
			return
		}
	}
	switch {
	case stage == stranded:
		b.putAside(o, events.Stranded)
	case stage == aboard && o.returning():
		b.addCargo(o, b.lanesOf[carrier], collected)
	case stage == aboard:
		b.addCargo(o, b.dueLane(o, b.carrier(carrier)), collected)
	case b.beyond(o):
		b.putAside(o, events.BeyondHorizon)
	default:
		b.addWaiting(o)
	}
}

func (b *builder) putAside(o *order, cause events.Cause) {
	b.setAside = append(b.setAside, unassigned(o, cause))
}

func (b *builder) newJob(o *order, kind routing.Kind) *routing.Job {
	o.job, b.Draft.orders = len(b.Draft.orders), append(b.Draft.orders, o)
	b.Problem.Jobs = append(b.Problem.Jobs, routing.Job{
		Kind: kind, Pickup: routing.DepotVisit(), Delivery: b.visit(o.Delivery, o.retryDelivery),
		Load: amount(o.Load, 0, 0), Loads: further(o.Load), Home: routing.NoHome,
		Priority: o.Priority, Accepted: o.published.vehicle != nil, Refused: o.refused && !o.revised,
	})
	return &b.Problem.Jobs[o.job]
}

func (b *builder) addCargo(o *order, lane int, collected time.Time) {
	rv := &b.Problem.Vehicles[lane]
	rv.Underway = true
	if o.cancelled || o.Delivery == nil && !rv.Unloads {
		b.carry(lane, o)
		return
	}
	job := b.newJob(o, routing.Aboard)
	job.Home, job.Pinned, job.Accepted = lane, true, true
	if o.Delivery == nil {
		job.Delivery.Place = rv.Yard
	}
	if o.MaxRide != nil {
		job.Delivery.Close = min(job.Delivery.Close, b.until(collected)+*o.MaxRide)
	}
}

func (b *builder) addWaiting(o *order) {
	kind := routing.Paired
	if o.Pickup == nil {
		kind = routing.FromDepot
	} else if o.Delivery == nil {
		kind = routing.ToDepot
	}
	job := b.newJob(o, kind)
	job.Pickup, job.MaxRide, job.HasMaxRide = b.visit(o.Pickup, o.retryPickup), valueOr(o.MaxRide, 0), o.MaxRide != nil
	if job.Accepted {
		job.Home = b.lane(o.published)
	}
	if v := o.locks.vehicle(); v == nil {
		job.Allowed = b.skills.meeting(o.Skills)
	} else if !b.pinLocked(o.job, v) {
		b.Problem.Jobs, b.Draft.orders = b.Problem.Jobs[:o.job], b.Draft.orders[:o.job]
		b.putAside(o, events.NoVehicle)
	}
}

// beyond reports whether an order can wait for the horizon to reach it.
func (b *builder) beyond(o *order) bool {
	if b.horizonEnd <= 0 { // the calendar has ended, and only accepted work goes on
		return o.published.vehicle == nil
	}
	opens := func(v *events.Visit, retry time.Time) float64 {
		if v == nil || len(v.Windows) == 0 {
			return b.until(retry)
		}
		return b.until(opening(v.Windows, latest(b.now, retry)))
	}
	return opens(o.Pickup, o.retryPickup) >= b.horizonEnd ||
		opens(o.Delivery, o.retryDelivery) >= b.horizonEnd && b.closes(spanOf(o.Pickup)) >= b.horizonEnd
}
