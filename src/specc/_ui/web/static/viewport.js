// Panning and zooming an SVG by mouse, touch and keyboard.

const DRAG_PIXELS = 5;
const KEY_PIXELS = 80;
// Below this, no lettering can be read.
const FAR_SCALE = 0.15;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export class Viewport {
  #canvas;
  #content = { x: 0, y: 0, width: 1, height: 1 };
  #largestFit = 1;
  // The point in the middle, and pixels to a unit. Null while the whole content is fitted.
  #chosen = null;
  // Is told the middle and the size of what is in sight.
  onLook = null;

  constructor(canvas) {
    this.#canvas = canvas;
    new ResizeObserver(() => this.#apply()).observe(canvas);
    canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    canvas.addEventListener("pointerdown", (event) => this.#drag(event));
    canvas.addEventListener("keydown", (event) => this.#key(event));
  }

  frame(content, largestFit) {
    this.#content = content;
    this.#largestFit = largestFit;
    this.#apply();
  }

  fit() {
    this.#look(null);
  }

  get scale() {
    return this.#camera.scale;
  }

  /** Zooms about a point, given in pixels from the middle. */
  zoom(factor, dx = 0, dy = 0) {
    const { x, y, scale } = this.#camera;
    const wanted = Math.min(Math.max(scale * factor, this.#fitted.scale / 2), this.#largestFit * 5);
    const shift = 1 / scale - 1 / wanted;
    this.#look({ x: x + dx * shift, y: y + dy * shift, scale: wanted });
  }

  /** Brings a point into sight, at no less than a scale. */
  reveal(x, y, leastScale = 0) {
    const camera = this.#camera;
    const { width, height } = this.#size;
    const inside =
      Math.abs(x - camera.x) * camera.scale < width / 2 - 20 &&
      Math.abs(y - camera.y) * camera.scale < height / 2 - 20;
    if (inside && camera.scale >= leastScale) return;
    const scale = Math.max(camera.scale, leastScale);
    // As near the middle as leaves no empty space beside the content.
    const kept = (wanted, start, length, pixels) => {
      const half = Math.min(pixels / scale, length) / 2;
      return Math.min(Math.max(wanted, start + half), start + length - half);
    };
    const content = this.#content;
    this.#look({ x: kept(x, content.x, content.width, width), y: kept(y, content.y, content.height, height), scale });
  }

  get #size() {
    const { width, height } = this.#canvas.getBoundingClientRect();
    return { width: width || 1, height: height || 1 };
  }

  get #fitted() {
    const { x, y, width, height } = this.#content;
    const size = this.#size;
    const scale = Math.min(size.width / width, size.height / height, this.#largestFit);
    return { x: x + width / 2, y: y + height / 2, scale };
  }

  get #camera() {
    return this.#chosen ?? this.#fitted;
  }

  #look(camera) {
    this.#chosen = camera;
    this.#apply();
  }

  #apply() {
    const { x, y, scale } = this.#camera;
    const [width, height] = [this.#size.width / scale, this.#size.height / scale];
    this.#canvas.classList.toggle("far", scale < FAR_SCALE);
    this.#canvas.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
    this.onLook?.({ x, y, width, height });
  }

  #pan(from, dx, dy) {
    this.#look({ ...from, x: from.x + dx / from.scale, y: from.y + dy / from.scale });
  }

  #wheel(event) {
    event.preventDefault();
    const box = this.#canvas.getBoundingClientRect();
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      this.#pan(this.#camera, event.deltaX, 0);
      return;
    }
    const pixels = event.deltaMode ? event.deltaY * 30 : event.deltaY;
    const dx = event.clientX - box.left - box.width / 2;
    this.zoom(Math.exp(-pixels / 500), dx, event.clientY - box.top - box.height / 2);
  }

  #drag(start) {
    if (start.button !== 0) return;
    const from = this.#camera;
    const ended = new AbortController();
    const until = { signal: ended.signal };
    const move = (event) => {
      const [dx, dy] = [start.clientX - event.clientX, start.clientY - event.clientY];
      // Once the pointer is captured, letting go clicks nothing in the picture.
      if (Math.hypot(dx, dy) > DRAG_PIXELS) this.#canvas.setPointerCapture(start.pointerId);
      if (this.#canvas.hasPointerCapture(start.pointerId)) this.#pan(from, dx, dy);
    };
    window.addEventListener("pointermove", move, until);
    window.addEventListener("pointerup", () => ended.abort(), until);
    window.addEventListener("pointercancel", () => ended.abort(), until);
  }

  #key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const arrow = ARROWS[event.key];
    if (arrow) this.#pan(this.#camera, arrow[0] * KEY_PIXELS, arrow[1] * KEY_PIXELS);
    else if (event.key === "+" || event.key === "=") this.zoom(1.4);
    else if (event.key === "-") this.zoom(1 / 1.4);
    else if (event.key === "0") this.fit();
    else return;
    event.preventDefault();
  }
}
