"use strict";
// Draws one plot. The scripts that follow choose what is drawn, and where.
const data = JSON.parse(byId("data").textContent);
const RED = "#d62728";
const NAME_WIDTH = 22;  // characters in a line of a readout, which must fit in half a plot

// Plotly reads tags and %{fields} in labels, and a name must stay text.
const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("%", "&#37;");

const folded = (text, width) => (text.match(new RegExp(`.{1,${width}}`, "gu")) ?? []).map(literal).join("<br>");

const labelOf = (lane) => lane.name + ({ fail: " (fails)", inconclusive: " (inconclusive)" }[lane.verdict] ?? "");

// What the pointer shows: the value and its place, each with its unit, and below them the name.
const readout = (unit, xUnit, name) => `<b>%{y:.5~g} ${literal(unit)}</b><br>at %{x:.5~g} ${literal(xUnit)}<br>${name}<extra></extra>`;

function array(index) {
  const bytes = Uint8Array.from(atob(data.arrays[index]), (c) => c.charCodeAt(0));
  return new Float32Array(bytes.buffer);
}

// A trace with no points, which puts an entry into a plot's key.
const keyEntry = (name, look) => ({ x: [null], y: [null], mode: "lines", name, showlegend: true, ...look });

// An entry of a key that stands above several plots.
function swatch(text, colour) {
  const entry = document.createElement("span");
  entry.style.borderColor = colour;
  entry.textContent = text;
  return entry;
}

// A saved picture leaves the page's keys behind, so it gets a whole one, with `entries` added.
function savePicture(plot, entries) {
  const { title, xaxis } = plot.layout;
  const layout = { ...structuredClone(plot.layout), showlegend: true, legend: {}, font: { size: 13 }, margin: { t: 60 } };
  const filename = (title?.text ?? xaxis.title.text).replace(/\W+/g, "_");
  const lines = entries.reduce((sum, entry) => sum + entry.name.split("<br>").length, 0);
  const height = Math.max(600, 300 + 22 * lines);
  return Plotly.downloadImage({ data: [...entries, ...plot.data], layout }, { format: "png", width: 1200, height, filename });
}

function draw(box, traces, layout, pictureKey = []) {
  const plot = box.appendChild(document.createElement("div"));
  const save = { name: "save", title: "Save as PNG", icon: Plotly.Icons.camera, click: () => savePicture(plot, pictureKey) };
  const config = {
    displaylogo: false, responsive: true,
    modeBarButtons: [[save], ["zoom2d", "pan2d", "resetScale2d"]],
    showSendToCloud: false,  // its button would upload a supplier's data
  };
  Plotly.newPlot(plot, traces, { font: { size: 11 }, hovermode: "closest", hoverlabel: { align: "left" }, ...layout }, config);
  return plot;
}

// The grid for a group of plots, under its heading.
function section(box, group) {
  const found = [...box.querySelectorAll(".plots")].find((grid) => grid.dataset.group === group);
  if (found) return found;
  if (group) box.appendChild(document.createElement("h3")).textContent = group;
  const grid = box.appendChild(document.createElement("div"));
  grid.className = "plots";
  grid.dataset.group = group;
  return grid;
}

function empty(box) {
  box.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.purge(plot));
  box.replaceChildren();
}

function rule({ label, x = null, y = null, limit }) {
  const place = x === null
    ? { xref: "paper", x0: 0, x1: 1, y0: y, y1: y }
    : { yref: "paper", y0: 0, y1: 1, x0: x, x1: x };
  const line = limit ? { color: "black", dash: "dot", width: 1.5 } : { color: "grey", width: 1 };
  const where = x === null ? { textposition: "end", xanchor: "right" } : limit ? { textposition: "end", xanchor: "center" } : { textposition: "start", xanchor: "left" };
  return { type: "line", ...place, line, label: { text: literal(label), ...where, textangle: 0, yanchor: "bottom", font: { size: 10 } } };
}

