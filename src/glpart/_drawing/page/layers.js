// How the units are drawn and found. A view shows the point (x, y) at the pixel
// (x * view.scale + view.x, y * view.scale + view.y). A box is [left, top, right, bottom].

const INK = "#1f1f24";
const css = (colour, light = 1) => `rgb(${colour.map((level) => Math.round(level * light))})`;
const emptyBox = () => [Infinity, Infinity, -Infinity, -Infinity];

function widen(box, x, y) {
  box[0] = Math.min(box[0], x);
  box[1] = Math.min(box[1], y);
  box[2] = Math.max(box[2], x);
  box[3] = Math.max(box[3], y);
}

/** Points are stored as steps from one to the next. */
function points(steps) {
  for (let at = 2; at < steps.length; at++) steps[at] += steps[at - 2];
  return steps;
}

/** Areas, spots, lines or dots. A shape is a run of rings with one owner, so that its holes stay empty. */
class Shapes {
  constructor({ form, corners, sizes, owners, light, edges }, names) {
    Object.assign(this, { form, names, hasArea: form === "areas" || form === "spots", owners, light, edges, corners: points(corners) });
    this.starts = new Int32Array(sizes.length + 1);
    sizes.forEach((size, ring) => (this.starts[ring + 1] = this.starts[ring] + 2 * size));
    this.firstRings = [];
    owners.forEach((v, ring) => (light || v !== owners[ring - 1]) && this.firstRings.push(ring));
    this.count = this.firstRings.push(sizes.length) - 1;
    this.boxes = new Int32Array(4 * this.count);
    for (let shape = 0; shape < this.count; shape++) {
      const box = emptyBox(), end = this.starts[this.firstRings[shape + 1]];
      for (let at = this.starts[this.firstRings[shape]]; at < end; at += 2) widen(box, corners[at], corners[at + 1]);
      this.boxes.set(box, 4 * shape);
    }
  }

  owner(shape) {
    return this.owners[this.firstRings[shape]];
  }

  /** The box around each key's units. A negative key is passed over. */
  boxesBy(key, count) {
    const found = Array.from({ length: count }, emptyBox);
    for (let shape = 0; shape < this.count; shape++) {
      const box = found[key(this.owner(shape))];
      for (let at = 4 * shape; box && at < 4 * shape + 4; at += 2) widen(box, this.boxes[at], this.boxes[at + 1]);
    }
    return found;
  }

  /** The shapes whose boxes reach into these pixels, in the order of drawing. */
  near(view, left, top, right, bottom) {
    [left, right] = [left, right].map((x) => (x - view.x) / view.scale);
    [top, bottom] = [top, bottom].map((y) => (y - view.y) / view.scale);
    const found = [], boxes = this.boxes;
    for (let at = 0; at < boxes.length; at += 4) {
      if (boxes[at] <= right && boxes[at + 2] >= left && boxes[at + 1] <= bottom && boxes[at + 3] >= top) found.push(at / 4);
    }
    return found;
  }

  /** Corners within a pixel of the last one drawn are left out. */
  trace(context, view, shape, radius) {
    const { corners, starts } = this;
    context.beginPath();
    for (let ring = this.firstRings[shape]; ring < this.firstRings[shape + 1]; ring++) {
      let lastX = NaN, lastY = NaN;
      for (let at = starts[ring]; at < starts[ring + 1]; at += 2) {
        const x = corners[at] * view.scale + view.x, y = corners[at + 1] * view.scale + view.y;
        if (this.form === "dots") context.arc(x, y, radius, 0, 2 * Math.PI);
        else if (at === starts[ring]) context.moveTo(x, y);
        else if (Math.abs(x - lastX) + Math.abs(y - lastY) < 1 && at + 2 < starts[ring + 1]) continue;
        else context.lineTo(x, y);
        lastX = x;
        lastY = y;
      }
      if (this.hasArea) context.closePath();
    }
  }

