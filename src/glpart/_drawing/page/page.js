// The controls. What they choose is kept in the address, so that a link leads to the same plan and part.

// More plans than this are chosen from a list, and not by buttons.
const MOST_BUTTONS = 6;
let partRows = [];

function describe(unit, x, y) {
  const tip = element("tip"), marks = element("marks"), { view } = map;
  tip.hidden = marks.hidden = !unit;
  if (!unit) return;
  const { plan, against } = state, partIn = (own) => own.partNames[own.labels[unit.v]] ?? "none";
  const others = plans.length <= MOST_BUTTONS ? plans.filter((own) => own !== plan) : against ? [plans[against.plan]] : [];
  const lines = [titleOf(unit.v, unit.name), `part: ${partIn(plan)}`, ...others.map((own) => `${own.name}: ${partIn(own)}`)];
  lines.push(...data.weights.map((own) => `${own.heading}: ${amountOf(own, unit.v)}`), marksOf(unit.v));
  tip.replaceChildren();
  for (const line of lines.filter(Boolean)) added(tip, "div", line);
  tip.style.left = `${Math.max(0, x + 16 + tip.offsetWidth > view.width ? x - 12 - tip.offsetWidth : x + 16)}px`;
  tip.style.top = `${Math.min(y + 16, view.height - tip.offsetHeight)}px`;
  Object.assign(marks, { width: map.canvas.width, height: map.canvas.height });
  const context = map.cleared(marks);
  unit.trace(context, view);
  for (const [strokeStyle, lineWidth] of [["white", 4.5], ["black", 2]]) Object.assign(context, { strokeStyle, lineWidth }).stroke();
}

function goTo(unit) {
  map.show(unit.box, 0.15);
  describe(unit, map.view.width / 2, map.view.height / 2);
}

/** The address's ending for the state. */
function address() {
  const { plan, against, part } = state, named = new URLSearchParams();
  if (plans.length > 1) named.set("plan", plan.name);
  if (against) named.set("against", plans[against.plan].name);
  if (part >= 0) named.set("part", plan.partNames[part]);
  return `#${named}`;
}

function change(changes, goThere = false) {
  const isOther = changes.plan && (changes.plan !== state.plan || !partRows.length);
  partRows[state.part]?.classList.remove("chosen");
  Object.assign(state, changes);
  if (isOther) partRows = fillParts((part) => change({ part: part === state.part ? -1 : part }, true));
  partRows[state.part]?.classList.add("chosen");
  fillSheet(LISTED, goTo);
  fillKey();
  fillControls();
  element("link").href = address();
  if (address() !== (location.hash || "#")) history.replaceState(null, "", address());
  if ("part" in changes && state.part >= 0) element("sheet").scrollIntoView({ block: "nearest" });
  const box = boxesOf(state.plan)[state.part];
  if (goThere && box?.[0] < Infinity) map.show(box, 0.85);
  else map.redraw();
}

/** The chosen part becomes its match, and the differences stay on. */
function switchTo(plan) {
  const from = plans.indexOf(state.plan), to = plans.indexOf(plan), other = state.against?.plan;
  const part = state.plan.against.find((own) => own.plan === to)?.partners[state.part] ?? -1;
  change({ plan, part, against: plan.against.find((own) => own.plan === (other === to ? from : other)) ?? null });
}

function follow() {
  const named = new URLSearchParams(location.hash.slice(1));
  const plan = plans.find((own) => own.name === named.get("plan")) ?? plans[0];
  const against = plan.against.find((own) => plans[own.plan].name === named.get("against")) ?? null;
  change({ plan, against, part: plan.partNames.indexOf(named.get("part")) }, true);
}

function fillControls() {
  const { plan, against } = state, choice = element("against");
  for (const own of element("plans").querySelectorAll("input")) own.checked = plans[own.value] === plan;
  element("plan-list").selectedIndex = plans.indexOf(plan);
  choice.parentNode.hidden = !plan.against.length;
  choice.replaceChildren(new Option("none"), ...plan.against.map((own) => new Option(plans[own.plan].name)));
  choice.selectedIndex = plan.against.indexOf(against) + 1;
}

/** By a unit's name, a part's, or a caption or a piece of one. Asking again goes on to the next. */
let found = { text: "", turn: 0 };
function find(event) {
  event.preventDefault();
  const [field] = event.target.elements, text = field.value.trim().toLowerCase();
  const unit = units.named(text), part = state.plan.partNames.findIndex((own) => own.toLowerCase() === text);
  const captioned = [...(data.label ? units.within((v) => data.captions[v].toLowerCase().includes(text)) : [])];
  const steps = [
    ...(unit ? [() => goTo(unit)] : []),
    ...(part >= 0 ? [() => change({ part }, true)] : []),
    ...captioned.map((own) => () => goTo(own)),
  ];
  found = { text, turn: found.text === text ? found.turn + 1 : 0 };
  if (steps.length) steps[found.turn % steps.length]();
  else field.setCustomValidity("Nothing on the map has this name.");
  field.reportValidity();
}

function showScale(view) {
  const bar = scaleBar(view), scale = element("scale");
  scale.hidden = !bar;
  if (bar) [scale.textContent, scale.style.width] = [bar.text, `${bar.pixels}px`];
}

element("notice").remove();
element("plans").hidden = plans.length < 2 || plans.length > MOST_BUTTONS;
element("plan-list").hidden = plans.length <= MOST_BUTTONS;
plans.forEach((plan, at) => {
  const input = Object.assign(document.createElement("input"), { type: "radio", name: "plan", value: at });
  added(element("plans"), "label", plan.name).prepend(input);
  element("plan-list").add(new Option(plan.name, at));
});
fillScores();
const map = new MovingMap(element("map"), units.boxesBy(() => 0, 1)[0], {
  draw,
  moved: showScale,
  point(x, y) {
    if (x === undefined) element("tip").hidden = element("marks").hidden = true;
    else describe(units.at(map.view, x, y), x, y);
  },
  choose(x, y) {
    const part = state.plan.labels[units.at(map.view, x, y)?.v] ?? -1;
    change({ part: part === state.part ? -1 : part });
  },
});
element("plans").onchange = element("plan-list").onchange = ({ target }) => switchTo(plans[target.value]);
element("against").onchange = ({ target }) => change({ against: state.plan.against[target.selectedIndex - 1] ?? null });
element("search").onsubmit = find;
element("search").oninput = ({ target }) => target.setCustomValidity("");
element("zoom-in").onclick = () => map.zoom(2);
element("zoom-out").onclick = () => map.zoom(0.5);
element("whole").onclick = () => map.show(map.whole);
element("widen").onclick = ({ target }) => (target.ariaPressed = document.body.classList.toggle("wide"));
element("close").onclick = () => change({ part: -1 });
element("print").onclick = () => print();
addEventListener("hashchange", follow);
addEventListener("beforeprint", () => {
  drawOnPaper(element("paper"), map.whole);
  fillSheet(PRINTED, goTo);
});
addEventListener("afterprint", () => fillSheet(LISTED, goTo));
follow();
document.body.dataset.ready = "true";
