// The ticked lanes' curves, drawn over each other.
const FIRST_OVERLAID = 8;
const MOST_NAMED = data.colours.length;
const MOST_NOTES = 2;  // in one plot; more would hide each other
const DASHES = ["solid", "dot", "dashdot", "longdash"];

// The colours of these lanes, by lane. One that is ticked keeps its own; another takes a free one.
function coloured(lanes) {
  const count = data.colours.length;
  const kept = lanes.filter((lane) => view.ticked?.[lane] !== undefined);
  const ticked = Object.fromEntries(kept.map((lane) => [lane, view.ticked[lane]]));
  const free = new Set(data.colours.keys());
  kept.forEach((lane) => free.delete(ticked[lane]));
  for (const lane of lanes) {
    ticked[lane] ??= free.has(lane % count) || !free.size ? lane % count : [...free][0];
    free.delete(ticked[lane]);
  }
  return ticked;
}

function tick(isChosen) {
  change({ ticked: coloured([...rows.keys()].filter((lane) => isChosen(rows[lane]))) });
}

// What all these panels shade: each lane may have a window of its own.
function sharedSpans(panels) {
  return panels[0].spans.map(({ label }, k) => {
    const [starts, ends] = ["start", "end"].map((edge) => panels.map((panel) => panel.spans[k][edge]));
    const differ = new Set(starts).size > 1 || new Set(ends).size > 1;
    return { label: differ ? `${label} of every lane` : label, start: Math.max(...starts), end: Math.min(...ends) };
  }).filter(({ start, end }) => start < end);
}

// One plot of several lanes. Colour tells the lanes apart, and dashes a lane's curves.
function drawTogether(drawn, pictureKey) {
  const first = drawn[0].panel;
  const limits = new Map();
  const dashes = new Map();
  const curves = [];
  const causes = [];
  for (const { panel, name: owner, colour } of drawn) {
    for (const one of panel.traces) {
      const [x, y, label, style, note] = one;
      if (style === "limit" && !limits.has(`${x} ${y}`)) limits.set(`${x} ${y}`, trace(panel, one));
      if (note) causes.push(trace(panel, one, { owner }));
      if (style !== "line") continue;
      if (!dashes.has(label)) dashes.set(label, DASHES[dashes.size % DASHES.length]);
      curves.push({ ...trace(panel, one, { colour, dash: dashes.get(label), owner }), showlegend: false });
    }
  }
  const key = [...dashes].filter(([label]) => label).map(([label, dash]) => keyEntry(literal(label), { line: { color: "grey", dash, width: 1.3 } }));
  const panels = drawn.map(({ panel }) => panel);
  const isShared = (one) => panels.every(({ rules }) => rules.some((other) => other.x === one.x && other.y === one.y));
  const layout = axes({ ...first, rules: first.rules.filter(isShared), spans: sharedSpans(panels) });
  layout.annotations = causes.length <= MOST_NOTES ? panels.flatMap(notes) : [];
  draw(section(byId("overlay"), first.group), namedOnce([...curves, ...limits.values(), ...causes, ...key]), layout, pictureKey);
}

function drawOverlay() {
  rows.forEach((row, lane) => {
    const box = row.querySelector("input");
    box.checked = lane in view.ticked;
    box.style.accentColor = data.colours[view.ticked[lane]] ?? "";
  });
  const chosen = Object.entries(view.ticked).filter(([lane]) => data.lanes[lane]?.panels.length).map(([lane, colour]) => (
    { name: labelOf(data.lanes[lane]), colour: data.colours[colour], panels: data.lanes[lane].panels }
  ));
  const named = chosen.slice(0, MOST_NAMED);
  const pictureKey = named.map(({ name, colour }) => keyEntry(folded(name, 50), { line: { color: colour } }));
  byId("legend").replaceChildren(...named.map(({ name, colour }) => swatch(name, colour)));
  if (chosen.length > MOST_NAMED) {
    const more = `and ${chosen.length - MOST_NAMED} more, in the same colours`;
    byId("legend").append(`${more}; point at a curve for its name`);
    pictureKey.push(keyEntry(more, { line: { color: "transparent" } }));
  }
  const plots = new Map();
  for (const lane of chosen) {
    for (const panel of lane.panels.filter((panel) => !panel.bars.length)) {
      if (!plots.has(panel.key)) plots.set(panel.key, []);
      plots.get(panel.key).push({ ...lane, panel });
    }
  }
  empty(byId("overlay"));
  data.overview.forEach((panel) => drawPanel(byId("overlay"), panel));
  plots.forEach((drawn) => drawTogether(drawn, pictureKey));
}

byId("lot").addEventListener("change", () => tick((row) => row.querySelector("input").checked));
byId("all").addEventListener("click", () => tick((row) => !row.hidden));
byId("none").addEventListener("click", () => tick(() => false));

const drawable = [...data.lanes.keys()].filter((lane) => data.lanes[lane].panels.length);
change({ ticked: view.ticked ?? coloured(drawable.slice(0, FIRST_OVERLAID)) });
follow(["ticked"], drawOverlay);