  /** `paint` gives a vertex's place in `colours`. */
  draw(context, view, paint, colours) {
    const shown = this.near(view, -9, -9, view.width + 9, view.height + 9), boxes = this.boxes;
    const room = Math.sqrt((view.width * view.height) / (shown.length + 1));
    const styles = colours.map((colour) => css(colour)), least = this.form === "spots" ? 2 : 1;
    this.radius = Math.min(Math.max(room / 7, 1), 6);
    context.lineJoin = context.lineCap = "round";
    this.drawEdges(context, view, paint, styles);
    context.lineWidth = this.form === "lines" ? Math.max(this.radius, 1.5) : 0.6;
    context.strokeStyle = "#fffa";
    let present;
    for (const shape of shown) {
      const own = paint(this.owner(shape)), at = 4 * shape;
      const style = this.light ? css(colours[own], this.light[shape] / 255) : styles[own];
      if (style !== present) context[this.form === "lines" ? "strokeStyle" : "fillStyle"] = present = style;
      const width = (boxes[at + 2] - boxes[at]) * view.scale, height = (boxes[at + 3] - boxes[at + 1]) * view.scale;
      if (this.hasArea && width + height < 5) {
        const x = boxes[at] * view.scale + view.x, y = boxes[at + 1] * view.scale + view.y;
        context.fillRect(Math.floor(x), Math.floor(y), Math.max(Math.ceil(width), least), Math.max(Math.ceil(height), least));
        continue;
      }
      this.trace(context, view, shape, this.radius);
      if (this.form !== "lines") context.fill("evenodd");
      if (this.form === "lines" || (this.hasArea && width + height > 24)) context.stroke();
    }
  }

  drawEdges(context, view, paint, styles) {
    const { corners, edges } = this;
    context.lineWidth = this.radius / 3;
    for (let at = 0; at < edges.length; at += 2) {
      const u = edges[at], v = edges[at + 1];
      context.strokeStyle = paint(u) === paint(v) ? styles[paint(u)] : "#ddd";
      context.beginPath();
      for (const end of [u, v]) context.lineTo(corners[2 * end] * view.scale + view.x, corners[2 * end + 1] * view.scale + view.y);
      context.stroke();
    }
  }

  /** The unit at a pixel: the area on top, or else the nearest within reach. */
  at(view, x, y) {
    const reach = this.hasArea ? 3 : 10;
    let best = null, least = reach;
    for (const shape of this.near(view, x - reach, y - reach, x + reach, y + reach)) {
      const gap = this.gap(shape, (x - view.x) / view.scale, (y - view.y) / view.scale) * view.scale;
      if (gap <= least) [best, least] = [shape, gap];
    }
    return best === null ? null : this.unit(best);
  }

  /** How far a point is from a shape. */
  gap(shape, x, y) {
    const { corners, starts } = this, closes = this.hasArea;
    let inside = false, least = Infinity;
    for (let ring = this.firstRings[shape]; ring < this.firstRings[shape + 1]; ring++) {
      let before = closes ? starts[ring + 1] - 2 : starts[ring];
      for (let at = starts[ring]; at < starts[ring + 1]; before = at, at += 2) {
        const toX = x - corners[at], toY = y - corners[at + 1];
        const sideX = corners[before] - corners[at], sideY = corners[before + 1] - corners[at + 1];
        if (toY < 0 !== toY < sideY && toX < (sideX * toY) / sideY) inside = !inside;
        const along = Math.min(Math.max((toX * sideX + toY * sideY) / (sideX ** 2 + sideY ** 2) || 0, 0), 1);
        least = Math.min(least, Math.hypot(toX - along * sideX, toY - along * sideY));
      }
    }
    return closes && inside ? 0 : least;
  }

  unit(shape) {
    const trace = (context, view) => this.trace(context, view, shape, this.radius + 2);
    const v = this.owner(shape);
    return { v, name: this.names[v], box: [...this.boxes.subarray(4 * shape, 4 * shape + 4)], trace };
  }

  /** The units whose vertices pass a test. */
  *within(test) {
    for (let shape = 0; shape < this.count; shape++) if (test(this.owner(shape))) yield this.unit(shape);
  }

  named(name) {
    const v = this.names.findIndex((own) => own.toLowerCase() === name);
    const shape = this.firstRings.findIndex((ring) => this.owners[ring] === v);
    return shape < 0 ? null : this.unit(shape);
  }
}