function shade({ label, start, end }) {
  const look = { fillcolor: "rgba(154,167,180,0.2)", line: { width: 0 }, layer: "below" };
  return { type: "rect", yref: "paper", y0: 0, y1: 1, x0: start, x1: end, ...look, name: literal(label), showlegend: true };
}

// One curve of a panel. `owner` is the name of its lane, where a plot has several.
function trace(panel, [x, y, label, style, note], { colour, dash = "solid", owner = "" } = {}) {
  const name = [label, note, owner].filter(Boolean).map((text) => folded(text, NAME_WIDTH)).join("<br>");
  const values = {
    x: array(x), y: array(y), name: literal(label), showlegend: Boolean(label),
    hovertemplate: readout(panel.unit, panel.x_unit, name),
  };
  const color = { limit: "black", failure: RED }[style] ?? colour;
  if (style === "failure" || style === "marks" || values.x.length === 1) {
    const symbol = { failure: "x", limit: "diamond" }[style] ?? "circle";
    return { ...values, mode: "markers", marker: { color, symbol, size: note ? 9 : 6 } };
  }
  return { ...values, mode: style === "points" ? "lines+markers" : "lines", line: { color, width: 1.3, dash: style === "dashed" ? "dash" : dash } };
}

// The notes that a panel's points have, each written beside its point.
function notes(panel) {
  return panel.traces.filter((one) => one[4]).map(([x, y, , , note]) => (
    { x: array(x)[0], y: array(y)[0], text: literal(note), xanchor: "right", ax: -8, ay: -28, arrowwidth: 1, standoff: 5 }
  ));
}

function axes(panel, caption = "") {
  const scale = panel.logarithmic ? { type: "log", exponentformat: "power" } : {};
  return {
    title: { text: literal(caption ? `${panel.title}: ${caption}` : panel.title), x: 0.02, font: { size: 13 } },
    margin: { t: 52, r: 14, b: 45, l: 58 },
    showlegend: true,
    legend: { orientation: "h", x: 0, yref: "container", y: 0, yanchor: "bottom", font: { size: 10 } },
    xaxis: { title: { text: literal(panel.x_label), standoff: 6 }, automargin: true },
    yaxis: { title: { text: literal(panel.unit) }, autorange: panel.downward ? "reversed" : true, ...scale },
    shapes: [...panel.rules.map(rule), ...panel.spans.map(shade)],
  };
}

// One lane's plot, with a colour for each curve. A saved picture is headed with `owner`.
function drawPanel(outer, panel, owner = "") {
  const box = section(outer, panel.group);
  const pictureKey = owner ? [keyEntry(folded(owner, 50), { line: { color: "transparent" } })] : [];
  if (panel.bars.length) {
    const places = panel.bars.map((_, i) => i);
    const names = { tickvals: places, ticktext: panel.bars.map(([name]) => literal(name)) };
    const hovertemplate = `%{x:.3~g} ${literal(panel.x_unit)}<extra></extra>`;
    const bars = { type: "bar", orientation: "h", y: places, x: panel.bars.map(([, value]) => value), hovertemplate, showlegend: false };
    draw(box, [bars], { ...axes(panel), yaxis: { ...names, autorange: "reversed", automargin: true } }, pictureKey);
    return;
  }
  let count = -1;
  const traces = panel.traces.map((one) => {
    count += ["line", "marks", "points"].includes(one[3]);
    return trace(panel, one, { colour: data.colours[Math.max(count, 0) % data.colours.length] });
  });
  draw(box, namedOnce(traces), { ...axes(panel, panel.caption), annotations: notes(panel) }, pictureKey);
}

// The traces, with each name in the key only once.
function namedOnce(traces) {
  const named = new Set();
  return traces.map((one) => ({ ...one, showlegend: one.showlegend && !named.has(one.name) && Boolean(named.add(one.name)) }));
}
