// The map with its marks and its scale, on the screen or on paper.

const WATER = "rgb(13 51 158)";
// A scale bar is at most so many pixels long, and a part's map names at most so many of its units.
const LONGEST_BAR = 150, MOST_CAPTIONS = 300;
const pale = (colour) => colour.map((level) => 255 - (255 - level) * 0.28);

function draw(context, view) {
  const { plan, part, against } = state, { labels } = plan, count = plan.partNames.length;
  const colours = [...plan.colours, data.grey];
  const isPale = (v) => (part >= 0 && labels[v] !== part) || (against && !differs(v));
  const paint = (v) => (labels[v] < 0 ? count : labels[v]) + (isPale(v) ? count + 1 : 0);
  units.draw(context, view, paint, [...colours, ...colours.map(pale)], labels);
  drawSegments(context, view, data.groups, "white", 1.6);
  drawSegments(context, view, plan.borders, INK, 1.1);
  drawSegments(context, view, data.barriers, "white", 5);
  drawSegments(context, view, data.barriers, WATER, 3);
  context.setLineDash([5, 4]);
  drawSegments(context, view, plan.bridges, INK, 2);
  context.setLineDash([11, 3]);
  drawSegments(context, view, data.links, INK, 2);
  context.setLineDash([]);
  drawCrosses(context, view);
  drawMarks(context, view, data.fixedPlaces, data.fixed.length > 200 ? 2.5 : 5, 4, 1);
  drawMarks(context, view, plan.rootPlaces, plan.roots.length > 50 ? 5 : 9, 10, 0.42);
  drawNames(context, view);
}

function drawSegments(context, view, ends, strokeStyle, lineWidth) {
  const path = new Path2D();
  let lastX, lastY;
  for (let at = 0; at < ends.length; at += 4) {
    const x = ends[at] * view.scale + view.x, y = ends[at + 1] * view.scale + view.y;
    const toX = ends[at + 2] * view.scale + view.x, toY = ends[at + 3] * view.scale + view.y;
    if (Math.max(x, toX) < 0 || Math.max(y, toY) < 0 || Math.min(x, toX) > view.width || Math.min(y, toY) > view.height) continue;
    if (!(Math.abs(x - lastX) + Math.abs(y - lastY) < 1)) path.moveTo((lastX = x), (lastY = y));
    if (Math.abs(toX - lastX) + Math.abs(toY - lastY) < 1) continue;
    path.lineTo((lastX = toX), (lastY = toY));
  }
  Object.assign(context, { strokeStyle, lineWidth, lineCap: "butt" });
  context.stroke(path);
}

/** Where two units are not to be neighbours. */
function drawCrosses(context, view) {
  const path = new Path2D(), size = data.unlinks.length > 40 ? 3 : 6;
  for (let at = 0; at < data.unlinks.length; at += 2) {
    const x = data.unlinks[at] * view.scale + view.x, y = data.unlinks[at + 1] * view.scale + view.y;
    for (const way of [size, -size]) {
      path.moveTo(x - size, y - way);
      path.lineTo(x + size, y + way);
    }
  }
  for (const [strokeStyle, lineWidth] of [["white", 5], ["red", 3]]) Object.assign(context, { strokeStyle, lineWidth }).stroke(path);
}

/** White shapes with so many corners, of which every other lies at this `waist` of their size. */
function drawMarks(context, view, places, size, corners, waist) {
  Object.assign(context, { fillStyle: "white", strokeStyle: INK, lineWidth: 1 });
  for (let at = 0; at < places.length; at += 2) {
    const x = places[at] * view.scale + view.x, y = places[at + 1] * view.scale + view.y;
    if (x < -size || y < -size || x > view.width + size || y > view.height + size) continue;
    context.beginPath();
    for (let tip = 0; tip <= corners; tip++) {
      const reach = tip % 2 ? waist * size : size, angle = (2 * Math.PI * tip) / corners;
      context.lineTo(x + reach * Math.sin(angle), y - reach * Math.cos(angle));
    }
    context.fill();
    context.stroke();
  }
}

