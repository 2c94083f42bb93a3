// What each revision changed, newest first.

import { $, arrange, html, named } from "./dom.js";
import { amount, breach, clock, count, duration, signed, words } from "./format.js";

/** More lines than this fold away. */
const linesShown = 4;
const mostLines = 300;
const items = new WeakMap();

export function renderRevisions({ revisions }) {
  for (const entry of revisions) if (!items.has(entry)) items.set(entry, item(entry));
  arrange($("#revisions ol"), revisions.map((entry) => items.get(entry)).reverse());
}

function item(entry) {
  const { first, last, reason, gain, latency } = entry;
  const heading = html("p", { class: "heading" },
    html("b", {}, first === last ? `#${last}` : `#${first}–${last}`),
    !entry.routine && html("span", { class: `tag ${reason === "improvement" ? reason : ""}` }, reason),
    Math.abs(gain) >= 0.005 && html("span", { class: gain < 0 ? "good" : "quiet", title: "Change in cost" }, signed(gain)),
    html("span", { class: "quiet push" }, latency && !entry.routine ? `${duration(latency)} · ` : "", clock(entry.time)));
  const lines = linesOf(entry);
  const rest = lines.slice(linesShown, mostLines);
  const folded = rest.length > 0 && html("details", {}, html("summary", { class: "quiet" }, `${amount(lines.length - linesShown)} more`));
  if (folded) folded.addEventListener("toggle", () => folded.append(...rest.map((line) => line())), { once: true });
  return html("li", {}, heading, lines.slice(0, linesShown).map((line) => line()), folded);
}

/** Functions that make the lines, as a revision may have thousands that nobody opens. */
function linesOf(entry) {
  const each = (things, parts, kind) => things.map((thing) => () => html("p", { class: kind }, parts(thing)));
  const { true: resequenced = [], false: changes = [] } = Object.groupBy(entry.changes, ({ kind }) => kind === "resequenced");
  const lines = [
    ...each(entry.whole ? [entry] : [], () => "The plan as it stood when the page connected"),
    ...each(entry.reason === "period" ? [entry] : [], () => `Period ${entry.period} opens`),
    ...each(entry.rejections, (r) => `Rejected: ${r.message}`, "alarm"),
    ...each(entry.unassigned, (u) => [named(u.order), ` is left out: ${words(u.reason)}`], "alarm"),
    ...each(entry.shortages, (s) => [named(s.site), ` is short by ${amount(s.quantity)} in period ${s.period}`], "alarm"),
    ...each(entry.violations, breach, "alarm"),
    ...each(entry.slips, (s) => [named(s.vehicle), ` makes its next stop ${duration(s.seconds)} later`]),
    ...each([...changes, ...resequenced], (change) => sentence(change, entry.period)),
  ];
  return lines.length > 0 ? lines : each([[...entry.vehicles]], progress);
}

function progress(vehicles) {
  if (vehicles.length === 0) return "No route changed";
  return vehicles.length === 1 ? ["Times and progress of ", named(vehicles[0])] : `Times and progress of ${count(vehicles.length, "vehicle")}`;
}

function sentence(change, current) {
  const route = ({ vehicle, period }) => [named(vehicle), period === current ? "" : ` in period ${period}`];
  const work = named(change.order ?? change.site);
  switch (change.kind) {
    case "assigned":
      return [work, change.site ? ` gets ${amount(change.quantity ?? 0)} from ` : " goes to ", ...route(change)];
    case "moved":
      return [work, " moves from ", ...route(change.from), " to ", ...route(change)];
    case "quantity":
      return [work, ` now gets ${amount(change.quantity ?? 0)} from `, ...route(change)];
    case "unassigned":
      return [work, " is taken off ", ...route(change)];
    default:
      return [work, ` is ${words(change.kind)} on `, ...route(change)];
  }
}
