// The panel beside the map: the scores, the table of parts, and the sheet of one part.

// The units of a part that are listed on the screen, and on paper.
const LISTED = 300, PRINTED = 20000;
const order = new Intl.Collator("en", { numeric: true });

function fillList(list, lines) {
  list.replaceChildren();
  for (const line of lines) added(list, "li", line);
}

/** The first row is the head. Returns the others. */
function fillTable(table, [headings, ...rows]) {
  table.replaceChildren();
  const head = table.createTHead().insertRow(), body = table.createTBody();
  for (const heading of headings) added(head, "th", heading);
  return rows.map((texts) => {
    const row = added(body, "tr");
    for (const text of texts) added(row, "td", text);
    return row;
  });
}

const asRows = (columns) => [columns.map((own) => own.heading), ...columns[0].texts.map((_, at) => columns.map((own) => own.texts[at]))];

function swatch(parent, colour) {
  parent.prepend(document.createElement("i"));
  parent.firstChild.style.background = css(colour);
}

function fillScores() {
  element("comparison").hidden = !data.scores.length;
  element("differing").hidden = !data.differences.length;
  element("differing").firstElementChild.textContent = data.differenceTitle;
  if (data.scores.length) fillTable(element("scores"), data.scores.map((own) => [own.heading, ...own.texts]));
  if (data.differences.length) fillTable(element("differences"), asRows(data.differences));
}

/** Returns the parts' rows. `choose` gets the part whose row is clicked. */
function fillParts(choose) {
  const { plan } = state, table = element("parts"), rows = fillTable(table, asRows(plan.columns));
  element("headline").textContent = plans.length > 1 ? `${plan.name}: ${plan.headline}` : plan.headline;
  fillList(element("faults"), plan.faults);
  fillList(element("verdicts"), [...plan.notes, ...data.notes]);
  rows.forEach((row, part) => {
    swatch(row.cells[0], plan.colours[part]);
    row.tabIndex = 0;
    row.onclick = () => choose(part);
    row.onkeydown = ({ key }) => key === "Enter" && choose(part);
  });
  const headings = [...table.tHead.rows[0].cells];
  plan.columns.forEach(({ texts, values }, at) => {
    headings[at].onclick = () => {
      const sign = headings[at].ariaSort === "ascending" ? -1 : 1;
      const compare = values.length ? (a, b) => values[a] - values[b] : (a, b) => order.compare(texts[a], texts[b]);
      for (const own of headings) own.ariaSort = own !== headings[at] ? null : sign > 0 ? "ascending" : "descending";
      for (const part of [...texts.keys()].sort((a, b) => sign * compare(a, b))) table.tBodies[0].append(rows[part]);
    };
  });
  return rows;
}

/** The chosen part's figures, and the `most` of its units. `find` gets the one whose row is clicked. */
function fillSheet(most, find) {
  const { plan, part } = state;
  document.body.classList.toggle("has-part", part >= 0);
  element("sheet").hidden = part < 0;
  if (part < 0) return;
  element("part-name").textContent = `Part ${plan.partNames[part]}${plans.length > 1 ? ` of ${plan.name}` : ""}`;
  swatch(element("part-name"), plan.colours[part]);
  element("figures").replaceChildren();
  for (const { heading, texts } of plan.columns.slice(1)) {
    const pair = added(element("figures"), "div");
    added(pair, "dt", heading);
    added(pair, "dd", texts[part]);
  }
  const members = [], seen = new Set(), count = plan.labels.reduce((sum, own) => sum + (own === part), 0);
  for (const unit of units.within((v) => plan.labels[v] === part)) {
    if (seen.size >= PRINTED) break;
    if (!seen.has(unit.v)) members.push(unit);
    seen.add(unit.v);
  }
  if (data.label) members.sort((a, b) => order.compare(data.captions[a.v], data.captions[b.v]));
  const shown = members.slice(0, most), hasMarks = shown.some(({ v }) => marksOf(v));
  const cells = (caption, name, amounts, marks) => [...(data.label ? [caption] : []), name, ...amounts, ...(hasMarks ? [marks] : [])];
  const rows = fillTable(element("members"), [
    cells(data.label, data.noun, data.weights.map((own) => own.heading), ""),
    ...shown.map(({ v, name }) => cells(data.captions[v], name, data.weights.map((own) => amountOf(own, v)), marksOf(v))),
  ]);
  rows.forEach((row, at) => (row.onclick = () => find(shown[at])));
  const rest = shown.length < count ? `, of which ${shown.length.toLocaleString("en")} are listed here` : "";
  element("member-count").textContent = `${count.toLocaleString("en")} ${count === 1 ? data.noun : data.nouns}${rest}`;
}

function fillKey() {
  const { plan, against } = state, key = element("key");
  const marks = [
    [plan.roots.length, "\u2606 root"],
    [data.fixed.length, "\u25C7 fixed"],
    [data.groups.length, `thick white lines: borders of ${data.groupTitle}`],
    [plan.bridges.length, "short dashes: bridge to an island"],
    [data.links.length, "long dashes: link"],
    [data.barriers.length, "blue lines: barrier"],
    [data.unlinks.length, "red cross: not neighbours"],
    [plan.labels.includes(-1), "grey: in no part"],
    [against, against && `strong colours: in another part than in ${plans[against.plan].name} (${(100 * against.share).toFixed(1)}%)`],
  ];
  fillList(key, marks.filter(([isShown]) => isShown).map(([, text]) => text));
}
