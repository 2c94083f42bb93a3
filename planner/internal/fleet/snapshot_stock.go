package fleet

import (
	"slices"
	"time"

	"github.com/replan/replan/events"
)

type storedDepot struct {
	DepotAdded events.DepotAdded `json:"is"`
	First      events.DepotAdded `json:"first"`
}

type storedSite struct {
	SiteAdded events.SiteAdded  `json:"is"`
	First     *events.SiteAdded `json:"first,omitzero"`
	Tank      storedTank        `json:"tank"`
	Forgotten bool              `json:"forgotten,omitzero"`
	Removed   bool              `json:"removed,omitzero"`
	RemovedIn int               `json:"removed_in,omitzero"`
	Retry     time.Time         `json:"retry,omitzero"`
}

type storedTank struct {
	Level         float64         `json:"level"`
	Rest          float64         `json:"rest"`
	Known         time.Time       `json:"known,omitzero"`
	Variance      float64         `json:"variance,omitzero"`
	Demand        []float64       `json:"demand"`
	Deviation     []float64       `json:"deviation"`
	PastDemand    float64         `json:"past_demand,omitzero"`
	PastDeviation float64         `json:"past_deviation,omitzero"`
	Lost          float64         `json:"lost,omitzero"`
	Receipts      []storedReceipt `json:"receipts,omitzero"`
}

type storedReceipt struct {
	Vehicle  string    `json:"vehicle"`
	Route    int       `json:"route"`
	At       time.Time `json:"at"`
	Quantity float64   `json:"quantity"`
}

type storedSiteLock struct {
	Period int         `json:"period,omitzero"`
	Sites  []ref[site] `json:"sites,omitzero"`
}

func packDepot(d *depot) storedDepot { return storedDepot{DepotAdded: d.DepotAdded, First: d.first} }

func packSite(s *site, forgotten bool) storedSite {
	return storedSite{
		SiteAdded: s.SiteAdded, First: ifOther(&s.first, &s.SiteAdded), Forgotten: forgotten, Removed: s.removed, RemovedIn: s.removedIn, Retry: s.retry,
		Tank: storedTank{
			Level: s.level, Rest: s.rest, Known: s.known, Variance: s.variance, Demand: s.demand, Deviation: s.deviation,
			PastDemand: s.pastDemand, PastDeviation: s.pastDeviation, Lost: s.lost,
			Receipts: convert(s.receipts, func(r receipt) storedReceipt {
				return storedReceipt{Vehicle: r.vehicle, Route: r.route, At: r.at, Quantity: r.quantity}
			}),
		},
	}
}

func (u *unpacker) siteAt(r ref[site]) *site { return r.mustIn(u.sites, u) }

// stock gives a fleet its depots and sites.
func (u *unpacker) stock(f *Fleet, stored *storedFleet) {
	for _, s := range stored.Depots {
		d := &depot{DepotAdded: s.DepotAdded, first: s.First}
		u.valid(events.DepotAdded{ID: d.ID, Location: d.Location, Production: d.Production, Holding: d.Holding})
		f.depots, f.depotByID[d.ID] = append(f.depots, d), d
	}
	for i, s := range u.sites {
		from, t := &stored.Sites[i], &stored.Sites[i].Tank
		*s = site{
			SiteAdded: from.SiteAdded, first: valueOr(from.First, from.SiteAdded),
			removed: from.Removed, removedIn: from.RemovedIn, retry: from.Retry, revised: true, index: -1,
			tank: tank{
				level: t.Level, rest: t.Rest, known: t.Known, variance: t.Variance, demand: t.Demand, deviation: t.Deviation,
				pastDemand: t.PastDemand, pastDeviation: t.PastDeviation, lost: t.Lost,
				receipts: convert(t.Receipts, func(r storedReceipt) receipt { return receipt{r.Vehicle, r.Route, r.At, r.Quantity} }),
			},
		}
		u.valid(s.SiteAdded)
		u.require(s.sound() && (s.removed || !from.Forgotten), "the stock of site %q does not add up", s.ID)
		if !from.Forgotten {
			f.sites, f.siteByID[s.ID] = append(f.sites, s), s
		}
	}
	u.require(len(f.siteByID) == len(f.sites) && len(f.depotByID) == len(f.depots), "it has an id twice")
	u.require(f.mode == events.Inventory && len(u.orders) == 0 && f.kind != "" || f.mode == events.Orders && len(u.sites)+len(f.depots) == 0, "it mixes the modes")
}

func (t *tank) sound() bool {
	return len(t.demand) > 0 && len(t.deviation) > 0 && t.rest <= 1 && min(t.level, t.rest, t.variance, slices.Min(t.demand)) >= 0
}
