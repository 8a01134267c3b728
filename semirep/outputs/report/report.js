"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const { plans, colours } = data;
const byId = (id) => document.getElementById(id);
const SIZE = { width: 560, height: 520 };
const MARGIN = { l: 66, r: 10, t: 28, b: 46, autoexpand: false };
const PICTURES = ["map", "front"];
const pointsOf = (id, index) => (id === "map" ? plans[index].points : [[plans[index].t, plans[index].r]]);
let chosen = 0;

// Plotly reads a few HTML tags in its labels.
const asText = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

function shape(rings, fillcolor, color) {
  return { ...rings, mode: "lines", fill: "toself", fillcolor, line: { color, width: 0.6, simplify: false }, hoverinfo: "skip" };
}

function siteTraces(id) {
  // A plan has a point for each of its sites, and `each` gives them the plan's own value.
  const each = (indices, valueOf) => indices.flatMap((index, place) => pointsOf(id, index).map((point) => valueOf(point, index, place)));
  const trace = (indices, marker, hoverinfo = "none") => ({
    x: each(indices, ([x]) => x), y: each(indices, ([, y]) => y), customdata: each(indices, (_, index) => index),
    mode: "markers", hoverinfo, marker,
  });
  const front = [...Array(data.onFront).keys()];
  const useful = front.filter((index) => !plans[index].spare);
  const proposed = data.verdicts.map((verdict) => verdict.index);
  const colorscale = colours.RAMP.map((colour, index) => [index / (colours.RAMP.length - 1), colour]);
  const symbol = each(proposed, (_, index, place) => (data.verdicts[place].allowed ? "diamond" : "x"));
  const crowded = id === "map" && data.several;
  const size = crowded ? 4.5 : 8;
  const existing = id === "map" ? data.existing.points : data.today === null ? [] : [[data.today, 0]];
  return [
    trace(front.filter((index) => plans[index].spare), { size: size - 1, color: colours.SPARE }),
    trace(useful, { size: size * 1.25, color: colours.RAMP[0] }, "skip"),
    trace(useful, { size, color: each(useful, (_, index, place) => place), colorscale }),
    {
      x: existing.map(([x]) => x), y: existing.map(([, y]) => y), hoverinfo: "skip",
      text: id === "map" ? data.existing.names.map((name) => asText(name.slice(0, 30))) : ["today"],
      mode: existing.length > 20 ? "markers" : "markers+text", textposition: "top center", textfont: { weight: 700, shadow: "auto" },
      marker: { size: 10, symbol: "square", color: colours.EXISTING },
    },
    ...(id === "map" ? data.knees : []).map(({ label, points }, place) => ({
      x: points.map(([x]) => x), y: points.map(([, y]) => y), text: points.map(() => label), hoverinfo: "skip",
      mode: points.length > 3 ? "markers" : "markers+text", textposition: ["bottom right", "bottom left", "middle right"][place % 3],
      textfont: { color: colours.MOVED, weight: 700, shadow: "auto" },
      marker: { size: 9, symbol: "diamond", color: colours.MOVED, line: { width: 1, color: "white" } },
    })),
    trace(proposed, { size: 11, color: "#7b2fbe", symbol }),
    trace(crowded ? [] : data.offers.map((offer) => offer.index), { size: 11, color: "white", line: { width: 2.5, color: "black" } }),
  ].filter((found) => found.x.length);
}

function letters(id) {
  if (id === "map" && data.several) return [];
  return data.offers.map((offer, place) => {
    const [[x, y]] = pointsOf(id, offer.index);
    return {
      x, y, text: `<b>${offer.letter}</b>`, ax: id === "map" && place % 2 ? -20 : 20, ay: -20,
      arrowhead: 0, arrowwidth: 1, standoff: 6, bgcolor: "white", bordercolor: "black", font: { size: 13 },
    };
  });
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
    plot.on("plotly_relayouting", () => plot.parentElement.querySelectorAll(".mark, canvas").forEach((each) => (each.hidden = true)));
    plot.parentElement.addEventListener("keydown", (event) => steer(id, event));
  });
}

const view = (id) => [byId(id).layout.xaxis.range, byId(id).layout.yaxis.range];
const show = (id, [x, y]) => Plotly.relayout(id, { "xaxis.range": [...x], "yaxis.range": [...y] });

// A point's place in its picture, as shares of the plotted width and height; and in pixels.
const shares = (id, point) => view(id).map(([low, high], axis) => (point[axis] - low) / (high - low));
const PLOTTED = { width: SIZE.width - MARGIN.l - MARGIN.r, height: SIZE.height - MARGIN.t - MARGIN.b };
const pixels = ([across, up]) => [MARGIN.l + across * PLOTTED.width, MARGIN.t + (1 - up) * PLOTTED.height];

// Sites lie closer together than a hand can point, so one with a symbol of its own wins over its neighbours.
function snapped(id, index) {
  if (plans[index].points.length > 1 && id === "map") return index;
  const [across, up] = shares(id, pointsOf(id, index)[0]);
  let [best, least] = [index, 0.015];
  for (const special of [...data.offers, ...data.verdicts]) {
    const [x, y] = shares(id, pointsOf(id, special.index)[0]);
    const distance = Math.hypot(x - across, y - up);
    if (distance < least) [best, least] = [special.index, distance];
  }
  return best;
}

