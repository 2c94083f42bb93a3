// A curve for each site: its level through the periods that are planned.

import { $, drawing, html, named, tooltip, whenChanged } from "./dom.js";
import { byName } from "./fleet.js";
import { amount } from "./format.js";

const mostCurves = 120;

export class Stock {
  #root = $("#stock");
  #filter = $("input", this.#root);
  #fleet;

  constructor({ onFilter }) {
    this.#filter.oninput = onFilter;
  }

  render(fleet) {
    if (fleet !== this.#fleet) this.#filter.value = "";
    this.#fleet = fleet;
    this.#root.hidden = !fleet.stocked;
    if (!fleet.stocked) return;
    const { period } = fleet.plan;
    const short = Map.groupBy(fleet.plan.shortages, ({ site }) => site);
    const wanted = this.#filter.value.toLowerCase();
    const found = fleet.sites.filter(({ site }) => site.toLowerCase().includes(wanted))
      .sort((a, b) => short.has(b.site) - short.has(a.site) || byName(a.site, b.site));
    const curves = new Map(found.slice(0, mostCurves).map(({ site, min, max, level, levels }) => [site, {
      site, min, max, level, levels, deliveries: levels.map(() => 0),
      shortages: levels.map((_, i) => short.get(site)?.find((s) => s.period === period + i)?.quantity ?? 0),
    }]));
    for (const route of fleet.routes.values()) {
      for (const stop of route.stops) {
        // The level counts the deliveries that are done.
        if (curves.has(stop.site) && stop.status !== "done") curves.get(stop.site).deliveries[fleet.periodOf(route) - period] += stop.quantity;
      }
    }
    const shown = [[...curves.values()], period, fleet.period - period];
    this.#curves(JSON.stringify(shown), ...shown);
    $(".count", this.#root).textContent = curves.size < fleet.sites.length ? `${curves.size} of ${amount(fleet.sites.length)}` : curves.size;
  }

  #curves = whenChanged((curves, first, chosen) => {
    $(".scroll", this.#root).replaceChildren(...curves.map((curve) => card(curve, first, chosen)));
  });
}

/** In each period the level rises by the delivery, and then falls with demand. */
function card({ site, min, max, level, levels, deliveries, shortages }, first, chosen) {
  const periods = Math.max(levels.length, 1);
  const top = 1.06 * Math.max(max, level, ...levels, 1e-9);
  const y = (value) => (100 - (100 * value) / top).toFixed(1);
  const column = (i) => `M${i} 0h1v100h-1Z`;
  const line = `M0 ${y(level)}${levels.map((end, i) => `V${y((levels[i - 1] ?? level) + deliveries[i])}L${i + 1} ${y(end)}`).join("")}`;
  const curve = drawing(`0 0 ${periods} 100`, {
    chosen: column(chosen),
    short: shortages.map((quantity, i) => (quantity > 0 ? column(i) : "")).join(""),
    area: `${line}V100H0Z`,
    max: `M0 ${y(max)}H${periods}`,
    min: `M0 ${y(min)}H${periods}`,
    level: line,
  });
  const onpointermove = (event) => {
    const box = curve.getBoundingClientRect();
    const i = Math.max(0, Math.min(periods - 1, Math.floor(((event.clientX - box.left) / box.width) * periods)));
    tooltip(event, [
      [named(site), `, period ${first + i}`],
      deliveries[i] > 0 && `Gets ${amount(deliveries[i])}`,
      `Ends at ${amount(levels[i] ?? level)}, to be kept from ${amount(min)} to ${amount(max)}`,
      shortages[i] > 0 && `Short by ${amount(shortages[i])}`,
    ]);
  };
  const shortIn = shortages.findIndex((quantity) => quantity > 0);
  const note = shortIn >= 0 ? html("span", { class: "push alarm" }, `short in period ${first + shortIn}`)
    : html("span", { class: "push quiet" }, `${amount(level)} of ${amount(max)}`);
  return html("div", { class: "site", onpointermove, onpointerleave: (event) => tooltip(event, null) }, html("p", {}, named(site), note), curve);
}
