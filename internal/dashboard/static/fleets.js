// The list of fleets, and the welcome that stands in for a plan.

import { base } from "./api.js";
import { $, html, whenChanged } from "./dom.js";
import { amount } from "./format.js";

const mostShown = 200;
const filterFrom = 15;

const links = whenChanged((shown, more, current) => {
  const link = (id) => html("a", { href: `#${id}`, title: id, "aria-current": id === current ? "page" : undefined }, id);
  $("#fleets").replaceChildren(...shown.map(link), ...(more > 0 ? [html("p", {}, `and ${amount(more)} more`)] : []));
});

export function renderFleets(ids, current) {
  const filter = $("#fleet-filter");
  filter.hidden = ids.length < filterFrom;
  const found = ids.filter((id) => id.toLowerCase().includes(filter.value.toLowerCase()));
  const first = found.slice(0, mostShown);
  if (found.includes(current) && !first.includes(current)) first.unshift(current);
  const shown = [first, found.length - first.length, current];
  links(JSON.stringify(shown), ...shown);
}

const welcome = whenChanged((id) => {
  $("#welcome-title").textContent = id ? `Fleet ${id} has no plan yet` : "No fleets yet";
  $("#welcome-command").textContent = `curl ${base}v1/fleets/${id ?? "city"}/events --data-binary '
{"type": "vehicle.added", "data": {"id": "van-1", "start": {"lat": 52.52, "lon": 13.40}}}
{"type": "order.placed", "data": {"id": "o-1", "delivery": {"location": {"lat": 52.50, "lon": 13.45}}}}'`;
});

export function renderWelcome(shown, id) {
  $("#welcome").hidden = !shown;
  welcome(id ?? "", id);
}
