"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const { sites, colours } = data;
const byId = (id) => document.getElementById(id);
const SIZE = { width: 560, height: 520 };
const MARGIN = { l: 66, r: 10, t: 28, b: 46, autoexpand: false };
const FIELDS = { map: ["x", "y"], front: ["t", "r"] };
let chosen = 0;

// Plotly reads a few HTML tags in its labels.
const asText = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

function shape(rings, fillcolor, color) {
  return { ...rings, mode: "lines", fill: "toself", fillcolor, line: { color, width: 0.6, simplify: false }, hoverinfo: "skip" };
}

function siteTraces(id) {
  const [across, up] = FIELDS[id];
  const trace = (indices, style) => ({
    x: indices.map((index) => sites[index][across]),
    y: indices.map((index) => sites[index][up]),
    customdata: indices, mode: "markers", hoverinfo: "none", ...style,
  });
  const front = [...Array(data.onFront).keys()];
  const colorscale = colours.RAMP.map((colour, index) => [index / (colours.RAMP.length - 1), colour]);
  const symbol = data.verdicts.map((verdict) => (verdict.allowed ? "diamond" : "x"));
  return [
    trace(front, { marker: { size: 10, color: colours.RAMP[0] }, hoverinfo: "skip" }),
    trace(front, { marker: { size: 8, color: front, colorscale } }),
    trace(data.verdicts.map((verdict) => verdict.index), { marker: { size: 11, color: "#7b2fbe", symbol } }),
    trace(data.offers.map((offer) => offer.index), { marker: { size: 11, color: "white", line: { width: 2.5, color: "black" } } }),
  ];
}

function letters(id) {
  const [across, up] = FIELDS[id];
  return data.offers.map((offer, place) => ({
    x: sites[offer.index][across], y: sites[offer.index][up], text: `<b>${offer.letter}</b>`,
    ax: id === "map" && place % 2 ? -20 : 20, ay: -20, arrowhead: 0, arrowwidth: 1, standoff: 6,
    bgcolor: "white", bordercolor: "black", font: { size: 13 },
  }));
}

function draw(id, background, annotations, equal) {
  const [xaxis, yaxis] = data.axes[id].map((text, axis) => ({
    title: { text, standoff: 6 }, zeroline: false, showgrid: !equal, showline: true, ticks: "outside",
    range: [...data.ranges[id][axis]],
  }));
  const layout = {
    ...SIZE, margin: MARGIN, showlegend: false, dragmode: "pan", hovermode: "closest", hoverdistance: 30,
    xaxis, yaxis: equal ? { ...yaxis, scaleanchor: "x" } : yaxis, annotations: [...annotations, ...letters(id)],
  };
  const config = { scrollZoom: true, displaylogo: false, modeBarButtons: [["pan2d", "zoom2d", "zoomIn2d", "zoomOut2d", "toImage"]] };
  return Plotly.newPlot(id, [...background, ...siteTraces(id)], layout, config).then((plot) => {
    for (const event of ["plotly_hover", "plotly_click"]) plot.on(event, ({ points }) => choose(snapped(id, points[0].customdata)));
    plot.on("plotly_afterplot", () => placeMark(id));
    plot.on("plotly_relayouting", () => (byId(`${id}-mark`).hidden = true));
    plot.parentElement.addEventListener("keydown", (event) => steer(id, event));
  });
}

const view = (id) => [byId(id).layout.xaxis.range, byId(id).layout.yaxis.range];
const show = (id, [x, y]) => Plotly.relayout(id, { "xaxis.range": [...x], "yaxis.range": [...y] });

// A site's place in its picture, as shares of the plotted width and height.
const shares = (id, index) => view(id).map(([low, high], axis) => (sites[index][FIELDS[id][axis]] - low) / (high - low));

