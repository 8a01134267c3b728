// The page: one plan is chosen at a time, and the map, the chart and the tables all follow it.
const data = JSON.parse(document.getElementById("data").textContent);
const { plans, colours } = data;
const byId = (id) => document.getElementById(id);
const siteMap = new SiteMap(byId("map"), data);
const MARGIN = { l: 62, r: 12, t: 12, b: 46, autoexpand: false };

function frontTraces() {
  const trace = (indices, marker) => ({
    x: indices.map((index) => plans[index].t), y: indices.map((index) => plans[index].r), customdata: indices,
    mode: "markers", hoverinfo: "none", marker,
  });
  const front = [...Array(data.onFront).keys()];
  const useful = front.filter((index) => !plans[index].spare);
  const colorscale = colours.RAMP.map((colour, index) => [index / (colours.RAMP.length - 1), colour]);
  const today = { x: [data.today], y: [0], text: ["today"], mode: "markers+text", textposition: "bottom center", hoverinfo: "skip" };
  return [
    trace(front.filter((index) => plans[index].spare), { size: 6, symbol: "line-ew-open", color: "#777" }),
    trace(useful, { size: 10, color: colours.RAMP[0] }),
    trace(useful, { size: 8, color: useful.map((_, place) => place), colorscale }),
    ...(data.today === null ? [] : [{ ...today, marker: { size: 10, symbol: "square", color: colours.EXISTING } }]),
    trace(data.verdicts.map(({ index }) => index), { size: 11, color: colours.PROPOSED, symbol: data.verdicts.map(({ allowed }) => (allowed ? "diamond" : "x")) }),
    trace(data.offers.map(({ index }) => index), { size: 11, color: "white", line: { width: 2.5, color: "black" } }),
  ].filter(({ x }) => x.length);
}

function drawFront() {
  // Plotly would take tags in the name of a score for markup.
  const [xaxis, yaxis] = data.axes.map((text, axis) => ({
    title: { text: text.replaceAll("&", "&amp;").replaceAll("<", "&lt;"), standoff: 6 }, zeroline: false, showline: true, ticks: "outside", range: [...data.ranges[axis]], fixedrange: true,
  }));
  const annotations = data.offers.map(({ index, letter }, place) => ({
    x: plans[index].t, y: plans[index].r, text: `<b>${letter}</b>`, ax: place && place === data.offers.length - 1 ? 0 : 22, ay: place ? -22 - 22 * (place % 2) : 0,
    arrowhead: 0, arrowwidth: 1, standoff: 6, bgcolor: "white", bordercolor: "black", font: { size: 13 },
  }));
  const size = { width: Math.min(560, document.body.clientWidth - 32), height: 360 };
  const layout = { ...size, margin: MARGIN, showlegend: false, dragmode: false, hovermode: "closest", hoverdistance: 30, xaxis, yaxis, annotations };
  return Plotly.newPlot("front", frontTraces(), layout, { displayModeBar: false }).then((plot) => {
    for (const event of ["plotly_hover", "plotly_click"]) plot.on(event, ({ points }) => choose(snapped(points[0].customdata)));
  });
}

// A plan's place in the chart, in pixels.
function onChart(index) {
  const { width, height } = byId("front").layout;
  const [across, up] = [plans[index].t, plans[index].r].map((value, axis) => (value - data.ranges[axis][0]) / (data.ranges[axis][1] - data.ranges[axis][0]));
  return [MARGIN.l + across * (width - MARGIN.l - MARGIN.r), height - MARGIN.b - up * (height - MARGIN.t - MARGIN.b)];
}

// Plans lie closer together than a hand can point, so a shortlisted or proposed one wins over its neighbours.
function snapped(index) {
  let [best, least] = [index, 7];
  for (const special of [...data.offers, ...data.verdicts]) {
    const distance = Math.hypot(...onChart(special.index).map((pixel, axis) => pixel - onChart(index)[axis]));
    if (distance < least) [best, least] = [special.index, distance];
  }
  return best;
}

function fillTable(body, rows, isNumber) {
  body.replaceChildren();
  for (const cells of rows) {
    const row = body.insertRow();
    cells.forEach((textContent, column) => Object.assign(row.insertCell(), { textContent, className: isNumber(column) ? "number" : "" }));
  }
}

function zoomButtons(plan) {
  return plan.points.map((point, place) => {
    const textContent = plan.points.length === 1 ? "Zoom to the site" : place ? `${place + 1}` : "Zoom to site 1";
    return Object.assign(document.createElement("button"), { textContent, onclick: () => siteMap.zoomTo(point) });
  });
}

function choose(index) {
  if (index === null) return;
  siteMap.chosen = index;
  const plan = plans[index];
  for (const element of document.querySelectorAll("[data-field]")) element.textContent = plan[element.dataset.field];
  byId("held").hidden = !plan.held;
  Object.assign(byId("link"), { href: plan.links[0] ?? "", hidden: plan.links.length !== 1 });
  byId("closer").replaceChildren(...zoomButtons(plan));
  if (byId("affected")) fillTable(byId("affected"), plan.affected, (column) => column > 0);
  if (plan.facilities) fillTable(byId("facilities"), plan.facilities, (column) => column >= 2 && column <= 4);
  document.querySelector("tr.current")?.classList.remove("current");
  document.querySelector(`tr[data-site="${index}"]`)?.classList.add("current");
  byId("shown").value = index;
  if (index < data.onFront) byId("along").value = index;
  byId("along").setAttribute("aria-valuetext", `${plan.where}, ${plan.repulsion}`);
  [byId("front-mark").style.left, byId("front-mark").style.top] = onChart(index).map((length) => `${length}px`);
  siteMap.drawPlan();
}

document.querySelectorAll("[data-hatching]").forEach((swatch) => {
  swatch.style.backgroundImage = `url(${hatching(Number(swatch.dataset.hatching), colours).toDataURL()})`;
});
// Paper cannot be unfolded, so the folded parts are printed open.
window.addEventListener("beforeprint", () => {
  const folded = [...document.querySelectorAll("details:not([open])")].filter((each) => each.matches(".section, .warning, .further"));
  folded.forEach((each) => (each.open = true));
  window.addEventListener("afterprint", () => folded.forEach((each) => (each.open = false)), { once: true });
});
Promise.all([drawFront(), siteMap.shading?.decode()]).then(() => {
  choose((data.offers.find(({ isKnee }) => isKnee) ?? { index: 0 }).index);
  siteMap.onPick = choose;
  for (const id of ["along", "shown"]) byId(id).addEventListener("input", (event) => choose(Number(event.target.value)));
  byId("layers").addEventListener("change", () => siteMap.draw());
  byId("in").addEventListener("click", () => siteMap.zoom(2));
  byId("out").addEventListener("click", () => siteMap.zoom(0.5));
  byId("whole").addEventListener("click", () => siteMap.showAll());
  window.addEventListener("resize", () => matchMedia("screen").matches && byId("map").clientWidth !== siteMap.width && siteMap.resize());
  for (const event of ["click", "focusin"]) {
    document.body.addEventListener(event, ({ target }) => {
      const holder = target.closest("[data-site]");
      if (holder) choose(Number(holder.dataset.site));
    });
  }
  siteMap.draw();
  document.body.dataset.ready = "true";
});
