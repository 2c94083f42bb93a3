// The chosen vehicle's card, from which it can be delayed.

import * as api from "./api.js";
import { $, announce, html, named } from "./dom.js";
import { nextStop } from "./fleet.js";
import { clock, count, distance, duration, task } from "./format.js";
import { colourOf } from "./theme.js";

export class VehicleCard {
  #form = $("#vehicle");
  #fleet;
  #route;

  constructor({ onChoose }) {
    $(".close", this.#form).onclick = () => onChoose(null);
    this.#form.onsubmit = (event) => {
      event.preventDefault();
      this.#delay();
    };
  }

  render(fleet) {
    const own = fleet.shown.filter(({ vehicle }) => vehicle === fleet.chosen.vehicle);
    const route = own.find(nextStop) ?? own[0];
    [this.#fleet, this.#route] = [fleet, route];
    this.#form.hidden = !route;
    if (!route) return;
    const next = nextStop(route);
    const visits = route.stops.filter((stop) => stop.order || stop.site).length;
    $(".name", this.#form).replaceChildren(html("i", { class: "swatch", style: { color: colourOf(route) } }), " ", named(route.vehicle));
    $(".summary", this.#form).textContent = `${count(visits, "stop")} · ${distance(route.distance, fleet.ground.globe)} · ${duration(route.duration)}`;
    $(".next", this.#form).replaceChildren(...(next ? ["Next: ", ...task(next), ` at ${clock(next.start)}`] : ["Its route is finished."]));
  }

  async #delay() {
    const { minutes, delay } = this.#form.elements;
    const { vehicle } = this.#route;
    // Counted from now, a delay would mean nothing to a vehicle that is not due to leave yet.
    const next = nextStop(this.#route);
    const from = Math.max(this.#fleet.now, next?.status === "planned" ? next.setOut : -Infinity);
    const until = from + minutes.value * 60_000;
    delay.disabled = true;
    try {
      await api.apply(this.#fleet.id, "vehicle.delayed", { vehicle, until: new Date(until).toISOString() });
      announce([named(vehicle), ` is held up until ${clock(until)}.`]);
    } catch (error) {
      announce([error.message], true);
    }
    delay.disabled = false;
  }
}