// Sites lie closer together than a hand can point, so one with a symbol of its own wins over its neighbours.
function snapped(id, index) {
  const [across, up] = shares(id, index);
  let [best, least] = [index, 0.015];
  for (const special of [...data.offers, ...data.verdicts]) {
    const [x, y] = shares(id, special.index);
    const distance = Math.hypot(x - across, y - up);
    if (distance < least) [best, least] = [special.index, distance];
  }
  return best;
}

// The mark lies over the picture, so moving it redraws nothing.
function placeMark(id) {
  const [across, up] = shares(id, chosen);
  const mark = byId(`${id}-mark`);
  mark.hidden = !(across >= 0 && across <= 1 && up >= 0 && up <= 1);
  mark.style.left = `${MARGIN.l + across * (SIZE.width - MARGIN.l - MARGIN.r)}px`;
  mark.style.top = `${MARGIN.t + (1 - up) * (SIZE.height - MARGIN.t - MARGIN.b)}px`;
}

function choose(index) {
  chosen = index;
  const site = sites[index];
  for (const field of ["title", "where", "position", "transport", "mean", "repulsion", "share", "against"]) {
    byId(field).textContent = site[field];
  }
  byId("affected").replaceChildren();
  for (const town of site.affected) {
    const row = byId("affected").insertRow();
    town.forEach((textContent, column) => Object.assign(row.insertCell(), { textContent, className: column ? "number" : "" }));
  }
  document.querySelector("tr.current")?.classList.remove("current");
  document.querySelector(`tr[data-site="${index}"]`)?.classList.add("current");
  if (index < data.onFront) byId("along").value = index;
  byId("along").setAttribute("aria-valuetext", `${site.where}, ${site.repulsion}`);
  Object.keys(FIELDS).forEach(placeMark);
}

function steer(id, event) {
  const move = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] }[event.key];
  const zoom = { "+": 0.6, "=": 0.6, "-": 1 / 0.6 }[event.key];
  if (event.ctrlKey || event.metaKey || !(move || zoom || event.key === "0")) return;
  event.preventDefault();
  const moved = view(id).map(([low, high], axis) => {
    const middle = (low + high) / 2 + (move?.[axis] ?? 0) * 0.15 * (high - low);
    const half = ((high - low) / 2) * (zoom ?? 1);
    return [middle - half, middle + half];
  });
  show(id, event.key === "0" ? data.ranges[id] : moved);
}

function zoomToSite() {
  for (const [id, fields] of Object.entries(FIELDS)) {
    show(id, view(id).map(([low, high], axis) => [-1, 1].map((side) => sites[chosen][fields[axis]] + (side * (high - low)) / 6)));
  }
}

const land = [
  shape(data.region, colours.LAND, colours.BORDER),
  shape(data.protected, colours.PROTECTED, colours.PROTECTED_EDGE),
  shape(data.discs, colours.CITY, data.crowded ? colours.CITY : colours.CITY_EDGE),
  { ...data.centres, mode: "markers", marker: { size: 2.5, color: colours.CITY_EDGE }, hoverinfo: "skip" },
  shape(data.region, "rgba(0,0,0,0)", colours.BORDER),
  {
    x: data.labels.map((town) => town.x), y: data.labels.map((town) => town.y), text: data.labels.map((town) => asText(town.name)),
    mode: "text", textposition: "bottom center", textfont: { size: 11, color: "#333", shadow: "auto" }, hoverinfo: "skip",
  },
];
Promise.all([draw("map", land, [], true), draw("front", [], [], false)]).then(() => {
  choose((data.offers.find((offer) => offer.reason.includes("knee")) ?? data.offers[0]).index);
  byId("along").addEventListener("input", (event) => choose(Number(event.target.value)));
  byId("closer").addEventListener("click", zoomToSite);
  byId("whole").addEventListener("click", () => Object.keys(FIELDS).forEach((id) => show(id, data.ranges[id])));
  for (const event of ["click", "focusin"]) {
    document.body.addEventListener(event, ({ target }) => {
      const holder = target.closest("[data-site]");
      if (holder) choose(Number(holder.dataset.site));
    });
  }
  document.body.dataset.ready = "true";
});
