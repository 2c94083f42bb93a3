// What part of the ground a canvas shows, and the gestures that move it.

/** How far a pointer may slip and still click. */
const slip = 4;

export class Camera {
  /** The point of the ground in the middle, and the pixels in a unit. */
  centre = { x: 0, y: 0 };
  scale = 1;
  width = 0;
  height = 0;
  /** Set once the user has moved it. Until then it keeps everything in view. */
  steered = false;

  #whole = 1;
  #pointers = new Map();
  #dragged = 0;

  constructor(canvas, { onMove, onClick, onHover }) {
    this.onMove = onMove;
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      this.#dragged = this.#pointers.size > 0 ? Infinity : 0;
      this.#pointers.set(event.pointerId, pixelOf(event));
    });
    canvas.addEventListener("pointermove", (event) => {
      if (this.#pointers.has(event.pointerId)) this.#drag(event);
      onHover(event, this.#pointers.size > 0 ? null : pixelOf(event));
    });
    canvas.addEventListener("pointerup", (event) => {
      if (this.#pointers.delete(event.pointerId) && this.#dragged <= slip) onClick(pixelOf(event));
    });
    canvas.addEventListener("pointercancel", (event) => this.#pointers.delete(event.pointerId));
    canvas.addEventListener("pointerleave", (event) => onHover(event, null));
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), pixelOf(event));
    }, { passive: false });
    canvas.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || !(step ?? factor)) return;
      event.preventDefault();
      if (step) this.pan(...step);
      else this.zoom(factor);
    });
  }

  #drag(event) {
    const from = this.#pointers.get(event.pointerId);
    const to = pixelOf(event);
    this.#dragged += Math.hypot(to.x - from.x, to.y - from.y);
    this.#pointers.set(event.pointerId, to);
    const other = [...this.#pointers].find(([id]) => id !== event.pointerId)?.[1];
    const spread = (p) => Math.max(Math.hypot(p.x - other.x, p.y - other.y), 1);
    if (other) this.zoom(spread(to) / spread(from), other);
    else if (this.#dragged > slip) this.pan(to.x - from.x, to.y - from.y);
  }

  pan(dx, dy) {
    this.centre = { x: this.centre.x - dx / this.scale, y: this.centre.y - dy / this.scale };
    this.steered = true;
    this.onMove();
  }

  /** Keeps the ground under a pixel where it is. */
  zoom(factor, pixel = { x: this.width / 2, y: this.height / 2 }) {
    const held = this.pointAt(pixel);
    this.scale = Math.max(this.#whole / 50, Math.min(this.#whole * 5000, this.scale * factor));
    const moved = this.pixelAt(held);
    this.pan(pixel.x - moved.x, pixel.y - moved.y);
  }

  /** Shows all within the bounds, or least units around a single point, clear of so many pixels on the left. */
  fit({ left, right, top, bottom }, least, covered) {
    const margin = 28;
    const room = (pixels, span) => Math.max(pixels - 2 * margin, 1) / (span || 1e-12);
    const lone = left === right && top === bottom;
    this.#whole = this.scale = lone ? room(this.height, least) : Math.min(room(this.width - covered, right - left), room(this.height - margin / 2, bottom - top));
    this.centre = { x: (left + right) / 2 - covered / 2 / this.scale, y: (top + bottom) / 2 + margin / 4 / this.scale };
  }

  pixelAt({ x, y }) {
    return { x: (x - this.centre.x) * this.scale + this.width / 2, y: (y - this.centre.y) * this.scale + this.height / 2 };
  }

  pointAt({ x, y }) {
    return { x: (x - this.width / 2) / this.scale + this.centre.x, y: (y - this.height / 2) / this.scale + this.centre.y };
  }
}

const pixelOf = (event) => ({ x: event.offsetX, y: event.offsetY });
