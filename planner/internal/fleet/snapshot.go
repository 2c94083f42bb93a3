package fleet

import (
	"errors"
	"fmt"
	"slices"

	"github.com/replan/replan/events"
)

// The errors of [Load].
var (
	ErrDamagedSnapshot = errors.New("the snapshot is damaged")
	ErrNewerSnapshot   = errors.New("the snapshot was written by a newer release")
)

// Snapshot returns the facts without the plan. [Load], the later events and
// [Fleet.Restore] then give what all the events and Restore would. A revision
// lets go of the routes of past periods, so publish it before storing a
// snapshot that was taken after it.
func (f *Fleet) Snapshot() ([]byte, error) {
	p := packer{vehicles: newTable(f.vehicles), orders: newTable(f.orders), sites: newTable(f.sites)}
	s := storedFleet{Settings: p.settings(&f.settings), Clock: packClock(&f.clock), Dimensions: f.dimensions}
	// The tables grow by the forgotten things that others still point to.
	for len(s.Vehicles) < len(p.vehicles.items) || len(s.Orders) < len(p.orders.items) {
		for i := len(s.Vehicles); i < len(p.vehicles.items); i++ {
			s.Vehicles = append(s.Vehicles, p.vehicle(p.vehicles.items[i], i >= len(f.vehicles)))
		}
		for i := len(s.Orders); i < len(p.orders.items); i++ {
			s.Orders = append(s.Orders, p.order(p.orders.items[i], i >= len(f.orders)))
		}
	}
	for i, site := range p.sites.items {
		s.Sites = append(s.Sites, packSite(site, i >= len(f.sites)))
	}
	s.Depots = convert(f.depots, packDepot)
	snapshot, err := contents{facts: s, seen: f.seen.queue, matrices: p.matrices}.encode()
	if err != nil {
		return nil, fmt.Errorf("snapshot of fleet %s: %w", f.id, err)
	}
	return snapshot, nil
}

// Load returns the fleet of a snapshot, which has no plan until it is restored.
func Load(id string, snapshot []byte) (*Fleet, error) {
	c, err := decodeContents(snapshot)
	if err != nil {
		return nil, err
	}
	s := &c.facts
	u := unpacker{vehicles: blanks[vehicle](len(s.Vehicles)), orders: blanks[order](len(s.Orders)), sites: blanks[site](len(s.Sites)), matrices: c.matrices}
	f := New(id)
	f.settings, f.clock, f.dimensions, f.seen = u.settings(&s.Settings), u.clock(&s.Clock), s.Dimensions, seenOf(c.seen)
	f.altered = !f.firstReceived.IsZero()
	for i, v := range u.vehicles {
		*v = u.vehicle(&s.Vehicles[i])
		if !s.Vehicles[i].Forgotten {
			f.vehicles, f.vehicleByID[v.ID] = append(f.vehicles, v), v
		}
	}
	for i, o := range u.orders {
		*o = u.order(&s.Orders[i])
		if !s.Orders[i].Forgotten {
			f.addOrder(o)
		}
	}
	u.stock(f, s)
	if u.fault == nil {
		u.verify(f)
	}
	if u.fault != nil {
		return nil, fmt.Errorf("%w: %w", ErrDamagedSnapshot, u.fault)
	}
	return f, nil
}

// packer turns facts into their stored form.
type packer struct {
	vehicles table[vehicle]
	orders   table[order]
	sites    table[site]
	matrices []events.Matrix
}

// unpacker is the inverse of packer, and keeps the first fault.
type unpacker struct {
	vehicles []*vehicle
	orders   []*order
	sites    []*site
	matrices []events.Matrix
	fault    error
}

func (u *unpacker) require(holds bool, format string, args ...any) bool {
	if !holds && u.fault == nil {
		u.fault = fmt.Errorf(format, args...)
	}
	return holds
}

// ref is a stored pointer: a place in a list, from 1, or 0 for nil.
type ref[T any] int

// table gives each thing that is pointed to its ref.
type table[T any] struct {
	items []*T
	refs  map[*T]ref[T]
}

func newTable[T any](items []*T) table[T] {
	t := table[T]{refs: make(map[*T]ref[T], len(items))}
	for _, item := range items {
		t.ref(item)
	}
	return t
}

func (t *table[T]) ref(item *T) ref[T] {
	if item != nil && t.refs[item] == 0 {
		t.items = append(t.items, item)
		t.refs[item] = ref[T](len(t.items))
	}
	return t.refs[item]
}

// in follows a ref that may be nil.
func (r ref[T]) in(items []*T, u *unpacker) *T {
	if r == 0 {
		return nil
	}
	return r.mustIn(items, u)
}

func (r ref[T]) mustIn(items []*T, u *unpacker) *T {
	if r < 1 || int(r) > len(items) {
		u.require(false, "it points to entry %d of %d", r, len(items))
		return new(T)
	}
	return items[r-1]
}

// blanks lets things be pointed to before they are filled in.
func blanks[T any](count int) []*T {
	items := make([]*T, count)
	for i := range items {
		items[i] = new(T)
	}
	return items
}

func convert[From, To any](list []From, to func(From) To) []To {
	converted := slices.Grow([]To(nil), len(list))
	for _, item := range list {
		converted = append(converted, to(item))
	}
	return converted
}
