// The page's data, and what is shown of it. Users' text only ever goes through textContent and fillText.

const element = (id) => document.getElementById(id);

function added(parent, tag, text = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  return child;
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
const { plans } = data, fixed = new Set(data.fixed);
const units = data.units.form === "grid" ? new Grid(data.units) : new Shapes(data.units, data.names);
[data.fixedPlaces, data.barriers, data.links, data.unlinks, data.groups].forEach(points);
for (const own of plans) [own.borders, own.rootPlaces, own.bridges].forEach(points);

/** The plan, the entry of its `against` whose differences are shown or null, and the chosen part or -1. */
const state = { plan: plans[0], against: null, part: -1 };

function boxesOf(plan) {
  return (plan.boxes ??= units.boxesBy((v) => plan.labels[v], plan.partNames.length));
}

function differs(v) {
  const own = state.plan.labels[v], theirs = plans[state.against.plan].labels[v];
  return own < 0 || theirs < 0 ? own !== theirs : state.against.partners[own] !== theirs;
}

/** Its caption, if it has one, before its own name. */
function titleOf(v, name) {
  return data.captions[v] ? `${data.captions[v]} (${name})` : name;
}

function amountOf({ values }, v) {
  const digits = values[v] >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 };
  return Number.isNaN(values[v]) ? "none" : values[v].toLocaleString("en", values[v] < 1e18 ? digits : { notation: "scientific" });
}

function marksOf(v) {
  return [state.plan.roots.includes(v) && "root", fixed.has(v) && "fixed"].filter(Boolean).join(", ");
}
