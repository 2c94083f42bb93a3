// What the plan leaves out, leaves short or breaks.

import { $, html, named, whenChanged } from "./dom.js";
import { amount, breach, count, words } from "./format.js";

const mostOfEach = 200;

const item = (id, tag, detail, kind = "alarm") =>
  html("li", {}, html("p", { class: "heading" }, named(id), html("span", { class: `tag push ${kind}` }, tag)), html("p", { class: "quiet" }, detail));

const list = whenChanged(({ unassigned, shortages, violations, truncated, estimated }) => {
  const section = (things, make) => [
    ...things.slice(0, mostOfEach).map(make),
    things.length > mostOfEach && html("li", { class: "quiet" }, `and ${amount(things.length - mostOfEach)} more`),
  ];
  // These need nothing but time.
  const { true: waiting = [], false: refused = [] } = Object.groupBy(unassigned, (u) => u.reason === "beyond_horizon");
  const short = [...Map.groupBy(shortages, (s) => s.site).values()];
  const items = [
    truncated && html("li", {}, "The plan is too large for one message, so not all of it shows here."),
    estimated && html("li", {}, "Some legs are estimates, until OSRM answers."),
    ...section(refused, (u) => item(u.order, words(u.reason), `Unassigned: ${u.message}.`)),
    ...section(short, ([s, ...later]) =>
      item(s.site, "shortage", `Short by ${amount(s.quantity)} in period ${s.period}${later.length > 0 ? `, and in ${count(later.length, "later period")}` : ""}.`)),
    ...section(violations, (v) => item(v.order ?? v.site ?? v.vehicle, words(v.kind), [...breach(v), "."])),
    ...section(waiting, (u) => item(u.order, words(u.reason), `Waiting: ${u.message}.`, "")),
  ].filter(Boolean);
  $("#attention ul").replaceChildren(...(items.length > 0 ? items : [html("li", { class: "quiet" }, "Nothing is left out, short or late.")]));
  $("#attention .count").textContent = refused.length + short.length + violations.length || "";
});

export function renderAttention({ plan, routes }) {
  const { unassigned, shortages, violations, estimated } = plan;
  const facts = { unassigned, shortages, violations, estimated, truncated: plan.truncated || [...routes.values()].some((route) => route.truncated) };
  list(JSON.stringify(facts), facts);
}
