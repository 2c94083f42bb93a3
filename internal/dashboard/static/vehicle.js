// The chosen vehicle's card, from which it can be delayed.

import * as api from "./api.js";
import { $, announce, html, named } from "./dom.js";
import { isVisit, nextStop } from "./fleet.js";
import { count, distance, duration, task, when } from "./format.js";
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
    const visits = route.stops.filter(isVisit).length;
    $(".name", this.#form).replaceChildren(html("i", { class: "swatch", style: { color: colourOf(route) } }), " ", named(route.vehicle));
    $(".summary", this.#form).textContent = `${count(visits, "stop")} · ${distance(route.distance, fleet.ground.inMetres)} · ${duration(route.duration)}`;
    $(".next", this.#form).replaceChildren(...(next ? ["Next: ", ...task(next), ` at ${when(next.start, fleet.now)}`] : ["Its route is finished."]));
    // A delay holds a vehicle from now on, so one until a later route would cost it all those before.
    const current = fleet.currentRoute(route.vehicle);
    $(".row", this.#form).hidden = current !== route;
    $(".note", this.#form).textContent = current && current !== route ? `To delay it, choose its next route, in period ${fleet.periodOf(current)}.` : "";
  }

  async #delay() {
    const { minutes, delay } = this.#form.elements;
    const { vehicle } = this.#route;
    const fleet = this.#fleet;
    // It adds to the wait of a vehicle that is not due to leave yet, or is held up already.
    const next = nextStop(this.#route);
    const standing = next.status === "planned" ? next.setOut : Math.min(fleet.held.get(vehicle) ?? -Infinity, next.finish);
    const until = Math.max(fleet.now, standing) + minutes.value * 60_000;
    delay.disabled = true;
    try {
      await api.apply(fleet.id, "vehicle.delayed", { vehicle, until: new Date(until).toISOString() });
      fleet.held.set(vehicle, until);
      announce([named(vehicle), ` is held up until ${when(until, fleet.now)}.`]);
    } catch (error) {
      announce([error.message], true);
    }
    delay.disabled = false;
  }
}
