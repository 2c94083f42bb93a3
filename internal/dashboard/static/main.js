// Wires the panels to the fleet that the address names.

import * as api from "./api.js";
import { renderAttention } from "./attention.js";
import { $, html, whenChanged } from "./dom.js";
import { renderFigures } from "./figures.js";
import { byName, Fleet } from "./fleet.js";
import { renderFleets, renderWelcome } from "./fleets.js";
import { moment } from "./format.js";
import { OrderForm } from "./order.js";
import { Plot } from "./plot.js";
import { renderRevisions } from "./revisions.js";
import { Stock } from "./stock.js";
import { onThemeChange } from "./theme.js";
import { Timeline } from "./timeline.js";
import { VehicleCard } from "./vehicle.js";

/** Revisions can come by the hundred a second, and share a rendering this often. */
const renderEvery = 120;
const pollEvery = 3000;
/** How long a plan may take to come before the page says that there is none. */
const patience = 1000;

const state = { ids: null, fleet: null, opened: 0, connected: false, lost: false, trouble: "" };
let following = new AbortController();
let pending = 0;

function choose(choice) {
  if (choice.vehicle) order.close();
  Object.assign(state.fleet.chosen, choice);
  render();
}

const onChoose = (vehicle) => choose({ vehicle });
const plot = new Plot({ onChoose });
const order = new OrderForm(plot, {
  onPlaced: (fleet, { vehicle, period }) => fleet === state.fleet && choose({ vehicle, period: period > fleet.plan.period ? period : null }),
});
const panels = [plot, order, new Stock({ onFilter: render }), new Timeline({ onChoose }), new VehicleCard({ onChoose })];

const renderPeriods = whenChanged((periods, shown, current) => {
  const focused = $("#periods").contains(document.activeElement);
  $("#periods").replaceChildren(...periods.map((period) =>
    html("button", { "aria-pressed": period === shown, onclick: () => choose({ period }) }, period === current ? `${period} · now` : period)));
  if (focused) $("#periods [aria-pressed=true]").focus();
});

function renderConnection() {
  const { fleet, connected, lost, trouble } = state;
  const live = !trouble && (fleet ? connected : state.ids !== null);
  const problem = lost ? `The connection is lost${fleet.plan ? ", and this is the last plan that came" : ""}. Trying again…` : trouble && `Plans may not be current: ${trouble}`;
  const say = (element, text) => element.textContent !== text && (element.textContent = text); // or a screen reader repeats it
  say($("#connection"), live ? "Live" : problem ? "Reconnecting" : "Connecting");
  $("#connection").classList.toggle("live", live);
  say($("#trouble"), problem);
  $("#trouble").hidden = !problem;
  $("#board").classList.toggle("stale", lost);
}

function render() {
  clearTimeout(pending);
  pending = 0;
  const { fleet, ids } = state;
  renderConnection();
  renderFleets(ids ?? [], fleet?.id);
  renderWelcome(fleet ? !fleet.plan && state.connected && Date.now() - state.opened >= patience : ids !== null, fleet?.id);
  $("#board").hidden = !fleet?.plan;
  if (!fleet?.plan) return;
  $("#board").classList.toggle("stocked", fleet.stocked);
  $("#fleet-name").textContent = fleet.id;
  $("#clock").textContent = moment(fleet.now);
  const periods = [fleet.periods, fleet.period, fleet.plan.period];
  renderPeriods(JSON.stringify(periods), ...periods);
  renderFigures(fleet);
  renderAttention(fleet);
  renderRevisions(fleet);
  for (const panel of panels) panel.render(fleet);
}

function renderSoon() {
  pending ||= setTimeout(render, renderEvery);
}

function open() {
  const id = location.hash.match(/^#([\w-]{1,64})$/)?.[1] ?? state.ids?.[0];
  if (id === state.fleet?.id) return;
  following.abort();
  following = new AbortController();
  order.close();
  $("#answer").hidden = true;
  const fleet = id ? new Fleet(id) : null;
  Object.assign(state, { fleet, opened: Date.now(), connected: false, lost: false });
  document.title = id ? `${id} · replan` : "replan";
  render();
  if (!fleet) return;
  history.replaceState(null, "", `#${id}`);
  setTimeout(render, patience);
  api.follow(id, following.signal, {
    onUpdate(update) {
      const first = !fleet.plan;
      fleet.apply(update);
      if (first) render();
      else renderSoon();
    },
    onConnection(connected) {
      Object.assign(state, { connected, lost: !connected });
      renderSoon();
    },
  });
}

// A connection to the service stays up while the service has lost its own servers, so that is asked apart.
async function poll() {
  const listing = api.fleets().then((ids) => {
    state.ids = ids.sort(byName);
    open();
    return "";
  }, (error) => error.message);
  state.trouble = (await api.trouble()) || (await listing);
  renderSoon();
  setTimeout(poll, state.ids?.length ? pollEvery : pollEvery / 6);
}

$("#fleet-filter").oninput = render;
$("#new-order").onclick = () => {
  choose({ vehicle: null });
  order.open(state.fleet);
};
addEventListener("keydown", ({ key }) => {
  if (key === "Escape" && order.isOpen) order.close();
  else if (key === "Escape" && state.fleet) choose({ vehicle: null });
});
addEventListener("hashchange", open);
addEventListener("resize", renderSoon);
onThemeChange(render);
open();
poll();