// The mark and the chosen plan lie over the picture, so moving them redraws nothing.
function placeMark(id) {
  const points = pointsOf(id, chosen);
  const place = shares(id, points[0]);
  const mark = byId(`${id}-mark`);
  mark.hidden = points.length > 1 || !place.every((share) => share >= 0 && share <= 1);
  [mark.style.left, mark.style.top] = pixels(place).map((length) => `${length}px`);
  if (id === "map") drawPlan();
}

function drawPlan() {
  const { points, servedBy = [] } = plans[chosen];
  const pen = Object.assign(byId("plan"), { width: 2 * SIZE.width, height: 2 * SIZE.height, hidden: false }).getContext("2d");
  const at = (point) => pixels(shares("map", point));
  const facilities = [...points, ...data.existing.points].map(at);
  pen.scale(2, 2);
  pen.rect(MARGIN.l, MARGIN.t, PLOTTED.width, PLOTTED.height);
  pen.clip();
  Object.assign(pen, { globalAlpha: 0.5, lineWidth: servedBy.length > 300 ? 0.4 : 0.8 });
  servedBy.forEach((facility, town) => {
    if (facility < 0) return;
    pen.strokeStyle = facility < points.length ? colours.PLAN : colours.EXISTING;
    pen.beginPath();
    pen.moveTo(...at(data.spokes[town]));
    pen.lineTo(...facilities[facility]);
    pen.stroke();
  });
  if (points.length === 1) return;
  Object.assign(pen, { globalAlpha: 1, font: "bold 11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  facilities.slice(0, points.length).forEach(([x, y], place) => {
    pen.fillStyle = colours.PLAN;
    pen.beginPath();
    pen.arc(x, y, 9, 0, 2 * Math.PI);
    pen.fill();
    pen.fillStyle = "white";
    pen.fillText(place + 1, x, y + 1);
  });
}

function fillTable(body, rows, isNumber) {
  body.replaceChildren();
  for (const cells of rows) {
    const row = body.insertRow();
    cells.forEach((textContent, column) => Object.assign(row.insertCell(), { textContent, className: isNumber(column) ? "number" : "" }));
  }
}

function choose(index) {
  chosen = index;
  const plan = plans[index];
  for (const field of ["title", "where", "position", "transport", "parts", "mean", "repulsion", "share", "saving", "against"]) {
    byId(field).textContent = plan[field];
  }
  Object.assign(byId("link"), { href: plan.links[0] ?? "", hidden: plan.links.length !== 1 });
  fillTable(byId("affected"), plan.affected, (column) => column > 0);
  if (plan.facilities) fillTable(byId("facilities"), plan.facilities, (column) => column >= 2 && column <= 4);
  document.querySelector("tr.current")?.classList.remove("current");
  document.querySelector(`tr[data-site="${index}"]`)?.classList.add("current");
  if (index < data.onFront) byId("along").value = index;
  byId("along").setAttribute("aria-valuetext", `${plan.where}, ${plan.repulsion}`);
  PICTURES.forEach(placeMark);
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
  for (const id of PICTURES) {
    show(id, view(id).map(([low, high], axis) => {
      const along = pointsOf(id, chosen).map((point) => point[axis]);
      const margin = (high - low) / (along.length > 1 ? 20 : 6);
      return [Math.min(...along) - margin, Math.max(...along) + margin];
    }));
  }
}

const land = [
  shape(data.region, colours.LAND, colours.BORDER),
  shape(data.protected, colours.PROTECTED, colours.PROTECTED_EDGE),
  shape(data.discs, colours.CITY, data.crowded ? colours.CITY : colours.CITY_EDGE),
  { ...data.roads, mode: "lines", line: { color: colours.ROAD, width: 0.7 }, hoverinfo: "skip" },
  { ...data.centres, mode: "markers", marker: { size: 2.5, color: colours.CITY_EDGE }, hoverinfo: "skip" },
  shape(data.region, "rgba(0,0,0,0)", colours.BORDER),
  {
    x: data.labels.map((town) => town.x), y: data.labels.map((town) => town.y), text: data.labels.map((town) => asText(town.name)),
    mode: "text", textposition: "bottom center", textfont: { size: 11, color: "#333", shadow: "auto" }, hoverinfo: "skip",
  },
];
Promise.all([draw("map", land, [], true), draw("front", [], [], false)]).then(() => {
  choose((data.offers.find((offer) => offer.isKnee) ?? { index: 0 }).index);
  byId("along").addEventListener("input", (event) => choose(Number(event.target.value)));
  byId("closer").addEventListener("click", zoomToSite);
  byId("whole").addEventListener("click", () => PICTURES.forEach((id) => show(id, data.ranges[id])));
  for (const event of ["click", "focusin"]) {
    document.body.addEventListener(event, ({ target }) => {
      const holder = target.closest("[data-site]");
      if (holder) choose(Number(holder.dataset.site));
    });
  }
  document.body.dataset.ready = "true";
});
