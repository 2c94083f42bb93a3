// The form for a new order: its ends are clicked on the plot or typed, and it is quoted as it changes.

import * as api from "./api.js";
import { $, announce, html, named } from "./dom.js";
import { clock, signed, when, words } from "./format.js";

const optionsShown = 3;
/** How often, in milliseconds, a quote is renewed while the plan changes. */
const renewEvery = 1000;
const ends = ["pickup", "delivery"];

export class OrderForm {
  #form = $("#order");
  #fields = this.#form.elements;
  #plot;
  #fleet;
  /** The end that the next click sets. */
  #awaited = "pickup";
  /** The locations that were clicked, by the text that stands for them. */
  #clicked = new Map();
  /** Counts the quotes asked for, so that a slow answer cannot replace a later one. */
  #asked = 0;
  /** The revision that was last quoted, and the timer of the next quote. */
  #quoted = 0;
  #renewal = 0;

  constructor(plot, { onPlaced }) {
    this.#plot = plot;
    $(".close", this.#form).onclick = () => this.close();
    for (const end of ends) this.#fields[end].onfocus = () => this.#await(end);
    this.#form.oninput = () => this.#changed();
    this.#form.onsubmit = (event) => {
      event.preventDefault();
      this.#place(onPlaced);
    };
  }

  get isOpen() {
    return !this.#form.hidden;
  }

  open(fleet) {
    this.#fleet = fleet;
    this.#form.reset();
    this.#clicked.clear();
    this.#form.hidden = false;
    this.#fields.order.value = `web-${Math.random().toString(36).slice(2, 6)}`;
    const [route] = fleet.routes.values();
    this.#fields.load.value = route?.stops[0].load.map((_, i) => (i === 0 ? 1 : 0)).join(" | ") ?? "";
    this.#await("pickup");
    this.#changed();
    $("#plot").scrollIntoView({ block: getComputedStyle(this.#form).position === "fixed" ? "start" : "nearest" });
  }

  render(fleet) {
    if (!this.isOpen || fleet.plan.revision === this.#quoted) return;
    this.#renewal ||= setTimeout(() => this.#quote(), renewEvery);
  }

  close() {
    clearTimeout(this.#renewal);
    this.#renewal = 0;
    this.#form.hidden = true;
    this.#plot.pick(null);
  }

  #await(end) {
    this.#awaited = end;
    for (const name of ends) this.#fields[name].classList.toggle("awaited", name === end);
    $(".hint", this.#form).textContent = this.#fleet.ground.bounds ? `Click the ${end} on the plot, or type it.`
      : "There is no plot to click yet. Type latitude, longitude; or x=3, y=4; or a matrix index.";
  }

  #pick(location) {
    const text = location.index === undefined ? Object.values(location).join(", ") : `#${location.index}`;
    this.#clicked.set(text, location);
    this.#fields[this.#awaited].value = text;
    this.#await("delivery");
    this.#changed();
  }

  /** Returns undefined for an empty field, and null for one that is no location. */
  #location(end) {
    const text = this.#fields[end].value.trim();
    if (text === "" || this.#clicked.has(text)) return this.#clicked.get(text);
    const numbers = text.split(/[\s,;=#xy]+/).filter(Boolean).map(Number);
    if (numbers.some(Number.isNaN) || ![1, 2].includes(numbers.length)) return null;
    const [a, b] = numbers;
    if (numbers.length === 1) return { index: a };
    return this.#fleet.ground.kind === "plane" || text.includes("x") ? { x: a, y: b } : { lat: a, lon: b };
  }

  /** Throws what is wrong with the fields. The order has no visit while both ends are empty. */
  #order() {
    const { order: id, load, due } = this.#fields;
    const order = { id: id.value };
    if (load.value.trim() !== "") order.load = load.value.replaceAll(",", ".").split("|").map(Number);
    if (order.load?.some(Number.isNaN)) throw new Error("The load must be a number, or several with | between them.");
    for (const end of ends) {
      const location = this.#location(end);
      if (location === null) throw new Error(`The ${end} must be two coordinates with decimal points, or a matrix index.`);
      if (location) order[end] = { location };
    }
    const last = order.delivery ?? order.pickup;
    if (last && due.value !== "") last.windows = [[null, nextAt(due.value, this.#fleet.now)]];
    return order;
  }

  #changed() {
    const pins = ends.map((end) => ({ location: this.#location(end), label: end })).filter(({ location }) => location);
    this.#plot.pick({ pins, onPick: (location) => this.#pick(location) });
    this.#fields.place.disabled = pins.length === 0;
    $(".refusal", this.#form).textContent = "";
    this.#quote();
  }

  async #quote() {
    const asked = ++this.#asked;
    clearTimeout(this.#renewal);
    [this.#quoted, this.#renewal] = [this.#fleet.plan.revision, 0];
    let answer = "";
    try {
      const order = this.#order();
      if (order.pickup || order.delivery) answer = quoteOf(await api.quote(this.#fleet.id, order), this.#fleet.now);
    } catch (error) {
      answer = html("p", { class: "alarm" }, error.message);
    }
    if (asked === this.#asked) $("#quote").replaceChildren(answer);
  }

  async #place(onPlaced) {
    const fleet = this.#fleet;
    this.#fields.place.disabled = true;
    try {
      const order = this.#order();
      const plan = await api.apply(fleet.id, "order.placed", order);
      const route = plan.routes.find(({ stops }) => stops.some((stop) => stop.order === order.id));
      const left = plan.unassigned.find((u) => u.order === order.id);
      this.close();
      if (route) announce([named(order.id), " goes to ", named(route.vehicle), "."]);
      else announce([named(order.id), ` is placed, but left out for now: ${left?.message ?? "it has no route"}.`], true);
      if (route) onPlaced(fleet, route);
    } catch (error) {
      $(".refusal", this.#form).textContent = error.message;
      this.#fields.place.disabled = false;
    }
  }
}

/** The first time after now at which the clock shows a time of day such as "14:30". */
function nextAt(timeOfDay, now) {
  const time = new Date(now);
  time.setHours(...timeOfDay.split(":"), 0, 0);
  if (time <= now) time.setDate(time.getDate() + 1);
  return time.toISOString();
}

/** An order goes to the earliest period with room, however cheap a later one is, so that comes first. */
function quoteOf({ options, reason }, now) {
  if (options.length === 0) return html("p", { class: "alarm" }, `No vehicle can take it now: ${words(reason)}.`);
  const row = (tag, ...cells) => html("tr", {}, cells.map((cell) => html(tag, {}, cell)));
  const times = ({ pickup, delivery }) => {
    const [first, second] = [pickup, delivery].filter(Boolean).map(Date.parse);
    return when(first, now) + (second === undefined ? "" : `–${clock(second)}`);
  };
  return html("table", {},
    row("th", "Quote", "Cost", "When"),
    options.toSorted((a, b) => a.period - b.period).slice(0, optionsShown).map((o) => row("td", named(o.vehicle), signed(o.added_cost), times(o))));
}
