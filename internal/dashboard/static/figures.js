// The plan's totals, and its cost and latency since the page was opened.

import { $, drawing, html } from "./dom.js";
import { isVisit } from "./fleet.js";
import { amount, clockSeconds, compact, count, distance, duration } from "./format.js";

export function renderFigures(fleet) {
  const { plan, costs, latencies } = fleet;
  const visits = [...fleet.routes.values()].flatMap((route) => route.stops).filter(isVisit);
  const done = visits.filter((stop) => stop.status === "done").length;
  const late = visits.filter((stop) => stop.late > 0).length;
  const span = [costs[0].at, costs.at(-1).at];
  const waits = latencies.map(({ value }) => value).sort((a, b) => a - b);
  const total = plan.cost.total;

  figure("#cost", "Cost", total < 1e8 ? amount(total) : compact(total), fleet.stocked ? `holding ${amount(plan.cost.holding)}` : `revision ${plan.revision}`,
    chart(costs, span, { label: compact, joined: true }));
  figure("#latency", "Re-plan latency", waits.length > 0 ? duration(waits[waits.length >> 1]) : "–",
    waits.length > 0 ? `median of ${amount(waits.length)}` : "none seen yet", chart(latencies.filter(({ at }) => at >= span[0]), span, { label: duration, joined: false }));
  figure("#vehicles", "Vehicles used", amount(plan.cost.vehicles), fleet.ground.inMetres ? distance(plan.cost.distance, true) : `distance ${amount(plan.cost.distance)}`);
  figure("#progress", "Stops done", amount(done), `of ${amount(visits.length)}`);
  figure("#lateness", "Late stops", amount(late), plan.cost.lateness > 0 ? `${duration(plan.cost.lateness)} in all` : count(plan.violations.length, "violation"));
  $("#lateness .value").classList.toggle("alarm", late > 0);
}

function figure(selector, name, value, detail, trend) {
  const text = html("div", {}, html("p", { class: "quiet" }, name), html("p", { class: "value" }, value), html("p", { class: "quiet" }, detail));
  $(selector).replaceChildren(text, ...(trend ? [trend] : []));
}

/** A value that holds until the next is a line of steps. Others are dots, on a log scale so that one slow answer does not flatten the rest. */
function chart(points, [from, to], { label, joined }) {
  if (points.length === 0 || to === from) return null;
  const values = points.map(({ value }) => value);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const scaled = joined ? (value) => value : Math.log;
  const x = ({ at }) => ((1000 * (at - from)) / (to - from)).toFixed(0);
  const y = ({ value }) => (high > low ? 96 - (92 * (scaled(value) - scaled(low))) / (scaled(high) - scaled(low)) : 50).toFixed(0);
  const steps = `M0 ${y(points[0])}${points.map((point) => `H${x(point)}V${y(point)}`).join("")}`;
  const paths = joined ? { area: `${steps}V100H0Z`, curve: steps } : { points: [...new Set(points.map((point) => `M${x(point)} ${y(point)}h0`))].join("") };
  return html("div", { class: "chart" },
    drawing("0 0 1000 100", paths),
    html("div", { class: "range" }, html("span", {}, label(high)), html("span", {}, label(low))),
    html("div", { class: "span" }, html("span", {}, clockSeconds(from)), html("span", {}, clockSeconds(to))));
}
