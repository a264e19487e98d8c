// The page: its data, the map with its marks, the tip and the table.
// Users' text only ever goes through textContent and fillText.

const HEADINGS = { polsby_popper: "Polsby\u2013Popper" };
const WATER = "rgb(13 51 158)";
const element = (id) => document.getElementById(id);

function added(parent, tag, text) {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  return child;
}

function figure(value) {
  const digits = Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 5 };
  return value.toLocaleString("en", Math.abs(value) < 1e18 ? digits : { notation: "scientific" });
}

/** The data, with a typed array in place of each packed one. */
async function unpacked(value) {
  if (value?.packed !== undefined) {
    const text = atob(value.packed), bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
    return new globalThis[`${value.kind}Array`](await new Response(stream).arrayBuffer());
  }
  for (const key in value) if (typeof value[key] === "object") value[key] = await unpacked(value[key]);
  return value;
}

const data = await unpacked(JSON.parse(element("data").textContent));
const { after, before, partNames } = data, partCount = partNames.length;
const units = data.units.form === "grid" ? new Grid(data.units) : new Shapes(data.units);
const pale = (colour) => colour.map((level) => 255 - (255 - level) * 0.28);
const colours = [...data.colours, ...data.colours.map(pale)];
const state = { view: "after", chosen: -1 };
const plan = () => (state.view === "before" ? before : after);
const hasMoved = (v) => before.labels[v] >= 0 && before.labels[v] !== after.labels[v];
for (const own of before ? [before, after] : [after]) {
  points(own.borders);
  own.boxes = units.boxesBy((v) => own.labels[v], partCount);
}
[data.roots, data.bridges, data.barriers, data.links, data.unlinks, data.groups ?? []].forEach(points);

