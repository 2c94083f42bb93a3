// The plot: keeps its canvas drawn, and says what is under the pointer.

import { Camera } from "./camera.js";
import { $, named, tooltip } from "./dom.js";
import { amount, describe, distance } from "./format.js";
import { Painter } from "./paint.js";

/** How near, in pixels, the pointer must be to mean a stop. */
const reach = 12;

export class Plot {
  #canvas = $("#plot canvas");
  #camera;
  #fleet;
  #routes = [];
  #frame = 0;
  /** While an order is being made: what takes the location clicked, and the ends to mark. */
  #picking = null;

  constructor({ onChoose }) {
    const camera = (this.#camera = new Camera(this.#canvas, {
      onMove: () => this.#redraw(),
      onHover: (event, pixel) => tooltip(event, pixel && this.#find(pixel)?.lines()),
      onClick: (pixel) => {
        const { ground } = this.#fleet;
        if (!this.#picking) onChoose(this.#find(pixel)?.vehicle ?? null);
        else if (ground.bounds) this.#picking.onPick(ground.locationAt(camera.pointAt(pixel), 1 / camera.scale));
      },
    }));
    $("#zoom-in").onclick = () => camera.zoom(1.5);
    $("#zoom-out").onclick = () => camera.zoom(1 / 1.5);
    $("#zoom-fit").onclick = () => {
      this.#fleet.forgetPlaces();
      camera.steered = false;
      this.#redraw();
    };
    new ResizeObserver(([{ contentRect }]) => {
      Object.assign(camera, { width: contentRect.width, height: contentRect.height });
      this.#draw();
    }).observe(this.#canvas);
  }

  render(fleet) {
    if (fleet !== this.#fleet) this.#camera.steered = false;
    this.#fleet = fleet;
    this.#routes = fleet.shown;
    let note = "";
    if (fleet.routes.size === 0 && !fleet.stocked) note = "No vehicle has a route. One shows here once it has an order that it can serve.";
    else if (this.#routes.length === 0) note = `No routes in period ${fleet.period}.`;
    else if (!fleet.ground.bounds) note = "These locations are rows of a matrix. Give them coordinates beside their index to see them here.";
    $("#plot-empty").textContent = note;
    this.#redraw();
  }

  /** Takes {onPick, pins: [{location, label}]}, or null to end picking. */
  pick(picking) {
    this.#picking = picking;
    this.#canvas.classList.toggle("picking", Boolean(picking));
    this.#redraw();
  }

  #redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#draw();
    });
  }

  #draw() {
    const [canvas, camera, fleet] = [this.#canvas, this.#camera, this.#fleet];
    const context = canvas.getContext("2d");
    const [width, height] = [camera.width, camera.height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, camera.width, camera.height);
    const ground = fleet?.ground;
    if (!ground?.bounds || width === 0) return $("#scale").replaceChildren();
    const form = $("#order");
    const covered = form.hidden || form.offsetWidth > camera.width / 2 ? 0 : form.offsetLeft + form.offsetWidth;
    if (!camera.steered) camera.fit(ground.bounds, ground.globe ? 0.1 : 100, covered);

    const painter = new Painter(context, camera);
    painter.grid(this.#showScale(ground));
    if (fleet.stocked) {
      const { period } = fleet;
      painter.sites(fleet.sites, new Set(fleet.plan.shortages.filter((s) => s.period === period).map((s) => s.site)));
      for (const depot of fleet.depots) painter.base(depot.point, 6);
    }
    painter.routes(this.#routes, fleet.chosen.vehicle, fleet.now);
    for (const { location, label } of this.#picking?.pins ?? []) painter.pin(ground.pointOf(location), label);
  }

  /** Labels a round length of some 100 pixels, and returns it in units of the ground. */
  #showScale(ground) {
    const unit = ground.lengthAt(this.#camera.centre);
    const most = (130 / this.#camera.scale) * unit;
    const power = 10 ** Math.floor(Math.log10(most));
    const length = power * ([5, 2].find((step) => step * power <= most) ?? 1);
    const bar = $("#scale");
    bar.textContent = distance(length, ground.globe);
    bar.style.width = `${Math.round((length / unit) * this.#camera.scale)}px`;
    return length / unit;
  }

  /** The nearest stop within reach or, failing that, site or depot. */
  #find(pixel) {
    const at = this.#camera.pointAt(pixel);
    let [found, least] = [null, reach / this.#camera.scale];
    const consider = (point, make) => {
      const gap = point ? Math.hypot(point.x - at.x, point.y - at.y) : Infinity;
      if (gap < least) [found, least] = [make(), gap];
    };
    for (const route of this.#routes) {
      for (const stop of route.stops) consider(stop.point, () => ({ vehicle: route.vehicle, lines: () => describe(route, stop, this.#fleet.now) }));
    }
    for (const { point, site, level, min, max } of this.#fleet.sites) {
      consider(point, () => ({ lines: () => [named(site), `Level ${amount(level)}, to be kept from ${amount(min)} to ${amount(max)}`] }));
    }
    for (const { point, depot } of this.#fleet.depots) consider(point, () => ({ lines: () => [named(depot)] }));
    return found;
  }
}
