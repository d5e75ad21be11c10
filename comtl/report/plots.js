"use strict";
// The distributions, the overlay and the view of one lane. `byId` and `rows` are from table.js.
const data = JSON.parse(byId("data").textContent);
const RED = "#d62728";
const FIRST_OVERLAID = 8;
const MOST_NAMED = data.colours.length;

// Plotly reads tags in labels, and a name must stay text.
const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

const labelOf = (lane) => lane.name + ({ fail: " (fails)", inconclusive: " (inconclusive)" }[lane.verdict] ?? "");

function array(index) {
  const bytes = Uint8Array.from(atob(data.arrays[index]), (c) => c.charCodeAt(0));
  return new Float32Array(bytes.buffer);
}

function draw(box, traces, layout) {
  const plot = box.appendChild(document.createElement("div"));
  const usual = { margin: { t: 28, r: 12, b: 45, l: 62 }, font: { size: 11 }, hovermode: "closest" };
  const config = {
    displaylogo: false, responsive: true, modeBarButtonsToRemove: ["select2d", "lasso2d"],
    showSendToCloud: false,  // its button would upload a supplier's data
  };
  Plotly.newPlot(plot, traces, { ...usual, hoverlabel: { namelength: -1 }, ...layout }, config);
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

function rule({ label, x, y, limit }) {
  const place = x === null
    ? { xref: "paper", x0: 0, x1: 1, y0: y, y1: y }
    : { yref: "paper", y0: 0, y1: 1, x0: x, x1: x };
  const line = limit ? { color: "black", dash: "dot", width: 1.5 } : { color: "grey", width: 1 };
  const xanchor = x !== null && limit ? "center" : "left";
  const text = { text: literal(label), textposition: x === null || limit ? "end" : "start", textangle: 0, xanchor, yanchor: "bottom", font: { size: 10 } };
  return { type: "line", ...place, line, label: text };
}

function trace([x, y, label, style], colour, dash) {
  const values = { x: array(x), y: array(y), name: literal(label), showlegend: Boolean(label) };
  const color = { limit: "black", failure: RED }[style] ?? colour;
  if (style === "failure" || style === "marks" || values.x.length === 1) {
    const symbol = { failure: "x", limit: "diamond" }[style] ?? "circle";
    return { ...values, mode: "markers", marker: { color, symbol, size: 6 } };
  }
  return { ...values, mode: style === "points" ? "lines+markers" : "lines", line: { color, width: 1.3, dash: style === "dashed" ? "dash" : dash } };
}

function axes(panel) {
  const scale = panel.logarithmic ? { type: "log", exponentformat: "power" } : {};
  return {
    title: { text: literal(panel.title), x: 0.02, font: { size: 13 } },
    margin: { t: 56, r: 12, b: 45, l: 62 },
    legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom" },
    xaxis: { title: { text: literal(panel.x_label) }, hoverformat: ".5~g" },
    yaxis: { title: { text: literal(panel.y_label.slice(panel.title.length).replace(/[ ()]/g, "")) }, hoverformat: ".5~g", autorange: panel.downward ? "reversed" : true, ...scale },
    shapes: panel.rules.map(rule),
  };
}

function drawPanel(outer, panel) {
  const box = section(outer, panel.group);
  if (panel.bars.length) {
    const places = panel.bars.map((_, i) => i);
    const names = { tickvals: places, ticktext: panel.bars.map(([name]) => literal(name)) };
    const bars = { type: "bar", orientation: "h", y: places, x: panel.bars.map(([, value]) => value), hoverinfo: "x" };
    draw(box, [bars], { ...axes(panel), yaxis: { ...names, autorange: "reversed", automargin: true } });
    return;
  }
  let colour = -1;
  const traces = panel.traces.map((one) => {
    colour += ["line", "marks", "points"].includes(one[3]);
    return trace(one, data.colours[Math.max(colour, 0) % data.colours.length], "solid");
  });
  draw(box, traces, axes(panel));
}

// One legend serves all the overlay's plots.
function swatch(lane, i) {
  const entry = document.createElement("span");
  entry.style.borderColor = data.colours[i];
  entry.textContent = labelOf(lane);
  return entry;
}

function drawOverlay() {
  empty(byId("overlay"));
  data.overview.forEach((panel) => drawPanel(byId("overlay"), panel));
  const chosen = rows.filter((row) => row.querySelector("input").checked).map((row) => data.lanes[row.dataset.lane]);
  const plots = new Map();
  chosen.forEach((lane, i) => {
    for (const panel of lane.panels.filter((panel) => !panel.bars.length)) {
      if (!plots.has(panel.y_label)) {
        plots.set(panel.y_label, { panel, traces: panel.traces.filter((t) => t[3] === "limit").map((t) => trace(t)) });
      }
      panel.traces.filter((t) => t[3] === "line").forEach((one, k) => {
        const drawn = trace(one, data.colours[i % data.colours.length], ["solid", "dot", "dashdot", "longdash"][k % 4]);
        const name = literal(labelOf(lane));
        plots.get(panel.y_label).traces.push({ ...drawn, name, hovertext: drawn.name });
      });
    }
  });
  plots.forEach(({ panel, traces }) => draw(section(byId("overlay"), panel.group), traces, { ...axes(panel), showlegend: false }));
  byId("legend").replaceChildren(...chosen.slice(0, MOST_NAMED).map(swatch));
  if (chosen.length > MOST_NAMED) byId("legend").append(`and ${chosen.length - MOST_NAMED} more; point at a curve for its name`);
}

function drawDistributions() {
  data.figures.forEach((figure, k) => {
    const values = (lanes) => lanes.map((lane) => lane.figures[k]).filter((value) => value !== null);
    const limits = figure.limits.filter((limit) => limit !== null);
    if (!values(data.lanes).length) return;
    const all = [...values(data.lanes), ...limits];
    const [low, high] = [Math.min(...all), Math.max(...all)];
    const size = (high - low) / 24 || Math.abs(high) / 24 || 1;
    const group = (name, color, failed) => ({
      type: "histogram", name, marker: { color }, xbins: { start: low, end: high + size, size },
      x: values(data.lanes.filter((lane) => (lane.verdict === "fail") === failed)),
    });
    draw(byId("distributions"), [group("others", data.colours[0], false), group("failing lanes", RED, true)], {
      barmode: "stack", showlegend: false, margin: { t: 24, r: 12, b: 42, l: 42 },
      xaxis: { title: { text: `${figure.title} (${figure.unit})` }, range: [low - 2 * size, high + 3 * size] },
      yaxis: { title: { text: "Lanes" }, tickformat: "d", ...(data.lanes.length < 10 && { dtick: 1 }) },
      shapes: limits.map((x) => rule({ label: "limit", x, y: null, limit: true })),
    });
  });
}

function openLane(index) {
  byId("about").replaceChildren(...byId(`lane${index}`).cloneNode(true).children);
  empty(byId("curves"));
  document.querySelector("dialog").showModal();
  data.lanes[index].panels.forEach((panel) => drawPanel(byId("curves"), panel));
}

function tick(chosen) {
  rows.forEach((row, i) => { row.querySelector("input").checked = chosen(row, i); });
  drawOverlay();
}

byId("lot").addEventListener("click", (event) => {
  if (event.target.closest("a")) {
    event.preventDefault();
    openLane(event.target.closest("tr").dataset.lane);
  }
});
byId("lot").addEventListener("change", drawOverlay);
byId("all").addEventListener("click", () => tick((row) => !row.hidden));
byId("none").addEventListener("click", () => tick(() => false));
byId("close").addEventListener("click", () => document.querySelector("dialog").close());

drawDistributions();
const drawable = rows.filter((row) => data.lanes[row.dataset.lane].panels.length).slice(0, FIRST_OVERLAID);
tick((row) => drawable.includes(row));
