// The lot's figures: a histogram of each, and one against another. Colour shows how a value stands
// against that figure's own limits, whatever else its lane fails.
const BINS = 20;
const STANDINGS = {
  within: { name: "within its limit", colour: data.colours[0] },
  outside: { name: "outside its limit", colour: RED },
  advice: { name: "outside an advisory limit", colour: "#e69f00" },
  unlimited: { name: "no limit", colour: "#9aa7b4" },
};
const BASELINE = { name: "baseline", colour: "#1c1c1c" };

const isGiven = (value) => value !== null;
const limitsOf = (figure) => [figure?.low ?? null, figure?.high ?? null].filter(isGiven);

// The lanes that have a value of this figure, for each standing that any has.
function byStanding(figure) {
  return Object.entries(STANDINGS)
    .map(([key, look]) => ({ ...look, lanes: [...data.lanes.keys()].filter((lane) => figure.standings[lane] === key) }))
    .filter(({ lanes }) => lanes.length);
}

// Bins of one width, with an edge on each limit. A value on a limit passes, so it is binned inside.
function binning({ low, high }, values) {
  const all = [...values, low, high].filter(isGiven);
  const [least, most] = [all.reduce((a, b) => Math.min(a, b)), all.reduce((a, b) => Math.max(a, b))];
  let size = (most - least) / BINS || Math.abs(most) / BINS || 1;
  const between = isGiven(low) && isGiven(high) && high > low ? Math.ceil((high - low) / size) : 0;
  if (between) size = (high - low) / between;
  const origin = low ?? high ?? least;
  function binOf(value) {
    let bin = Math.floor((value - origin) / size);
    if (isGiven(low)) bin = value < low ? Math.min(bin, -1) : Math.max(bin, 0);
    if (isGiven(high)) bin = value > high ? Math.max(bin, between) : Math.min(bin, between - 1);
    return bin;
  }
  const spare = Math.max(1.5 * size, (most - least) / BINS);
  return { size, binOf, edge: (bin) => origin + bin * size, range: [least - spare, most + spare] };
}

// The bars of these values. With a `whole`, their heights are percentages of it.
function bars(values, { size, binOf, edge }, { name, unit, whole }) {
  const counts = new Map();
  values.map(binOf).forEach((bin) => counts.set(bin, (counts.get(bin) ?? 0) + 1));
  const short = (value) => Number(value.toPrecision(4));
  return {
    type: "bar", name, width: size, hovertemplate: "%{hovertext}<extra></extra>",
    x: [...counts.keys()].map((bin) => edge(bin + 0.5)),
    y: [...counts.values()].map((count) => (whole ? (100 * count) / whole : count)),
    hovertext: [...counts].map(([bin, count]) => `${count} ${count > 1 ? "lanes" : "lane"}<br>${short(edge(bin))} to<br>${short(edge(bin + 1))} ${literal(unit)}`),
  };
}

function drawHistogram(figure) {
  const [values, before] = [figure.values.filter(isGiven), figure.baseline];
  const bins = binning(figure, [...values, ...before]);
  const { unit } = figure;
  const traces = byStanding(figure).map(({ name, colour, lanes }) => ({
    ...bars(lanes.map((lane) => figure.values[lane]), bins, { name, unit, whole: before.length && values.length }),
    marker: { color: colour },
  }));
  if (before.length) {  // a bar with a base of its own is not stacked on the others
    const outline = { color: "rgba(0,0,0,0)", line: { color: BASELINE.colour, width: 1.2 } };
    traces.push({ ...bars(before, bins, { name: BASELINE.name, unit, whole: before.length }), base: 0, marker: outline });
  }
  const counted = { title: { text: "Lanes" }, tickformat: "d", ...(values.length < 10 && { dtick: 1 }) };
  draw(byId("distributions"), traces, {
    barmode: "stack", showlegend: false, margin: { t: 40, r: 22, b: 42, l: 46 },
    xaxis: { title: { text: literal(unit ? `${figure.title} (${unit})` : figure.title) }, range: bins.range, zeroline: false },
    yaxis: before.length ? { title: { text: "% of lanes" } } : counted,
    shapes: limitsOf(figure).map((x) => rule({ label: "", x, limit: true })),
    // A line's own label would be cut at the plot's edge.
    annotations: limitsOf(figure).map((x) => ({ x, text: `${x}`, yref: "paper", y: 1, yanchor: "bottom", showarrow: false })),
  });
}

function drawScatter({ title, x, y }) {
  const figure = data.figures.find(({ key }) => key === y.key);
  const traces = (figure ? byStanding(figure) : []).map(({ name, colour, lanes }) => {
    const placed = lanes.filter((lane) => isGiven(x.values[lane]));
    return {
      name, mode: "markers", marker: { color: colour, size: 8, opacity: 0.85 }, customdata: placed,
      x: placed.map((lane) => x.values[lane]), y: placed.map((lane) => y.values[lane]),
      hovertext: placed.map((lane) => folded(labelOf(data.lanes[lane]), NAME_WIDTH)), hovertemplate: readout(y.unit, x.unit, "%{hovertext}"),
    };
  }).filter((one) => one.x.length);
  if (!traces.length) return;
  const rules = limitsOf(figure).map((limit) => ({ label: `limit, ${limit} ${y.unit}`, y: limit, limit: true }));
  const layout = axes({ title, x_label: x.label, unit: y.label, rules, spans: [] });
  draw(byId("scatters"), traces, layout).on("plotly_click", ({ points }) => openLane(points[0].customdata));
}

const measured = data.figures.filter((figure) => figure.values.some(isGiven));
byId("distributions").classList.toggle("many", measured.length > 3);
measured.forEach(drawHistogram);
data.scatters.forEach(drawScatter);
for (const [key, { name, colour }] of Object.entries(STANDINGS)) {
  if (measured.some((figure) => figure.standings.includes(key))) byId("key").append(swatch(name, colour));
}
if (measured.some((figure) => figure.baseline.length)) byId("key").appendChild(swatch(BASELINE.name, BASELINE.colour)).className = "outline";
if (measured.some((figure) => limitsOf(figure).length)) byId("key").append("A dotted line is a limit.");
byId("key").parentElement.hidden = !measured.length;
