// Turns locations into points of a plane on which y grows downward, and back.

const radian = Math.PI / 180;
const metresPerDegree = 111_195;
const around = (lon) => ((((lon + 180) % 360) + 360) % 360) - 180;

export class Ground {
  /** "globe", "plane", or null until a location has had coordinates. */
  kind = null;
  /** Of all the points so far, so that the view does not jump as routes come and go. */
  bounds = null;
  /** The locations that are rows of a matrix. A new one has to be one of these. */
  #rows = new Map();
  /** The longitude from which the others are counted the short way round. */
  #anchor = 0;

  get globe() {
    return this.kind === "globe";
  }

  /** A matrix has the user's own units, whatever its locations are drawn on. */
  get inMetres() {
    return this.globe && this.#rows.size === 0;
  }

  /** Returns null for a location that cannot be drawn. */
  pointOf(location) {
    if (this.kind === "plane") return location?.x === undefined ? null : { x: location.x, y: -location.y };
    if (location?.lat === undefined) return null;
    const lat = Math.max(-85, Math.min(85, location.lat)); // Mercator's poles are infinitely far
    return { x: around(location.lon - this.#anchor), y: -Math.asinh(Math.tan(lat * radian)) / radian };
  }

  /** Is pointOf for a location of the plan. */
  add(location) {
    if (!this.kind && location?.lat !== undefined) [this.kind, this.#anchor] = ["globe", location.lon];
    if (!this.kind && location?.x !== undefined) this.kind = "plane";
    const point = this.pointOf(location);
    if (!point) return null;
    const { x, y } = point;
    const b = (this.bounds ??= { left: x, right: x, top: y, bottom: y });
    Object.assign(b, { left: Math.min(b.left, x), right: Math.max(b.right, x), top: Math.min(b.top, y), bottom: Math.max(b.bottom, y) });
    if (location.index !== undefined) this.#rows.set(location.index, { location, point });
    return point;
  }

  /** The location for a click, to as many decimals as a pixel of that size is worth. */
  locationAt({ x, y }, pixel) {
    if (this.#rows.size > 0) {
      const gap = ({ point }) => Math.hypot(point.x - x, point.y - y);
      return [...this.#rows.values()].reduce((a, b) => (gap(b) < gap(a) ? b : a)).location;
    }
    const round = (value) => Number(value.toFixed(Math.max(0, Math.min(12, 1 - Math.floor(Math.log10(pixel))))));
    return this.globe ? { lat: round(latitude(y)), lon: round(around(x + this.#anchor)) } : { x: round(x), y: round(-y) };
  }

  /** How long a unit is at a point: in metres on the globe. */
  lengthAt({ y }) {
    return this.globe ? metresPerDegree * Math.cos(latitude(y) * radian) : 1;
  }
}

const latitude = (y) => Math.atan(Math.sinh(-y * radian)) / radian;