/** A part's name appears once it has room, and the chosen part's captions too. None covers another. */
function drawNames(context, view) {
  const { plan } = state, { middles } = plan, boxes = boxesOf(plan), taken = [];
  Object.assign(context, { font: "bold 13px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  Object.assign(context, { fillStyle: INK, strokeStyle: "#fffd", lineWidth: 3.5, lineJoin: "round" });
  function write(name, x, y) {
    if (!(x > 0 && y > 0 && x < view.width && y < view.height)) return false;
    const text = name.slice(0, 24), half = context.measureText(text).width / 2 + 3;
    if (taken.some((own) => Math.abs(own.x - x) < own.half + half && Math.abs(own.y - y) < 16)) return false;
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
    return taken.push({ x, y, half });
  }
  plan.partNames.forEach((name, part) => {
    const box = boxes[part], room = Math.max(box[2] - box[0], box[3] - box[1]) * view.scale || Infinity;
    const y = middles[2 * part + 1] * view.scale + view.y - (plan.roots.length ? 13 : 0);
    if (room > 22) write(name, middles[2 * part] * view.scale + view.x, y);
  });
  if (state.part < 0 || !data.label) return;
  const written = new Set();
  context.font = "11px system-ui, sans-serif";
  for (const { v, box } of units.within((v) => plan.labels[v] === state.part)) {
    const caption = data.captions[v], x = ((box[0] + box[2]) / 2) * view.scale + view.x;
    if (written.size >= MOST_CAPTIONS) break;
    if (caption && !written.has(caption) && write(caption, x, ((box[1] + box[3]) / 2) * view.scale + view.y)) written.add(caption);
  }
}

/** A round length with its pixels, as the scale is in the middle of the view; or null if the map has none. */
function scaleBar(view) {
  if (!data.scales) return null;
  const { unit, places, lengths } = data.scales;
  const x = (view.width / 2 - view.x) / view.scale, y = (view.height / 2 - view.y) / view.scale;
  const gap = (at) => Math.hypot((places[2 * at] - x) / 4, places[2 * at + 1] - y);
  const perPixel = lengths[lengths.reduce((best, _, at) => (gap(at) < gap(best) ? at : best), 0)] / view.scale;
  const power = 10 ** Math.floor(Math.log10(LONGEST_BAR * perPixel));
  const length = power * [5, 2, 1].find((step) => step === 1 || step * power <= LONGEST_BAR * perPixel);
  const [number, symbol] = unit === "m" && length >= 1000 ? [length / 1000, "km"] : [length, unit];
  const text = `${number.toLocaleString("en", { maximumSignificantDigits: 1 })} ${number === 1 ? symbol.replace(/s$/, "") : symbol}`;
  return perPixel > 0 && perPixel < Infinity ? { text, pixels: length / perPixel } : null;
}

/** The chosen part, or else the whole map, on a canvas of its own whose size does not depend on the window. */
function drawOnPaper(canvas, whole) {
  const box = boxesOf(state.plan)[state.part], view = { width: 720, height: 560 };
  Object.assign(canvas, { width: 2.5 * view.width, height: 2.5 * view.height });
  frame(view, whole, box?.[0] < Infinity ? box : whole, 0.95);
  const context = canvas.getContext("2d"), bar = scaleBar(view);
  context.scale(2.5, 2.5);
  draw(context, view);
  if (!bar) return;
  context.fillStyle = "white";
  context.fillRect(0, view.height - 30, Math.max(bar.pixels, 60) + 16, 30);
  Object.assign(context, { fillStyle: INK, font: "12px system-ui, sans-serif", textAlign: "left" });
  context.fillRect(8, view.height - 9, bar.pixels, 3);
  context.fillText(bar.text, 8, view.height - 19);
}
