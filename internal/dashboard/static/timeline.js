// A track for each vehicle and, for the chosen one, for each of its stops.

import { $, arrange, drawing, html, tooltip, whenChanged } from "./dom.js";
import { keyOf, nextStop } from "./fleet.js";
import { clock, day, describe, duration, task } from "./format.js";
import { colourOf } from "./theme.js";

const [minute, hour] = [60_000, 3_600_000];
const tickSteps = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440].map((n) => n * minute);
const mostStopTracks = 100;

export class Timeline {
  #root = $("#timeline");
  #onChoose;
  /** By route key: the route that was drawn, how, and its tracks. */
  #drawn = new Map();
  #span = { from: 0, to: 1 };
  #chosen = null;
  #fleet;

  constructor({ onChoose }) {
    this.#onChoose = onChoose;
  }

  render(fleet) {
    this.#fleet = fleet;
    const routes = fleet.shown;
    const before = this.#drawn;
    this.#span = spanOf(routes, $(".marks", this.#root).clientWidth);
    this.#drawn = new Map();
    for (const route of routes) {
      const chosen = route.vehicle === fleet.chosen.vehicle;
      const look = JSON.stringify([chosen, colourOf(route), this.#span.from, this.#span.to]);
      let entry = before.get(keyOf(route));
      if (entry?.route !== route || entry.look !== look) {
        // The vehicle's own track is kept, so that a click which spans a revision still counts.
        const main = this.#fill(entry?.tracks[0] ?? this.#vehicleTrack(route.vehicle), route, route.stops);
        $("button", main).ariaPressed = chosen;
        entry = { route, look, tracks: [main, ...(chosen ? this.#stopTracks(route) : [])] };
      }
      this.#drawn.set(keyOf(route), entry);
    }
    const tracks = [...this.#drawn.values()].flatMap((entry) => entry.tracks);
    arrange($(".rows", this.#root), tracks.length > 0 ? tracks : [html("p", { class: "empty" }, "No vehicle has work in this period.")]);
    this.#axis(JSON.stringify([this.#span, fleet.now]), fleet.now);
    if (fleet.chosen.vehicle !== this.#chosen) this.#reveal();
    this.#chosen = fleet.chosen.vehicle;
  }

  #reveal() {
    const track = $("[aria-pressed=true]", this.#root)?.parentElement;
    if (track) $(".scroll", this.#root).scrollTop = track.offsetTop - $(".axis", this.#root).offsetHeight;
  }

  #axis = whenChanged((now) => {
    const { from, to, ticks } = this.#span;
    const at = (t) => ({ style: { left: `${(100 * (t - from)) / (to - from)}%` } });
    const label = (t) => (clock(t) === "00:00" || to - from > 96 * hour ? day(t) : clock(t));
    $(".axis", this.#root).replaceChildren(html("b", {}, ticks.length > 0 && day(ticks[1] - 1)), html("div", {}, ticks.filter((t) => t < to).map((t) => html("span", at(t), label(t)))));
    const current = ticks.length > 0 && now >= from && now <= to ? [html("i", { class: "now", ...at(now) })] : [];
    $(".marks", this.#root).replaceChildren(...ticks.map((t) => html("i", at(t))), ...current);
  });

  #vehicleTrack(vehicle) {
    const onclick = () => this.#onChoose(vehicle === this.#chosen ? null : vehicle);
    return html("div", { class: "track", onclick },
      html("button", { title: vehicle }, html("i", { class: "swatch" }), html("b", { class: "name" }, vehicle), html("span", { class: "alarm" })),
      html("div"));
  }

  #stopTracks(route) {
    const next = route.stops.indexOf(nextStop(route));
    const first = Math.max(next - 2, 0);
    return route.stops.slice(first, first + mostStopTracks).map((stop) => {
      const label = html("div", {}, html("span", { class: "name" }, task(stop)), html("span", { class: "alarm" }));
      return this.#fill(html("div", { class: "track stop" }, label, html("div")), route, [stop]);
    });
  }

  #fill(track, route, stops) {
    const { from, to } = this.#span;
    const late = stops.reduce((most, stop) => Math.max(most, stop.late), 0);
    const lane = track.lastElementChild;
    track.style.color = track.firstElementChild.style.color = colourOf(route);
    $(".alarm", track).textContent = late > 0 ? `+${duration(late)}` : "";
    lane.replaceChildren(drawing("0 0 1000 24", pathsOf(stops, this.#span, track.classList.contains("stop"))));
    lane.onpointerleave = (event) => tooltip(event, null);
    lane.onpointermove = (event) => {
      const box = lane.getBoundingClientRect();
      const t = from + ((event.clientX - box.left) / box.width) * (to - from);
      const gap = (stop) => Math.max(stop.start - t, t - stop.finish, 0);
      tooltip(event, describe(route, stops.reduce((a, b) => (gap(b) < gap(a) ? b : a)), this.#fleet.now));
    };
    return track;
  }
}

/** The time that the routes take, out to round local times, so that it seldom changes. */
function spanOf(routes, width) {
  if (routes.length === 0) return { from: 0, to: 1, ticks: [] };
  const first = routes.reduce((t, { stops }) => Math.min(t, stops[0].setOut), Infinity);
  const last = routes.reduce((t, { stops }) => Math.max(t, stops.at(-1).finish), first + minute);
  const least = (last - first) / Math.max(width / 70, 2);
  const step = tickSteps.find((step) => step >= least) ?? Math.ceil(least / (24 * hour)) * 24 * hour;
  const offset = new Date(first).getTimezoneOffset() * minute;
  const from = Math.floor((first - offset) / step) * step + offset;
  const steps = Math.floor((last - from) / step) + 1;
  return { from, to: from + steps * step, ticks: Array.from({ length: steps + 1 }, (_, i) => from + i * step) };
}

/** A vehicle's windows overlap, and so take turns in three lanes beneath it. A stop alone has its window behind it. */
function pathsOf(stops, { from, to }, alone) {
  const x = (t) => Math.max(-5, Math.min(1005, (1000 * (t - from)) / (to - from))).toFixed(1);
  const bar = (a, b, y) => `M${x(a)} ${y}H${x(b)}`;
  const y = alone ? 12 : 8;
  const paths = { window: "", done: "", planned: "", committed: "", "service done": "", service: "", late: "" };
  stops.forEach((stop, i) => {
    if (stop.window && (alone || stop.kind !== "end")) paths.window += bar(...stop.window, alone ? y : 16 + 2.5 * (i % 3));
    if (stop.status in paths) paths[stop.status] += bar(stop.setOut, stop.arrival, y);
    paths[stop.status === "done" ? "service done" : "service"] += `${bar(stop.start, stop.finish, y - 4)}v8H${x(stop.start)}Z`;
    if (stop.late > 0) paths.late += `${bar(stop.start - stop.late * 1000, stop.start, y)}m0 -6v12`;
  });
  return paths;
}
