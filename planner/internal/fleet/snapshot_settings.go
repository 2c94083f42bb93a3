package fleet

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/replan/replan/events"
)

func (p *packer) settings(s *settings) storedSettings {
	return storedSettings{
		Roads: *p.travel(&s.roads.Travel), FewestVehicles: s.fewestVehicles, Stability: s.stability, CO2Price: s.co2Price, Freeze: s.freeze,
		Mode: s.mode, Policy: s.policy, ServiceLevel: &s.serviceLevel, WholeUnits: s.wholeUnits,
	}
}

func (u *unpacker) settings(s *storedSettings) settings {
	loaded, travel := defaultSettings(), u.travel(&s.Roads)
	loaded.fewestVehicles, loaded.stability, loaded.co2Price, loaded.freeze = s.FewestVehicles, s.Stability, s.CO2Price, s.Freeze
	loaded.mode, loaded.policy, loaded.wholeUnits = cmp.Or(s.Mode, loaded.mode), cmp.Or(s.Policy, loaded.policy), s.WholeUnits
	assign(&loaded.serviceLevel, s.ServiceLevel)
	u.valid(events.FleetConfigured{Mode: s.Mode, Inventory: events.Stocking{Policy: s.Policy, ServiceLevel: s.ServiceLevel}})
	if u.valid(events.FleetConfigured{Travel: *travel, Objective: events.Objective{Stability: &s.Stability, CO2: &s.CO2Price}, Freeze: &s.Freeze}) {
		var fault *events.Error
		loaded.roads, fault = loaded.roads.with(*travel)
		u.require(fault == nil, "%w", fault)
	}
	return loaded
}

func (p *packer) travel(t *events.Travel) *storedTravel {
	matrix := func(m events.Matrix) int {
		if m == nil {
			return 0
		}
		p.matrices = append(p.matrices, m)
		return len(p.matrices)
	}
	s := &storedTravel{Rest: *t, Durations: matrix(t.Durations), Distances: matrix(t.Distances), Classes: matrix(t.Classes)}
	s.Rest.Durations, s.Rest.Distances, s.Rest.Classes, s.Rest.Profiles = nil, nil, nil, nil
	for _, name := range slices.Sorted(maps.Keys(t.Profiles)) {
		s.Profiles = append(s.Profiles, storedProfile{name, *p.travel(t.Profiles[name])})
	}
	return s
}

func (u *unpacker) travel(s *storedTravel) *events.Travel {
	matrix := func(number int) events.Matrix {
		if number == 0 || !u.require(number > 0 && number <= len(u.matrices), "it lacks matrix %d", number) {
			return nil
		}
		return u.matrices[number-1]
	}
	t := s.Rest
	t.Durations, t.Distances, t.Classes = matrix(s.Durations), matrix(s.Distances), matrix(s.Classes)
	if len(s.Profiles) > 0 {
		t.Profiles = map[string]*events.Travel{}
	}
	for _, profile := range s.Profiles {
		t.Profiles[profile.Name] = u.travel(&profile.Travel)
	}
	return &t
}

func packClock(c *clock) storedClock {
	if c.kind == "" {
		return storedClock{}
	}
	k := &c.calendar
	return storedClock{
		Kind: c.kind, Now: c.now, Period: c.period, Wall: c.wall.UTC(), Pinned: c.pinned,
		FirstReceived: c.firstReceived.UTC(), FirstTime: c.firstTime, LatestTime: c.latestTime,
		Calendar: storedCalendar{Given: k.given, Start: k.start.UTC(), Length: k.length, Zone: k.zone.String(), Horizon: k.horizon, Count: k.count, Chosen: k.chosen},
	}
}

func (u *unpacker) clock(s *storedClock) clock {
	if s.Kind == "" {
		return clock{}
	}
	k := &s.Calendar
	u.valid(events.FleetConfigured{Clock: s.Kind, Periods: events.Periods{Length: &k.Length, Horizon: &k.Horizon, Timezone: k.Zone}})
	u.require(s.Period >= 0 && s.Period < k.Count, "it is in period %d of %d", s.Period, k.Count)
	zone, _ := time.LoadLocation(k.Zone)
	return clock{
		kind: s.Kind, now: s.Now, period: s.Period, wall: s.Wall, pinned: s.Pinned,
		firstReceived: s.FirstReceived, firstTime: s.FirstTime, latestTime: s.LatestTime,
		calendar: calendar{given: k.Given, start: k.Start.In(cmp.Or(zone, time.UTC)), length: k.Length, zone: zone, horizon: k.Horizon, count: k.Count, chosen: k.Chosen},
	}
}