function draw(context, view) {
  const { labels, borders } = plan(), { chosen } = state, onlyMoved = state.view === "moved";
  const isPale = (v) => (chosen >= 0 && labels[v] !== chosen) || (onlyMoved && !hasMoved(v));
  const paint = (v) => (labels[v] < 0 ? partCount : labels[v]) + (isPale(v) ? partCount + 1 : 0);
  units.draw(context, view, paint, colours, labels);
  if (data.groups) drawSegments(context, view, data.groups, "white", 1.6);
  drawSegments(context, view, borders, INK, 1.1);
  drawSegments(context, view, data.barriers, "white", 5);
  drawSegments(context, view, data.barriers, WATER, 3);
  context.setLineDash([5, 4]);
  drawSegments(context, view, data.bridges, INK, 2);
  context.setLineDash([11, 3]);
  drawSegments(context, view, data.links, INK, 2);
  context.setLineDash([]);
  drawCrosses(context, view);
  drawRoots(context, view);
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

function drawRoots(context, view) {
  const size = data.roots.length > 100 ? 5 : 9;
  Object.assign(context, { fillStyle: "white", strokeStyle: INK, lineWidth: 1 });
  for (let at = 0; at < data.roots.length; at += 2) {
    const x = data.roots[at] * view.scale + view.x, y = data.roots[at + 1] * view.scale + view.y;
    context.beginPath();
    for (let tip = 0; tip <= 10; tip++) {
      const reach = tip % 2 ? 0.42 * size : size;
      context.lineTo(x + reach * Math.sin((tip * Math.PI) / 5), y - reach * Math.cos((tip * Math.PI) / 5));
    }
    context.fill();
    context.stroke();
  }
}

/** A name appears once its part has room for it, and it covers no other. */
function drawNames(context, view) {
  const { middles, boxes } = plan(), taken = [];
  Object.assign(context, { font: "bold 13px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  Object.assign(context, { fillStyle: INK, strokeStyle: "#fffd", lineWidth: 3.5, lineJoin: "round" });
  partNames.forEach((name, part) => {
    const x = middles[2 * part] * view.scale + view.x, box = boxes[part], text = name.slice(0, 24);
    const y = middles[2 * part + 1] * view.scale + view.y - (data.roots.length ? 13 : 0);
    const room = Math.max(box[2] - box[0], box[3] - box[1]) * view.scale || Infinity;
    if (!(x > 0 && y > 0 && x < view.width && y < view.height && room > 22)) return;
    const half = context.measureText(text).width / 2 + 3;
    if (taken.some((own) => Math.abs(own.x - x) < own.half + half && Math.abs(own.y - y) < 16)) return;
    taken.push({ x, y, half });
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  });
}

function describe(unit, x, y) {
  const tip = element("tip"), marks = element("marks"), { view } = map;
  tip.hidden = marks.hidden = !unit;
  if (!unit) return;
  const partOf = ({ labels }) => partNames[labels[unit.v]] ?? "none";
  const lines = [unit.name ?? data.names[unit.v], `part: ${partOf(after)}`];
  if (before) lines.push(`before: ${partOf(before)}`);
  for (const { name, values } of data.weights) {
    if (values && !Number.isNaN(values[unit.v])) lines.push(`${name}: ${values[unit.v].toLocaleString("en", { maximumSignificantDigits: 10 })}`);
  }
  tip.replaceChildren();
  for (const line of lines) added(tip, "div", line);
  tip.style.left = `${Math.max(0, x + 16 + tip.offsetWidth > view.width ? x - 12 - tip.offsetWidth : x + 16)}px`;
  tip.style.top = `${Math.min(y + 16, view.height - tip.offsetHeight)}px`;
  Object.assign(marks, { width: map.canvas.width, height: map.canvas.height });
  const context = map.cleared(marks);
  unit.trace(context, view);
  for (const [strokeStyle, lineWidth] of [["white", 4.5], ["black", 2]]) Object.assign(context, { strokeStyle, lineWidth }).stroke();
}

function choose(part, goThere) {
  rows[state.chosen]?.classList.remove("chosen");
  state.chosen = part;
  rows[part]?.classList.add("chosen");
  rows[part]?.scrollIntoView({ block: "nearest" });
  if (goThere && plan().boxes[part]?.[0] < Infinity) map.show(plan().boxes[part], 0.85);
  else map.redraw();
}

function fillTable() {
  const { tHead, tBodies: [body] } = element("parts"), headings = tHead.insertRow();
  const rows = data.table.part.map((_, part) => {
    const row = added(body, "tr", "");
    row.onclick = () => choose(part === state.chosen ? -1 : part, true);
    return row;
  });
  for (const [key, values] of Object.entries(data.table)) {
    const percent = (value) => `${value > 0 ? "+" : ""}${Number((100 * value).toPrecision(3)).toLocaleString("en", { maximumFractionDigits: 4 })}%`;
    const shown = (value) => (typeof value !== "number" ? value : key === "deviation" ? percent(value) : figure(value));
    const gauge = Object.hasOwn(data.gauges, key) ? data.gauges[key] : undefined;
    values.forEach((value, part) => added(rows[part], "td", gauge?.texts[part] ?? shown(value)));
    const heading = added(headings, "th", HEADINGS[key] ?? gauge?.title ?? key), order = new Intl.Collator("en", { numeric: true });
    heading.onclick = () => {
      const sign = heading.ariaSort === "ascending" ? -1 : 1, compare = typeof values[0] === "string" ? order.compare : (a, b) => a - b;
      for (const own of headings.cells) own.ariaSort = own !== heading ? null : sign > 0 ? "ascending" : "descending";
      for (const part of [...values.keys()].sort((a, b) => sign * compare(values[a], values[b]))) body.append(rows[part]);
    };
  }
  rows.forEach((row, part) => {
    row.cells[0].prepend(document.createElement("i"));
    row.cells[0].firstChild.style.background = css(colours[part]);
  });
  return rows;
}

function find(event) {
  event.preventDefault();
  const [field] = event.target.elements, name = field.value.trim().toLowerCase();
  const unit = units.named(name, data.names), part = partNames.findIndex((own) => own.toLowerCase() === name);
  if (unit) {
    map.show(unit.box, 0.15);
    describe(unit, map.view.width / 2, map.view.height / 2);
  } else if (part >= 0) choose(part, true);
  else field.setCustomValidity("Nothing on the map has this name.");
  field.reportValidity();
}

const rows = fillTable();
for (const verdict of data.verdicts) added(element("verdicts"), "li", verdict);
element("views").hidden = !before;
element("notice").textContent = "The grid is too large for this page to hold each cell's weights.";
element("notice").hidden = data.weights.every(({ values }) => values);
const map = new MovingMap(element("map"), units.boxesBy(() => 0, 1)[0], {
  draw,
  point(x, y) {
    if (x === undefined) element("tip").hidden = element("marks").hidden = true;
    else describe(units.at(map.view, x, y), x, y);
  },
  choose(x, y) {
    const part = plan().labels[units.at(map.view, x, y)?.v] ?? -1;
    choose(part === state.chosen ? -1 : part, false);
  },
});
element("views").onchange = ({ target }) => {
  state.view = target.value;
  map.redraw();
};
element("search").onsubmit = find;
element("search").oninput = ({ target }) => target.setCustomValidity("");
element("zoom-in").onclick = () => map.zoom(2);
element("zoom-out").onclick = () => map.zoom(0.5);
element("whole").onclick = () => map.show(map.whole);
document.body.dataset.ready = "true";