/** The cells of a grid. Each pixel looks up its cell, so the time does not grow with the grid. */
class Grid {
  constructor({ width, mask, transform, ground }) {
    Object.assign(this, { width, ground, height: mask.length / width, transform: new DOMMatrix(transform) });
    this.vertices = new Int32Array(mask.length);
    for (let cell = 0, v = 0; cell < mask.length; cell++) this.vertices[cell] = mask[cell] ? v++ : -1;
  }

  vertex(column, row) {
    const inside = column >= 0 && row >= 0 && column < this.width && row < this.height;
    return inside ? this.vertices[(row | 0) * this.width + (column | 0)] : -2;
  }

  toPixels(view) {
    return new DOMMatrix([view.scale, 0, 0, view.scale, view.x, view.y]).multiply(this.transform);
  }

  /** The corners of the cells from one column and row to another. */
  cornersOf(matrix, [left, top, right, bottom]) {
    const corners = [[left, top], [right + 1, top], [right + 1, bottom + 1], [left, bottom + 1]];
    return corners.map(([x, y]) => matrix.transformPoint({ x, y }));
  }

  boxOf(cells) {
    const box = emptyBox();
    for (const { x, y } of cells[0] < Infinity ? this.cornersOf(this.transform, cells) : []) widen(box, x, y);
    return box;
  }

  boxesBy(key, count) {
    const found = Array.from({ length: count }, emptyBox);
    for (let row = 0, cell = 0; row < this.height; row++) {
      for (let column = 0; column < this.width; column++, cell++) {
        const box = this.vertices[cell] >= 0 && found[key(this.vertices[cell])];
        if (box) widen(box, column, row);
      }
    }
    return found.map((cells) => this.boxOf(cells));
  }

  /** A pixel is dark where its part is not that of the pixel to its left or above it. */
  draw(context, view, paint, colours, labels) {
    const { width, height } = context.canvas, image = context.createImageData(width, height);
    const { a, b, c, d, e, f } = this.toPixels(view).inverse().scale(view.width / width);
    const packed = (colour) => new Uint32Array(Uint8Array.of(...colour, 255).buffer)[0];
    const palette = colours.map(packed), ink = packed([31, 31, 36]), wall = this.ground ? packed(this.ground) : 0;
    const pixels = new Uint32Array(image.data.buffer), above = new Int32Array(width).fill(-1);
    for (let y = 0; y < height; y++) {
      for (let x = 0, left = -1; x < width; x++) {
        const v = this.vertex(a * (x + 0.5) + c * (y + 0.5) + e, b * (x + 0.5) + d * (y + 0.5) + f);
        const part = v < 0 ? -1 : labels[v];
        const isBorder = part >= 0 && ((left >= 0 && left !== part) || (above[x] >= 0 && above[x] !== part));
        pixels[y * width + x] = isBorder ? ink : v >= 0 ? palette[paint(v)] : v === -1 ? wall : 0;
        left = above[x] = part;
      }
    }
    context.putImageData(image, 0, 0);
  }

  at(view, x, y) {
    const place = this.toPixels(view).inverse().transformPoint({ x, y });
    return this.unit(Math.floor(place.x), Math.floor(place.y));
  }

  unit(column, row) {
    const v = this.vertex(column, row), cells = [column, row, column, row];
    const trace = (context, view) => {
      context.beginPath();
      for (const { x, y } of this.cornersOf(this.toPixels(view), cells)) context.lineTo(x, y);
      context.closePath();
    };
    return v < 0 ? null : { v, name: `r${row}c${column}`, box: this.boxOf(cells), trace };
  }

  *within(test) {
    for (let cell = 0; cell < this.vertices.length; cell++) {
      if (this.vertices[cell] >= 0 && test(this.vertices[cell])) yield this.unit(cell % this.width, Math.floor(cell / this.width));
    }
  }

  named(name) {
    const found = name.match(/^r(\d+)c(\d+)$/);
    return found && this.unit(Number(found[2]), Number(found[1]));
  }
}
