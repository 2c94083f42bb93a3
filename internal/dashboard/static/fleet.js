// One fleet as the page knows it: its plan, what has happened since the page opened, and what the user has chosen.

import { Ground } from "./ground.js";

const keptPoints = 2000;
const keptRevisions = 80;
/** A next stop that slips by so many milliseconds is news. */
const notableSlip = 120_000;
const collator = new Intl.Collator("en", { numeric: true });

export const keyOf = ({ period, vehicle }) => `${period}/${vehicle}`;
export const nextStop = (route) => route.stops.find((stop) => stop.status !== "done");
export const isVisit = (stop) => Boolean(stop.order || stop.site);
export const byName = collator.compare;

export class Fleet {
  plan = null;
  ground = new Ground();
  /** By key. A route that changes is a new object, with its times in milliseconds and its points on the ground. */
  routes = new Map();
  sites = [];
  depots = [];
  /** Points of {at, value}, by the browser's clock. */
  costs = [];
  latencies = [];
  /** The latest, oldest first. */
  revisions = [];
  /** What the user has chosen. Without a period, the view follows the plan's. */
  chosen = { period: null, vehicle: null };

  /** Until when each vehicle was held up from this page. */
  held = new Map();

  #numbers = new Map();

  constructor(id) {
    this.id = id;
  }

  /** Takes a server-sent update. The first of a connection has all the routes. */
  apply(update) {
    const before = this.plan;
    const { routes, changed_routes: changed = [], ...plan } = update;
    this.plan = plan;
    const unlisted = { withdrawn: this.#withdrawn(changed, plan.changes), slips: this.#slips(changed) };
    if (routes) this.routes.clear();
    for (const route of routes?.toSorted((a, b) => byName(a.vehicle, b.vehicle)) ?? changed) {
      if (route.stops.length === 0) this.routes.delete(keyOf(route));
      else this.routes.set(keyOf(route), this.#prepare(route));
    }
    const placed = (thing) => ({ ...thing, point: this.ground.add(thing.location) });
    this.sites = plan.sites?.map(placed) ?? [];
    this.depots = plan.depots?.map(placed) ?? [];
    if (plan.revision !== before?.revision) this.#record(before, Boolean(routes), unlisted);
  }

  /** The work that has left the changed routes and is not among the plan's changes: it was cancelled or removed. */
  #withdrawn(changed, changes) {
    const idsOf = (stops) => stops.flatMap((stop) => stop.orders ?? stop.order ?? stop.site ?? []);
    const accounted = new Set([...idsOf(changes), ...changed.flatMap(({ stops }) => idsOf(stops))]);
    return changed.flatMap((route) => {
      const open = this.routes.get(keyOf(route))?.stops.filter((stop) => stop.status === "planned") ?? [];
      return [...new Set(idsOf(open))].filter((id) => !accounted.has(id))
        .map((id) => ({ kind: "unassigned", order: id, vehicle: route.vehicle, period: route.period }));
    });
  }

  /** The vehicles that are still to make the same next stop, but notably later. */
  #slips(changed) {
    return changed.flatMap((route) => {
      const [was, is] = [this.routes.get(keyOf(route)), route].map((version) => version && nextStop(version));
      const same = was && is && ["kind", "order", "site"].every((field) => was[field] === is[field]);
      const by = same ? Date.parse(is.start) - was.start : 0;
      return by >= notableSlip ? [{ vehicle: route.vehicle, seconds: by / 1000 }] : [];
    });
  }

  /** Narrows the ground to what the plan has now, as after a mistyped location. */
  forgetPlaces() {
    const routes = [...this.routes.values()];
    const things = [...routes.flatMap((route) => route.stops), ...this.sites, ...this.depots];
    const locations = [...routes.map((route) => route.origin), ...things.map((thing) => thing.location)];
    if (locations.length > 0) this.ground.bounds = null;
    for (const location of locations) this.ground.add(location);
  }

