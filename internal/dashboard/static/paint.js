// Draws routes on a canvas. It takes a few strokes for each route, not for each stop, to stay quick with thousands.

import { isVisit, nextStop } from "./fleet.js";
import { colourOf, theme } from "./theme.js";

/** Above so many stops in view, marks are drawn smaller and lines thinner. */
const crowd = 400;

export class Painter {
  constructor(context, camera) {
    this.context = context;
    this.camera = camera;
  }

  /** Takes the side of a square in units of the ground. */
  grid(step) {
    const { context, camera } = this;
    const corner = camera.pointAt({ x: 0, y: 0 });
    const first = camera.pixelAt({ x: Math.floor(corner.x / step) * step, y: Math.floor(corner.y / step) * step });
    const pixels = Math.max(step * camera.scale, 20);
    Object.assign(context, { fillStyle: theme.line, globalAlpha: 0.55 });
    for (let x = first.x; x < camera.width; x += pixels) context.fillRect(Math.round(x), 0, 1, camera.height);
    for (let y = first.y; y < camera.height; y += pixels) context.fillRect(0, Math.round(y), camera.width, 1);
    context.globalAlpha = 1;
  }

  /** Draws the chosen vehicle, if it is among the routes, over the others faded. */
  routes(routes, chosen, now) {
    const inView = routes.reduce((n, route) => n + route.stops.filter(({ point }) => this.#visible(point)).length, 0);
    const front = routes.filter((route) => route.vehicle === chosen);
    const back = routes.filter((route) => route.vehicle !== chosen);
    this.#layer(back, { alpha: front.length > 0 ? 0.18 : 1, fine: inView > crowd, now });
    this.#layer(front, { alpha: 1, fine: false, now });
    if (front.length > 0) this.#numbers(front);
  }

  #layer(routes, { alpha, fine, now }) {
    const { context } = this;
    Object.assign(context, { globalAlpha: alpha * 0.75, lineCap: "butt" });
    for (const route of routes) {
      this.#legs(route, "done", theme.faint, 1);
      this.#dots(pointsOf(route, (stop) => stop.status === "done"), fine ? 1.5 : 2, theme.faint);
    }
    context.globalAlpha = alpha * (fine ? 0.6 : 0.85);
    for (const route of routes) this.#legs(route, "planned", colourOf(route), fine ? 1 : 1.6);
    Object.assign(context, { globalAlpha: alpha, lineCap: "round" });
    const radius = fine ? 2.5 : 4;
    for (const route of routes) {
      const colour = colourOf(route);
      this.#legs(route, "committed", colour, fine ? 3.5 : 4.5);
      this.#dots(pointsOf(route, (stop) => stop.late > 0), radius + 3, theme.alarm);
      this.#dots(pointsOf(route, open), radius, colour);
      this.#dots(pointsOf(route, (stop) => open(stop) && stop.kind === "pickup"), radius * 0.6, theme.card);
    }
    for (const route of routes) this.base(route.point, fine ? 3.5 : 5.5);
    for (const route of routes) this.#vehicle(route, now, fine ? 0.75 : 1);
    context.globalAlpha = 1;
  }

  #visible(point) {
    const { camera } = this;
    const margin = 12;
    return point && Math.abs(point.x - camera.centre.x) * camera.scale < camera.width / 2 + margin &&
      Math.abs(point.y - camera.centre.y) * camera.scale < camera.height / 2 + margin;
  }

  #legs(route, status, strokeStyle, lineWidth) {
    const { context, camera } = this;
    context.beginPath();
    let from = route.point;
    for (const stop of route.stops) {
      if (from && stop.point && stop.status === status) {
        const [a, b] = [camera.pixelAt(from), camera.pixelAt(stop.point)];
        context.moveTo(a.x, a.y);
        context.lineTo(b.x, b.y);
      }
      from = stop.point ?? from;
    }
    Object.assign(context, { strokeStyle, lineWidth }).stroke();
  }

  #dots(points, radius, fillStyle) {
    const { context } = this;
    context.fillStyle = fillStyle;
    for (const point of points.filter((point) => this.#visible(point))) {
      const { x, y } = this.camera.pixelAt(point);
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
    }
  }

  /** A vehicle's start, or a depot. */
  base(point, half) {
    if (!this.#visible(point)) return;
    const { x, y } = this.camera.pixelAt(point);
    const context = Object.assign(this.context, { fillStyle: theme.text, strokeStyle: theme.card, lineWidth: 1.5 });
    context.beginPath();
    context.roundRect(x - half, y - half, 2 * half, 2 * half, 2);
    context.fill();
    context.stroke();
  }

  /** An arrow as far along its committed leg as its times say. */
  #vehicle(route, now, size) {
    const stop = nextStop(route);
    const from = route.stops[route.stops.indexOf(stop) - 1]?.point ?? route.point;
    if (stop?.status !== "committed" || !from || !stop.point) return;
    const share = Math.max(0, Math.min(1, (now - stop.setOut) / Math.max(stop.arrival - stop.setOut, 1)));
    const [a, b] = [this.camera.pixelAt(from), this.camera.pixelAt(stop.point)];
    const context = Object.assign(this.context, { fillStyle: colourOf(route), strokeStyle: theme.card, lineWidth: 1.5 });
    context.save();
    context.translate(a.x + share * (b.x - a.x), a.y + share * (b.y - a.y));
    context.rotate(Math.atan2(b.y - a.y, b.x - a.x));
    context.scale(size, size);
    const arrow = new Path2D("M11 0L-8 8L-4 0L-8 -8Z");
    context.fill(arrow);
    context.stroke(arrow);
    context.restore();
  }

  /** Numbers the next stops of the routes in their order. */
  #numbers(routes) {
    const most = 40;
    const stops = routes.flatMap((route) => route.stops).filter(open);
    stops.slice(0, most).forEach((stop, i) => this.label(stop.point, String(i + 1)));
  }

  label(point, text) {
    if (!this.#visible(point)) return;
    const { x, y } = this.camera.pixelAt(point);
    const context = Object.assign(this.context, { font: `600 11px ${theme.font}`, fillStyle: theme.text, strokeStyle: theme.ground, lineWidth: 3, lineJoin: "round" });
    context.strokeText(text, x + 7, y - 6);
    context.fillText(text, x + 7, y - 6);
  }

  sites(sites, short) {
    this.#dots(sites.filter(({ site }) => short.has(site)).map(({ point }) => point), 7, theme.alarm);
    this.#dots(sites.map(({ point }) => point), 3.5, theme.faint);
  }

  /** An end of the order being made. */
  pin(point, text) {
    this.#dots([point], 8, theme.text);
    this.#dots([point], 4, theme.card);
    this.label(point, ` ${text}`);
  }
}

const open = (stop) => stop.status !== "done" && isVisit(stop);
const pointsOf = (route, wanted) => route.stops.filter(wanted).map((stop) => stop.point);
