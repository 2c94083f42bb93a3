// Numbers and times for people. Times are milliseconds, shown in the browser's zone.

import { named } from "./dom.js";

const formatter = (options) => new Intl.DateTimeFormat("en-GB", options).format;
const minutes = { hour: "2-digit", minute: "2-digit" };

export const clock = formatter(minutes);
export const clockSeconds = formatter({ ...minutes, second: "2-digit" });
export const day = formatter({ day: "numeric", month: "short" });
export const moment = formatter({ weekday: "short", day: "numeric", month: "short", year: "numeric", ...minutes, timeZoneName: "short" });

/** A time of day, with its date unless that is now's. */
export const when = (t, now) => (new Date(t).toDateString() === new Date(now).toDateString() ? clock(t) : `${day(t)} ${clock(t)}`);

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 }).format;
const fine = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 }).format;
export const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 }).format;
export const amount = (x) => (Math.abs(x) >= 100 ? whole(x) : fine(x));
export const signed = (x) => (x < 0 ? "−" : "+") + amount(Math.abs(x));
export const count = (n, noun) => `${whole(n)} ${noun}${n === 1 ? "" : "s"}`;
export const words = (name) => name.replaceAll("_", " ");

export function duration(seconds) {
  if (seconds < 0.01) return `${(seconds * 1000).toFixed(1)} ms`;
  if (seconds < 1) return `${whole(seconds * 1000)} ms`;
  if (seconds < 90) return `${whole(seconds)} s`;
  return seconds < 6000 ? `${whole(seconds / 60)} min` : `${fine(Math.round(seconds / 360) / 10)} h`;
}

export function distance(length, inMetres) {
  if (!inMetres) return amount(length);
  return length < 1000 ? `${amount(length)} m` : `${amount(length / 1000)} km`;
}

/** What is done at a stop, as parts of a sentence. */
export function task(stop) {
  if (stop.order) return [`${stop.kind} `, named(stop.order)];
  if (stop.site) return [`${amount(stop.quantity)} for `, named(stop.site)];
  if (stop.orders?.length === 1) return [`${stop.kind} `, named(stop.orders[0])];
  return [stop.orders ? `${stop.kind} ${count(stop.orders.length, "order")}` : stop.kind];
}

/** The lines of a stop's tooltip. */
export function describe(route, stop, now) {
  const side = (t) => (Number.isFinite(t) ? when(t, stop.start) : "any");
  return [
    [named(route.vehicle), ": ", ...task(stop)],
    `${when(stop.start, now)} – ${clock(stop.finish)}, ${stop.cancelled ? "cancelled" : stop.status}`,
    stop.window && `${stop.kind === "end" ? "Shift" : "Window"} ${side(stop.window[0])} – ${side(stop.window[1])}`,
    stop.late > 0 && `${duration(stop.late)} late`,
    `Aboard after it: ${stop.load.map(amount).join(" | ")}`,
  ];
}

/** A broken rule, as parts of a sentence. */
export function breach({ vehicle, kind, order, site, amount: excess }) {
  const how = { late: `is ${duration(excess)} late`, ride_time: `exceeds the ride time by ${duration(excess)}` }[kind];
  const at = order ?? site;
  return [named(vehicle), ` ${how ?? `has ${words(kind)} of ${amount(excess)}`}`, ...(at ? [" at ", named(at)] : [])];
}
