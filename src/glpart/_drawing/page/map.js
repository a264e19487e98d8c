// A canvas that is moved and zoomed by mouse, fingers and keys.

// A drawing that takes longer than this is only stretched while the view moves, and redrawn at rest.
const SMOOTH_MS = 30, REST_MS = 140;
const DEEPEST_ZOOM = 1e5;

function scaleFor(view, [left, top, right, bottom]) {
  return 0.92 * Math.min(view.width / (right - left || 1), view.height / (bottom - top || 1));
}

/** Let a box of the `whole` map fill the view, or a share of it. */
function frame(view, whole, box, share) {
  const least = scaleFor(view, whole), isPoint = box[0] === box[2] && box[1] === box[3];
  view.scale = Math.min(Math.max(isPoint ? 8 * least : share * scaleFor(view, box), least), DEEPEST_ZOOM * least);
  view.x = (view.width - (box[0] + box[2]) * view.scale) / 2;
  view.y = (view.height - (box[1] + box[3]) * view.scale) / 2;
}

class MovingMap {
  /** `draw` gets the context and the view, and `moved` the view. `point` gets a pixel, or nothing once the pointer is gone. */
  constructor(canvas, whole, { draw, moved, point, choose }) {
    Object.assign(this, { canvas, whole, draw, moved, point, choose, view: {}, fingers: new Map(), pointer: [], took: 0 });
    this.copy = document.createElement("canvas");
    this.resize();
    new ResizeObserver(() => this.resize()).observe(canvas);
    canvas.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    canvas.onpointerdown = (event) => this.press(event);
    canvas.onpointermove = (event) => this.drag(event);
    canvas.onpointerup = canvas.onpointercancel = (event) => this.release(event);
    canvas.onpointerleave = (event) => event.pointerType === "mouse" && this.hover();
    canvas.ondblclick = (event) => this.zoom(2, event.offsetX, event.offsetY);
    canvas.onkeydown = (event) => this.key(event);
  }

  resize() {
    const { canvas, view } = this, { clientWidth: width, clientHeight: height } = canvas;
    if (!width || !height || (width === view.width && height === view.height)) return;
    const wasWhole = !(view.scale > scaleFor(view, this.whole));
    Object.assign(view, { x: view.x + (width - view.width) / 2, y: view.y + (height - view.height) / 2, width, height });
    canvas.width = this.copy.width = Math.round(width * devicePixelRatio);
    canvas.height = this.copy.height = Math.round(height * devicePixelRatio);
    if (wasWhole) this.show(this.whole);
    else this.redraw();
  }

  show(box, share = 1) {
    frame(this.view, this.whole, box, share);
    this.redraw();
  }

  zoom(factor, x = this.view.width / 2, y = this.view.height / 2) {
    const { view } = this, least = scaleFor(view, this.whole);
    factor = Math.min(Math.max(view.scale * factor, least / 2), DEEPEST_ZOOM * least) / view.scale;
    view.scale *= factor;
    this.move((x - view.x) * (1 - factor), (y - view.y) * (1 - factor));
  }

  move(x, y) {
    this.view.x += x;
    this.view.y += y;
    this.point();
    clearTimeout(this.timer);
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => (this.took < SMOOTH_MS ? this.redraw() : this.stretch()));
  }

  /** The context, cleared, in the pixels of the page. */
  cleared(canvas) {
    const context = canvas.getContext("2d", { willReadFrequently: true }), ratio = canvas.width / this.view.width;
    context.reset();
    context.scale(ratio, ratio);
    return context;
  }

  redraw() {
    const began = performance.now(), context = this.cleared(this.copy);
    this.draw(context, this.view);
    this.moved(this.view);
    this.drawn = { ...this.view };
    this.cleared(this.canvas).drawImage(this.copy, 0, 0, this.view.width, this.view.height);
    this.took = performance.now() - began;
    this.point(...this.pointer);
  }

  /** Where the pointer rests, so that it finds its unit again once the map has moved. */
  hover(...pointer) {
    this.point(...(this.pointer = pointer));
  }

  stretch() {
    const { view, drawn } = this, factor = view.scale / drawn.scale;
    const corner = [view.x - drawn.x * factor, view.y - drawn.y * factor];
    this.cleared(this.canvas).drawImage(this.copy, ...corner, view.width * factor, view.height * factor);
    this.moved(view);
    this.timer = setTimeout(() => this.redraw(), REST_MS);
  }

  wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 33 : 1);
    this.zoom(Math.exp(-Math.min(Math.max(pixels, -300), 300) / 300), event.offsetX, event.offsetY);
  }

  press({ pointerId, offsetX, offsetY }) {
    this.canvas.setPointerCapture(pointerId);
    this.fingers.set(pointerId, [offsetX, offsetY]);
    this.pointer = [];
    this.dragged = this.fingers.size > 1 ? Infinity : 0;
  }

  drag({ pointerId, offsetX: x, offsetY: y }) {
    if (!this.fingers.has(pointerId)) return this.hover(x, y);
    const [lastX, lastY] = this.fingers.get(pointerId);
    const other = [...this.fingers].find(([id]) => id !== pointerId)?.[1];
    this.fingers.set(pointerId, [x, y]);
    this.dragged += Math.hypot(x - lastX, y - lastY);
    if (!other) return this.move(x - lastX, y - lastY);
    const spread = (x, y) => Math.hypot(x - other[0], y - other[1]) + 1;
    this.zoom(spread(x, y) / spread(lastX, lastY), ...other);
  }

  release({ type, pointerId, offsetX, offsetY }) {
    this.fingers.delete(pointerId);
    if (type !== "pointerup" || this.dragged > 5) return;
    cancelAnimationFrame(this.frame);
    this.choose(offsetX, offsetY);
    this.point(offsetX, offsetY);
  }

  key(event) {
    const step = { ArrowLeft: [80, 0], ArrowRight: [-80, 0], ArrowUp: [0, 80], ArrowDown: [0, -80] }[event.key];
    const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
    if (event.ctrlKey || event.metaKey || !(step || factor)) return;
    event.preventDefault();
    if (step) this.move(...step);
    else this.zoom(factor);
  }
}