  #prepare(route) {
    if (!this.#numbers.has(route.vehicle)) this.#numbers.set(route.vehicle, this.#numbers.size);
    const stops = route.stops.map((stop) => ({
      ...stop,
      point: this.ground.add(stop.location),
      setOut: Date.parse(stop.set_out),
      arrival: Date.parse(stop.arrival),
      start: Date.parse(stop.start),
      finish: Date.parse(stop.finish),
      window: stop.window?.map((side, i) => (side ? Date.parse(side) : [-Infinity, Infinity][i])),
    }));
    return { ...route, stops, point: this.ground.add(route.origin), number: this.#numbers.get(route.vehicle) };
  }

  #record(before, whole, { withdrawn, slips }) {
    const { plan } = this;
    const keep = (list, item, most) => list.push(item) > most && list.splice(0, list.length - most);
    keep(this.costs, { at: Date.now(), value: plan.cost.total }, keptPoints);
    if (plan.latency) keep(this.latencies, { at: Date.now(), value: plan.latency }, keptPoints);

    const anew = (list, key) => {
      const old = new Set(before?.[list].map(key));
      return before ? plan[list].filter((item) => !old.has(key(item))) : [];
    };
    const entry = {
      first: plan.revision, last: plan.revision, reason: plan.reason, time: Date.parse(plan.time), period: plan.period, latency: plan.latency,
      whole, slips,
      gain: before?.period === plan.period ? plan.cost.total - before.cost.total : 0,
      vehicles: new Set(plan.changed.map(({ vehicle }) => vehicle)),
      changes: [...withdrawn, ...plan.changes],
      rejections: plan.rejections ?? [],
      unassigned: anew("unassigned", (u) => `${u.reason} ${u.order}`),
      shortages: anew("shortages", (s) => `${s.period} ${s.site}`),
      violations: anew("violations", (v) => JSON.stringify([v.vehicle, v.kind, v.order, v.site])),
    };
    const news = [slips, entry.changes, entry.rejections, entry.unassigned, entry.shortages, entry.violations];
    entry.routine = !whole && ["events", "clock"].includes(plan.reason) && news.every((list) => list.length === 0);
    // Reports from the road would otherwise push all else off the list.
    if (entry.routine && this.revisions.at(-1)?.routine) {
      const run = this.revisions.pop();
      Object.assign(entry, { first: run.first, gain: run.gain + entry.gain, vehicles: new Set([...entry.vehicles, ...run.vehicles]) });
    }
    keep(this.revisions, entry, keptRevisions);
  }

  /** The fleet's time, in milliseconds. A wall clock has run on since the plan. */
  get now() {
    return Math.max(Date.parse(this.plan.time), this.plan.clock === "wall" ? Date.now() : -Infinity);
  }

  /** A vehicle's first route that has something left to do. */
  currentRoute(vehicle) {
    return [...this.routes.values()].filter((route) => route.vehicle === vehicle && nextStop(route)).sort((a, b) => a.period - b.period)[0];
  }

  get stocked() {
    return this.sites.length + this.depots.length > 0;
  }

  /** The period in which a route shows. One that runs on from an earlier period is part of the current one. */
  periodOf(route) {
    return Math.max(route.period, this.plan.period);
  }

  get periods() {
    const planned = Array.from({ length: this.sites[0]?.levels.length || 1 }, (_, i) => this.plan.period + i);
    return [...new Set([...planned, ...[...this.routes.values()].map((route) => this.periodOf(route))])].sort((a, b) => a - b);
  }

  /** The period on show: the chosen one or, failing that, the first that has routes. */
  get period() {
    if (this.periods.includes(this.chosen.period)) return this.chosen.period;
    const first = [...this.routes.values()].reduce((least, route) => Math.min(least, this.periodOf(route)), Infinity);
    return Number.isFinite(first) ? first : this.plan.period;
  }

  /** The routes of the period on show. */
  get shown() {
    const { period } = this;
    return [...this.routes.values()].filter((route) => this.periodOf(route) === period)
      .sort((a, b) => byName(a.vehicle, b.vehicle) || a.period - b.period);
  }
}
